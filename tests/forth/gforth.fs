\ The words that come from Gforth.

struct  char% field >flag  cell% 2* field >pair  float% field >real  end-struct thing%
T{ 0 >flag 0 >pair 0 >real thing% 1 allot thing% %allot dup aligned = -> 0 8 24 8 32 true }T
: times-ten ]] 10 * ( a comment ) dup 0< if
    negate then [[ ; immediate
T{ :noname times-ten ; -4 swap execute -> 40 }T
T{ "named" nextname 5 constant named noname : 6 ; latestxt execute -> 5 6 }T
: countdown recursive dup if dup 1- countdown then ;   T{ 2 countdown -> 2 1 0 }T
[: 1 ;] [: postpone 2 ;] interpret/compile: dual   T{ dual [: dual ;] execute -> 1 2 }T
T{ "x y" ' parse-name execute-parsing "x" str= -> true }T
0 value total   T{ 3 +to total [: 4 +to total ;] execute total -> 7 }T
defer hook   ' 1+ is hook   :noname defers hook 2* ; is hook   T{ 3 hook -> 8 }T
T{ 1 sp@ 2 3 rot sp! 5 6 7 under+ 10 2 bounds -> 1 12 6 12 10 }T

testing strings
variable s
T{ "hello" s $! " world" s $+! '!' s c$+! s $@ "hello world!" str= s $@len -> true 12 }T
T{ s 5 6 $del "XY" s 1 $ins s $@ s $+! s $@ "hXYello!hXYello!" str= -> true }T
T{ s '!' [: nip ;] $iter s $free s $@len -> 7 7 0 }T
T{ "a,b" ',' $split "b" str= -rot "a" str= -> true true }T
T{ "  ab" bl skip 'b' scan nip "abc" "ab" string-prefix? "ab" "abc" string-prefix? "aB" "Ab" capscompare -> 1 true false 0 }T
T{ here "hi" string, count "hi" str= "z\z" drop cstring>sstring nip "a" "b" s+ "ab" str= -> true 1 true }T
T{ [: .\" a\tb" 255 hex. hex 10 dec. decimal ;] "a\tb$FF 10 " prints -> true }T
T{ "12" s>number? "x" s>number? "-1.5" s>number -> 12. true 0. false -15. }T
T{ 1. <<# #s 22. <<# #s #> nip #>> -rot #> nip #>> -> 2 1 }T

testing numbers
T{ -2 pad l! pad sw@ pad uw@ pad sl@ pad ul@ -> -2 $fffe -2 $fffffffe }T
T{ 1e 2e ftuck fnip f2* 1/f 1 fpick f2/ 2e 1e f> 1e 1e f>= -> 2e 0.25e 1e true true }T
T{ [: true 1000 0 do 10 random 10 u< and loop ;] execute rnd rnd <> -> true true }T
T{ sourcefilename "gforth.fs" string-suffix? sourceline# -> true 32 }T

testing the less common words
T{ 100 2 th 5 char- 0 log2 1024 log2 64 pow2? 0 pow2? $80 c>s $8000 w>s -1 l>s -> 116 4 -1 10 true false -128 -32768 -1 }T
T{ ' dup look nip [: c" 12" number? c" x" number? nip ;] execute -> true 12 -1 0 }T
T{ :noname 1 {: a :} scope 2 {: a :} a endscope a 3e f>r fr> ; execute -> 2 1 3e }T
T{ 0. d0<= -1. d0>= 1. -1. du<= 1. -1. du>= infinity 1e308 f> nan fdup f= -> true false true false true false }T
create vector 1e f, 2e f, 3e f,   T{ vector 8 vector 16 + -8 3 v* -> 10e }T
T{ "abcde" 2constant five  "XY" five insert five "XYabc" str=  five 3 delete five "bc   " str= -> true true }T
T{ "a/b.c" 2dup dirname "a/" str= -rot basename "b.c" str= -> true true }T
$variable lines   T{ "two" 2 lines $[]! "end" lines $+[]! lines $[]# 0 lines $[]@ nip 3 lines $[]@ "end" str= -> 4 0 true }T
T{ 0. " 12x" drop convert c@ pad 2 expect span @ tib source drop = -> 12. 'x' 2 true }T
: start-does postpone does> ;   T{ : maker create 7 , [ start-does ] @ ; maker seven seven -> 7 }T
T{ :noname { a ( n ) b } a b + ; 1 2 3 3 roll execute -> 1 5 }T
T{ 300 :noname { c: c } c 513 to c c ; execute -> 44 1 }T
T{ "10000000000000000000" s>number? dpl @ "-5" s>number? "1.5" s>number? dpl @ -> 10000000000000000000. true -1 -5. true 15. true 1 }T
T{ "'a'" s>number? 0 0 s>unumber? nip nip "-1" s>unumber? nip nip "x" s>number? nip nip -> 97. true false true false }T
T{ 0.096e 5 1 1 f>str-rdp "  0.1" str=  0.999e 6 2 3 f>str-rdp "  1.00" str= -> true true }T
T{ 1e 8 2 1 f>str-rdp 1e30 8 2 1 ' f.rdp >string-execute drop free throw "    1.00" str= -> true }T
defer kept  defer changed  ' dup is kept  marker rewind  :noname 7 ; is kept  ' negate is changed  rewind
T{ 1 kept changed -> 1 -1 }T
: counting-of 1+ >r postpone over postpone < postpone if postpone drop r> ; immediate
T{ :noname case 5 counting-of 1 endof 0 of 2 endof 3 swap endcase ; dup 9 swap execute swap 0 swap execute -> 1 2 }T
1e fvalue a-float   T{ ' dup ' a-float ' defer! catch nip nip a-float -> -32 1e }T
T{ "x" -1 lines ' $[]! catch nip nip nip nip -> -24 }T
require string.fs  require random.fs  require struct.fs  require test/ttester.fs
T{ here "ab" s, count "ab" str=  1 1 u= 1 1 u<> "é" drop xc@ 3e f**2 -> true true false 233 9e }T
T{ :noname [is] kept ; ' 1+ swap execute 1 kept -> 2 }T
T{ 16 cell-  5 4 nalign  variable flags 6 flags cset 2 flags creset 5 flags ctoggle flags c@ -> 8 8 1 }T
T{ [: [: >stdout ;] execute 1 . ;] "1 " prints  "nope" sfind -> true 0 }T
T{ create Mixed latest name>string drop 'm' swap c! latest name>string "mixed" str= -> true }T
T{ "a\nb\n" "lines" scratch save-view  "lines" scratch lines $[]slurp-file 1 lines $[]@ "b" str= -> true }T
T{ "lines" scratch flags 0 over ! $slurp-file  "lines" scratch flags $+slurp-file flags $@len -> 8 }T
T{ "d/e" scratch 511 mkdir-parents  "d/e" scratch open-dir swap close-dir -> 0 0 0 }T
T{ <a red >fg bold a>  [: 1 -1 at-deltaxy ;] $tmp drop c@ -> red >fg bold or 27 }T
to-table: cell-ways ! +! n/a n/a n/a  ' >body cell-ways to-class: cell-class
T{ create settable 1 , ' cell-class set-to  5 to settable 2 +to settable settable @ -> 7 }T
T{ here bl word kept-text dup c@ 1+ allot  bl word other drop  tuck = swap count "kept-text" str= -> true true }T

testing sp! upwards, and past the bottom
T{ 1 2 sp@ nip nip sp! depth nip nip  8 ' sp! catch nip -> 2 -4 }T

testing fpick
T{ 1e 2e 3e 2 fpick 0 fpick -> 1e 2e 3e 1e 1e }T
T{ 1e 1 ' fpick catch -1 ' fpick catch -> 1e 1 -45 -1 -45 }T

testing lines with their ends, folders and CSV
"ab\r\ncd" "text.csv" scratch save-view
"text.csv" scratch r/o open-file throw value text
T{ pad 9 text (read-line) pad 9 text (read-line) -> 2 true 4 0 2 true 2 0 }T
T{ [: "" scratch "*.csv" ['] type traverse-matched-dir ;] "text.csv" prints -> true }T
: .field ( c-addr u column record -- )  . . .quoted-csv ;
"a,\"b\"\",c\",\r\n\n\"x\ny\",,z" "text.csv" scratch save-view
T{ [: "text.csv" scratch ['] .field read-csv ;]
   "1 0 \"a\"1 1 \"b\"\",c\"2 0 \"\"3 0 \"x\ny\"3 1 \"\"3 2 \"z\"" prints -> true }T
T{ -13 error$ "undefined word" str= 2 strerror "no such file or directory" str= -> true true }T
T{ [: 2 cursor-up 3 erase-display ;] "\e[2A\e[3J" prints -> true }T
T{ included-files 2@ 0> swap 2@ "/gforth.fs" string-suffix? -> true true }T
