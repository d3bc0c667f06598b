\ Nodes and streams, as programs use them.

private
: forget-facts ( node -- )
  {: node :}  node drop-helpers  edition node >edition !
  node >buffer @ 0= if node >length off then
  node >layout @ if node /node + node >layout @ >slot-bytes @ erase then ;
\ The item stays where it is, so its list can go on from there.
: restore-cursor ( node -- )
  {: node :}  node >index @ 0<= ?exit
  node >index @ node whereabouts node >parent @ ['] set-cursor within-node ;
: refresh ( node -- )
  {: node :}  node >edition @ edition = ?exit
  node forget-facts
  node >parent @ ?dup if recurse node restore-cursor then ;
: ?open ( node -- )
  >holds @ 0<= if invalid "this node has been closed" fail then ;
\ Every word here comes in through this. `xt` takes the node.
: with-node ( i*x node xt -- j*x )
  over ?open  [: >r dup refresh beside r> execute ;] guarded throw ;
: opened ( node -- node )  dup hold-on ;

: root? ( node -- flag )  >parent @ 0= ;
: ?part ( node -- node )
  dup root? if invalid "this node is no field of another" fail then ;
: ?list-node ( node -- field )
  dup ?part list-node? 0= if "is no list" reject-item then  >field @ ;
: own-bytes ( node -- v )
  dup root? if node-view exit then
  dup >field @ >computed @ if >address @ 0 else item-view then ;
: shown? ( field -- flag )
  dup named? over >is-unshown @ 0= and if present? else drop false then ;
: each-shown ( i*x node xt -- j*x )
  {: node action :}  node >layout @ >first-field @ {: field :}
  begin field while
    node to this  field shown? if
      scratch >r  field field-node action execute  r> release
    then
    field >next-field @ to field
  repeat ;
public

: open-node ( v layout -- node )
  \G The node of the record or file in a view. Offsets count from its start.
  [: third new-root opened ;] guarded throw ;
: close-node ( node -- )
  \G Give up a node. Those that were opened from it stay usable.
  dup ?open drop-hold ;
: keep-node ( node -- node )
  \G Make a node last until one more `close-node`.
  dup ?open dup hold-on ;
: node-at ( node1 c-addr u -- node2 )
  \G Open the node with this path, such as `entries[3].name` or `entries`.
  rot [: -rot follow opened ;] with-node ;
: node-item ( node1 index -- node2 )
  \G Open an item of a list.
  swap [: ?list-node nth-item opened ;] with-node ;
: node-count ( node -- n )
  \G The number of items in a list.
  [: ?list-node count-items ;] with-node ;
: each-node ( i*x node xt -- j*x )
  \G Run `xt ( node -- )` on each field of a record, or each item of a list.
  \G That node lasts until `xt` ends, unless it is kept.
  swap [: {: action node :}
    node list-node? if node >field @ action ['] apply each-listed then
    node >layout @ if node action each-shown then
  ;] with-node ;

: node@ ( node -- i*x )
  \G The value of a node, as a field's reader would give it.
  [: dup root? if node-view else ?item checked@ then ;] with-node ;
: node! ( i*x node -- )
  \G Write the value of a node. Its size stays as it is.
  [: ?part ?item dup >r item! r> refresh ;] with-node ;
: path@ ( node c-addr u -- i*x )
  \G The value of the field with this path, from a node.
  rot [: -rot follow beside ?item checked@ ;] with-node ;
: has-field? ( node c-addr u -- flag )
  \G True if a node is a record in which a field of this name is present.
  name>key swap [: {: key node :}
    node >layout @ dup if key swap field-keyed then
    dup if node ['] variant-present? within-node then
  ;] with-node ;

: node-bytes ( node -- v )
  \G The bytes that hold a node, as they are in its parent's stream.
  ['] own-bytes with-node ;
: node-offset ( node -- offset )
  \G Where a node starts in its file, or in a compressed part of that.
  [: >position @ place-in-file ;] with-node
  dup 7 and if 1 else 3 arshift 8 then ;
: node-name ( node -- c-addr u )
  \G The name of a node's field, or of its layout if it has no parent.
  dup root? if >layout @ >layout-name 2@ else >field @ name-of then ;
: node-index ( node -- n )
  \G The index of a node in its list: 0 if it is in none, -1 for a whole list.
  ['] index-of with-node ;
: node-kind ( node -- c-addr u )
  \G One of `record list unsigned signed big float text bytes`.
  {: node :}  node >layout @ if "record" exit then
  node list-node? if "list" exit then
  node >field @ wide? if "big" exit then
  node >field @ >kind @ case
    unsigned-kind of "unsigned" endof
    signed-kind of "signed" endof
    float-kind of "float" endof
    tag-kind of "text" endof
    text-kind of "text" endof
    "bytes" rot
  endcase ;
: node-layout ( node -- layout|0 )
  \G The layout of a node, if it is a record.
  >layout @ ;
: node-parent ( node1 -- node2|0 )
  \G The record that a node is in. It lasts as long as the node.
  >parent @ ;
: .node-path ( node -- )
  \G Print the path to a node from the start of its file.
  0 .path-from ;

: node-stream ( node -- stream )
  \G The stream that a node is read from. That is the node that begins it: a
  \G file, or a field with `as-stream` or `unpacked-by`.
  [: {: node :}
    node root? node >layout @ or 0= if node ?unpack then  node >stream @
  ;] with-node ;
: stream-bytes ( stream -- v )
  \G All the bytes of a stream, unpacked.
  node-view ;
