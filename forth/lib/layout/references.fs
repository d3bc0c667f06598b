\ A reference is a field that stands for a node elsewhere. Its own node has the
\ field's name and place in the tree, but reads the bytes of the original.

private
: twins? ( node1 node2 -- flag )
  original-of swap original-of {: one other :}
  one other same-record?  one >layout @ other >layout @ = and
  one >index @ other >index @ = and ;
: leads-back? ( node -- flag )
  this begin dup while 2dup twins? 0= while >parent @ repeat then nip 0<> ;
\ What a reference stands for, or 0.
: target-of ( field -- node|0 )
  dup list? if run-computed else computed-cell then ;

\ A reference to a value has a variant of its field for each kind.
record-kind 1+ constant boolean-tag ( -- tag )
: value-tag ( field -- tag )
  {: field :}  field >is-boolean @ if boolean-tag exit then
  field >kind @ dup text-kind = if drop tag-kind then
  dup record-kind = if drop bytes-kind then ;
: field-for ( target field1 -- field2 )
  {: target field :}  target >layout @ if field exit then
  target list-node? target >field @ wide? or if
    0 field "stands for a list or a big integer" reject
  then
  target >field @ value-tag -1 field choice-tagged >variant @ ;

: stand-in ( index target field -- node )
  {: index target field :}
  index  target >position @ 7 and  target field field-for  target >layout @
  new-part {: node :}  node ?shallow
  target hold-on  target node >original !  target node-view node set-view
  target >stream @ node >stream !  target >decider @ node >decider !  node ;
: reference-item ( index field -- node )
  dup target-of {: index field target :}
  target if target leads-back? 0= if
    index target original-of field stand-in exit
  then then
  index 0 field 0 new-part ;
' reference-item is refer
