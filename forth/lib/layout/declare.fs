\ The words that declare a layout. They are in the search order only between `layout:` and `;layout`.

private
wordlist constant declaring ( -- wid )
wordlist constant announced ( -- wid )
wordlist constant own-layouts ( -- wid )  \ those that the program has declared
0 value newest-layout ( -- layout )
0 value last-field ( -- field|0 )
false value pending? ( -- flag )  \ whether the last field may still change its size
0 value anchor ( -- field|0 )
0 value position ( -- bits )
0 value base-depth ( -- n )
little value byte-order ( -- order )
0 value bit-order ( -- order|0 )  \ 0: as the bytes

: unfit ( c-addr u -- )  invalid -rot fail ;
: zeroed, ( u -- addr )  align here swap dup allot over swap erase ;
: checked ( bits -- bits )  dup 48 rshift if "a layout's sizes and positions must be from 0 to 2^48 bits" unfit then ;
: advance ( bits -- )
  checked to position  anchor 0= if position the-layout >layout-bits @ max the-layout >layout-bits ! then ;
: the-field ( -- field )  last-field dup 0= if "this word describes the field before it, but there is none" unfit then ;
: cell-field ( -- field )
  the-field dup integer? over wide? 0= and 0= if "only an integer field of up to 64 bits can take this" unfit then ;
: expression? ( x -- flag )  (word?) ;
: ?expression ( xt -- xt )
  dup expression? 0= if "this word needs an expression, such as `the length` or `[: the length 4 - ;]`" unfit then ;
: give-slot ( field -- )  dup >slot @ if drop else 1 the-layout >slots +!  the-layout >slots @ swap >slot ! then ;
\ Sets a part of the last field to an expression.
: express ( xt addr -- )  swap ?expression swap !  the-field give-slot ;

: fixed? ( field -- flag )
  {: field :}  field >computed @ field >remark @ or if true exit then
  field >bits @ 0<>  field >condition @ field >limit @ or 0= and  field list? 0= field >items @ or and ;
\ A field takes its room once all the words that describe it have run.
: settle ( -- )
  pending? 0= ?exit  false to pending?  last-field {: field :}  field >place @ ?exit
  field fixed? if field end-bits advance else field give-slot  field to anchor  0 to position then ;
: link-field ( field -- )
  {: field :}  the-layout >last-field @ dup field >previous-field !
  field swap ?dup if >next-field else the-layout >first-field then !  field the-layout >last-field ! ;
: new-field ( kind c-addr u -- )
  settle  kept /field zeroed, {: kind d: name field :}
  kind float-kind > position 7 and and if "bytes, text and records must start and end on a byte" unfit then
  kind field >kind !  name field >field-name 2!  the-layout field >owner !  #10 field >radix !
  anchor field >anchor !  position field >position !
  byte-order field >byte-order !  bit-order ?dup 0= if byte-order then field >bit-order !
  field link-field  field to last-field  true to pending? ;
: named-field ( kind "name" -- )  (name) new-field ;
: nameless-field ( -- )  bytes-kind 0 0 new-field ;

: size>bits ( offset -- bits )
  depth base-depth - 1 = depth 2 < or if "a size needs its unit, as in `4#B uint:` or `3#b uint:`" unfit then
  offset>bits checked ;
: ?sized ( -- )  depth 0= if "a size must come first, as in `4#B uint:`" unfit then ;
: fixed-field ( offset kind "name" -- )
  >r ?sized size>bits r> {: bits kind :}
  bits 0= if "a field needs a size greater than zero" unfit then
  kind float-kind > bits 7 and and if "bytes, text and records must start and end on a byte" unfit then
  kind named-field  bits the-field >bits ! ;
