\ Double-cell numbers.

T{ -1 0 1. d+  0 1 1. d- -> 0 1 -1 0 }T   T{ 5. dnegate 2dup dabs -> -5. 5. }T
T{ -1. 1. d<  -1. 1. du<  2. 2. d=  0. d0=  -1. d0< -> true false true true true }T
T{ 1 63 lshift 0 d2*  0 1 d2/  -2. d2/ -> 0 1 1 63 lshift 0 -1. }T
T{ 1. 2. dmax 1. -2. dmin 7. -9 m+ 7. d>s -> 2. -2. -2. 7 }T
T{ 5. 7 11 m*/  -5. 7 11 m*/  -1 max.int/s 8 16 m*/ -> 3. -4. -1 max.int/s 2/ }T
T{ 1. 2. 3. 2rot -> 2. 3. 1. }T
1 2 2constant pair   2variable place2   3 4 2value changing
T{ pair place2 2! place2 2@  5 6 to changing changing [: [ 7 8 ] 2literal ;] execute -> 1 2 5 6 7 8 }T
T{ -170141183460469231731687303715884105728. [: d. 5. 3 d.r ;] "-170141183460469231731687303715884105728   5" prints -> true }T
