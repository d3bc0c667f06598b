\ Prints fields, and records as a tree of offset, size, name and value.

public
variable hex-offsets ( -- addr )
  \G The variable that makes a tree show offsets in hexadecimal if it is true.

private
\ A tree shows this many bytes of a field, and this many items of a list.
16 constant most-shown ( -- n )
200 constant longest-text ( -- u )
\ A file may be damaged in every record, so only the first faults are shown.
100 constant most-remarks ( -- n )

: .flags ( x field -- )
  >labels begin @ ?dup while {: x label :}
    label >label-value @ dup x and = label >flag? @ and if
      space label >label-name 2@ type
    then
  x label >next-label repeat drop ;
: .labels ( x field -- )
  2dup enum-label ?dup if space >label-name 2@ type then .flags ;
: .more ( shown all -- )  < if ."  ..." then ;
: .bytes ( v -- )
  tuck most-shown min bounds ?do i c@ 2 .hex i 1+ i' < if space then loop
  most-shown swap .more ;
: .quoted ( v -- )
  tuck longest-text min '"' emit .text '"' emit  longest-text swap .more ;
: .integer ( i*x field -- )
  dup wide? if .number exit then
  2dup cell>big dup .number .labels ;
: .item ( node -- )
  dup >field @ {: node field :}
  node void? if ." null" exit then  node item@
  field >is-boolean @ if if ." true" else ." false" then exit then
  field >shower @ if field >shower @ $tmp .text exit then
  field integer? if field .integer exit then
  field >kind @ case
    float-kind of ['] f. $tmp -trailing type endof
    text-kind of .quoted endof
    tag-kind of .quoted endof
    -rot .bytes
  endcase ;

: .listed ( node -- )  dup >index @ if ." , " then .item ;
: .list ( field -- )
  {: field :}
  0 field first-position most-shown field
  ['] .listed ['] apply items-between
  over most-shown <> if 2drop exit then
  field has-item? 0= ?exit  ."  ..."
  field ['] count-items attempt if drop else space most-shown - dec. ." more" then ;
: .unmet ( node -- )
  dup >field @ {: node field :}  field >required? @ 0= ?exit
  node item@ field as-required? 0= if ."  (must be " field .required ." )" then
  field drop-value ;
: .value ( node -- )
  dup list-node? if >field @ .list else dup .item .unmet then ;

\ A node's level is that of its fields' rows, or this if they are not shown.
-1 constant folded ( -- level )
: folded? ( -- flag )  this >level @ folded = ;
: hidden? ( node -- flag )  >index @ most-shown >= folded? or ;

variable row ( -- addr )
: narrow? ( -- flag )  cols 60 < ;
: .indent ( -- )  this >level @ narrow? 0= if 2* then spaces ;
: .no-place ( -- )  narrow? if 7 else 16 then spaces ;
: .size ( bits|-1 -- )  dup 0< if drop ." ?" else .bits then ;
: .start ( bits -- )
  hex-offsets @ 0= if .bits exit then
  dup 3 rshift .0x  7 and ?dup if '+' emit .bits then ;
: .place ( position bits|-1 -- )
  swap place-in-file ['] .start narrow? if 7 else 9 then column
  narrow? if drop else ['] .size 7 column then ;
: name-column ( i*x xt -- )
  [: .indent execute ;] narrow? if 14 else 20 then column ;
: .clipped ( c-addr u -- )
  -trailing
  cols 80 < if begin 2dup x-width cols >= while x\string- repeat then
  type cr ;
\ A row is only printed if all of it can be read.
: as-row ( i*x xt -- )  0 row $!len  row $exec  row $@ .clipped ;
: size-of ( node -- bits|-1 )  ['] item-bits attempt if drop -1 then ;
: .row-start ( node -- )
  {: node :}
  node >field @ >computed @ if .no-place
  else node >position @ node size-of .place then
  node ['] .step name-column ;

: .value-row ( node -- )
  dup .row-start  verifying manner? if .item else .value then ;
\ The variant of a choice has the name of that, but a kind of its own.
: own-field ( field1 -- field2 )
  dup >key @ this >layout @ field-keyed
  dup if 2dup >slot @ swap >slot @ = else false then if nip else drop then ;
: in-one-row? ( field -- flag )
  dup list? swap own-field record? 0= and ;
: show-value ( node -- )
  dup >field @ {: node field :}
  node hidden? field in-one-row? or if node ?readable exit then
  node ['] .value-row as-row ;
: show-record ( node -- )
  {: node :}  node hidden? if folded node >level ! exit then
  node ['] .row-start as-row  this >level @ 1+ node >level ! ;
: show-list ( field -- )
  {: field :}  folded? field record? or ?exit
  field list-node [: dup .row-start ['] .value attempt if drop then ;] as-row ;
: show-rest ( count field -- )
  {: count field :}  folded? field record? 0= or count most-shown <= or ?exit
  .no-place .indent ." ... " count most-shown - dec. ." more" cr ;
: show-null ( field -- )
  folded? if drop exit then
  [: .no-place [: name-of type ;] name-column ." null" ;] as-row ;
: .filler ( v c-addr u -- )
  {: d: bytes d: name :}
  bytes drop this >address @ - 8 *  bytes nip 8 * .place
  name ['] type name-column  bytes .bytes ;
: show-padding ( node -- )
  dup >room @ 0= folded? or if drop exit then
  node-view "(padding)" ['] .filler as-row ;
: show-gap ( v -- )
  folded? if 2drop exit then
  1 this >remarks +!  this >remarks @ most-shown > if 2drop exit then
  "(gap)" ['] .filler as-row ;
: show-more-gaps ( node -- )
  {: node :}  node >remarks @ most-shown - {: more :}  more 0<= ?exit
  .no-place node ['] .indent within-node ." ... " more dec. ." more gaps" cr ;

0 value #remarks ( -- n )
: .remark ( str1 str2 color -- )
  #remarks most-remarks >= if drop 2drop 2drop exit then  1 +to #remarks
  foreground type plain-text  .text cr ;
: show-note ( c-addr u -- )  "note: " 3 .remark ;
: show-fault ( c-addr u field|0 -- )  drop "error: " 1 .remark ;

visitor: tree-printer ( -- visitor )
  ' show-value does: >on-value
  ' show-padding does: >on-padding
  ' show-record does: >on-record
  ' show-more-gaps does: >after-record
  ' show-list does: >on-list
  ' show-rest does: >after-list
  ' show-null does: >on-null
  ' show-gap does: >on-gap
  ' show-note does: >on-note
  ' show-fault does: >on-fault
drop

: .heading ( -- )
  fresh-line narrow? if ." offset name          value"
  else ." offset   size   name                value" then cr ;
: .fields ( node manner -- faults )
  {: node manner :}  0 to #remarks  node >level off  node >remarks off
  .heading  node tree-printer manner walk  node show-more-gaps ;
: .any ( node -- faults )
  dup >layout @ if thorough .fields else .value 0 then ;
public

: .record ( v layout -- )
  \G Print a record as a tree of offset, size, name and value. Throws if it is
  \G cut short.
  [: 0 .fields drop ;] with-view ;
: .tree ( v layout -- faults )
  \G As `.record`, but mark each fault and gap, show all that can still be
  \G read, and give the number of faults.
  ['] .any with-view ;
: .bits-as ( u layout -- )
  \G Print a number as a record of a layout, such as the value of a register.
  {: u layout | bytes[ cell ] :}  layout >layout-bits @ {: bits :}
  layout varies? bits 1 65 within 0= or if
    invalid "a layout for a number must have a fixed size of up to 64 bits" fail
  then
  bits 64 < u bits rshift and if
    too-large bits [: ." the number has more than the " dec. ." bits of the layout" ;]
    $tmp fail
  then
  bits bits>bytes {: size :}
  layout >first-field @ field-order @
  if u 64 bits - lshift xbflip else u then  bytes[ !
  bytes[ size layout [: 0 .fields drop ;] with-file-view ;
: .node ( node -- faults )
  \G Print the tree of a record's node, or the value of another.
  ['] .any with-node ;
: .part ( v layout c-addr u -- )
  \G Print the field with this path: its value, or the tree of a record.
  [: .any drop ;] with-path ;
: .field ( v reader -- )
  \G Print a field's value as `.record` does.
  field-of [: own-variant field-node .value ;] with-field ;

private
: .label ( x field -- )
  2dup enum-label ?dup if >label-name 2@ type 2drop
  else tuck cell>big .number then ;
public

: .enum ( v reader -- )
  \G Print the name of an integer field's value, or the number if it has none.
  dup field-of >r execute r> .label ;
: .node-label ( node -- )
  \G Print the name of an integer node's value, or the number if it has none.
  [: ?part ?item dup checked@ swap >field @ .label ;] with-node ;
