\ Floats.

T{ 1.5e 2e f+ 3e f* 0.5e f- 4e f/ -> 2.5e }T   T{ 1e 2e 3e frot fover fdepth -> 2e 3e 1e 3e 4 }T
T{ 2.5e fround -3.5e fround -0.5e floor -1.9e ftrunc -> 2e -4e -1e -1e }T
T{ 1e 2e f< 0e 0e f/ fdup f= -0e f0= -0e f0< -> true false true false }T
T{ -7 s>f 1e20 f>d -2.9e f>s 3. d>f -> -7e 100000000000000000000. -2 3e }T
T{ 1e19 ' f>s catch -> 1e19 -11 }T
T{ 9e fsqrt 2e 10e f** 3e falog 1000e flog fround 0e fsincos -> 3e 1024e 1000e 3e 0e 1e }T
T{ 1e 1e fatan2 4e f* pi 1e-15 f~  1e fexp fln 1e -1e-15 f~  0e -0e 0e f~ -> true true false }T
1.5e fconstant c   2.5e fvalue v   fvariable x
T{ c x f! x f@ 3e to v v 0.1e x sf! x sf@ 0.1e f<> -> 1.5e 3e true }T
T{ "1.5+1" >float "1d2" >float " " >float "1e1e" >float "." >float "inf" >float -> 15e 100e 0e true true true false false false }T
T{ 0.0996e pad 2 represent pad 2 "10" str= -> 0 false true true }T

testing output
T{ [: 1e f. -0.00125e f. 1e20 f. 0e f. 1e 0e f/ f. ;] "1. -0.00125 100000000000000000000. 0. inf " prints -> true }T
T{ 4 set-precision [: 12345.6e fs. 12345.6e fe. 2e 3e f/ f. ;] "1.235E4 12.35E3 0.6667 " prints 15 set-precision -> true }T
: rdp ( c-addr u -- flag ) ( F: r -- ) [: 7 3 1 f.rdp ;] -rot prints ;
T{ 12.3456e " 12.346" rdp 0.001e "  0.001" rdp 1.23456e-4 "1.23E-4" rdp 123456e "1.235E5" rdp -> true true true true }T
