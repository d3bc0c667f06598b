\ Reads and writes one item of a field in the present record. `generate.fs` has quicker readers for most.

private
\ The bytes that hold an item of fixed size, and how many bits lie below it in the number that they make.
: spanned-by ( position field -- addr bytes shift )
  dup >bits @ {: position field bits :}  position bits field ?fits
  position address-at  position 7 and bits + bits>bytes
  position field order-at @ if position bits + negate else position then 7 and ;
: load-big ( addr bytes big? -- ) ( B: -- u )  if data-big else big-cord then ;
: raw@ ( position field -- ) ( B: -- u )
  {: position field :}  position field spanned-by -rot position field order-at @ load-big
  0 swap field >bits @ big-cut ;
: raw! ( position field -- ) ( B: u -- )
  2dup order-at @ over >bits @ 2swap spanned-by {: big? bits addr bytes shift :}
  addr bytes big? load-big  0 shift bits big-sew
  big? (big>bytes) {: d: digits :}  addr bytes erase
  digits addr big? if bytes + over - then swap move ;

: load-cell ( addr bytes big? -- u )
  {: addr bytes big? :}  bytes case
    1 of addr c@ exit endof
    2 of addr w@ endof
    4 of addr l@ endof
    0  bytes 0 do addr i + c@ i 8 * lshift or loop swap
  endcase  big? if xbflip 64 bytes 8 * - rshift then ;
: bits@ ( position field -- u )
  {: position field :}  position field spanned-by {: addr bytes shift :}
  bytes cell > if position field raw@ big>u exit then
  addr bytes position field order-at @ load-cell shift rshift  -1 64 field >bits @ - rshift and ;
: >signed ( bits -- ) ( B: u -- n )  big-dup big-xeb over = if big-bex big- else drop then ;
: cell>big ( x field -- ) ( B: -- n )  signed? if s>big else u>big then ;
: bits>float ( x field -- ) ( F: -- r )  >bits @ 32 = if (bits>sf) else (bits>f) then ;
: wide@ ( position field -- ) ( B: -- n )  tuck raw@  dup signed? if >bits @ >signed else drop then ;

: item-view ( index position field -- v )
  {: index position field :}  index position field item-bits {: bits :}
  position bits field ?fits  position address-at bits bits>bytes ;
: before-zero ( v1 -- v2 )  2dup "\z" view-find if nip then ;
: computed@ ( field -- i*x )
  dup view? if >computed @ execute exit then
  dup slot-of {: field slot :}
  slot >known? @ 0= if field >computed @ execute slot >value !  slot >known? on then  slot >value @ ;
\ A record of varying size is not measured: its view goes on to the end of what encloses it.
: record@ ( index position field -- v )
  {: index position field :}  field >bits @ if index position field item-view else position field rest-at then
  field >unpacker @ if field unpack then
  field layout-of ?dup if dup >slots @ if third swap remember-context else drop then then ;
: decoded ( position field v -- i*x )
  {: position field d: bytes :}  bytes field field >decode @ catch dup invalid = if
    drop position field invalid invalid error-message blame
  then throw ;

\ A cell, a big integer, a float or a view, as the field's kind has it.
: value@ ( index position field -- i*x )
  {: index position field :}
  field >slot @ if field >computed @ if field computed@ exit then then
  field >decode @ if position field index position field item-view decoded exit then
  field integer? if
    field wide? if position field wide@ exit then
    position field bits@  field signed? if field >bits @ (signed) then exit
  then
  field >kind @ case
    float-kind of position field bits@ field bits>float endof
    record-kind of index position field record@ endof
    text-kind of index position field item-view before-zero endof
    index position field item-view  field >unpacker @ if field unpack then  rot
  endcase ;
: drop-value ( i*x field -- )
  dup wide? if drop big-drop exit then
  dup view? if drop 2drop else integer? if drop else fdrop then then ;

:noname ( index position field -- flag )
  {: index position field :}  field record? 0= if index position field value@ field >repeater @ execute 0<> exit then
  index position field field layout-of enter-item  field >repeater @ execute 0<>  leave-frame ; is last-item?

: .number ( field -- ) ( B: n -- )
  big-dup 0n big< if '-' emit big-abs then
  >radix @ dup #16 = if ." 0x" then  dup 8 = if ." 0o" then
  ['] (big>string) swap base-execute bounds ?do i c@ 32 or emit loop ;
: .required ( field -- )
  dup view? if '"' emit >required 2@ .escaped '"' emit else dup >required @ over cell>big .number then ;
: as-required? ( i*x field -- i*x flag )  dup view? if >r 2dup r> >required 2@ str= else >required @ over = then ;
: check-value ( i*x position field -- i*x )
  {: position field :}  field >required? @ 0= ?exit  field as-required? ?exit
  position field invalid field [: ." must be " .required ;] $tmp blame ;
: read-item ( index position field -- i*x )  2dup 2>r value@ 2r> check-value ;

: misfit ( position field bits -- )
  [: ." holds " .bits ." , and the value does not fit" ;] $tmp too-large -rot blame ;
: fits? ( field -- flag ) ( B: n -- n )
  big-dup big-dup 0n big< over signed? {: field negative signed :}
  negative if -1n big-xor then  big-xeb signed - field >bits @ <=  negative 0= signed or and ;
: integer! ( position field -- ) ( B: n -- )
  dup fits? 0= if big-drop dup >bits @ misfit then
  big-dup 0n big< if dup >bits @ big-bex big+ then raw! ;
: finite? ( -- flag ) ( F: r -- )  fdup f- f0= ;
: float! ( position field -- ) ( F: r -- )
  dup >bits @ 64 = if (f>bits) else
    fdup finite? (sf>bits) tuck (bits>sf) finite? 0= and if drop 32 misfit then
  then u>big raw! ;
\ Text may be shorter than its field; zeros fill the rest.
: view! ( c-addr u v field -- fits? )
  {: source length addr bytes field :}  length bytes field >kind @ text-kind = if u<= else = then
  dup if source addr length move  addr bytes length /string erase then ;
: write-item ( i*x index position field -- )
  {: index position field :}  position field check-value
  field >computed @ field >unpacker @ or  field >decode @ 0<> field >encode @ 0= and  or if
    position field #unsupported "is worked out from other bytes, so it cannot be written" blame
  then
  field view? field >encode @ or if
    index position field item-view {: d: target :}
    target field field >encode @ ?dup if execute else view! then
    0= if position field target nip 8 * misfit then exit
  then
  field integer? 0= if position field float! exit then
  field wide? 0= if field cell>big then  position field integer! ;

\ Finds an item. The index of a list's item comes from the stack.
: locate ( [index] field -- index position field )
  {: field :}  field present? 0= if field next-in-line field invalid "is not present in this record" blame then
  field list? if dup field item-position else 0 field start-of then field ;
