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
: du= ( ud1 ud2 -- f )
  \G True if two unsigned doubles are equal.
  d= ;
: du<> ( ud1 ud2 -- f )
  \G True if two unsigned doubles differ.
  d<> ;
: select ( x1 x2 flag -- x )
  \G `x1` if the flag is not zero, else `x2`.
  if drop else nip then ;
: mux ( x1 x2 mask -- x )
  \G The bits of `x1` where the mask has a one, and those of `x2` elsewhere.
  >r tuck xor r> and xor ;
: >pow2 ( u1 -- u2 )
  \G The smallest power of two that is at least `u1`.
  1- xeb 1 swap lshift ;
: ctz ( x -- u )
  \G The number of zero bits below the lowest one.
  dup 1- swap invert and xeb ;

' / alias /f ( n1 n2 -- quotient )
  \G Floored division.
' mod alias modf ( n1 n2 -- remainder )
  \G The remainder of floored division.
' /mod alias /modf ( n1 n2 -- remainder quotient )
  \G Floored division with remainder.
' */ alias */f ( n1 n2 n3 -- quotient )
  \G Multiply to a double, then divide by `n3`, floored.
' */mod alias */modf ( n1 n2 n3 -- remainder quotient )
  \G As `*/f`, with the remainder.
: /mods ( n1 n2 -- remainder quotient )
  \G Divide, rounding towards zero.
  >r s>d r> sm/rem ;
: /s ( n1 n2 -- quotient )
  \G The quotient of `/mods`.
  /mods nip ;
: mods ( n1 n2 -- remainder )
  \G The remainder of `/mods`.
  /mods drop ;
: */mods ( n1 n2 n3 -- remainder quotient )
  \G Multiply to a double, then divide by `n3`, rounding towards zero.
  >r m* r> sm/rem ;
: */s ( n1 n2 n3 -- quotient )
  \G The quotient of `*/mods`.
  */mods nip ;
: u*/mod ( u1 u2 u3 -- remainder quotient )
  \G Multiply to a double, then divide by `u3`, all unsigned.
  >r um* r> um/mod ;
: u*/ ( u1 u2 u3 -- quotient )
  \G The quotient of `u*/mod`.
  u*/mod nip ;
: du/mod ( d u -- remainder quotient )
  \G Divide a double by an unsigned cell. The remainder is never negative.
  >r dup 0< r@ and + r> um/mod ;

: dlshift ( ud1 u -- ud2 )
  \G Shift a double left.
  {: low high n :}  low n lshift
  high n lshift  low 64 n - rshift or  low n 64 - lshift or ;
: drshift ( ud1 u -- ud2 )
  \G Shift a double right, filling with zeros.
  {: low high n :}  low n rshift  high 64 n - lshift or  high n 64 - rshift or
  high n rshift ;
: darshift ( d1 u -- d2 )
  \G Shift a double right, keeping the sign.
  over 0< {: n signs :}
  signs xor swap signs xor swap
  n drshift
  signs xor swap signs xor swap ;
: drol ( ud1 u -- ud2 )
  \G Rotate a double left.
  127 and {: d: x n :}  x n dlshift  x 128 n - drshift  rot or -rot or swap ;
: dror ( ud1 u -- ud2 )
  \G Rotate a double right.
  negate drol ;
: wrol ( u1 u -- u2 )
  \G Rotate the lowest 16 bits left.
  15 and swap $ffff and $10001 * swap lshift 16 rshift $ffff and ;
: wror ( u1 u -- u2 )
  \G Rotate the lowest 16 bits right.
  negate wrol ;
: lrol ( u1 u -- u2 )
  \G Rotate the lowest 32 bits left.
  swap $ffffffff and $100000001 * swap rol $ffffffff and ;
: lror ( u1 u -- u2 )
  \G Rotate the lowest 32 bits right.
  negate lrol ;
: ?dnegate ( d1 flag -- d2 )
  \G Change a double's sign if the flag is not zero.
  if dnegate then ;
: seed! ( x -- )
  \G Start the sequence of `rnd` and `random` anew.
  seed ! ;
