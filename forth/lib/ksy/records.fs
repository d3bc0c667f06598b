\ The fields of records, for expressions. A record is its node, or 0 for none.
\ All the nodes that these words give last as long as the present record.

: ?node ( node|0 -- node )
  dup 0= if "depends on a field that is absent" unfit then ;
: .wrong-record ( layout -- )
  ." depends on a record that is no `" >layout-name 2@ type ." `" ;
: as-record ( node1|0 layout -- node1|0 )
  over if over >layout @ else dup then over =
  if drop else ['] .wrong-record $tmp unfit then ;
\ Runs `xt ( field -- i*x )` in a record.
: in-record ( node field xt -- i*x )
  {: node field action :}
  field  node ?node field >owner @ as-record  action within-node ;

: has? ( node field -- flag )  ['] present? in-record ;
: value@ ( node field -- i*x )  ['] fetch in-record ;
\ For a field whose expression gives a node.
: pointer@ ( node1 field -- node2|0 )
  [: dup present? if computed-cell else drop 0 then ;] in-record ;
: unless-void ( node -- node|0 )  dup void? 0= and ;
: child ( field -- node|0 )
  dup present? if helper-of unless-void else drop 0 then ;
: child@ ( node1 field -- node2|0 )  ['] child in-record ;
: kept-list ( field -- node )
  present-variant dup slot >kept {: field kept :}
  kept @ 0= if field list-node dup keep-helper kept ! then  kept @ ;
: list@ ( node field -- array )  ['] kept-list in-record ;
\ For a layout that the program has declared.
: child-named ( node1 c-addr u -- node2|0 )
  rot ?node {: d: name node :}
  node >layout @ dup if name name>key swap field-keyed then
  dup 0= if name node no-field then
  node swap [: variant dup list? if kept-list else child then ;] in-record ;
: ?valid ( node field -- node field )
  2dup [:
    dup present? 0= if drop exit then
    dup list? if ['] verify ['] apply each-listed else helper-of verify then
  ;] in-record ;

: parent-of ( node1 -- node2|0 )  ?node context-of ;
: argument-of ( node n -- i*x )  swap ?node ['] the-argument within-node ;
: family-of ( node|0 -- layout|0 )
  dup if >layout @ dup if >family @ then then ;
\ The outermost record of the same `.ksy` file. Each import has its own.
: root-of ( node1 -- node2 )
  ?node dup family-of {: node family :}
  begin node context-of dup while dup family-of family = while to node repeat
  then drop node ;

\ The value of a node whose type only the data tells.
: ?value ( node flag -- node )
  0= if "depends on a field that has another type" unfit then ;
: field-in ( node|0 -- node field )
  ?node dup >layout @ 0= over list-node? 0= and ?value  dup >field @ ;
: cell-in ( node -- x )  field-in cell-valued? ?value value-of ;
: view-in ( node -- v )
  field-in view? ?value  dup value-of
  rot >field @ >decode @ if temporary-copy then ;
: float-in ( node -- ) ( F: -- r )
  field-in dup cell-valued? if
    swap value-of swap signed? if s>f else unsigned>float then
  else >kind @ float-kind = ?value value-of then ;

\ The item that `_` stands for.
0 value subject ( -- node )
: enter-subject ( node1 -- node2 )  subject swap to subject ;
: leave-subject ( node flag -- flag )  swap to subject ;
