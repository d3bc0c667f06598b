\ Assertions that are compiled or left out by their level.

\ Word set: Gforth

variable assert-level ( -- addr )  1 assert-level !
  \G The variable that says up to which level assertions are compiled.
internal
: assertion ( level -- )  assert-level @ > if postpone ( then ;
external
: assert0( ( -- )
  \G Start an assertion that is always checked.
  0 assertion ; compiler
: assert1( ( -- )
  \G Start an assertion that is checked from `assert-level` 1, the default.
  1 assertion ; compiler
: assert2( ( -- )
  \G Start an assertion that is checked from `assert-level` 2.
  2 assertion ; compiler
: assert3( ( -- )
  \G Start an assertion that is checked from `assert-level` 3.
  3 assertion ; compiler
synonym assert( assert1( ( -- )
  \G Start an assertion: code up to a closing parenthesis that must give true.
: ) ( flag -- )
  \G End an assertion, which throws -2 with its place if the flag is zero.
  postpone 0= postpone if
  [: ." failed assertion at " sourcefilename type ." :" sourceline# 0 dec.r ;]
  $tmp (sliteral)
  postpone (abort") postpone then ; compiler
