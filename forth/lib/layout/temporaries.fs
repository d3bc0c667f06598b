\ Memory for what an expression makes, such as a joined text. Each piece is a
\ node without a field, so it lasts as long as any other new node.

private
: new-temporary ( bytes -- node )
  dup 4 rshift spend  0 blank-node {: bytes node :}
  bytes 1 max allocate throw dup node >buffer !  bytes node set-view  node ;
: temporary? ( node -- flag )  dup >field @ swap >layout @ or 0= ;
: temporary ( bytes -- v )  new-temporary node-view ;
: temporary-copy ( v1 -- v2 )  dup temporary 2dup 2>r drop swap move 2r> ;
\ Lets those since a mark last as long as the present record.
: keep-temporaries ( mark -- )
  scratch begin 2dup <> while
    dup temporary? over >holds @ 1 = and if dup adopt then
  >next-scratch @ repeat 2drop ;
