\ Fields whose bytes are not their value: text of many kinds, LEB128, and
\ numbers written as digits.

private
: coded ( decode encode -- )  the-field >encode !  the-field >decode ! ;
: measured ( xt -- )  ?expression the-field >measure ! ;
\ Makes a decoder or an encoder of a word that has no use for the field.
: without-field ( xt1 -- xt2 )
  ?expression >r :noname postpone drop r> compile, postpone ; ;

\ A terminator is one byte, and belongs to the field.
: through-zero ( v -- bytes )  tuck "\z" view-find if nip then 1+ ;
: through-line-feed ( v -- bytes )  tuck "\n" view-find if nip then 1+ ;
: without-last ( v field -- v2 )  drop 1- ;
: same-length! ( c-addr u v -- fits? )
  {: d: text d: target :}
  text nip target nip = dup if text drop target move then ;
: terminated! ( c-addr u v field -- fits? )
  drop 1- {: d: text d: target :}
  text target + 1 view-find if drop false else text target same-length! then ;

10 constant longest-leb128 ( -- bytes )
: leb128-size ( v -- bytes )
  longest-leb128 min {: addr length :}
  length 0 ?do addr i + c@ $80 < if i 1+ unloop exit then loop  length 1+ ;
: leb128-bits ( v -- x )
  {: addr length :}
  length longest-leb128 > if "is longer than a cell's LEB128 can be" unfit then
  0 length 0 do addr i + c@ $7f and i 7 * lshift or loop ;
: tenth-byte ( v -- byte|0 )  longest-leb128 = if 9 + c@ else drop 0 then ;
: too-wide ( -- )  "has a number that does not fit a cell" unfit ;
: uleb128@ ( v field -- u )
  drop 2dup tenth-byte 1 > if too-wide then  leb128-bits ;
: sleb128@ ( v field -- n )
  drop 2dup tenth-byte 1 $7f within if too-wide then
  tuck leb128-bits swap 7 * 64 min (signed) ;
\ A smaller number is padded, so that the field keeps its size.
: leb128! ( x v field -- fits? )
  {: x addr length field :}  length 7 * 64 min {: bits :}
  field signed? if x bits (signed) x = else x bits rshift 0= then
  dup 0= ?exit
  length 0 do
    x i 7 * field signed? if arshift else rshift then $7f and
    i 1+ length < $80 and or  addr i + c!
  loop ;

: big-field? ( field -- flag )  >byte-order @ big? ;
: counted-size ( v field -- bytes )
  dup >prefix @ {: addr length field prefix :}
  length prefix < if prefix exit then
  addr prefix field big-field? load-cell prefix + ;
: counted@ ( v field -- v2 )  >prefix @ view+ ;
: counted! ( c-addr u v field -- fits? )  counted@ same-length! ;

: blank? ( char -- flag )  dup bl = swap 0= or ;
: digits@ ( v radix -- u )
  {: radix :}  bl skip
  0 0 2swap ['] >number radix base-execute {: low high d: rest :}
  rest bounds ?do
    i c@ blank? 0= if "has a character that is no digit" unfit then
  loop
  high if too-wide then  low ;
\ The digits get leading zeros, and keep the blanks that follow them.
: digits! ( u v radix -- fits? )
  {: u addr length radix :}
  begin length 1 > while addr length + 1- c@ blank? while
    -1 +to length
  repeat then
  u [: 0 u.r ;] radix ['] base-execute $tmp {: d: digits :}
  digits nip length <= dup if
    addr length '0' fill  digits addr length + over - swap move
  then ;

variable doublets ( -- addr )
: append-doublet ( u big? -- )  if wbflip then  2 doublets $+!len w! ;
: text>utf-16 ( c-addr u big? -- v )
  {: big? :}  0 doublets $!len
  begin dup while
    xc@+? dup $ffff > if
      $10000 - dup 10 rshift $d800 or big? append-doublet  $3ff and $dc00 or
    then big? append-doublet
  repeat 2drop  doublets $@ ;
: utf-16-text ( v field -- c-addr u )  big-field? utf-16>text ;
: utf-16! ( c-addr u v field -- fits? )
  {: d: target field :}  field big-field? text>utf-16 {: d: units :}
  units nip target nip <=
  dup if target erase  units target drop swap move then ;
: more-than-utf-16? ( v field -- flag )
  {: d: bytes field :}
  bytes field utf-16-text field big-field? text>utf-16 {: d: units :}
  bytes units string-prefix? 0=  bytes units nip safe/string all-zero? 0=  or ;

declaring set-current

: zero-terminated: ( "name" -- )
  \G Text of any length that a zero byte ends.
  text-kind named-field  ['] through-zero measured
  ['] without-last ['] terminated! coded ;
: line: ( "name" -- )
  \G Text of any length that a line feed ends.
  text-kind named-field  ['] through-line-feed measured
  ['] without-last ['] terminated! coded ;
: counted-text: ( offset "name" -- )
  \G Text after its length in bytes, which is an unsigned integer of this size.
  size>bits {: bits :}
  bits 7 and bits 8 65 within 0= or if "a length is from 1#B to 8#B" unfit then
  text-kind named-field  bits 8 / the-field >prefix !
  ['] counted-size field-expression measured
  ['] counted@ ['] counted! coded ;
: utf-16: ( size.. "name" -- )
  \G Text in UTF-16 that ends at its first zero, read as UTF-8 in a transient
  \G buffer.
  text-kind sized-field  ['] utf-16-text ['] utf-16! coded
  ['] more-than-utf-16? the-field >hides ! ;
: uleb128: ( "name" -- )
  \G An unsigned integer in LEB128.
  unsigned-kind named-field  ['] leb128-size measured
  ['] uleb128@ ['] leb128! coded ;
: sleb128: ( "name" -- )
  \G A signed integer in LEB128.
  signed-kind named-field  ['] leb128-size measured
  ['] sleb128@ ['] leb128! coded ;
: decimal: ( size.. "name" -- )
  \G An unsigned integer as decimal digits, with spaces or zero bytes around
  \G them.
  unsigned-kind sized-field
  [: drop #10 digits@ ;] [: drop #10 digits! ;] coded ;
: octal: ( size.. "name" -- )
  \G An unsigned integer as octal digits, with spaces or zero bytes around
  \G them.
  unsigned-kind sized-field  [: drop 8 digits@ ;] [: drop 8 digits! ;] coded ;
: decoded-by ( xt -- )
  \G The value of the integer field before is what `xt ( v -- u )` makes of
  \G its bytes. Without `encoded-by`, it cannot be written.
  without-field the-field >decode !  depends ;
: encoded-by ( xt -- )
  \G The field before is written by `xt ( x v -- fits? )`.
  without-field the-field >encode ! ;
: measured-by ( xt -- )
  \G The size of the field before is what `xt ( v -- bytes )` makes of the view
  \G that it starts.
  measured  depends  the-field >bits off  the-field >size off ;
