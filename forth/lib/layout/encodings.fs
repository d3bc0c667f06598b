\ Fields whose bytes are not their value: text of many kinds, LEB128, and numbers written as digits.

private
: coded ( decode encode -- )  the-field >encode !  the-field >decode ! ;
: measured ( xt -- )  the-field >measure express ;
: malformed ( c-addr u -- )  invalid -rot fail ;

\ A terminator is one byte, and belongs to the field.
: through-zero ( v -- bytes )  tuck "\z" view-find if nip then 1+ ;
: through-line-feed ( v -- bytes )  tuck "\n" view-find if nip then 1+ ;
: without-last ( v field -- v2 )  drop 1- ;
: same-length! ( c-addr u v -- fits? )  third = dup >r if swap move else drop 2drop then r> ;
: terminated! ( c-addr u v field -- fits? )
  drop 1- {: d: text d: target :}  text target + 1 view-find if drop false else text target same-length! then ;

10 constant longest-leb128 ( -- bytes )
: leb128-size ( v -- bytes )
  {: addr length :}  length longest-leb128 min 0 ?do  addr i + c@ $80 < if i 1+ unloop exit then  loop
  length longest-leb128 min 1+ ;
: uleb128@ ( v field -- u )
  drop {: addr length :}  length longest-leb128 > if "is longer than a cell's LEB128 can be" malformed then
  0 length 0 do addr i + c@ $7f and i 7 * lshift or loop ;
: sleb128@ ( v field -- n )  over >r uleb128@ r> 7 * 64 min (signed) ;
\ A smaller number is padded, so that the field keeps its size.
: leb128! ( x v field -- fits? )
  {: x addr length field :}  length 7 * 64 min {: bits :}
  field signed? if x bits (signed) x = else x bits rshift 0= then  dup 0= ?exit
  length 0 do
    x i 7 * field signed? if arshift else rshift then $7f and  i 1+ length < $80 and or  addr i + c!
  loop ;

: prefix-size ( field -- bytes )  >prefix @ ;
: prefix@ ( addr field -- u )  dup prefix-size swap >byte-order @ @ load-cell ;
: counted-size ( v field -- bytes )  tuck prefix-size < if nip prefix-size else tuck prefix@ swap prefix-size + then ;
: counted@ ( v field -- v2 )  prefix-size view+ ;
: counted! ( c-addr u v field -- fits? )  counted@ same-length! ;

: blank? ( char -- flag )  dup bl = swap 0= or ;
: digits@ ( v radix -- u )
  {: radix :}  bl skip  0 0 2swap ['] >number radix base-execute {: low high d: rest :}
  rest bounds ?do i c@ blank? 0= if "has a character that is no digit" malformed then loop
  high if "has a number that does not fit a cell" malformed then  low ;
\ The digits get leading zeros, and keep the blanks that follow them.
: digits! ( u v radix -- fits? )
  {: u addr length radix :}  begin length 1 > while addr length + 1- c@ blank? while -1 +to length repeat then
  u [: 0 u.r ;] radix ['] base-execute $tmp {: d: digits :}
  digits nip length <= dup if addr length '0' fill  digits addr length + over - swap move then ;

: utf-16-text ( v field -- c-addr u )  >byte-order @ @ utf-16>text ;
variable doublets ( -- addr )
: append-doublet ( u big? -- )  if wbflip then  2 doublets $+!len w! ;
: utf-16! ( c-addr u v field -- fits? )
  >byte-order @ @ {: d: target big? :}  0 doublets $!len
  begin dup while xc@+? dup $ffff > if
    $10000 - dup 10 rshift $d800 or big? append-doublet  $3ff and $dc00 or
  then big? append-doublet repeat 2drop
  doublets $@len target nip <= dup if target erase  doublets $@ target drop swap move then ;

declaring set-current

: zero-terminated: ( "name" -- )
  \G Text of any length that a zero byte ends.
  text-kind named-field  ['] through-zero measured  ['] without-last ['] terminated! coded ;
: line: ( "name" -- )
  \G Text of any length that a line feed ends.
  text-kind named-field  ['] through-line-feed measured  ['] without-last ['] terminated! coded ;
: counted-text: ( offset "name" -- )
  \G Text after its length in bytes, which is an unsigned integer of this size.
  ?sized size>bits {: bits :}  bits 7 and bits 8 65 within 0= or if "a length is from 1#B to 8#B" unfit then
  text-kind named-field  bits 8 / the-field >prefix !
  :noname the-field ['] counted-size compile-at postpone ; measured  ['] counted@ ['] counted! coded ;
: utf-16: ( size.. "name" -- )
  \G Text in UTF-16 that ends at its first zero, read as UTF-8 in a transient buffer.
  text-kind sized-field  ['] utf-16-text ['] utf-16! coded ;
: uleb128: ( "name" -- )
  \G An unsigned integer in LEB128.
  unsigned-kind named-field  ['] leb128-size measured  ['] uleb128@ ['] leb128! coded ;
: sleb128: ( "name" -- )
  \G A signed integer in LEB128.
  signed-kind named-field  ['] leb128-size measured  ['] sleb128@ ['] leb128! coded ;
: decimal: ( size.. "name" -- )
  \G An unsigned integer as decimal digits, with spaces or zero bytes around them.
  unsigned-kind sized-field  [: drop #10 digits@ ;] [: drop #10 digits! ;] coded ;
: octal: ( size.. "name" -- )
  \G An unsigned integer as octal digits, with spaces or zero bytes around them.
  unsigned-kind sized-field  [: drop 8 digits@ ;] [: drop 8 digits! ;] coded ;
: decoded-by ( xt -- )
  \G The value of the integer field before is what `xt ( v -- u )` makes of its bytes. It cannot be written.
  ?expression >r :noname postpone drop r> compile, postpone ;  the-field >decode ! ;
: measured-by ( xt -- )
  \G The size of the field before is what `xt ( v -- bytes )` makes of the view that it starts.
  measured  the-field >bits off  the-field >size off ;
