\ Walks that print nothing: they check, measure, and mend checksums.

private
: ?readable ( node -- )
  dup >field @ {: node field :}
  field >computed @ field >decode @ or field >unpacker @ or if
    node item@ field drop-value
  then ;
visitor: checker ( -- visitor )
  ' ?readable does: >on-value
  ' 2drop does: >on-number
  [: dup >r span-value r> drop-value ;] does: >on-span
drop
: faults-in ( node -- n )  checker tolerant verifying or walk ;
: ?sound ( node -- )  checker verifying walk drop ;

\ What has been overwritten: for each change, its bytes, address and length.
variable journal ( -- addr )
: note-change ( v -- )
  2dup journal $+!  swap journal >stack  journal >stack ;
: undo-changes ( -- )
  begin journal $@len while
    journal stack> journal stack> {: length addr :}
    journal $@ + length - addr length move
    journal $@len length - journal $!len
  repeat  1 +to edition ;
: mend ( node -- )
  {: node :}  node >field @ >checksum @ 0= ?exit
  node >field @ >checksum perform  dup node item@ = if drop exit then
  node item-view note-change  node item! ;
visitor: mender ( -- visitor )
  ' mend does: >on-value
drop
\ A checksum may cover others, which is why this takes several rounds.
64 constant most-rounds ( -- n )
: mend-all ( node -- )
  {: node :}  most-rounds 0 do
    edition  node forget-facts  node mender 0 walk drop  edition = ?leave
  loop
  node >layout @ >is-format @ if node ?sound then ;
: mend-or-undo ( node -- )
  journal $free  ['] mend-all guarded dup if undo-changes then
  journal $free  throw ;

0 value farthest ( -- addr )
: reach ( node -- )
  {: node :}  node >field @ dup >is-trailing @ swap >computed @ or ?exit
  this unpacked? ?exit
  node >position @ address-at  node item-bits bits>bytes node >room @ min +
  farthest max to farthest ;
visitor: surveyor ( -- visitor )
  ' reach does: >on-value
  ' reach does: >on-padding
  [: dup enclosed? if reach else drop then ;] does: >after-record
drop
: file-extent ( node -- bytes )
  {: node :}  node >address @ to farthest
  node surveyor tolerant accounting or walk drop  farthest node >address @ - ;
: size-of-record ( node -- bytes )
  dup >layout @ {: node layout :}
  layout >total-size @ if layout >total-size perform exit then
  layout >is-format @ if node file-extent else record-bits bits>bytes then ;

: .short-padding ( layout -- )
  ." a record of `" >layout-name 2@ type ." ` is cut short in its padding" ;
: ?record ( node -- node )
  dup >layout @ 0= if invalid "this node is no record" fail then ;
public

: check-record ( v layout -- v )
  \G Throw unless the view holds a whole record whose required values and
  \G checksums are right.
  {: d: record layout :}  record layout ['] ?sound with-view
  record nip layout >layout-bits @ bits>bytes < if
    outside layout ['] .short-padding $tmp fail
  then record ;
: count-faults ( v layout -- n )
  \G How many fields of a record are damaged.
  ['] faults-in with-view ;
: node-faults ( node -- n )
  \G How many fields of a record's node are damaged.
  [: ?record faults-in ;] with-node ;
: update-checksums ( v layout -- )
  \G Bring all checksums of a record and of those within it up to date. If that
  \G fails, or leaves a bundled format damaged, throw and change nothing.
  ['] mend-or-undo with-view ;
: mend-node ( node -- )
  \G `update-checksums` for the node of a record.
  [: ?record mend-or-undo ;] with-node ;
: record-size ( v layout -- bytes )
  \G The size of the record that a view starts with. For a bundled format, that
  \G of the file without what follows it.
  ['] size-of-record with-view ;
