\ Pairs the items of two lists of records, so that one which was put in or taken
\ out does not make all those after it differ.

private
begin-structure /item ( -- u )
  field: >digest ( item -- addr )     \ of all its values
  field: >identity ( item -- addr )   \ of the text that names it, or 0
  field: >partner ( item -- addr )    \ an index in the other list, or -1
  field: >next-alike ( item -- addr )
  field: >item-place ( item -- addr )
end-structure
: #items ( v -- n )  nip /item / ;
: item ( v index -- item )  /item * nip + ;
: paired? ( item -- flag )  >partner @ 0>= ;

: mix ( digest1 c-addr u -- digest2 )
  tuck crc32 swap 32 lshift or  xor $9e3779b97f4a7c15 * dup 29 rshift xor ;
defer add-node ( digest1 node -- digest2 )
: add-field ( digest1 record field -- digest2 )
  child ?dup if add-node then ;
:noname ( digest1 node -- digest2 )
  {: node :}  node is-value? if node value-string mix exit then
  node is-list? if node ['] add-node each-node exit then
  node dup [: {: digest record field :}
    digest record field ['] add-field tried if 2drop drop digest then  record
  ;] each-field-of drop ; is add-node

\ The name of a member, else a field `name`, else the first text, also of the
\ record that a choice has given.
: .identity ( record -- )
  {: record :}  record member? if record .own-name exit then
  record "name" child-named ?dup if
    dup is-value? if value-string type exit then drop
  then
  record node-layout >first-field @ begin ?dup while {: field :}
    field named? field list? 0= and if record field child else 0 then
    ?dup if {: node :}
      node is-text? if node value-string type exit then
      node is-record? field >chooser @ and if node recurse exit then
    then
    field >next-field @
  repeat ;
: identity ( node -- c-addr u )
  dup is-record? 0= if drop "" exit then
  [: ['] .identity $tmp ;] tried if drop "" then ;

: describe ( addr node -- addr )
  {: items node :}  0 node add-node {: digest :}
  /item items $+!len {: item :}  digest item >digest !  -1 item >partner !
  node >position @ item >item-place !
  node identity dup if 0 -rot mix else nip then item >identity !  items ;
\ After damage, the items before it are all that there are.
: describe-items ( list -- v )
  [: swap ['] describe ['] each-node tried if 2drop last-message trouble then
    drop ;] gathered ;

: pair ( v1 index1 v2 index2 -- )
  {: d: old index d: new other :}
  other old index item >partner !  index new other item >partner ! ;
\ Pairs in their order the items that are still single, and have the same cell
\ where `xt ( item -- addr )` says.
: pair-alike ( v1 v2 xt -- )
  new-hash {: d: old d: new xt: key firsts :}
  -1 old #items 1- -do
    old i item {: alike :}  alike paired? 0= alike key @ and if
      alike key cell firsts hash@ 0= if -1 then alike >next-alike !
      i alike key cell firsts hash!
    then
  1 -loop
  new #items 0 ?do
    new i item paired? 0= if
      new i item key cell firsts hash@ 0= if -1 then {: index :}
      index 0>= if
        old index new i pair
        old index item >next-alike @ new i item key cell firsts hash!
      then
    then
  loop firsts free-hash ;
: same-item? ( v1 index1 v2 index2 -- flag )
  item >digest @ >r item >digest @ r> = ;
\ What is the same at either end is paired first, however often it comes.
: pair-ends ( v1 v2 -- )
  {: d: old d: new :}  old #items new #items min {: both :}
  0 {: front :}  both 0 ?do
    old i new i same-item? 0= ?leave  old i new i pair  1 +to front
  loop
  both front - 0 ?do
    old old #items 1- i - new new #items 1- i - same-item? 0= ?leave
    old old #items 1- i - new new #items 1- i - pair
  loop ;
\ Single items that follow a pair in both lists take each other's place.
: pair-neighbours ( v1 v2 -- )
  0 {: d: old d: new next :}
  new #items 0 ?do
    new i item paired? 0= next old #items < and if
      old next item paired? 0= if old next new i pair then
    then
    new i item paired? if new i item >partner @ 1+ to next then
  loop ;
: pair-items ( v1 v2 -- )
  {: d: old d: new :}  old new pair-ends
  old new ['] >digest pair-alike  old new ['] >identity pair-alike
  old new pair-neighbours ;
