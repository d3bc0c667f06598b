\ Division in two stages. The first only checks the divisor and keeps it.

\ Word set: Gforth

3 cells constant staged/-size ( -- u )
  \G The size of a prepared divisor.
' noop alias staged/-divisor ( addr1 -- addr2 )
  \G The cell of a prepared divisor that holds the number.
: /f-stage1m ( n addr -- )
  \G Prepare a divisor of at least 1.
  over 1 < if 2 #invalid-argument "a divisor must be at least 1" refuse then
  ! ;
: /f-stage2m ( n addr -- quotient )
  \G `/` by a prepared divisor.
  @ / ;
: modf-stage2m ( n addr -- remainder )
  \G `mod` by a prepared divisor.
  @ mod ;
: /modf-stage2m ( n addr -- remainder quotient )
  \G `/mod` by a prepared divisor.
  @ /mod ;
: u/-stage1m ( u addr -- )
  \G Prepare an unsigned divisor of at least 2.
  over 2 u< if 2 #invalid-argument "a divisor must be at least 2" refuse then
  ! ;
: u/-stage2m ( u addr -- quotient )
  \G `u/` by a prepared divisor.
  @ u/ ;
: umod-stage2m ( u addr -- remainder )
  \G `umod` by a prepared divisor.
  @ umod ;
: u/mod-stage2m ( u addr -- remainder quotient )
  \G `u/mod` by a prepared divisor.
  @ u/mod ;
