\ Numbers to and from text.

\ Word set: Gforth

' hex. alias h. ( u -- )
  \G Print an unsigned number in base sixteen after a `$`, and a space.
: number? ( c-addr -- c-addr 0 | n -1 | d n )
  \G `snumber?` for a counted string.
  dup >r count snumber? dup 0= if r@ swap then rdrop ;
internal
variable pointed ( -- addr )
\ With a point after it, a number is read in double precision.
: as-double ( c-addr u -- d flag )  pointed $! '.' pointed c$+!  pointed $@ snumber? 0> dup 0= if 0 0 then  dpl on ;
external
: s>number? ( c-addr u -- d flag )
  \G Convert a string to a double, as the interpreter reads numbers.
  2dup '.' scan nip 0= if 2dup as-double if 2nip true exit then 2drop then
  snumber? dup 0< if drop s>d true else dup 0= if 0 0 else 0<> then then ;
: s>number ( c-addr u -- d )
  \G Convert a string to a double, or to 0 if it is no number.
  s>number? drop ;
: s>unumber? ( c-addr u -- ud flag )
  \G Convert a string without a sign to a double.
  2dup "-" string-prefix? 0= >r s>number? r> and ;
