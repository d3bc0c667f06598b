\ Nodes. A node is one item in one stream: a record, a value or a whole list.
\ It has all that is needed to read it, and a record keeps what it has found.
\ A stream is the node whose bytes `found-at` counts in.

private
begin-structure /node ( -- u )
  field: >parent ( node -- addr )     \ the record that it is in, or 0
  field: >field ( node -- addr )      \ which field of that it is
  field: >index ( node -- addr )
  field: >position ( node -- addr )   \ in bits, from the parent's address
  field: >layout ( node -- addr )     \ 0 unless it is a record
  field: >address ( node -- addr )
  field: >room ( node -- addr )       \ the bytes that it may read from there
  field: >origin ( node -- addr )     \ in a stream, the address of offset 0
  field: >stream ( node -- addr )
  field: >decider ( node -- addr )    \ the nearest that has set a byte order
  field: >is-big ( node -- addr )
  field: >depth ( node -- addr )
  field: >length ( node -- addr )     \ a fact: its size in bits
  field: >buffer ( node -- addr )     \ a block on the heap that it owns
  field: >original ( node -- addr )   \ what it stands for, see references.fs

  field: >holds ( node -- addr )
  field: >next-scratch ( node -- addr )
  field: >helpers ( node -- addr )    \ the children that its slots keep
  field: >next-helper ( node -- addr )
  field: >edition ( node -- addr )    \ of the bytes that its facts are from

  field: >progress ( node -- addr )   \ the field that a walk has reached
  field: >level ( node -- addr )      \ these two are the visitor's
  field: >remarks ( node -- addr )
end-structure
\ What says where a node is. The rest follows from this and from its parent.
0 >stream constant /whereabouts ( -- u )

\ A record's node goes on with a slot for each field that has facts to find.
begin-structure /slot ( -- u )
  field: >presence ( slot -- addr )
  field: >ending ( slot -- addr )
  field: >kept ( slot -- addr )       \ its value, or the node of that
end-structure
\ It is longer for a field with `found-at` or `sized`, and for a list.
/slot
  field: >beginning ( slot -- addr )
  field: >extent ( slot -- addr )
  field: >home ( slot -- addr )       \ the stream that it is in
  field: >bound ( slot -- addr )
constant /bounded-slot ( -- u )
/bounded-slot
  field: >count ( slot -- addr )
  field: >item-room ( slot -- addr )
  field: >cursor-index ( slot -- addr )
  field: >cursor-position ( slot -- addr )
  field: >kept-items ( slot -- addr )  \ see keeping.fs
constant /list-slot ( -- u )

\ A fact is stored with its top bit flipped, so that 0 means "not known yet".
: remember ( x addr -- )  swap min.int/s xor swap ! ;
: recall ( addr -- x )  @ min.int/s xor ;
: known? ( addr -- flag )  @ 0<> ;
\ How many facts are waiting for each other. Too many must be going in a circle.
0 value waiting ( -- n )
30000 constant most-waiting ( -- n )
defer give-up-waiting ( -- )
: await ( i*x xt -- j*x )
  1 +to waiting  waiting most-waiting > if give-up-waiting then
  execute  -1 +to waiting ;
\ Gives a fact, which `xt ( x1 -- x2 )` finds the first time.
: cached ( x1 addr xt -- x2 )
  over @ if drop nip recall else swap >r await dup r> remember then ;

-1 constant whole-list ( -- index )
-2 constant unknown-index ( -- index )

\ The record whose fields are being read: the one argument of an expression.
0 value this ( -- node|0 )
: slot ( field -- slot )  >slot @ this + ;
: within-node ( i*x node xt -- j*x )
  this >r  swap to this  execute  r> to this ;

\ The item that an expression of a field is for, and how far reading has come.
0 value item-index ( -- index )
0 value reached ( -- position )
: at-item ( i*x index position xt -- j*x )
  item-index reached {: action outer-index outer-position :}
  to reached  to item-index  action await
  outer-index to item-index  outer-position to reached ;
: at-start ( i*x node xt -- j*x )
  >r dup >index @ swap >position @ r> at-item ;

