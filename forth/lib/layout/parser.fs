\ Compiles the parser of a layout: a word that takes a walk through the fields
\ of the present record, as `visit-field` would through each in turn.

private
: progress, ( field -- )  ]] literal this >progress ! [[ ;
: in-line? ( field -- flag )
  dup list? over >place @ or swap >limit @ or 0= ;
: number? ( field -- flag )  dup plain? swap >shower @ 0= and ;

\ A run is fields of fixed size that follow each other. Its room is checked
\ once, and then each is a fetch at a known offset.
: runs? ( field -- flag )
  {: field :}  field >required? @ field >validator @ or 0= field in-line? and
  field number?
  field >is-span @ field >bits @ 0<> and field >checksum @ 0= and  or and ;
: continues? ( field next|0 -- flag )
  {: field next :}  next 0= if false exit then
  next runs?  next >condition @ 0= and
  next >anchor @ field >anchor @ = and  next >distance @ field end-bits = and ;
: run-end ( first -- last )
  dup >condition @ ?exit
  begin dup dup >next-field @ continues? while >next-field @ repeat ;
: each-in-run ( first last xt -- )
  {: field last xt: action :}
  begin field action field last <> while field >next-field @ to field repeat ;

: visit-singly ( first last -- )  ['] visit-field each-in-run ;
: visit-sum ( x field -- )
  2dup visitor >on-number perform
  verifying manner? if dup start-of swap check-sum else 2drop then ;
: visit-bytes ( v field -- )
  visitor >on-span @ ?dup if execute else nip nip as-value then ;
\ Compiles ( addr -- addr ), for the address that distances count from.
: member, ( field -- )
  {: field :}  field number? field >checksum @ 0= and 0= if field progress, then
  ]] dup [[ field >distance @ 3 rshift ]] literal + [[
  field number? 0= if
    field spanned (literal)  field ['] visit-bytes compile-at exit
  then
  field ['] big? ordered@,  field (literal)
  field >checksum @ if postpone visit-sum
  else ]] visitor >on-number perform [[ then ;
: run, ( first last -- )
  over >distance @ 3 rshift over end-bits bits>bytes {: first last start end :}
  first anchor, ]] 3 rshift dup [[ end ]] literal + this >room @ > if drop [[
    first (literal) last ]] literal visit-singly [[
  ]] else this >address @ + [[
    ]] dup [[ start ]] literal + [[ end start - ]] literal cover [[
    first last ['] member, each-in-run
  ]] drop then [[ ;

: visit-single-span ( position field -- )
  {: position field :}  field needs-node? if field visit-present exit then
  position field span-at  dup 8 * position + field note-end  field visit-span ;
: visit, ( field -- )
  {: field :}
  field runs? if field dup run-end run, exit then
  field remark? if field ['] visit-remark compile-at exit then
  field only-computed? if field ['] visit-computed compile-at exit then
  field >is-span @ field in-line? and if
    field position, field ['] visit-single-span compile-at exit
  then
  field ['] visit-present compile-at ;

: ending, ( field bits -- )
  over position, ]] literal + [[ ['] >ending fact, postpone remember ;
\ A field that is absent ends where it would have started.
: optional, ( field -- )
  {: field :}  field >condition @ compile,
  ]] 0<> dup [[ field ['] >presence fact, ]] remember if [[
    field visit,  field runs? if field field >bits @ ending, then
  field takes-room? if postpone else field 0 ending, then
  postpone then ;
\ Gives the last field that it has dealt with.
: step, ( field -- last )
  {: field :}  field >is-unshown @ if field exit then
  field progress,
  field >is-tentative @ if field ['] visit-tentative compile-at field exit then
  field >condition @ 0<> field >is-damage @ 0= and
  if field optional, else field visit, then
  field runs? if field run-end else field then ;
: compile-parser ( layout -- )
  {: layout :}  :noname
  layout >first-field @ begin ?dup while step, >next-field @ repeat
  postpone ;  layout >parser ! ;
