\ Where the fields of the present record are. Only what is asked for is worked
\ out, and only once. A position is in bits from the start of the record.

private
: test-condition ( field -- flag )  >condition perform 0<> ;
: present? ( field -- flag )
  dup >condition @ 0= if drop true exit then
  dup slot >presence ['] test-condition cached ;

\ The ending of a field whose size cannot be found.
min.int/s 1+ constant nowhere ( -- position )
defer measure-end ( field -- position )
: find-end ( field -- position )  measure-end ;
: end-of ( field -- position )
  dup >slot @ 0= if find-end exit then
  dup slot >ending ['] find-end cached
  dup nowhere = if lost throw then ;
: note-end ( position field -- )
  dup >slot @ if slot >ending remember else 2drop then ;
\ Only a `bit-packed` record starts within a byte.
: first-bit ( -- position )  this >position @ 7 and ;
: next-in-line ( field -- position )
  dup >distance @ swap >anchor @ ?dup if end-of else first-bit then + ;

: find-home ( field -- node )  >place-stream perform >stream @ ;
\ The stream that a field's offset counts in.
: home-of ( field -- node )
  dup >place-stream @ 0= if drop this >stream @ exit then
  dup slot >home ['] find-home cached ;

: .outside ( offset size -- )
  swap ." lies at " .unsigned ."  of only " .unsigned ;
: offset>position ( offset field -- position )
  dup home-of node-view {: offset field start size :}
  offset size u> if
    0 field outside offset size ['] .outside $tmp blame
  then
  start offset + this >address @ - 8 * ;
: find-place ( field -- position )  dup >place perform swap offset>position ;
: start-of ( field -- position )
  dup >place @ if dup slot >beginning ['] find-place cached exit then
  dup next-in-line swap >rounds-up @ if 7 + -8 and then ;

\ Sizes stay small enough to be counted in bits.
: ?size ( bytes field -- bytes )
  {: bytes field :}  bytes 56 rshift if
    field start-of field
    bytes [: ." has the impossible size " 0 dec.r ;] $tmp reject
  then bytes ;
: find-extent ( field -- bytes )  dup >limit perform swap ?size ;
: extent-of ( field -- bytes )  dup slot >extent ['] find-extent cached ;
: limited-end ( field -- position )  dup start-of swap extent-of 8 * + ;

\ How many bytes from the start of the record a field may reach.
: outer-room ( field -- bytes )
  dup >place @ 0= if drop this >room @ exit then
  home-of node-view + this >address @ - ;
: limited-room ( field -- bytes )
  dup limited-end 3 arshift swap outer-room min ;
: room-of ( field -- bytes )
  dup >limit @ 0= if outer-room exit then
  dup slot >bound ['] limited-room cached ;
: bytes-left ( field -- bytes )
  dup outer-room swap start-of 3 arshift - 0 max ;
: rest-at ( position field -- v )
  room-of over 3 arshift - 0 max  swap address-at swap ;
: ?fits ( position bits field -- )
  {: position bits field :}
  position bits + bits>bytes  field room-of {: needed room :}
  needed room > if position field needed room cut-off then ;
\ All the bytes that hold a field.
: field-view ( field -- v )
  {: field :}  field start-of  field end-of over - {: position bits :}
  position bits field ?fits  position address-at bits bits>bytes ;

\ The size of the present record.
: record-bits ( -- bits )
  this >layout @ {: layout :}  layout >layout-bits @ first-bit +
  layout >last-anchor @ ?dup if end-of layout >tail-bits @ + max then ;
