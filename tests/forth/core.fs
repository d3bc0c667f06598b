\ Core words other than control structures.

testing stacks
T{ 1 2 3 rot -> 2 3 1 }T   T{ 1 2 tuck nip -> 2 2 }T   T{ 1 2 3 4 2swap 2over -> 3 4 1 2 3 4 }T
T{ 0 ?dup 5 ?dup -> 0 5 5 }T   T{ 1 2 3 2 pick 3 roll depth -> 2 3 1 1 4 }T
T{ :noname 1 2 2>r 2r@ r> r> ; execute -> 1 2 2 1 }T

testing arithmetic is floored and wraps
T{ -7 2 /mod 7 -2 /mod -> 1 -4 -1 -4 }T   T{ -7 s>d 2 sm/rem -7 s>d 2 fm/mod -> -1 -3 1 -4 }T
T{ max.int/s 1+ -> min.int/s }T   T{ min.int/s -1 mod -> 0 }T   T{ max.int/s 6 3 2* */ -> max.int/s }T
T{ -1 -1 um* -> 1 -2 }T   T{ 1 -2 -1 um/mod -> 0 -1 }T   T{ -3 4 m* -> -12 -1 }T
T{ -1 2/ 1 63 lshift 63 rshift 1 64 lshift -> -1 1 0 }T
T{ -1 1 u< -1 1 < 5 1 5 within 1 1 5 within -> false true false true }T

testing data space
create cells3 1 , 2 , 3 c, align
T{ cells3 2@ here cells3 - -> 2 1 24 }T   T{ 5 cells3 +! cells3 @ cells3 1+ @ -> 6 2 56 lshift }T
T{ create a create b a b <> -> true }T   T{ unused 8 allot unused - -8 allot -> 8 }T
T{ pad 4 'x' fill "ab" pad swap move pad 4 "abxx" compare -> 0 }T

testing defining words
: array create cells allot does> swap cells + ;   4 array four
T{ 3 four 0 four - ' four >body -> 24 0 four }T
5 value v   : set-v to v ;   T{ v 6 to v v 7 set-v v -> 5 6 7 }T
defer d   T{ ' + is d 1 2 d action-of d ' - ' d defer! 1 2 d -> 3 ' + -1 }T
T{ marker gone : temporary ; 100 allot gone [defined] temporary [defined] gone -> false false }T
T{ here marker gone 99 allot gone here = -> true }T

testing compiling and parsing
: plus postpone + ; immediate   T{ :noname 1 2 plus [ 3 4 * ] literal ; execute -> 3 12 }T
: later 5 ; immediate   T{ :noname [compile] later ; execute -> 5 }T
T{ bl word   dup find nip  bl word if find nip  [: c" nothing" ;] execute find nip -> -1 1 0 }T
T{ char abc [: [char] z ;] execute -> 97 122 }T
T{ ',' parse a b, nip  parse-name   xyz nip -> 3 3 }T
T{ "1 2 + source-id" evaluate -> 3 -1 }T
T{ s\" a\tb\x41\m\"\101" "a\x09bA\r\n\x22A" compare -> 0 }T

testing numbers
T{ #10 $10 %10 'a' $-1 -$1 &9 -> 10 16 2 97 -1 -1 9 }T   T{ 1.25 dpl @ -> 125 0 2 }T
T{ hex ff decimal 18446744073709551615 -> 255 -1 }T
T{ 0. "12x" >number nip -> 12 0 1 }T
T{ -5 [: dup . dup u. 4 .r ;] "-5 18446744073709551611   -5" prints -> true }T
T{ 1234. <# # # '.' hold #s "$" holds #> "$12.34" compare -> 0 }T

testing the environment
T{ "max-n" environment? "floored" environment? -> max.int/s true true true }T
T{ "tools-ext" environment? "gforth" environment? "xchar-ext" environment? -> false false true true }T
