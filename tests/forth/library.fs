\ The everyday library: std/*.fs.

require std/sort.fs  require std/array.fs  require std/hash.fs
require std/text.fs

: same ( c-addr1 u1 c-addr2 u2 -- flag )  fourth >r str=  r> free throw ;

testing sorting cells
create few  3 , -1 , 2 , 2 , 9 ,
: few@ ( -- x1 .. x5 )  5 0 do few i th@ loop ;
T{ few 0 ' < sort-cells  few 1 ' < sort-cells  few@ -> 3 -1 2 2 9 }T
T{ "few 5 [: over 9 = 77 and throw < ;] sort-cells" throws few@ -> 77 3 -1 2 2 9 }T
T{ few 5 ' > sort-cells few@ -> 9 3 2 2 -1 }T
T{ few 5 ' < sort-cells few@ -> -1 2 2 3 9 }T
T{ "few -1 ' < sort-cells" throws  "0 5 ' < sort-cells" throws -> -24 -9 }T
T{ 2 few 5 ' < search-cells  4 few 5 ' < search-cells -> 1 true 4 false }T
T{ -5 few 5 ' < search-cells  10 few 5 ' < search-cells -> 0 false 5 false }T
T{ 1 few 0 ' < search-cells -> 0 false }T

\ Each cell has a small key in its upper half, and its first place in the lower.
create many 300 cells allot
variable comparisons
: key< ( x1 x2 -- flag )  1 comparisons +!  swap 32 rshift swap 32 rshift < ;
: stable? ( n -- flag )
  {: n :}  n 0 ?do 7 random 32 lshift i or many i th! loop
  comparisons off  many n ['] key< sort-cells
  comparisons @ n n log2 1+ * <=
  n 1 +do many i 1- th@ many i th@ < and loop ;
T{ [: true 300 0 do i stable? and loop ;] execute -> true }T

testing arrays
new-array value numbers
: numbers@ ( -- i*x )  ['] noop numbers array-each ;
T{ numbers array-length numbers@ -> 0 }T
T{ 5 numbers array-push 7 numbers array-push 6 1 numbers array-insert numbers@ -> 5 6 7 }T
T{ 8 3 numbers array-insert 4 0 numbers array-insert numbers@ -> 4 5 6 7 8 }T
T{ 1 numbers array-remove numbers array-pop numbers@ -> 5 8 4 6 7 }T
T{ 9 0 numbers array! 0 numbers array@ numbers array-cells swap @ -> 9 3 9 }T
T{ ' < numbers sort-array numbers@ -> 6 7 9 }T
T{ 1 numbers array-resize 3 numbers array-resize numbers@ -> 6 0 0 }T
T{ "3 numbers array@" throws "0 -1 numbers array!" throws -> -11 -11 }T
T{ "0 4 numbers array-insert" throws "3 numbers array-remove" throws -> -11 -11 }T
T{ "-1 numbers array-resize" throws "1 61 lshift numbers array-resize" throws -> -24 -61 }T
T{ "[: 1 numbers array-push < ;] numbers sort-array" throws -> -21 }T
T{ 0 numbers array-resize "numbers array-pop" throws -> -11 }T
T{ [: 5000 0 do i numbers array-push loop ;] execute 0 ' + numbers array-each -> 12497500 }T

testing that a freed handle never works again
numbers free-array
T{ "numbers array-length" throws "numbers free-array" throws -> -9 -9 }T
: revived? ( -- flag )
  false 70000 0 do new-array dup numbers = rot or swap free-array loop ;
T{ revived? "numbers array-length" throws -> false -9 }T
T{ "0 array-length" throws "new-hash array-length" throws -> -24 -24 }T

testing hash tables
new-hash value ages
: .ages ( -- )  [: type ." =" . ;] ages hash-each ;
T{ "a" ages hash@ ages hash-count -> false 0 }T
T{ 3 "b" ages hash! 1 "" ages hash! 2 "B" ages hash! -> }T
T{ "b" ages hash@ "" ages hash@ ages hash-count -> 3 true 1 true 3 }T
T{ 4 "b" ages hash+! 2 "a long key, in several cells" ages hash+! -> }T
T{ ' .ages "b=7 =1 B=2 a long key, in several cells=2 " prints -> true }T
T{ "a long key, in several cells" ages hash-delete "c" ages hash-delete -> true false }T
T{ "key" pad place 2 pad count ages hash! "KEY" pad place "key" ages hash@ -> 2 true }T
T{ ' > ages sort-by-value ' .ages "b=7 B=2 key=2 =1 " prints -> true }T
T{ ' str< ages sort-by-key ' .ages "=1 B=2 b=7 key=2 " prints -> true }T
T{ "" ages hash-delete 0 ages hash-entry "B" str= -> true 2 true }T
T{ "3 ages hash-entry" throws -> -11 }T
T{ "[: 2drop \"new\" ages hash! ;] ages hash-each" throws -> -21 }T
T{ [: ages hash-delete 2drop ;] ages hash-each ages hash-count -> 0 }T

: numeral ( n -- c-addr u )  0 <# #s #> ;
: fill-ages ( -- )  9000 0 do i i numeral ages hash! loop ;
: thin-ages ( -- )  9000 0 do i numeral ages hash-delete drop 2 +loop ;
: sum-ages ( -- n )  0 9000 0 do i numeral ages hash@ if + then loop ;
T{ fill-ages sum-ages ages hash-count -> 40495500 9000 }T
T{ thin-ages sum-ages ages hash-count -> 20250000 4500 }T
T{ fill-ages sum-ages ages hash-count -> 40495500 9000 }T
T{ "[: 2drop drop ages free-hash ;] ages hash-each" throws -> -9 }T
T{ "1 \"a\" ages hash!" throws -> -9 }T

testing lists of strings
new-strings value names
T{ "b" names strings-push "" names strings-push "a" names strings-push -> }T
T{ "cc" 1 names strings! 1 names strings@ "cc" str= names strings-length -> true 3 }T
T{ ' str< names sort-strings names ", " join "a, b, cc" same -> true }T
T{ 0 [: nip + ;] names strings-each "3 names strings@" throws -> 4 -11 }T
T{ names free-strings "0 names strings@" throws -> -9 }T

testing text
: shown ( strings -- c-addr u )  dup "|" join rot free-strings ;
T{ " \t a b\r\n" trim "a b" str= "  " trim nip -> true 0 }T
T{ " a " trim-left "a " str= " a " trim-right " a" str= -> true true }T
T{ "@AZ[é" 2dup lowercase "@az[é" str= "`az{" 2dup uppercase "`AZ{" str= -> true true }T
T{ "a, b, , c, " ", " split shown "a|b||c|" same -> true }T
T{ "" "," split strings-length "\"a\" \"\" split" throws -> 1 -24 }T
T{ " a  bc\n" split-words shown "a|bc" same " " split-words strings-length -> true 0 }T
T{ "a\r\n\nb\n" split-lines shown "a||b" same "" split-lines strings-length -> true 0 }T
T{ new-strings shown "" same -> true }T
T{ "aaa-aa" "aa" "b" replace "ba-b" same "abc" "x" "y" replace "abc" same -> true true }T
T{ "\"a\" \"\" \"b\" replace" throws -> -24 }T

testing the lines of a file
: write-lines ( -- )
  "lines" scratch w/o create-file throw {: file :}
  [: 20000 0 do i . cr loop 200000 spaces "\r\nlast" type ;] file outfile-execute
  file close-file throw ;
write-lines  "lines" scratch file-lines to names
T{ names strings-length 19999 names strings@ "19999 " str= -> 20002 true }T
T{ 20000 names strings@ nip 20001 names strings@ "last" str= -> 200000 true }T
T{ 0 "lines" scratch [: 2drop 1+ ;] each-file-line -> 20002 }T
T{ "\"missing\" scratch file-lines" throws -> -38 }T
