\ Numbers to and from text.

require tools/tools.fs

\ Word set: Gforth

' hex. alias h. ( u -- )
  \G Print an unsigned number in base sixteen after a `$`, and a space.
: hex.r ( u width -- )
  \G Print an unsigned number in base sixteen after a `$`, right-aligned.
  swap [: 0 <<# #s '$' hold #> rot type-right #>> ;] #16 base-execute ;
: .addr. ( addr -- )
  \G Print an address, as `hex.` does.
  hex. ;
: 0x. ( u -- )
  \G Print an unsigned number in base sixteen after `0x`, without a space.
  ." 0x" [: 0 u.r ;] #16 base-execute ;
' held alias holdptr ( -- addr )
  \G The variable that holds the start of the number text being built.
' held-end alias holdend ( -- addr )
  \G The variable that holds the end of the number text being built.
: sign? ( c-addr1 u1 -- c-addr2 u2 flag )
  \G Drop a minus sign at the start of a string, and tell whether it had one.
  2dup "-" string-prefix? dup >r negate /string r> ;
: sfnumber ( c-addr u -- flag ) ( F: -- r | )
  \G Convert a string to a float, as the interpreter reads floats.
  rec-float 0<> ;
: number? ( c-addr -- c-addr 0 | n -1 | d n )
  \G `snumber?` for a counted string.
  dup >r count snumber? dup 0= if r@ swap then rdrop ;
internal
variable pointed ( -- addr )
: radix-of ( char -- radix|0 )
  case
    '$' of #16 endof
    '%' of #2 endof
    '#' of #10 endof
    '&' of #10 endof
    0 swap
  endcase ;
\ Where the text is no number, Gforth leaves the value of the digits that it
\ starts with.
: leading-digits ( c-addr u -- ud )
  sign? drop
  dup if over c@ radix-of else 0 then  ?dup if >r 1 /string r> else base @ then
  >r 0 0 2swap ['] >number r> base-execute 2drop ;
\ With a point after it, a number is read in double precision.
: as-double ( c-addr u -- d true | false )
  pointed $! '.' pointed c$+!  pointed $@ snumber? 0>  dpl on ;
external
: s>number? ( c-addr u -- d flag )
  \G Convert a string to a double, as the interpreter reads numbers.
  {: d: text :}  text '.' scan nip 0= if text as-double if true exit then then
  text snumber? dup 0< if drop s>d true exit then
  if true else text leading-digits false then ;
: s>number ( c-addr u -- d )
  \G Convert a string to a double, without saying whether it is a number.
  s>number? drop ;
: s>unumber? ( c-addr u -- ud flag )
  \G Convert a string to an unsigned double.
  s>number? ;
: number ( c-addr -- d )
  \G Convert a counted string to a double. Throws -13 if it is no number.
  count 2dup s>number? if 2nip else 2drop (undefined) then ;
: ... ( -- )
  \G Print the stacks.
  cr .stacks ;
