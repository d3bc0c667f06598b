\ Kaitai's `_io`. A stream here is a node and has no position of its own, so an
\ expression says how far it has come in the present record.

: stream-in ( node -- stream )  ?node >stream @ ;
: stream-size ( stream -- bytes )  ?node >room @ ;
: distance-from ( stream -- bits )  >address @ this >address @ swap - 8 * ;
: size-of-stream ( stream -- bits )  ['] record-bits within-node ;

\ The nearest of the present record and those around it that lies in a stream,
\ and has one of its own.
: entered-from ( stream -- node|0 )
  {: stream :}  this original-of
  begin dup while
    dup >parent @ dup if >stream @ then stream <>
  while context-of dup if original-of then repeat then ;
: bits-read ( stream position -- bits )
  swap ?node {: position stream :}
  this >stream @ stream = if stream distance-from position + exit then
  stream entered-from ?dup 0= if stream size-of-stream exit then
  stream swap dup >parent @ [: item-end swap distance-from + ;] within-node ;
: stream-offset ( stream position -- bytes )  bits-read bits>bytes ;
: stream-ended? ( stream position -- flag )
  over >r bits-read 3 rshift r> stream-size >= ;

\ Where the stream stands for an instance: see src/ksy/moments.rs.
: last-position ( -- position )
  this >stream @ dup size-of-stream swap distance-from - ;
: after-first-item ( field -- position )
  dup list? if 0 swap nth-item item-end else end-of then ;
