\ Visits every field of a record and of those within it. The tree, the JSON and the checks are made of this.
\ A tolerant walk reports a damaged field, and goes on with all that does not depend on it.

private
begin-structure /visitor ( -- u )
  field: >on-value ( visitor -- addr )    \ ( index position field -- )
  field: >on-record ( visitor -- addr )   \ ( index position field -- ), before its fields
  field: >after-record ( visitor -- addr )  \ ( -- )
  field: >on-list ( visitor -- addr )     \ ( field -- )
  field: >after-list ( visitor -- addr )  \ ( field -- )
  field: >on-remark ( visitor -- addr )   \ ( c-addr u field|0 damage? -- )
end-structure
: visitor: ( value record after-record list after-list remark "name" -- )
  {: value record after-record list after-list remark :}
  create value , record , after-record , list , after-list , remark , ;
: ignore-item ( index position field -- )  drop 2drop ;
: ignore-remark ( c-addr u field|0 damage? -- )  2drop 2drop ;

0 value visitor ( -- visitor )
false value tolerant? ( -- flag )
true value verifying? ( -- flag )
0 value #faults ( -- n )
\ A walk may take this many steps for each byte of the file. Honest files need a few.
256 constant steps-per-byte ( -- n )

\ In bits, from the start of the file; within a compressed part, from the start of that.
: place-in-file ( position -- bits )  the-file drop dup file-offset swap - record-start + 8 * + ;
: complain ( c-addr u field|0 -- )  1 +to #faults  true visitor >on-remark perform ;
: remark ( field -- )
  {: field :}  field >is-damage @ if
    verifying? if field next-in-line field invalid field >remark 2@ blame then
  else field >remark 2@ field false visitor >on-remark perform then ;
: check-sum ( index position field -- )
  {: index position field :}  index position field value@ field >checksum @ execute <> if
    position field invalid "does not match the bytes that it covers" blame
  then ;
: verify ( index position field -- )
  {: index position field :}  field >required? @ if index position field read-item field drop-value then
  field >checksum @ if index position field check-sum then ;

defer visit-fields ( -- )
: visit-nested ( index position field layout -- bits )
  {: index position field layout :}  index position field layout enter-item  visit-fields
  field >limit @ 0<> field list? 0= and if 0 else record-bits 7 + -8 and then  leave-frame ;
: visit-record ( index position field layout -- bits )
  {: index position field layout :}  index position field visitor >on-record perform
  index position field layout ['] visit-nested catch-here  visitor >after-record perform  throw ;
: visit-item ( index position field -- bits )
  {: index position field :}  field record? field >shower @ 0= and if
    field layout-of ?dup if >r index position field r> visit-record exit then
  then
  index position field visitor >on-value perform
  verifying? if index position field verify then  index position field item-bits ;
\ Damaged items that take no room, one after another, are most likely the same item over and over.
0 value #stalls ( -- n )
16 constant most-stalls ( -- n )
: visit-listed ( index position field -- bits )
  #faults #stalls {: index position field faults stalls :}
  index position field visit-item
  dup 0= faults #faults <> and index and if stalls 1+ else 0 then to #stalls
  #stalls most-stalls = if position field invalid "goes on with damaged items that take no room" blame then ;
: visit-list ( field -- position )
  {: field :}  field visitor >on-list perform
  field [: ['] visit-listed all-items nip ;] catch-here  field visitor >after-list perform  throw ;
: visit-field ( field -- )
  {: field :}  field present? 0= ?exit  1 spend
  field named? 0= if field >remark @ if field remark then exit then
  #faults field start-of {: faults position :}
  field list? if field visit-list else 0 position field visit-item position + then {: end :}
  field >limit @ if field limited-end to end then  end field note-end
  \ A fault within it has been reported, and is the likely cause.
  faults #faults = end position > and if
    end bits>bytes field outer-bound record-start - 2dup > if shortage 2>r position field outside 2r> blame then 2drop
  then ;

: damage? ( n -- flag )
  dup exhausted <> over #interrupt <> and over #output-error <> and swap #stack-overflow <> and tolerant? and ;
: field-fault ( field -- n|0 )  ['] visit-field catch-here dup if nip then ;
\ Later fields then fail as `lost`, and are not reported again.
: give-up-on-end ( field -- )
  {: field :}  field >slot @ 0= ?exit  field ['] end-of catch-here nip if field slot-of >ending on then ;
\ Gives false if the fields in line after this one would only fail in the same way. Those with `found-at` may not.
: try-field ( field -- go-on? )
  dup field-fault {: field n :}  n 0= if true exit then
  n damage? 0= if n throw then
  n lost <> if n error-message field complain then
  field give-up-on-end
  n outside <> field >place @ 0<> or ;
:noname ( -- )
  true this >layout @ >first-field @ begin dup while {: in-line? field :}
    in-line? field >place @ or if field try-field in-line? and else false then
  field >next-field @ repeat 2drop ; is visit-fields

: visit-root ( -- )
  this >file 2@ nip 1 40 lshift min steps-per-byte * 1 20 lshift + steps-left !
  ['] visit-fields catch-here dup exhausted = tolerant? and if error-message 0 complain else throw then ;
: walk ( v layout visitor tolerant? verifying? -- faults )
  visitor tolerant? 2>r verifying? #faults 2>r
  to verifying? to tolerant? to visitor  0 to #faults  ['] visit-root ['] in-record catch  #faults swap
  2r> to #faults to verifying?  2r> to tolerant? to visitor  throw ;

: check-bounds ( index position field -- )  dup >computed @ over >decode @ or if dup >r value@ r> drop-value else item-view 2drop then ;
' check-bounds ' ignore-item ' noop ' drop ' drop ' ignore-remark visitor: checker ( -- visitor )

false value changed? ( -- flag )
: update-item ( index position field -- )
  {: index position field :}  field >checksum @ 0= ?exit
  field >checksum @ execute dup index position field value@ = if drop exit then
  index position field write-item  true to changed? ;
' update-item ' ignore-item ' noop ' drop ' drop ' ignore-remark visitor: updater ( -- visitor )
public

: check-record ( v layout -- v )
  \G Throw unless the view holds a whole record whose required values and checksums are right.
  {: d: record layout :}  record layout checker false true walk drop
  record nip layout >layout-bits @ bits>bytes < if
    layout [: ." a record of `" >layout-name 2@ type ." ` is cut short in its padding" ;] $tmp outside -rot fail
  then record ;
: count-faults ( v layout -- n )
  \G How many fields of a record are damaged.
  checker true true walk ;
: update-checksums ( v layout -- )
  \G Bring all checksums of a record and of those within it up to date, also those that cover others.
  {: d: record layout :}  deepest 0 do
    false to changed?  record layout updater false false walk drop  changed? 0= ?leave
  loop ;
: record-size ( v layout -- bytes )
  \G The size of the record that a view starts with.
  [: record-bits bits>bytes ;] in-record ;
