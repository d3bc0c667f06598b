\ How a walk visits one field of the present record, of whatever kind.

private
: .mismatch ( field -- )
  '`' emit .full-name ." ` does not match what it stands for" ;
: check-sum ( x position field -- )
  {: x position field :}  x field >checksum perform = ?exit
  field >is-lenient @ if field ['] .mismatch $tmp note exit then
  position field "does not match the bytes that it covers" reject ;
: validate ( node -- )
  dup >field @ >validator @ {: node test :}  test 0= ?exit
  node node test at-end 0= if node "is not valid" reject-item then ;
: verify ( node -- )
  dup >field @ {: node field :}  node validate
  field >required? @ if node checked@ field drop-value then
  field >checksum @ if node item@ node whereabouts check-sum then ;
: visit-value ( node -- )
  dup >field @ {: node field :}
  field >computed @ 0= if node item-view cover then
  node visitor >on-value perform
  verifying manner? if node verify then ;
: visit-span ( v field -- )  >r 2dup cover r> visitor >on-span perform ;
: checked? ( field -- flag )
  dup >required? @ over >checksum @ or swap >validator @ or 0<> ;
: needs-node? ( field -- flag )
  dup >is-span @ 0=  visitor >on-span @ 0= or  swap checked? or ;

defer visit-fields ( -- )
: visit-within ( node -- )
  #faults {: node faults :}  this >r  node to this
  node >layout @ >field-count @ spend  visit-fields
  node accountable? if faults #faults = account-for-room then
  r> to this ;
\ The bytes of a record that none of its fields can reach.
: cover-wrapping ( node -- )
  {: node :}  node >buffer @ if node item-view cover exit then
  node >field @ >trim @ if node item-view node >room @ safe/string cover then ;
: visit-record ( node -- )
  {: node :}  node cover-wrapping
  node visitor >on-record perform
  node visit-within
  node visitor >after-record perform
  verifying manner? if node validate then ;
: visit-item ( node -- )
  dup >layout @ 0<> over >field @ >shower @ 0= and
  if visit-record else visit-value then ;

\ Damaged items that take no room, one after another, are most likely the same
\ item over and over.
16 constant most-stalls ( -- n )
: ?moving ( node -- )
  {: node :}  node >index @ 0= node item-bits or if
    this-walk >stalls off exit
  then
  1 this-walk >stalls +!  this-walk >stalls @ most-stalls >= if
    node "goes on with damaged items that take no room" reject-item
  then ;
: overruns? ( position field -- flag )  room-of swap bits>bytes < ;
: visit-listed ( node -- )
  #faults {: node faults :}  node visit-item  faults #faults = ?exit
  node >field @ >computed @ ?exit
  node item-end node >field @ overruns? if lost throw then
  node ?moving ;
: visit-list ( field -- position )
  {: field :}  field visitor >on-list perform
  field from-first  field needs-node?
  if ['] visit-listed ['] apply items-between
  else ['] visit-span spans-between then
  swap field visitor >after-list perform ;

: visit-remark ( field -- )
  {: field :}
  field >is-damage @ 0= if
    field present? if field >remark 2@ note then exit
  then
  verifying manner? if field present? if
    field next-in-line field field >remark 2@ reject
  then then ;
\ Padding that holds something is left to be found as a gap.
: visit-padding ( field -- )
  {: field :}  accounting manner? 0= ?exit
  0 field start-of field 0 new-part {: node :}
  field end-of bits>bytes node >position @ 3 arshift -
  node >room @ min node >room !
  node node-view all-zero?  node >position @ node item-bits or 7 and or if
    node node-view cover  node visitor >on-padding perform
  then ;
: visit-single ( field -- position )
  only-item dup visit-item
  dup >field @ >limit @ if drop 0 else item-end then ;
: visit-named ( field -- )
  #faults {: field faults :}
  field field list? if visit-list else visit-single then {: end :}
  field >computed @ field >scatter @ or ?exit
  field >limit @ if field limited-end to end then
  end field note-end
  end bits>bytes field outer-room {: needed room :}
  needed room <= ?exit  end field start-of = ?exit
  \ A fault within it has been reported, and is the likely cause.
  faults #faults <> if lost throw then
  field start-of field needed room cut-off ;
: visit-present ( field -- )
  scratch >r  dup named? if visit-named else visit-padding then  r> release ;
: visit-computed ( field -- )
  dup computed-cell swap visitor >on-number perform ;
: only-computed? ( field -- flag )
  {: field :}  field >computed @ 0<> field integer? and
  field checked? field >shower @ or field list? or 0= and ;
defer visit-tentative ( field -- )
: visit-field ( field -- )
  {: field :}  field this >progress !
  field remark? if field visit-remark exit then
  field >is-unshown @ ?exit
  field >is-tentative @ if field visit-tentative exit then
  field present? if field visit-present then ;
