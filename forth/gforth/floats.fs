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
  0e 0 ?do over f@ fourth f@ f* f+  tuck + swap 2swap tuck + swap 2swap loop 2drop 2drop ;
