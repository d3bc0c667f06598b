\ Double-cell numbers. The high cell is on top.

\ Word set: Double

: 2constant ( x1 x2 "name" -- )
  \G Define a word that pushes a pair.
  create , ,  does> 2@ ;
: 2variable ( "name" -- )
  \G Define a word that pushes the address of two cells.
  create 0 , 0 , ;
: 2value ( x1 x2 "name" -- )
  \G Define a word that pushes a pair, until `to` changes it.
  create , , ['] 2! (set-setter)  does> 2@ ;
: 2literal ( x1 x2 -- )
  \G Compile a pair, to be pushed when the definition runs.
  (2literal) ; compiler
: 2rot ( x1 x2 x3 x4 x5 x6 -- x3 x4 x5 x6 x1 x2 )
  \G Move the third pair to the top.
  2>r 2swap 2r> 2swap ;
: d>s ( d -- n )
  \G The low cell of a double.
  drop ;
: m+ ( d1 n -- d2 )
  \G Add a cell to a double.
  s>d d+ ;
: dnegate ( d1 -- d2 )
  \G Change a double's sign.
  0 0 2swap d- ;
: dabs ( d -- ud )
  \G A double's absolute value.
  dup 0< if dnegate then ;
: d0= ( d -- f )
  \G True if a double is zero.
  or 0= ;
: d0< ( d -- f )
  \G True if a double is negative.
  nip 0< ;
: d= ( d1 d2 -- f )
  \G True if two doubles are equal.
  rot = -rot = and ;
: du< ( ud1 ud2 -- f )
  \G True if `ud1` is less than `ud2`, both unsigned.
  rot 2dup = if 2drop u< else u> nip nip then ;
: d2* ( d1 -- d2 )
  \G Shift a double left by one bit.
  2dup d+ ;
: d2/ ( d1 -- d2 )
  \G Shift a double right by one bit, keeping the sign.
  swap 1 rshift over 63 lshift or  swap 2/ ;
: dmax ( d1 d2 -- d3 )
  \G The larger of two doubles.
  2over 2over d< if 2swap then 2drop ;
: dmin ( d1 d2 -- d3 )
  \G The smaller of two doubles.
  2over 2over d< 0= if 2swap then 2drop ;

internal
\ These work with numbers of three cells.
: ut* ( ud u -- low middle high )  tuck um* 2>r um* 0 2r> d+ ;
: ut/mod ( low middle high u -- remainder ud )
  dup >r um/mod -rot r> um/mod rot ;
: scale-magnitudes ( d n1 n2 -- remainder ud )
  abs >r abs >r dabs  r> ut*  r> ut/mod ;
: negate-floored ( remainder ud -- d )  dnegate rot 0<> m+ ;
external
: m*/ ( d1 n1 n2 -- d2 )
  \G Multiply a double by `n1` to three cells, then divide by `n2`, floored.
  2dup xor fourth xor 0< >r  ( d1 n1 n2 ) ( R: negative? )
  scale-magnitudes  r> if negate-floored else rot drop then ;

\ Word set: Gforth

: 2, ( x1 x2 -- )
  \G Append a pair to data space, as `2@` reads it.
  , , ;
: d> ( d1 d2 -- f )
  \G True if `d1` is greater than `d2`.
  2swap d< ;
: d<= ( d1 d2 -- f )
  \G True if `d1` is at most `d2`.
  d> 0= ;
: d>= ( d1 d2 -- f )
  \G True if `d1` is at least `d2`.
  d< 0= ;
: d<> ( d1 d2 -- f )
  \G True if two doubles differ.
  d= 0= ;
: d0<> ( d -- f )
  \G True if a double is not zero.
  or 0<> ;
: d0> ( d -- f )
  \G True if a double is greater than zero.
  0 0 d> ;
: du> ( ud1 ud2 -- f )
  \G True if `ud1` is greater than `ud2`, both unsigned.
  2swap du< ;
: ud/mod ( ud1 u -- remainder ud2 )
  \G Divide an unsigned double by an unsigned cell, to a double.
  0 swap ut/mod ;
