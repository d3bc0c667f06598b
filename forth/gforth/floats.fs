\ Floats beyond the standard's.

\ Word set: Gforth

: f**2 ( F: r1 -- r2 )
  \G The square of a float.
  fdup f* ;
1e 0e f/ fconstant infinity ( F: -- r )
  \G Positive infinity.
$7ff8000000000000 (bits>f) fconstant nan ( F: -- r )
  \G A float that is not a number.
: f>r ( F: r -- ) ( R: -- r )
  \G Move a float to the return stack.
  postpone (f>bits) postpone >r ; compiler
: fr> ( F: -- r ) ( R: r -- )
  \G Move a float back from the return stack.
  postpone r> postpone (bits>f) ; compiler
: clearstacks ( i*x -- ) ( F: j*r -- )
  \G Empty the data and float stacks.
  clearstack fdepth 0 ?do fdrop loop ;
: v* ( addr1 stride1 addr2 stride2 u -- ) ( F: -- r )
  \G The dot product of two vectors of `u` floats.
  {: first first-stride second second-stride count :}
  0e count 0 ?do
    first i first-stride * + f@  second i second-stride * + f@  f* f+
  loop ;
' infinity alias inf ( F: -- r )
  \G Positive infinity.
-1e 0e f/ fconstant -infinity ( F: -- r )
  \G Negative infinity.
' -infinity alias -inf ( F: -- r )
  \G Negative infinity.
: fthird ( F: r1 r2 r3 -- r1 r2 r3 r1 )
  \G Copy the third float to the top.
  frot fdup (f>bits) f-rot (bits>f) ;
: ffourth ( F: r1 r2 r3 r4 -- r1 r2 r3 r4 r1 )
  \G Copy the fourth float to the top.
  (f>bits) fthird (bits>f) fswap ;
: fr@ ( F: -- r ) ( R: r -- r )
  \G Copy a float from the return stack.
  ]] r@ (bits>f) [[ ; compiler
: fcopysign ( F: r1 r2 -- r3 )
  \G The magnitude of `r1` with the sign of `r2`.
  (f>bits) 0< fabs if fnegate then ;
: faxpy ( addr1 stride1 addr2 stride2 u -- ) ( F: r -- )
  \G Add `r` times the first vector of `u` floats to the second.
  {: from from-stride to to-stride count :}
  count 0 ?do
    fdup from i from-stride * + f@ f*  to i to-stride * + f+!
  loop fdrop ;
: fm* ( n -- ) ( F: r1 -- r2 )
  \G Multiply a float by a cell.
  s>f f* ;
: fm/ ( n -- ) ( F: r1 -- r2 )
  \G Divide a float by a cell.
  s>f f/ ;
: fm*/ ( n1 n2 -- ) ( F: r1 -- r2 )
  \G Multiply a float by `n1`, and divide it by `n2`.
  swap fm* fm/ ;
: >float1 ( c-addr u char -- flag ) ( F: -- r | )
  \G `>float` with another character for the decimal point.
  -rot save-mem {: point d: text :}
  text bounds ?do
    i c@ dup point = if drop '.' else dup '.' = if drop '?' then then i c!
  loop
  text >float  text drop free throw ;
: frem ( F: r1 r2 -- r3 )
  \G The remainder of a division that rounds towards zero.
  fover fabs fswap fabs fmod fswap fcopysign ;