: original-of ( node1 -- node2 )  dup >original @ ?dup if nip then ;
\ The record that a node's expressions see around it.
: context-of ( node1 -- node2|0 )  original-of >parent @ ;
: node-view ( node -- v )  dup >address @ swap >room @ ;
: stream-of ( node -- v )  >stream @ node-view ;
: offset-in ( addr node -- bytes )  >stream @ >origin @ - ;
: address-at ( position -- addr )  3 arshift this >address @ + ;

\ The nearest record that has decided an order speaks for its variable.
: big? ( order -- flag )
  this {: order node :}
  begin node while node >decider @ dup to node while
    node >layout @ >decides @ order = if node >is-big @ exit then
    node >parent @ to node
  repeat then
  order @ ;
: decide-order ( -- )
  this >layout @ {: layout :}
  layout >order-test perform 0<>  dup this >is-big !
  layout >decides @ !  this this >decider ! ;
: arrive ( -- )
  this >layout @ {: layout :}
  layout >order-test @ if decide-order then
  layout >on-entry @ if layout >on-entry perform then ;

\ Nodes come and go by the million, so each size has a list of spare ones.
64 constant granule ( -- bytes )
64 constant #pools ( -- n )
create pools ( -- addr )  here #pools cells dup allot erase
: node-bytes-for ( layout|0 -- bytes )
  dup if >slot-bytes @ then /node + granule naligned ;
: pool ( bytes -- addr|0 )
  6 rshift dup #pools < if cells pools + else drop 0 then ;
: take-block ( bytes -- addr )
  dup pool {: bytes spares :}
  spares if spares @ if spares @ dup @ spares ! exit then then
  bytes allocate throw ;
: give-block ( addr bytes -- )
  pool ?dup if 2dup @ swap ! ! else free throw then ;

\ A view of a node's buffer may have been given out, so the buffer lasts until
\ another of the same field takes its place.
: retire-buffer ( node -- )
  dup >buffer @ swap >field @ ?dup if >last-result @ !@ then free throw ;

\ A node is held by its children, by the scratch list, and by programs.
: hold-on ( node -- )  1 swap >holds +! ;
defer let-go ( node -- )
: drop-helpers ( node -- )
  0 swap >helpers !@ begin ?dup while
    dup >next-helper @ swap  dup >parent off  let-go
  repeat ;
: dispose ( node -- )
  {: node :}
  node >helpers @ if node drop-helpers then
  node >buffer @ if node retire-buffer then
  node >original @ ?dup if let-go then
  node node >layout @ node-bytes-for give-block ;
: drop-hold ( node -- )
  {: node :}
  begin -1 node >holds +!  node >holds @ 0= while
    node >parent @  node dispose  dup to node
  0= until then ;
' drop-hold is let-go

\ Each new node is on this list, until the word that needed it is done.
0 value scratch ( -- node|0 )
: release ( mark -- )
  begin scratch over <> while
    scratch dup >next-scratch @ to scratch  drop-hold
  repeat drop ;
\ Runs `xt`, and comes back to the present record however that ends.
: guarded ( i*x xt -- j*x 0 | i*x n )
  waiting >r  this scratch 2>r  catch  2r> release to this  r> to waiting ;

\ The number of writes so far. What was found before one may no longer hold.
0 value edition ( -- n )

: blank-node ( layout|0 -- node )
  dup node-bytes-for dup take-block {: layout bytes node :}
  node bytes bounds do i granule erase granule +loop
  layout node >layout !  1 node >holds !  edition node >edition !
  scratch node >next-scratch !  node to scratch  node ;
: attach ( node parent -- )
  {: node parent :}  parent node >parent !  parent hold-on
  parent >stream @ node >stream !  parent >decider @ node >decider !
  parent >depth @ 1+ node >depth ! ;
: set-view ( v node -- )  tuck >room !  >address ! ;
: begin-stream ( origin node -- )  tuck >origin !  dup >stream ! ;
: new-root ( v layout origin -- node )
  swap blank-node {: d: bytes origin node :}
  bytes node set-view  origin node begin-stream
  node ['] arrive within-node  node ;

: adopt ( node -- )  dup hold-on  dup this >helpers !@ swap >next-helper ! ;
\ Lets the present record keep a child. That no longer holds it in return.
: keep-helper ( node -- )  adopt  -1 this >holds +! ;
