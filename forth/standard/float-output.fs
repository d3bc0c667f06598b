\ Floats as text.

\ Word set: Floating-Point

internal
255 constant most-digits ( -- u )
800 constant all-digits ( -- u )  \ no float has more
all-digits buffer: digits ( -- addr )
variable #digits ( -- addr )  15 #digits !
: zeros ( n -- )  0 +do '0' emit loop ;
\ Prints the sign and gives the digits, or prints the whole of an infinity or
\ NaN and gives false.
: .sign ( u -- exponent true | false ) ( F: r -- )
  digits swap 2dup 2>r represent swap if '-' emit then
  dup 0= if nip 2r@ -trailing type then 2rdrop ;
\ Prints digits with a point after the first `n`.
: .pointed ( c-addr u n -- )
  dup 0<= if ." 0." negate zeros type exit then
  {: digits length point :}  digits length point min type  point length - zeros
  '.' emit  digits length  length point min /string type ;
: significant ( -- c-addr u )
  digits #digits @ begin dup while 2dup + 1- c@ '0' = while 1- repeat then ;
: .exponent ( n -- )  'E' emit 0 dec.r ;
: .scientific ( exponent before-point -- )
  >r digits #digits @ r@ .pointed r> - .exponent ;
external

: precision ( -- u )
  \G How many significant digits `f.`, `fe.` and `fs.` print.
  #digits @ ;
: set-precision ( u -- )
  \G Set how many significant digits `f.`, `fe.` and `fs.` print, from 1 to 255.
  1 max most-digits min #digits ! ;
: f. ( F: r -- )
  \G Print a float without an exponent, and a space.
  precision .sign if significant rot .pointed then space ;
: fs. ( F: r -- )
  \G Print a float with one digit before the point and an exponent, and a space.
  precision .sign if 1 .scientific then space ;
: fe. ( F: r -- )
  \G Print a float with an exponent that is a multiple of three, and a space.
  precision .sign if dup 1- 3 mod 1+ .scientific then space ;
