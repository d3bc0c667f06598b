\ The words that declare a layout. They are in the search order only between `layout:` and `;layout`.

private
wordlist constant declaring ( -- wid )
0 value the-layout ( -- layout )
0 value last-field ( -- field|0 )
0 value position ( -- bits )
little value byte-order ( -- order )
0 value bit-order ( -- order|0 )  \ 0: as the bytes

: unfit ( c-addr u -- )  -24 -rot fail ;
: zeroed, ( u -- addr )  align here swap dup allot over swap erase ;
: checked ( bits -- bits )  dup 48 rshift if "a layout's sizes and positions must be from 0 to 2^48 bits" unfit then ;
: advance ( bits -- )  checked dup to position  the-layout >layout-bits @ max the-layout >layout-bits ! ;
: advance-by ( bits -- )  checked position + advance ;
: kept ( c-addr1 u -- c-addr2 u )  here over 2swap mem, ;
: the-field ( -- field )  last-field dup 0= if "this word describes the field before it, but there is none" unfit then ;
: cell-field ( -- field )
  the-field dup integer? over wide? 0= and 0= if "only an integer field of up to 64 bits can take this" unfit then ;
: append-to ( node addr -- )  begin dup @ while @ repeat ! ;

: add-field ( size kind "name" -- )
  -rot offset>bits (name) kept /field zeroed, {: kind bits d: name field :}
  bits 0<= if "a field needs a size greater than zero" unfit then
  kind float-kind > bits position or 7 and and if "bytes, text and records must start and end on a byte" unfit then
  kind field >kind !  bits field >bits !  name field >field-name 2!  position field >position !
  the-layout field >owner !  #10 field >radix !
  byte-order field >byte-order !  bit-order ?dup 0= if byte-order then field >bit-order !
  bits advance-by  field the-layout >first-field append-to  field to last-field ;
: add-label ( x flag? "name" -- )
  cell-field (name) kept /label zeroed, {: x flag? field d: name label :}
  x label >label-value !  flag? label >flag? !  name label >label-name 2!  label field >labels append-to
  x name field [: .full-name '.' emit type ;] $tmp nextname constant ;
: set-byte-order ( order -- )  the-field 2dup >byte-order !  bit-order if 2drop else >bit-order ! then ;

public

: layout: ( "name" -- )
  \G Start to describe a record. The name gives the layout, and starts the names of its fields' words.
  (name) kept /layout zeroed, to the-layout  the-layout >layout-name 2!
  0 to last-field  0 to position  little to byte-order  0 to bit-order
  get-order over declaring = >r 0 ?do drop loop  r> 0= if declaring >order then ;

declaring set-current

: ;layout ( -- )
  \G End a layout, and define its words.
  previous  the-layout ['] accessors each-field
  the-layout dup >layout-name 2@ nextname constant
  the-layout >layout-bits @ bits>bytes  the-layout [: '/' emit >layout-name 2@ type ;] $tmp nextname constant ;

: uint: ( size "name" -- )
  \G An unsigned integer. Above 64 bits it is a big integer.
  unsigned-kind add-field ;
: int: ( size "name" -- )
  \G A signed integer. Above 64 bits it is a big integer.
  signed-kind add-field ;
: float: ( size "name" -- )
  \G An IEEE 754 float.
  2dup offset>bits dup 32 <> swap 64 <> and if "a float is 4#B or 8#B" unfit then  float-kind add-field ;
: bytes: ( size "name" -- )
  \G Bytes, read as a view.
  bytes-kind add-field ;
: text: ( size "name" -- )
  \G Text that ends at its first zero byte, read as a view.
  text-kind add-field ;
: record: ( layout "name" -- )
  \G A record of another layout, read as a view.
  dup layout-size record-kind add-field  last-field >nested ! ;
: padding ( size -- )
  \G Leave a gap.
  offset>bits advance-by ;
: at ( offset -- )
  \G Put the next field at an offset. Fields may overlap.
  offset>bits advance ;

: little-endian ( -- )
  \G The fields that follow have their least significant byte first. This is the default.
  little to byte-order ;
: big-endian ( -- )
  \G The fields that follow have their most significant byte first.
  big to byte-order ;
: endian-from ( addr -- )
  \G The fields that follow are big-endian whenever the variable is true.
  to byte-order ;
: lsb-first ( -- )
  \G The bit fields that follow fill each byte from its least significant bit, whatever the byte order.
  little to bit-order ;
: msb-first ( -- )
  \G The bit fields that follow fill each byte from its most significant bit, whatever the byte order.
  big to bit-order ;
: bit-order-from ( addr -- )
  \G The bit fields that follow are as with `msb-first` whenever the variable is true.
  to bit-order ;

: /le ( -- )
  \G The field before is little-endian.
  little set-byte-order ;
: /be ( -- )
  \G The field before is big-endian.
  big set-byte-order ;
: /lsb ( -- )
  \G The field before is as with `lsb-first`.
  little the-field >bit-order ! ;
: /msb ( -- )
  \G The field before is as with `msb-first`.
  big the-field >bit-order ! ;
: items ( n -- )
  \G The field before is an array of `n` such items.
  dup 0<= if "an array needs at least one item" unfit then
  dup the-field >bits @ um* 0<> or checked drop
  the-field >items !  the-field end-bits advance ;
: in-hex ( -- )
  \G The field before is printed in hexadecimal.
  #16 the-field >radix ! ;
: must-be ( x -- )
  \G The integer field before must have this value.
  cell-field dup >required? on >required ! ;
: must-match ( c-addr u -- )
  \G The field of bytes or text before must hold this string.
  the-field view? 0= if "only bytes and text can match a string" unfit then
  kept the-field dup >required? on >required 2! ;
: enum: ( x "name" -- )
  \G Name a value of the field before, and define `layout.field.name` as that constant.
  false add-label ;
: flag: ( mask "name" -- )
  \G Name some bits of the field before, and define `layout.field.name` as that mask.
  true add-label ;