: all-that-is-left ( v -- bytes )  nip ;
: varying-size ( xt -- )  the-field over ['] all-that-is-left = if >measure else >size then express ;
: sized-field ( i*x kind "name" -- )
  >r ?sized dup expression? if r> named-field varying-size else r> fixed-field then ;
: repeated ( repetition -- )
  pending? 0= if "this word must follow its field directly" unfit then  the-field >repetition !  ;
: repeated-by ( xt repetition -- )  repeated the-field >repeater express ;

: add-label ( x flag? "name" -- )
  cell-field (name) kept /label zeroed, {: x flag? field d: name label :}
  x label >label-value !  flag? label >flag? !  name label >label-name 2!
  label field >last-label @ ?dup if >next-label else field >labels then !  label field >last-label !
  x name field [: .full-name '.' emit type ;] $tmp nextname constant ;
: choice-field ( -- field )  the-field dup >chooser @ 0= if "this word must follow a `choice:`" unfit then ;
: add-choice ( x1 x2 layout -- )
  /choice zeroed, {: d: tag layout choice :}  tag choice >tag 2!  layout choice >chosen !
  choice-field >choices @ choice >next-choice !  choice choice-field >choices ! ;
: add-remark ( xt damage? "ccc<quote>" -- )
  nameless-field  the-field >is-damage !  the-field >condition express  '"' parse kept the-field >remark 2! ;
: set-byte-order ( order -- )  the-field 2dup >byte-order !  bit-order if 2drop else >bit-order ! then ;
: new-layout ( c-addr u -- layout )  kept /layout zeroed, dup >r >layout-name 2!  r@ >is-open on r> ;
: register ( layout wid -- )
  get-current warnings @ 2>r  set-current warnings off  dup >layout-name 2@ nextname constant  2r> warnings ! set-current ;
: announced-layout ( c-addr u -- layout|0 )
  announced find-name-in dup if execute dup >is-open @ over >first-field @ 0= and and then ;
false value was-announced? ( -- flag )

public

: declare-layout ( "name" -- )
  \G Define the name of a layout that is described later, so that layouts can contain each other.
  (name) 2dup new-layout {: d: name layout :}
  layout name nextname constant
  layout announced register ;
: layout: ( "name" -- )
  \G Start to describe a record. The name gives the layout, and starts the names of its fields' words.
  (name) 2dup announced-layout dup 0<> to was-announced?  ?dup if nip nip else new-layout then to the-layout
  0 to last-field  false to pending?  0 to anchor  0 to position  little to byte-order  0 to bit-order
  get-order over declaring = >r 0 ?do drop loop  r> 0= if declaring >order then
  declaring (guard-order)  depth to base-depth ;

declaring set-current

: ;layout ( -- )
  \G End a layout, and define its words.
  settle  the-layout {: layout :}  anchor layout >last-anchor !  position layout >tail-bits !  layout >is-open off
  previous  0 (guard-order)  0 to the-layout  layout ['] accessors each-field
  layout to newest-layout  (library?) 0= if layout own-layouts register then
  was-announced? 0= if layout dup >layout-name 2@ nextname constant then
  layout >layout-bits @ bits>bytes  layout [: '/' emit >layout-name 2@ type ;] $tmp nextname constant ;
: itself ( -- layout )
  \G The layout that is being described, for a record that contains its own kind.
  the-layout ;
: unit: ( offset "name" -- )
  \G As elsewhere, but with a warning, since it is likely to be a slip for `uint:`.
  true warning" `unit:` defines a unit, not a field: did you mean `uint:`?" unit: ;

: uint: ( offset "name" -- )
  \G An unsigned integer of this size. Above 64 bits it is a big integer.
  unsigned-kind fixed-field ;
: int: ( offset "name" -- )
  \G A signed integer of this size. Above 64 bits it is a big integer.
  signed-kind fixed-field ;
: float: ( offset "name" -- )
  \G An IEEE 754 float of this size.
  float-kind fixed-field  the-field >bits @ dup 32 <> swap 64 <> and if "a float is 4#B or 8#B" unfit then ;
: bytes: ( size.. "name" -- )
  \G Bytes, read as a view. The size is an offset, or an expression that gives a number of bytes.
  bytes-kind sized-field ;
: tag: ( size.. "name" -- )
  \G Bytes that are shown as text, such as a four-letter code.
  tag-kind sized-field ;
: text: ( size.. "name" -- )
  \G Text that ends at its first zero byte, read as a view.
  text-kind sized-field ;
: record: ( layout "name" -- )
  \G A record of another layout, read as a view.
  {: layout :}  record-kind named-field  layout the-field >nested !
  layout varies? layout >layout-bits @ 0= or if the-field give-slot exit then
  layout >layout-bits @ dup 7 and if "bytes, text and records must start and end on a byte" unfit then  the-field >bits ! ;
: choice: ( xt "name" -- )
  \G A record whose layout depends on the number or the text that an expression gives. `when` lists them.
  record-kind named-field  the-field >chooser express ;
: computed: ( xt "name" -- )
  \G A signed number that an expression gives. It takes no room.
  signed-kind named-field  the-field >computed express ;
: computed-text: ( xt "name" -- )
  \G A text that an expression gives. It takes no room.
  text-kind named-field  the-field >computed express ;
' all-that-is-left constant the-rest ( -- xt )
  \G As a size, all that is left of what encloses the record.

: padding ( size.. -- )
  \G Leave a gap.
  ?sized dup expression? if nameless-field varying-size else settle size>bits position + advance then ;
: at ( offset -- )
  \G Put the next field at an offset in the record. Fields may overlap.
  settle  ?sized size>bits  0 to anchor advance ;
: aligned-to ( offset -- )
  \G Leave a gap up to the next multiple of this size, counted from the start of the record.
  ?sized size>bits 1 max {: bits :}  settle  anchor 0= if position dup negate bits mod + advance exit then
  nameless-field  :noname the-field (literal) ]] next-in-line negate [[ bits (literal) ]] mod 8 / ; [[ the-field >size express ;
: on-entry ( xt -- )
  \G Run an expression whenever a record is begun, such as one that sets the variable of `endian-from`.
  ?expression the-layout >on-entry !  ;
: odd-if" ( xt "ccc<quote>" -- )
  \G Note this text in the tree and the JSON if an expression is true. That is no fault.
  false add-remark ;
: damaged-if" ( xt "ccc<quote>" -- )
  \G Report a fault with this text if an expression is true.
  true add-remark ;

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
: items ( n|xt -- )
  \G The field before is a list of `n` such items, or of as many as an expression gives.
  dup expression? if by-count repeated-by exit then
  dup 0<= if "an array needs at least one item" unfit then
  dup the-field >bits @ um* 0<> or checked drop
  the-field >items !  by-count repeated ;
: items-to-end ( -- )
  \G The field before is a list that fills what encloses it.
  to-the-end repeated  the-field give-slot ;
: items-while ( xt -- )
  \G The field before is a list that goes on while an expression is true. That can look at `what-follows`.
  while-true repeated-by ;
: items-until ( xt -- )
  \G The field before is a list that ends with the first item for which an expression is true.
  \G That runs in the item if it is a record, and else takes its value.
  until-true repeated-by ;
: only-if ( xt -- )
  \G The field before is only there if an expression is true.
  the-field >condition express ;
: sized ( xt -- )
  \G The record or list before takes as many bytes as an expression gives, and nothing in it reads past them.
  dup ['] all-that-is-left = if
    drop :noname the-field (literal) ]] dup outer-bound swap start-of address-at - 0 max ; [[
  then  the-field >limit express ;
: found-at ( xt -- )
  \G The field before is at the offset in the file that an expression gives, and takes no room in its record.
  the-field >place express ;
: when ( x layout -- )
  \G The choice before has this layout if its expression gives `x`.
  -1 swap add-choice ;
: when-text ( c-addr u layout -- )
  \G The choice before has this layout if its expression gives this text.
  >r kept r> add-choice ;
: otherwise ( layout -- )
  \G The choice before has this layout if no other fits. Without one, a `sized` choice is then only bytes.
  choice-field >nested ! ;
: unpacked-by ( xt -- )
  \G The bytes before, or those of a `sized` record, are what `xt ( v1 -- v2 )` makes of them, such as `unzlib`.
  the-field >unpacker express  the-field record? if the-field >bits off then ;
: checksum ( xt -- )
  \G The integer field before must equal an expression. `update-checksums` makes it so.
  ?expression cell-field >checksum ! ;
: shown-by ( xt -- )
  \G The field before is shown as the text that `xt` prints for its value.
  ?expression the-field >shower ! ;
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
