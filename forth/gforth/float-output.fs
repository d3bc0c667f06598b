\ More ways to print a float: in a given width, with an SI prefix, and as
\ source.

require standard/float-output.fs
require tools/tools.fs

\ Word set: Gforth

internal
: negative? ( -- f ) ( F: r -- r )  fdup (f>bits) 0< ;
: finite? ( -- f ) ( F: r -- r )  fdup fdup f- f0= ;
\ The exponent that a float has once it is rounded to `u` digits.
: exponent-of ( u -- n ) ( F: r -- r )
  fdup digits swap 1 max most-digits min represent 2drop ;
: exact-exponent ( -- n ) ( F: r -- r )  17 exponent-of ;

\ How many significant digits show with so many after the point.
: digits-shown ( places -- n ) ( F: r -- r )
  dup exact-exponent + exponent-of + ;
: sign-columns ( -- 0|1 ) ( F: r -- r )  negative? 1 and ;
\ Without places, a point is added.
: extra-columns ( places -- n ) ( F: r -- r )  0= 1 and sign-columns + ;
\ A leading zero gives way if that makes the number fit.
: fixed-text ( places room -- c-addr u ) ( F: r -- )
  >r (fixed)  over c@ '0' = over r> > and if 1 /string then ;
\ Gives false if the number does not fit, or would show fewer than `least`
\ significant digits.
: .fixed ( width places least -- done? ) ( F: r -- )
  {: width places least :}
  negative? {: negative :}
  fdup f0=  places digits-shown least >=  or {: precise :}
  width places extra-columns - {: room :}
  places room fixed-text {: d: text :}
  precise text nip room <= and dup if
    room text nip - spaces
    negative if '-' emit then
    text type
    places 0= if '.' emit then
  then ;

: decimal-width ( n -- u )
  dup 0< negate swap abs begin 1 under+ #10 / ?dup 0= until ;
: exponent-width ( digits -- u ) ( F: r -- r )
  exponent-of 1- decimal-width 1+ ;
: .stars ( n -- )  0 +do '*' emit loop ;
: .significand ( count -- )
  digits 1 type  dup if '.' emit digits over 1 /string type then drop ;
\ Rounding may lengthen the exponent, so the room for the digits is worked out
\ twice.
: .exponential ( width -- ) ( F: r -- )
  dup sign-columns - 1- {: width room :}
  room  room 17 exponent-width - exponent-width -  most-digits min {: count :}
  count 0< if fdrop width .stars exit then
  room count - count exponent-width - spaces
  count 1 max .sign if count .significand 1- .exponent then ;
: .not-finite ( width -- ) ( F: r -- )
  [: 3 .sign drop ;] $tmp tuck type - spaces ;
external

: f.rdp ( width places least -- ) ( F: r -- )
  \G Print a float in `width` columns: with `places` digits after the point if
  \G that fits and shows at least `least` significant digits, else with an
  \G exponent, else as asterisks.
  {: width places least :}  finite? 0= if width .not-finite exit then
  fdup width places least .fixed if fdrop else width .exponential then ;
: f>str-rdp ( width places least -- c-addr u ) ( F: r -- )
  \G The text that `f.rdp` prints, in a transient buffer.
  ['] f.rdp $tmp ;
: f>buf-rdp ( c-addr width places least -- ) ( F: r -- )
  \G Store the text that `f.rdp` prints.
  f>str-rdp rot swap move ;

internal
: .si-prefix ( exponent -- )
  dup -30 31 within 0= if .exponent exit then
  ?dup if 3 / 10 + "qryzafpnum kMGTPEZYRQ" drop + c@ emit then ;
: trimmed-digits ( u1 -- c-addr u2 )
  digits swap begin dup 1 > while 2dup + 1- c@ '0' = while 1- repeat then ;
: .plain-source ( c-addr u exponent -- )
  dup 0<= if '.' emit negate zeros type exit then
  2dup <= if over - -rot type zeros exit then
  >r over r@ type '.' emit r> /string type ;
: .exponent-source ( c-addr u exponent -- )
  -rot over 1 type
  dup 1 > if '.' emit 1 /string type else 2drop then
  'e' emit 1- 0 dec.r ;
\ Prints `count` digits, without an exponent if that takes no more than `room`
\ digits.
: .source ( count room -- ) ( F: r -- )
  {: count room :}
  fdup f0= if negative? if '-' emit then fdrop ." 0e" exit then
  count .sign 0= ?exit  {: exponent :}  count trimmed-digits exponent
  exponent -3 > exponent room <= and if
    .plain-source 'e' emit
  else
    .exponent-source
  then ;
external

: fp. ( F: r -- )
  \G Print a float with an SI prefix such as `k` for its exponent, and a space.
  precision .sign if
    dup 1- 3 mod 1+ >r  digits precision r@ .pointed  r> - .si-prefix
  then space ;
: e.p ( u -- ) ( F: r -- )
  \G Print a float as source, with up to `u` digits.
  1 max all-digits min dup 1+ .source ;
: e. ( F: r -- )
  \G Print a float as source, with the fewest digits that give it back.
  fdup (shortest) 1 max 16 .source ;
: e.exact ( F: r -- )
  \G Print a float as source, with all of its digits.
  all-digits dup .source ;

14 value f.s-precision ( -- u )
  \G The most digits that `f.s` shows with `--gforth`.
: f.s ( -- )
  \G Print the float stack, the top last: as `f.` does, or with `--gforth` as
  \G `e.p` does.
  (gforth?) if [: f.s-precision e.p space ;] else ['] f. then .floats ;
