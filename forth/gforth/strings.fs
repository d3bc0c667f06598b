\ Characters and strings.

\ Word set: Gforth

12 constant #ff ( -- char )
  \G The form feed character.
127 constant #del ( -- char )
  \G The delete character.
: s, ( c-addr u -- )
  \G Put a counted string in data space, and align.
  string, align ;
: xc@ ( xc-addr -- xchar )
  \G Fetch a character.
  xc@+ nip ;
: insert ( c-addr1 u1 c-addr2 u2 -- )
  \G Put the first string at the start of the second, whose end is lost.
  rot over min >r  r@ - over dup r@ + rot move  r> move ;
: delete ( c-addr u1 u2 -- )
  \G Remove the first `u2` characters of a string, and fill its end with spaces.
  over min >r  r@ - 2dup over r@ + -rot move  + r> blank ;
