\ Makes the node of an item of the present record, and finds its size.

private
400 constant deepest ( -- n )

\ A chooser gives a string, or a number, which is then paired with -1.
: tag-of ( field -- x -1 | c-addr u )
  >chooser @ depth >r execute depth r> = if -1 then ;
: tag= ( x1 x2 choice -- flag )
  >tag 2@ {: x length other other-length :}
  length other-length <> if false exit then
  length 0< if x other = else x length other length str= then ;
: chosen-layout ( field -- layout|0 )
  dup tag-of {: field d: tag :}
  field >choices @ begin dup while
    tag third tag= if >chosen @ exit then
  >next-choice @ repeat
  drop field >nested @ ;
\ Gives 0 for what is no record, or only bytes.
: layout-of ( field -- layout|0 )
  dup >chooser @ if chosen-layout else >nested @ then ;

: find-stride ( field -- bytes )  dup >stride perform swap ?size ;
: stride-of ( field -- bytes )  dup slot >item-room ['] find-stride cached ;

: whereabouts ( node -- position field )  dup >position @ swap >field @ ;
: reject-item ( node c-addr u -- )  2>r whereabouts 2r> reject ;
: ?shallow ( node -- )
  dup >depth @ deepest <= if drop exit then
  \ Records that contain each other would get here in countless ways.
  steps-left 2/ to steps-left
  "lies too deep within other records" reject-item ;
: same-record? ( node1 node2 -- flag )
  over >address @ over >address @ =  -rot >field @ swap >field @ =  and ;
: ?no-circle ( node -- )
  {: node :}  this begin dup while
    dup node same-record? if
      node "leads back to itself, in a circle" reject-item
    then
  >parent @ repeat drop ;

\ Makes what the field's codec gives the bytes of a node.
: unpack ( v node -- )
  {: node :}  node >field @ >unpacker perform
  over node >buffer !  over node begin-stream  node set-view ;
: open-record ( node -- )
  dup >field @ {: node field :}  node ?shallow
  field >place @ if node ?no-circle then
  field >is-stream @ if this >stream @ >origin @ node begin-stream then
  field >unpacker @ if
    node >room @ 8 * node >length remember  node node-view node unpack
  then
  node ['] arrive within-node ;

\ A node that is not looked into, even if it is a record.
: new-part ( index position field layout|0 -- node )
  blank-node {: index position field node :}
  node this attach
  index node >index !  position node >position !  field node >field !
  position field rest-at node set-view  node ;
: new-item ( index position field -- node )
  {: index position field :}
  position 7 and if field view? field >computed @ 0= and if
    position field "starts within a byte" reject
  then then
  index position field field layout-of new-part {: node :}
  field >stride @ if node >room @ field stride-of min node >room ! then
  node >layout @ if node open-record then  node ;
: only-item ( field -- node )  0 swap dup start-of swap new-item ;
: list-node ( field -- node )  whole-list swap dup start-of swap 0 new-part ;
: list-node? ( node -- flag )  >index @ whole-list = ;

\ True if the node's room is all its own, whatever its fields take.
: enclosed? ( node -- flag )
  >field @ {: field :}  field 0= if true exit then
  field >stride @ 0<>  field >limit @ 0<> field list? 0= and  or ;
: measure-record ( node -- bits )
  {: node :}  node >layout @ {: layout :}
  layout 0= if
    node >field @ >limit @ if node >room @ 8 * exit then
    node "is of no known kind, so its size is not known" reject-item
  then
  node enclosed? if node >field @ extent-of 8 * exit then
  layout varies? 0= if layout >layout-bits @ exit then
  node ['] record-bits within-node 7 + -8 and ;
: measure-item ( node -- bits )
  dup >field @ {: node field :}
  node list-node? if field end-of node >position @ - exit then
  field >stride @ if field stride-of 8 * exit then
  field >bits @ ?dup ?exit
  field >size @ field >measure @ or if
    node node-view field span-size field ?size 8 * exit
  then
  field record? if node measure-record else 0 then ;
: item-bits ( node -- bits )  dup >length ['] measure-item cached ;
: item-end ( node -- position )  dup >position @ swap item-bits + ;
: ?whole ( node -- )  dup >position @ over item-bits rot >field @ ?fits ;
\ The bytes that hold an item, as they are in its parent.
: item-view ( node -- v )
  {: node :}  node ?whole  node >position @ {: position :}
  position address-at  position 7 and node item-bits + bits>bytes ;
