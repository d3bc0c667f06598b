\ Fixed-width integers and integers in data, after the zc calculator.

internal
\ A family is a set of words that one definition generates. Each is named after
\ a pattern word, whose help it shares.
32 buffer: member-name ( -- addr )
: start-member ( pattern c-addr u -- colon-sys )  nextname >r : r> (like) ;
: suffixed ( c-addr1 u1 c-addr2 u2 -- c-addr u )
  2swap member-name place member-name +place member-name count ;
\ Compiles what cuts a cell to a width.
: wrap, ( bits signed? -- )
  over 64 = if
    2drop
  else
    if (literal) postpone (signed) else bex 1- (literal) postpone and then
  then ;

\ Word set: Integers

create add/T ( x y -- z )
  \G Add. Operands and result wrap to the width in the name.
create sub/T ( x y -- z )
  \G Subtract. Operands and result wrap to the width in the name.
create mul/T ( x y -- z )
  \G Multiply. Operands and result wrap to the width in the name.
create max.int/T ( -- x )
  \G The largest integer of the type in the name.
create min.int/T ( -- x )
  \G The smallest integer of the type in the name.
create int?/T ( c-addr u -- flag )
  \G True if the text is an integer, as `parse-int` reads it, that fits the type
  \G in the name.

: parse-between ( c-addr u min max -- x flag )
  {: least most :}  (parse-double) {: d: number valid? :}
  number drop  valid?  number least s>d d>= and  number most 0 d<= and ;
2variable type-name ( -- addr )
: typed ( pattern -- colon-sys )
  dup name>string 1- type-name 2@ suffixed start-member ;
: operation ( pattern xt bits signed? -- )
  2>r >r typed r> compile, 2r> wrap, postpone ; ;
: limit ( pattern x -- )  >r typed r> (literal) postpone ; ;

: integer-type ( bits signed? "T" -- )
  (name) type-name 2!  2dup + 64 swap - -1 swap rshift
  2dup invert and {: bits signed largest smallest :}
  ['] add/T ['] + bits signed operation
  ['] sub/T ['] - bits signed operation
  ['] mul/T ['] * bits signed operation
  ['] max.int/T largest limit  signed if ['] min.int/T smallest limit then
  ['] int?/T typed smallest (literal) largest (literal)
  postpone parse-between postpone nip postpone ; ;
external

 8 true integer-type s8    8 false integer-type u8
16 true integer-type s16  16 false integer-type u16
32 true integer-type s32  32 false integer-type u32
64 true integer-type s64  64 false integer-type u64
64 true integer-type s    64 false integer-type u

: parse-int ( c-addr u -- n true | false )
  \G Read an integer that fits a signed or unsigned cell from data. Separators
  \G and currency symbols are dropped, `0b`, `0o` and `0x` choose a radix, and
  \G `base` plays no part.
  min.int/s max.int/u parse-between dup 0= if nip then ;
: big-data ( -- c-addr u ) ( B: n -- )
  \G A big integer's bytes, the most significant first and without leading
  \G zeros, in a transient buffer.
  true (big>bytes) ;
: int-data ( u -- c-addr len )
  \G A cell's bytes, the most significant first and without leading zeros, in a
  \G transient buffer.
  u>big big-data ;
: data-int ( c-addr len -- u )
  \G The cell that big-endian bytes stand for.
  view 2dup 0 skip nip cell u> if
    2 #out-of-range "the number needs more than 64 bits: use `data-big`" refuse
  then
  0 -rot bounds ?do 8 lshift i c@ or loop ;
