\ Locals.

: order3 {: a b | c -- anything :} c a b ;   T{ 1 2 order3 -> 0 1 2 }T
: old locals| a b | a b ;   T{ 1 2 old -> 2 1 }T
: typed { w: a f: r d: big xt: action -- } big a action r fdup f+ to r r 1. +to big big ;
T{ 1 2e 3. ' negate typed -> 3. -1 4e 4. }T
: counting {: n :} n 0= if 0 exit then n 1- recurse n + ;   T{ 100 counting -> 5050 }T
: shadows {: dup :} 5 dup if 6 {: dup :} dup then dup ;   T{ 1 shadows -> 5 6 1 }T
: in-loop 3 0 do i {: x :} x x * 2 +to x x loop ;   T{ in-loop -> 0 2 1 3 4 4 }T
: spread {: a  \ a comment
  b :} b a ;   T{ 1 2 spread -> 2 1 }T
: maker {: n :} create n , does> {: body :} body @ ;   T{ 4 maker four four -> 4 }T
: thrower {: x :} x throw ;   : catcher {: y :} 3 ['] thrower catch y ;   T{ 9 catcher -> 0 3 9 }T
: own bl word count (local) 0 0 (local) ; immediate   T{ :noname own z z z ; 2 swap execute -> 2 2 }T
T{ ": t if {: inner :} then inner ;" throws ": t {: outer :} [: outer ;] ;" throws -> -13 -13 }T
