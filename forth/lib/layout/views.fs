\ The words that take a record as a view and a layout. Each makes a node for
\ it, and lets that go when it is done.

private
\ Runs `xt ( node -- )`, with that node as the present record.
: with-view ( i*x v layout xt -- j*x )
  [: >r view>node dup to this r> execute ;] guarded throw ;
\ The same for a whole file, whose offsets count from its own start.
: with-file-view ( i*x v layout xt -- j*x )
  [: >r third new-root dup to this r> execute ;] guarded throw ;
\ Runs `xt ( node -- )` on what a path leads to.
: with-path ( i*x v layout c-addr u xt -- j*x )
  {: d: record layout d: path action :}
  action path record layout [: -rot follow beside swap execute ;] with-view ;
\ The same for an item. A list without an index takes one from the stack.
: to-item ( [index] node1 -- node2 )
  depth 1 = if beside ?item then
  dup list-node? if beside >field @ marked-item then ;
: with-item ( i*x v layout c-addr u xt -- j*x )
  {: d: record layout d: path action :}
  path action record layout [: {: d: path action node :}
    begin node path take-step to path to-item to node  path nip 0= until
    node beside action execute
  ;] with-view ;
\ Runs `xt ( field -- )` on a field of the record in a view.
: with-field ( i*x v field xt -- j*x )
  {: d: record field action :}
  field action record field >owner @ [: drop execute ;] with-view ;

\ The value of an item, for a program that holds no node.
: give-out ( node -- i*x )  dup original-of note-origin checked@ ;
\ The reader of optional fields with one name is that of the last.
: own-variant ( field -- field2 )
  dup >condition @ if present-variant then ;
: locate ( [index] field -- node )
  own-variant dup list? if marked-item else only-item then ;
: read-field ( [index] v field -- i*x )  [: locate give-out ;] with-field ;
: write-field ( i*x [index] v field -- )  [: locate item! ;] with-field ;
: read-listed ( v index field -- i*x )  2swap rot read-field ;
: write-listed ( i*x v index field -- )  2swap rot write-field ;

: act-on-items ( i*x xt field -- j*x )
  variant dup present? 0= if 2drop exit then
  dup ?list  swap [: >r give-out r> execute ;] each-listed ;
public

: field@ ( v layout c-addr u -- i*x )
  \G The value of the field with this path, such as `entries[3].name`. A list
  \G without an index takes one from the stack.
  ['] give-out with-item ;
: field! ( i*x v layout c-addr u -- )
  \G Write the field with this path. Its size stays as it is.
  ['] item! with-item ;
: field-bytes ( v layout c-addr u -- v2 )
  \G The bytes of the field with this path, as they are in the file.
  ['] item-view with-item ;
: field-record ( v layout c-addr u -- v2 layout2|0 )
  \G The field with this path, and its layout: for a choice the one that
  \G fits, and 0 if it is no record.
  [: {: node :}
    node >layout @ if node give-out else node item-view then  node >layout @
  ;] with-item ;
: item-count ( v reader -- n )
  \G The number of items in a list.
  field-of ['] variant-count with-field ;
: each-item ( i*x v reader xt -- j*x )
  \G Run `xt` on the value of each item of a list, in one pass.
  swap field-of {: d: record action field :}
  action record field ['] act-on-items with-field ;
: record-node ( v layout -- node )
  \G Open the node of a record that a reader has given as a view.
  ['] opened with-view ;
: node>view ( node -- v )
  \G The view of a record's node, for the readers of its layout.
  [: dup root? if node-view else ?item give-out then ;] with-node ;
: layout-size ( layout -- offset )
  \G The size of a layout's records, as far as that is fixed.
  >layout-bits @ dup 7 and if 1 else 3 rshift 8 then ;
