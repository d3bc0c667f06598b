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
: choice-tagged ( x1 x2 field -- choice|0 )
  {: d: tag field :}  field >choices
  begin @ dup while tag third tag= 0= while >next-choice repeat then ;
\ The field that an item has, and its layout: 0 if it is no record, or only
\ bytes.
: chosen ( field1 -- field2 layout|0 )
  {: field :}
  field >chooser @ if field tag-of field choice-tagged else 0 then {: choice :}
  choice 0= if field field >nested @ exit then
  choice >variant @ ?dup if dup >nested @ else field choice >chosen @ then ;

: find-stride ( field -- bytes )  dup >stride perform swap ?size ;
: stride-of ( field -- bytes )  dup slot >item-room ['] find-stride cached ;

: whereabouts ( node -- position field )  dup >position @ swap >field @ ;
: reject-item ( node c-addr u -- )  2>r whereabouts 2r> reject ;
: ?shallow ( node -- )
  dup >depth @ deepest <= if drop exit then
  spend-half  "lies too deep within other records" reject-item ;
: same-record? ( node1 node2 -- flag )
  over >address @ over >address @ =  -rot >field @ swap >field @ =  and ;
: ?no-circle ( node -- )
  {: node :}  this begin dup while
    dup node same-record? if
      node "leads back to itself, in a circle" reject-item
    then
  >parent @ repeat drop ;

defer item-bits ( node -- bits )
: item-end ( node -- position )  dup >position @ swap item-bits + ;
: at-end ( i*x node xt -- j*x )  >r dup >index @ swap item-end r> at-item ;
: ?whole ( node -- )  dup >position @ over item-bits rot >field @ ?fits ;
\ The bytes that hold an item, as they are in its parent.
: item-view ( node -- v )
  {: node :}  node ?whole  node >position @ {: position :}
  position address-at  position 7 and node item-bits + bits>bytes ;
: content-view ( node -- v )  dup item-view rot >field @ trimmed ;

\ Makes what the field's codec gives the bytes of a node.
: unpack ( v node -- )
  {: node :}  node node >field @ >unpacker @ at-end
  over node >buffer !  over node begin-stream  node set-view ;
: enclose ( node -- )
  dup >field @ {: node field :}
  node item-bits 3 rshift node >room @ min node >room !
  field >trim @ field >unpacker @ or if node content-view node set-view then ;
\ With other arguments, the same record may well be met again.
: may-circle? ( field -- flag )  dup >place @ 0<> swap >arguments @ 0= and ;
: open-record ( node -- )
  dup >field @ {: node field :}  node ?shallow
  field may-circle? if node ?no-circle then
  field >is-stream @ if node >stream @ >origin @ node begin-stream then
  field >unpacker @ if
    field >encloses @ 0= if node >room @ 8 * node >length remember then
    node node-view node unpack
  then
  node ['] arrive within-node ;

\ A node that is not looked into, even if it is a record.
: new-part ( index position field layout|0 -- node )
  blank-node {: index position field node :}
  node this attach
  index node >index !  position node >position !  field node >field !
  field >place-stream @ if field home-of node >stream ! then
  position field rest-at node set-view  node ;
: ?starts-well ( position field layout|0 -- )
  {: position field layout :}
  field view? field >computed @ 0= and field >may-be-void @ layout 0= and 0= and
  layout if layout >is-packed @ 0= and then
  if position field "starts within a byte" reject then ;
defer refer ( index field -- node )
: make-item ( index position field -- node )
  dup reference? if nip refer exit then
  chosen {: index position field layout :}
  position 7 and if position field layout ?starts-well then
  index position field layout new-part {: node :}
  field >stride @ if node >room @ field stride-of min node >room ! then
  field >encloses @ if node enclose then
  layout if node open-record then  node ;
: new-item ( index position field -- node )  third third ['] make-item at-item ;
: only-item ( field -- node )  0 swap dup start-of swap new-item ;
: list-node ( field -- node )  whole-list swap dup start-of swap 0 new-part ;
: list-node? ( node -- flag )  >index @ whole-list = ;

\ True if the node's room is all its own, whatever its fields take.
: enclosed? ( node -- flag )
  >field @ {: field :}  field 0= if true exit then
  field >stride @ field >encloses @ or 0<>
  field >limit @ 0<> field list? 0= and  or ;
\ True for a choice that came to nothing, and a reference to nothing.
: void? ( node -- flag )
  dup >field @ {: node field :}  node >layout @ 0= node list-node? 0= and
  field >may-be-void @ field reference? or and ;
: measure-record ( node -- bits )
  {: node :}  node >layout @ {: layout :}
  layout 0= if
    node void? if 0 exit then
    node >field @ >limit @ if node >room @ 8 * exit then
    node "is of no known kind, so its size is not known" reject-item
  then
  node enclosed? if node >field @ extent-of 8 * exit then
  layout varies? 0= if layout >layout-bits @ exit then
  node ['] record-bits within-node
  layout >is-packed @ if node >position @ 7 and - else 7 + -8 and then ;
: measure-item ( node -- bits )
  dup >field @ {: node field :}
  node list-node? if field end-of node >position @ - exit then
  field >computed @ if 0 exit then
  field >stride @ if field stride-of 8 * exit then
  field >bits @ ?dup ?exit
  field >size @ field >measure @ or if
    node whereabouts rest-at field  node ['] span-size at-start
    field ?size 8 * exit
  then
  field record? if node measure-record else 0 then ;
: known-bits ( node -- bits )  dup >length ['] measure-item cached ;
' known-bits is item-bits
