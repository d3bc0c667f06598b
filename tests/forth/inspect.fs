\ The everyday tools for bytes.

8 buffer: room
: bytes ( -- v )  room 8 ;
T{ -2 bytes put8 bytes get8  -2 bytes put16 bytes get16  -2 bytes put32 bytes get32  -2 bytes put64 bytes get64 -> -2 -2 -2 -2 }T
T{ 3 bytes put16/be bytes get16/be  4 bytes put32/be bytes get32/be  5 bytes put64/be bytes get64/be -> 3 4 5 }T
T{ 255 bytes putu8 bytes getu8  $fffe bytes putu16 bytes getu16  6 bytes putu32 bytes getu32  7 bytes putu64 bytes getu64 -> 255 $fffe 6 7 }T
T{ 1 bytes putu16/be bytes getu16/be  2 bytes putu32/be bytes getu32/be  3 bytes putu64/be bytes getu64/be -> 1 2 3 }T
T{ 1.5e bytes putf32 bytes getf32  2.5e bytes putf32/be bytes getf32/be -> 1.5e 2.5e }T
T{ 1.5e bytes putf64 bytes getf64  2.5e bytes putf64/be bytes getf64/be -> 1.5e 2.5e }T
T{ "128 bytes put8" throws  "-1 bytes putu16" throws  "1 room 3 put32" throws -> -11 -11 -9 }T

T{ "abc" sha256 4 view-limit view>hex "ba7816bf" str=  0 "1234" crc32+ "56789" crc32+ -> true $cbf43926 }T
T{ "hi?" view>base64 2dup "aGk/" str= -rot base64>view "hi?" str=  "68 69" hex>view "hi" str= -> true true true }T
: zlib-stream ( -- v )  "\x78\x9c\x4b\x4c\x4c\x04\x00\x02\x49\x01\x24" ;
T{ zlib-stream unzlib "aaa" str=  zlib-stream 2 view+ inflate "aaa" str= -> true true }T
T{ "zlib-stream 5 - unzlib" throws  "zlib-stream gunzip" throws -> -39 -24 }T
T{ 2 inflate-limit !  "zlib-stream unzlib" throws -> -11 }T

require layout.fs
: sample ( -- v )  "\z\1text\xffabab" in-file ;
T{ sample "ab" ' noop each-match  [: sample "ab" .matches ;] "00000007\n00000009\n" prints -> 7 9 true }T
T{ [: sample .strings ;] "00000002 text\n00000007 abab\n" prints -> true }T
T{ [: sample 2 2 view-slice hexdump ;] $tmp "00000002: 74 65 " string-prefix? -> true }T
T{ [: "abcd" "aXYd" .differences ;] "00000001 2: 62 63 -> 58 59\n" prints -> true }T
T{ "aaaa" entropy  "abcd" entropy  [: "aaaa" .entropy ;] $tmp drop c@ -> 0e 2e '_' }T
