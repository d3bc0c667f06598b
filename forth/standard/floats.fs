\ Floats: storage, comparison and output. A float is an IEEE 754 double, the
\ size of a cell.

\ Word set: Floating-Point

' cells alias floats ( n1 -- n2 )
  \G The size of `n1` floats, in bytes.
' cell+ alias float+ ( addr1 -- addr2 )
  \G Advance an address by one float.
' aligned alias faligned ( addr1 -- addr2 )
  \G Round an address up to suit a float.
' align alias falign ( -- )
  \G Round `here` up to suit a float.
' field: alias ffield: ( n1 "name" -- n2 )
  \G Define a field of one float.
' cells alias dfloats ( n1 -- n2 )
  \G The size of `n1` double-precision floats, in bytes.
' cell+ alias dfloat+ ( addr1 -- addr2 )
  \G Advance an address by one double-precision float.
' aligned alias dfaligned ( addr1 -- addr2 )
  \G Round an address up to suit a double-precision float.
' align alias dfalign ( -- )
  \G Round `here` up to suit a double-precision float.
' field: alias dffield: ( n1 "name" -- n2 )
  \G Define a field of one double-precision float.
' f@ alias df@ ( addr -- ) ( F: -- r )
  \G Fetch a double-precision float.
' f! alias df! ( addr -- ) ( F: r -- )
  \G Store a double-precision float.
' /l* alias sfloats ( n1 -- n2 )
  \G The size of `n1` single-precision floats, in bytes.
' la1+ alias sfloat+ ( addr1 -- addr2 )
  \G Advance an address by one single-precision float.
: sfaligned ( addr1 -- addr2 )
  \G Round an address up to suit a single-precision float.
  3 + #stack-underflow and ;
: sfalign ( -- )
  \G Round `here` up to suit a single-precision float.
  sfloat% %align ;
: sffield: ( n1 "name" -- n2 )
  \G Define a field of one single-precision float.
  sfaligned 4 +field ;
: sf@ ( addr -- ) ( F: -- r )
  \G Fetch a single-precision float.
  l@ (bits>sf) ;
: sf! ( addr -- ) ( F: r -- )
  \G Store a single-precision float.
  (sf>bits) swap l! ;
' (fliteral) alias fliteral ( F: r -- )  compiler
  \G Compile a float, to be pushed when the definition runs.
' variable alias fvariable ( "name" -- )
  \G Define a word that pushes the address of a float, at first 0.
: fconstant ( "name" -- ) ( F: r -- )
  \G Define a word that pushes a float.
  (f>bits) create ,  does> f@ ;
: fvalue ( "name" -- ) ( F: r -- )
  \G Define a word that pushes a float, until `to` changes it.
  (f>bits) create , ['] f! (set-setter)  does> f@ ;
: f0= ( -- f ) ( F: r -- )
  \G True if a float is zero.
  0e f= ;
: f0< ( -- f ) ( F: r -- )
  \G True if a float is less than zero.
  0e f< ;
: fsincos ( F: r -- sine cosine )
  \G The sine and cosine of an angle in radians.
  fdup fsin fswap fcos ;
: falog ( F: r1 -- r2 )
  \G Ten to the power `r1`.
  10e fswap f** ;

\ Word set: Gforth

3.141592653589793e fconstant pi ( F: -- r )
  \G The ratio of a circle's circumference to its diameter.
8 constant float ( -- n )
  \G The size of a float, in bytes.
: f, ( F: r -- )
  \G Append a float to data space.
  (f>bits) , ;
: fnip ( F: r1 r2 -- r2 )
  \G Remove the second float.
  fswap fdrop ;
: ftuck ( F: r1 r2 -- r2 r1 r2 )
  \G Copy the top float below the second.
  fswap fover ;
: f2* ( F: r1 -- r2 )
  \G Double a float.
  2e f* ;
: f2/ ( F: r1 -- r2 )
  \G Halve a float.
  0.5e f* ;
: 1/f ( F: r1 -- r2 )
  \G The reciprocal.
  1e fswap f/ ;
: f> ( -- f ) ( F: r1 r2 -- )
  \G True if `r1` is greater than `r2`.
  fswap f< ;
: f>= ( -- f ) ( F: r1 r2 -- )
  \G True if `r1` is at least `r2`.
  fswap f<= ;
: f<> ( -- f ) ( F: r1 r2 -- )
  \G True unless the floats are equal.
  f= 0= ;
: f0> ( -- f ) ( F: r -- )
  \G True if a float is greater than zero.
  0e f> ;
: f0<= ( -- f ) ( F: r -- )
  \G True if a float is at most zero.
  0e f<= ;
: f0>= ( -- f ) ( F: r -- )
  \G True if a float is at least zero.
  0e f>= ;
: f0<> ( -- f ) ( F: r -- )
  \G True unless a float is zero.
  0e f<> ;
: f~abs ( -- f ) ( F: r1 r2 r3 -- )
  \G True if `r1` and `r2` differ by less than `r3`.
  f-rot f- fabs f> ;
: f~rel ( -- f ) ( F: r1 r2 r3 -- )
  \G True if `r1` and `r2` differ by less than `r3` times the sum of their
  \G magnitudes.
  f-rot fover fabs fover fabs f+ f-rot f- fabs f-rot f* f< ;

\ Word set: Floating-Point

: f~ ( -- f ) ( F: r1 r2 r3 -- )
  \G Compare `r1` and `r2`: bit for bit if `r3` is zero, as `f~abs` if it is
  \G positive, else as `f~rel`.
  fdup f0= if fdrop (f>bits) (f>bits) = exit then
  fdup f0< if fnegate f~rel else f~abs then ;

