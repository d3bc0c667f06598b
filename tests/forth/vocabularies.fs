\ The five vocabularies, where the tables of cases do not reach: compiled, postponed, caught and forgotten.

: literals 0xff 1_000 12,345 -5n 3#KiB "a b" ;
T{ literals "a b" str= -> 255 1000 12345 -5n 3 8192 true }T
: later postpone 0o17 postpone 1.048.576n postpone 9#b postpone 1.5e postpone 2. postpone "x y" ; immediate
T{ :noname later ; execute "x y" str= -> 15 1048576n 9 1 1.5e 2. true }T
T{ "1,23" throws "1__0" throws "_1" throws "1..0n" throws "3#0" throws "3#kib" throws -> -13 -13 -13 -13 -13 -13 }T
T{ "-9223372036854775809" throws "9223372036854775808#B" throws -> -11 -11 }T

testing across a marker
big-variable kept
T{ marker m 512#B unit: sector 5n big-constant five 2#sector offset>bytes five kept big! m -> 1024 }T
T{ "1#sector" throws kept big@ -> -13 5n }T
1n big-value changing   T{ [: 99n to changing ;] execute changing -> 99n }T

testing big integers
T{ 12n -18n big-gcd 99n big-sqrt -5n big-abs 5n big-negate -> 6n 9n 5n -5n }T
T{ -2n 7n big-and -8n 3n big-or 5n -1n big-xor -5n 1 big-rshift 1n 70 big-lshift -> 6n -5n -6n -3n 1180591620717411303424n }T
T{ 1n 2n 3n big-rot big-over big-swap big< 1n 1n big= 0n big0= -> 2n 3n false true true }T
T{ -1. d>big big-dup big>d big>s -1n 1000000000000000000001n big** -> -1. -1 -1n }T
T{ 2n -1n ' big** catch -> 2n -1n -24 }T

testing the companions of the address words
T{ $0102030405060708 xbsplit -> 8 7 6 5 4 3 2 1 }T   T{ 8 7 6 5 4 3 2 1 bxjoin xwsplit wxjoin -> $0102030405060708 }T
T{ $0102030405060708 dup xwflip over xlflip rot lwflip -> $0708050603040102 $0506070801020304 $07080506 }T
T{ here 1 w, 2 w, dup 4 wbflips dup 4 lwflips l@ align -> $01000200 }T
T{ pad 3 ' wbflips catch nip nip -> -24 }T
T{ 5 1 5 between 0 1 5 between -8 1 >>a b# 101 "ab" drop "ac" comp -> true false -4 5 -1 }T

testing offsets
T{ -9#b 1#B offset-mod -9#b 1#B offset/ -9#b 1#B offset/^ -> 7#b -2 -1 }T
T{ 9223372036854775807#GB 2dup offset/ 9223372036854775807#GB 1#b offset> -> 1 true }T
T{ "9223372036854775807#B 2 offset*" throws "1 0 offset>bits" throws "1#B 0 offset/n" throws -> -11 -24 -10 }T
