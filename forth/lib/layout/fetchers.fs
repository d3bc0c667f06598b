\ Prepares a layout for `the`: a table of its names, a slot for each field that
\ has facts to keep, and compiled code that fetches each plain integer.

private
: one-fetch? ( bytes -- flag )  dup pow2? swap 8 <= and ;
\ Compiles ( addr -- u ) for up to 8 bytes.
: bytes@, ( bytes big? -- )
  {: bytes big? :}
  bytes one-fetch? if bytes fetch, big? if bytes flip, then exit then
  ]] 0 [[ bytes 0 do
    ]] over [[ i ]] literal + c@ [[
    big? if bytes 1- i - else i then 8 * ]] literal lshift or [[
  loop ]] nip [[ ;
: spanned ( field -- bytes )  dup >distance @ 7 and swap >bits @ + bits>bytes ;
: bits@, ( field big? -- )
  {: field big? :}  field >distance @ field >bits @ {: distance bits :}
  field spanned big? bytes@,
  big? if distance bits + negate else distance then 7 and
  ?dup if ]] literal rshift [[ then
  distance bits or 7 and field signed? or if bits field signed? wrap, then ;
: field-order ( field -- order )  dup >distance @ swap order-at ;
: fixed-order? ( order -- flag )  dup little = swap big = or ;
\ Compiles ( addr -- x ). `xt ( order -- flag )` tells an order that varies.
: ordered@, ( field xt -- )
  over field-order {: field test order :}
  order fixed-order? if field order @ bits@, exit then
  order test compile-at
  ]] if [[ field true bits@, ]] else [[ field false bits@, ]] then [[ ;

: fact, ( field xt -- )  swap >slot @ swap execute ]] literal this + [[ ;
\ Compiles the position that a field's distance counts from. An ending of 1
\ stands for `nowhere`.
: anchor, ( field -- )
  dup >anchor @ {: field anchor :}  anchor 0= if
    field >drifts @ if postpone first-bit else 0 (literal) then  exit
  then
  anchor ['] >ending fact,
  ]] dup @ 1 u> if recall else drop [[ anchor ]] literal end-of then [[ ;
: position, ( field -- )  dup anchor, >distance @ ]] literal + [[ ;
: out-of-room ( field -- )  dup start-of over >bits @ rot ?fits ;
: compile-fetch ( field -- xt )
  {: field :}  :noname ]] drop [[ field position, ]] 3 rshift dup [[
  field spanned ]] literal + this >room @ > if [[
    field ]] literal out-of-room [[
  ]] then this >address @ + [[ field ['] big? ordered@, postpone ; ;

\ True if the bits of a field are its value, and one fetch gets them.
: direct? ( field -- flag )
  {: field :}
  field >decode @ field >unpacker @ or field >drifts @ or
  field >place @ or field >limit @ or field view? or 0=
  field >bits @ 0<> and  field spanned 8 <= and ;
: plain? ( field -- flag )  dup direct? over integer? and swap list? 0= and ;
: span? ( field -- flag )
  {: field :}
  field >computed @ field >unpacker @ or field >drifts @ or
  field >stride @ or field >scatter @ or field >place-stream @ or
  field record? or field wide? or
  field >distance @ field >bits @ or 7 and or 0=
  field named? and  field ends-by-item? 0= and ;
: computer ( field -- xt )
  {: field :}
  field record? if ['] fetch-single exit then
  field integer? if ['] computed-cell exit then
  field view? 0= if ['] computed-float exit then
  field >is-remembered @ if ['] computed-view else ['] run-computed then ;
: fetcher ( field -- xt )
  {: field :}  field >fetch @ ?dup ?exit
  field list? if ['] fetch-listed exit then
  field >computed @ if field computer exit then
  field plain? if field compile-fetch exit then
  field >unpacker @ if ['] fetch-unpacked exit then
  field cell-valued? if ['] fetch-cell else ['] fetch-single then ;
: slot-size ( field -- bytes )
  {: field :}  field list? if /list-slot exit then
  field >limit @ field >place @ or field >is-remembered @ or
  if /bounded-slot exit then
  field >condition @ if /slot exit then
  field plain?  field named? 0= field >bits @ 0<> and  or if 0 else /slot then ;
: give-slot ( field -- )
  dup slot-size over >owner @ >slot-bytes {: field size total :}
  size if /node total @ + field >slot !  size total +! then ;

: zeroed, ( u -- addr )  align here swap dup allot over swap erase ;
: enter-name ( field -- )
  {: field :}  field named? 0= ?exit
  field >key @ field >owner @ {: key layout :}
  field key layout name-cell !@  field >namesake !
  key key-bit layout >name-bits @ or layout >name-bits ! ;
: index-names ( layout -- )
  dup >field-count @ 2* 1+ log2 1+ bex {: layout entries :}
  entries cells zeroed, entries 1- layout >names 2!
  layout ['] enter-name each-field ;

: compile-fetchers ( layout -- )
  {: layout :}  layout index-names
  layout ['] give-slot each-field
  layout [: dup span? swap >is-span ! ;] each-field
  layout [: dup fetcher swap >fetch ! ;] each-field ;
