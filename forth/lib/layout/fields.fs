\ The words that add a field to the layout being declared.

private
: size>bits ( offset -- bits )
  depth 0= if "a size must come first, as in `4#B uint:`" unfit then
  depth base-depth - 1 = depth 2 < or if
    "a size needs its unit, as in `4#B uint:` or `3#b uint:`" unfit
  then
  offset>bits checked ;
: size-varies? ( i*x -- i*x flag )  depth if dup expression? else false then ;
: fixed-field ( offset kind "name" -- )
  >r size>bits r> {: bits kind :}
  bits 0= if "a field needs a size greater than zero" unfit then
  kind float-kind > if bits ?whole-bytes then
  kind named-field  bits the-field >bits ! ;
: all-that-is-left ( v -- bytes )  nip ;
: varying-size ( xt -- )
  the-field over ['] all-that-is-left = if >measure else >size then express ;
: sized-field ( i*x kind "name" -- )
  >r size-varies? if r> named-field varying-size else r> fixed-field then ;
\ Gives the last field an expression that runs `xt ( field -- x )`.
: field-expression ( xt -- xt2 )
  >r :noname the-field r> compile-at postpone ; ;
: owns-result ( -- )  cell zeroed, the-field >last-result ! ;

: computed-field ( xt kind "name" -- )
  at-no-place to next-start  named-field  the-field >computed express ;

: more-after-zero? ( v field -- flag )  drop 0 scan all-zero? 0= ;
: fixed-padding ( bits -- )
  {: bits :}  settle  bits 0= ?exit
  bits bytes-kind 0 0 add-field >bits !  distance bits + advance ;
: padding-field ( -- )  bytes-kind 0 0 new-field ;
: to-multiple ( field bits -- bytes )  swap next-in-line negate swap mod 8 / ;
: add-remark ( xt damage? c-addr u -- )
  nameless-field  kept the-field >remark 2!
  the-field >is-damage !  the-field >condition express ;
: room-left? ( -- flag )  record-bits bits>bytes this >room @ < ;

declaring set-current

: unit: ( offset "name" -- )
  \G As elsewhere, but with a warning, since it is likely to be a slip for
  \G `uint:`.
  true warning" `unit:` defines a unit, not a field: did you mean `uint:`?"
  unit: ;
: uint: ( offset "name" -- )
  \G An unsigned integer of this size. Above 64 bits it is a big integer.
  unsigned-kind fixed-field ;
: int: ( offset "name" -- )
  \G A signed integer of this size. Above 64 bits it is a big integer.
  signed-kind fixed-field ;
: float: ( offset "name" -- )
  \G An IEEE 754 float of this size.
  float-kind fixed-field
  the-field >bits @ dup 32 <> swap 64 <> and if
    "a float is 4#B or 8#B" unfit
  then ;
: bytes: ( size.. "name" -- )
  \G Bytes, read as a view. The size is an offset, or an expression that gives
  \G a number of bytes.
  bytes-kind sized-field ;
: tag: ( size.. "name" -- )
  \G Bytes that are shown as text, such as a four-letter code.
  tag-kind sized-field ;
: text: ( size.. "name" -- )
  \G Text that ends at its first zero byte, read as a view.
  text-kind sized-field  ['] more-after-zero? the-field >hides ! ;
' all-that-is-left constant the-rest ( -- xt )
  \G As a size, all that is left of what encloses the record.
: trailing: ( "name" -- )
  \G The bytes that follow the record, if there are any. They are no part of
  \G a file's size.
  bytes-kind named-field  ['] all-that-is-left varying-size
  ['] bytes-left field-expression the-field >condition express
  the-field >is-trailing on ;

: record: ( layout "name" -- )
  \G A record of another layout, read as a view.
  {: layout :}  record-kind named-field  layout the-field >nested !
  layout varies? ?exit
  layout >layout-bits @ dup ?whole-bytes the-field >bits ! ;
: choice: ( xt "name" -- )
  \G A record whose layout depends on the number or the text that an
  \G expression gives. `when` lists them.
  record-kind named-field  the-field >chooser express ;

: computed: ( xt "name" -- )
  \G A signed number that an expression gives. It takes no room.
  signed-kind computed-field ;
: computed-text: ( xt "name" -- )
  \G A text that an expression gives. It takes no room.
  text-kind computed-field ;
: computed-uint: ( xt "name" -- )
  \G An unsigned number that an expression gives. It takes no room.
  unsigned-kind computed-field ;
: computed-float: ( xt "name" -- )
  \G A float that an expression gives. It takes no room.
  float-kind computed-field ;
: computed-bytes: ( xt "name" -- )
  \G A view that an expression gives. It takes no room.
  bytes-kind computed-field ;
: derived: ( xt "name" -- )
  \G A view that an expression makes on the heap, once for each record, which
  \G then owns it. It is only for other expressions.
  bytes-kind computed-field  owns-result
  ['] fetch-derived the-field >fetch !  the-field >is-unshown on ;

: padding ( size.. -- )
  \G Leave room that has no meaning.
  size-varies? if padding-field varying-size else size>bits fixed-padding then ;
: at ( offset -- )
  \G Put the next field at an offset in the record. Fields may overlap.
  settle  size>bits  0 to anchor  false to drifting?  advance ;
: aligned-to ( offset -- )
  \G Pad up to the next multiple of this size, counted from the start of the
  \G record.
  size>bits 1 max {: bits :}  settle
  anchor 0= if distance negate bits mod fixed-padding exit then
  padding-field
  :noname the-field (literal) bits ['] to-multiple compile-at postpone ;
  varying-size ;

: odd-if" ( xt "ccc<quote>" -- )
  \G Note this text in the tree and the JSON if an expression is true. That is
  \G no fault.
  false '"' parse add-remark ;
: damaged-if" ( xt "ccc<quote>" -- )
  \G Report a fault with this text if an expression is true.
  true '"' parse add-remark ;
: fills-its-room ( -- )
  \G Report a fault if the record's fields leave some of its `sized` room.
  ['] room-left? true "has bytes left over" add-remark ;
