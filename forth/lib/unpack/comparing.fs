\ Compares two nodes field by field. Where a field lies plays no part.

private
\ Is told of two values that differ, or of a node that has no counterpart.
defer on-difference ( node1|0 node2|0 -- )
defer on-new-order ( list -- )
\ Is told of a part that cannot be read. See `last-message`.
defer on-unreadable ( -- )
\ Without this, items are compared by their index.
true value pairing? ( -- flag )

variable first-value ( -- addr )
\ A value that outlasts the reading of another.
: lasting-value ( node -- c-addr u )
  {: node :}  node value-string
  node is-bytes? node is-computed? 0= and ?exit
  first-value $!  first-value $@ ;
: same-value? ( node1 node2 -- flag )
  swap lasting-value rot value-string same-bytes? ;
\ The layout of a record, -1 for a list, and 0 for a value.
: shape ( node -- x )
  dup is-record? if node-layout else is-list? then ;

defer compare-nodes ( node1|0 node2|0 -- )
: compare-field ( record1 record2 field -- )
  {: old new field :}  field named? 0= ?exit
  field >condition @ if
    \ Optional fields that share a name are compared once.
    field >key @ old node-layout field-keyed field <> ?exit
    old field name-of child-named  new field name-of child-named
  else old field child  new field child then
  compare-nodes ;
: compare-records ( record1 record2 -- )
  dup [: {: old new field :}
    old new field ['] compare-field tried if
      drop 2drop on-unreadable
    then old new
  ;] each-field-of 2drop ;

: compare-by-index ( list1 list2 -- )
  over node-count over node-count {: old new old-count new-count :}
  old-count new-count max 0 ?do
    scratch
    i old-count < if old i item-of else 0 then
    i new-count < if new i item-of else 0 then compare-nodes  release
  loop ;
\ An item that has been described is opened without a search.
: described ( list v index -- node )
  {: list d: items index :}
  index  items index item >item-place @  list beside >field @ new-item ;
: in-order? ( v -- flag )
  -1 -rot bounds ?do
    i paired? if i >partner @ tuck > if drop false unloop exit then then
  /item +loop drop true ;
: compare-paired ( list1 v1 list2 v2 -- )
  {: old d: old-items new d: new-items :}  old-items new-items pair-items
  old-items #items 0 ?do
    old-items i item paired? 0= if
      scratch  old old-items i described 0 compare-nodes  release
    then
  loop
  new-items #items 0 ?do
    scratch  new-items i item >partner @ {: partner :}
    partner 0< if 0 else old old-items partner described then
    new new-items i described compare-nodes  release
  loop
  new-items in-order? 0= if new on-new-order then ;
: compare-lists ( list1 list2 -- )
  {: old new :}
  pairing? old >field @ record? and 0= if old new compare-by-index exit then
  old describe-items  new describe-items {: d: old-items d: new-items :}
  old old-items new new-items ['] compare-paired catch
  old-items drop free throw  new-items drop free throw  throw ;

:noname ( node1|0 node2|0 -- )
  {: old new :}  old new or 0= ?exit
  old 0= new 0= or if old new on-difference exit then
  old shape new shape <> if old new on-difference exit then
  old is-list? if old new compare-lists exit then
  old is-record? if old new compare-records exit then
  old new same-value? 0= if old new on-difference then ; is compare-nodes

\ Printing the differences.

0 value #differences ( -- n )
: count-difference ( -- )  1 +to #differences ;
: .briefly ( node -- )
  {: node :}
  node is-null? node "boolean" of-kind? or if node .plain exit then
  node is-bytes? if node value-of nip 0= if ." (no bytes)" exit then then
  node is-value? if node beside .item exit then
  node is-list? if ." a list of " node node-count 0 dec.r exit then
  node node-layout >layout-name 2@ type
  node identity dup if space .quoted else 2drop then ;
: .from ( v offset -- )
  safe/string dup if .bytes else 2drop ." (the end)" then ;
: .changed-bytes ( v1 v2 -- )
  2over 2over first-difference {: d: old d: new start :}
  old nip new nip <> if old nip dec. ." -> " new nip dec. ." bytes; " then
  start if ." from byte " start .unsigned ." , " then
  old start .from ."  -> " new start .from ;
: long? ( node -- flag )
  dup has-string? 0= if drop false exit then
  dup value-of nip swap is-bytes? if most-shown else longest-text then > ;
: .change ( node1 node2 -- )
  {: old new :}  old shape new shape or 0= if
    old long? new long? or  old has-string? and  new has-string? and if
      old lasting-value new value-of .changed-bytes exit
    then
  then
  old .briefly ."  -> " new .briefly ;
\ An offset changes when what it points to has moved. That is only told if
\ nothing else differs.
false value telling-moves? ( -- flag )
0 value #moves ( -- n )
: moved? ( node1|0 node2|0 -- flag )
  0<> swap dup if >field @ role >points-to @ then and  telling-moves? 0= and ;
: .difference ( node1|0 node2|0 -- )
  {: old new :}  old new moved? if 1 +to #moves exit then  count-difference
  new if new else old then .node-path ." : "
  old 0= if ." added " new .briefly cr exit then
  new 0= if ." removed " old .briefly cr exit then
  old new .change cr ;
: .new-order ( list -- )
  count-difference  .node-path ." : the items are in another order" cr ;

\ Padding and gaps are paired in their order, but for those that are all zeros.
0 value gap-list ( -- addr )
: blank? ( v -- flag )
  {: d: bytes :}  true
  bytes nip 0 ?do bytes i /string /piece min all-zero? and /piece +loop ;
: note-gap ( v node|0 -- )
  dup if >field @ named? if 2drop exit then else drop then
  2dup blank? if 2drop else 2 cells gap-list $+!len 2! then ;
: gaps-of ( node -- v )  [: to gap-list ['] note-gap each-leaf ;] gathered ;
: gap ( v index -- v2 )  2 cells * safe/string if 2@ else drop "" then ;
: .gap-place ( v node -- )  nip node-bytes drop - ." at offset " .unsigned ;
: compare-gaps ( node1 node2 -- )
  over gaps-of third gaps-of {: old new d: old-gaps d: new-gaps :}
  old-gaps nip new-gaps nip max 2 cells / 0 ?do
    old-gaps i gap new-gaps i gap {: d: old-gap d: new-gap :}
    old-gap new-gap same-bytes? 0= if
      count-difference  ." (gap) "
      new-gap nip if new-gap new else old-gap old then .gap-place ." : "
      old-gap new-gap .changed-bytes cr
    then
  loop
  old-gaps drop free throw  new-gaps drop free throw ;

: larger ( node1 node2 -- node )
  over stream-of nip over stream-of nip > if drop else nip then ;
: compare-all ( node1 node2 -- )  2dup larger ['] compare-nodes rationed ;
public

: .node-differences ( node1 node2 -- n )
  \G Print each field that differs between two records, and give their number.
  \G Fields that have only moved do not count.
  {: old new :}  0 to #differences  0 to #moves  true to pairing?
  [: last-message trouble ;] is on-unreadable  false to telling-moves?
  ['] .difference is on-difference  ['] .new-order is on-new-order
  old refresh  old new ['] compare-all with-node
  old is-record? old shape new shape = and if old new compare-gaps then
  #differences 0= #moves and if
    true to telling-moves?  old new ['] compare-all with-node
  then #differences ;
