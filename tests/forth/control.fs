\ Control structures, and tricks with the return stack.

: sign-of dup 0< if drop -1 else 0> if 1 else 0 then then ;
T{ -5 sign-of 0 sign-of 5 sign-of -> -1 0 1 }T
: down begin dup while dup 1- repeat ;   T{ 2 down -> 2 1 0 }T
: two-ways begin dup 2 > while dup 5 < while 1+ repeat 100 else 200 then ;
T{ 1 two-ways 3 two-ways -> 1 200 5 100 }T
: steps ( step limit start -- i*x ) rot {: step :} do i step +loop ;
T{ 2 5 0 steps -> 0 2 4 }T   T{ -2 0 4 steps -> 4 2 0 }T
T{ max.int/s -1 0 steps -> 0 max.int/s -2 }T
: grid 2 0 do 2 0 ?do j 10 * i + i j and if leave then loop loop ;   T{ grid -> 0 1 10 11 }T
: none 0 0 ?do 1 loop 0 5 +do 2 loop 5 5 u+do 3 loop 5 0 -do 4 1 -loop ;   T{ none -> }T
: backwards 0 6 -do i 2 -loop 2 for i next ;   T{ backwards -> 6 4 2 2 1 0 }T
: first-over 100 0 do i i * over > if drop i unloop exit then loop ;   T{ 50 first-over -> 8 }T
: until-one 9 0 do i i 1 = ?leave loop true ?exit 99 ;   T{ until-one -> 0 1 }T
: choose case 1 of 10 endof dup 0< ?of drop 20 endof 30 swap endcase ;
T{ 1 choose -4 choose 7 choose -> 10 20 30 }T
: collatz 0 swap case 1 of endof 1 under+ dup 1 and ?of 3 * 1+ contof 2/ next-case ;   T{ 6 collatz -> 8 }T
: factorial dup 1 > if dup 1- recurse * then ;   T{ 10 factorial -> 3628800 }T
: into-loop ahead begin 1 swap [ 1 cs-roll ] then 1- dup 0= until ;   T{ 3 into-loop -> 1 1 0 }T
: quoted 5 [: 1 [: 2 ;] ;] execute execute ;   T{ quoted -> 5 1 2 }T

testing the return stack is real
: skip r> drop ;   : skipped 1 skip 2 ;   T{ [: skipped 3 ;] execute -> 1 3 }T
defer via   ' skip is via   : deferred 1 via 2 ;   T{ [: deferred 3 ;] execute -> 1 3 }T
: executed 1 ['] via execute 2 ;   T{ [: executed 3 ;] execute -> 1 3 }T
' rdrop is via   : in-place 7 >r via 8 >r ['] via execute 9 ;   T{ in-place -> 9 }T
: co r> r> swap >r >r ;   : generator 1 co 3 co 5 ;   T{ [: generator 2 co 4 ;] execute -> 1 2 3 4 5 }T
T{ 1 >r 2 r> -> 2 1 }T
T{ ": inline-data r> cell+ >r ; : u inline-data 1 ; u" throws -> -9 }T

testing mismatches
T{ ": m begin then ;" throws ": m do until ;" throws ": m leave ;" throws ": m 1 of ;" throws -> -22 -22 -22 -22 }T
T{ ": m endcase ;" throws ": m [: ; ;" throws state @ -> -22 -22 0 }T

\ A step that is only known when the loop runs, at the ends of its range.
: turns ( limit start step -- n )  0 2swap do 1+ dup 9 = if leave then over +loop nip ;
T{ 10 0 3 turns  0 10 -5 turns  0 0 0 turns  0 0 -1 turns  0 0 1 turns  0 -1 1 turns -> 4 3 9 1 9 1 }T
T{ 0 0 63 bex turns  0 -1 63 bex turns  0 63 bex 63 bex turns  0 0 63 bex 1- turns  0 2 63 bex 1- turns -> 1 2 2 3 2 }T
