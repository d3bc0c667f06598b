\ Numbers to and from text.

require tools/tools.fs

\ Word set: Gforth

' hex. alias h. ( u -- )
  \G Print an unsigned number in base sixteen after a `$`, and a space.
: number? ( c-addr -- c-addr 0 | n -1 | d n )
  \G `snumber?` for a counted string.
  dup >r count snumber? dup 0= if r@ swap then rdrop ;
internal
variable pointed ( -- addr )
: radix-of ( char -- radix|0 )
  case  '$' of #16 endof  '%' of #2 endof  '#' of #10 endof  '&' of #10 endof  0 swap  endcase ;
\ Where the text is no number, Gforth leaves the value of the digits that it starts with.
: leading-digits ( c-addr u -- ud )
  2dup "-" string-prefix? negate /string
  dup if over c@ radix-of else 0 then  ?dup if >r 1 /string r> else base @ then
  >r 0 0 2swap ['] >number r> base-execute 2drop ;
\ With a point after it, a number is read in double precision.
: as-double ( c-addr u -- d true | false )  pointed $! '.' pointed c$+!  pointed $@ snumber? 0>  dpl on ;
external
: s>number? ( c-addr u -- d flag )
  \G Convert a string to a double, as the interpreter reads numbers.
  {: d: text :}  text '.' scan nip 0= if text as-double if true exit then then
  text snumber? dup 0< if drop s>d true exit then  if true else text leading-digits false then ;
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
