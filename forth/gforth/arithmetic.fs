\ Integer arithmetic and comparisons beyond the standard's.

\ Word set: Gforth

' xa+ alias th ( addr1 index -- addr2 )
  \G Advance an address by `index` cells.
' 1- alias char- ( addr1 -- addr2 )
  \G Move an address back by one character.
' = alias u= ( u1 u2 -- f )
  \G True if two unsigned numbers are equal.
' <> alias u<> ( u1 u2 -- f )
  \G True if two unsigned numbers differ.
: log2 ( u -- n )
  \G The position of the highest bit that is set, or -1.
  xeb 1- ;
: pow2? ( u -- f )
  \G True if a number is a power of two.
  dup dup 1- and 0= swap 0<> and ;
: c>s ( x -- n )
  \G Extend the sign of a byte.
  8 (signed) ;
: w>s ( x -- n )
  \G Extend the sign of a doublet.
  16 (signed) ;
: l>s ( x -- n )
  \G Extend the sign of a quadlet.
  32 (signed) ;
: d0<= ( d -- f )
  \G True unless a double is greater than zero.
  d0> 0= ;
: d0>= ( d -- f )
  \G True unless a double is negative.
  nip 0>= ;
: du<= ( ud1 ud2 -- f )
  \G True if `ud1` is at most `ud2`, both unsigned.
  du> 0= ;
: du>= ( ud1 ud2 -- f )
  \G True if `ud1` is at least `ud2`, both unsigned.
  du< 0= ;
