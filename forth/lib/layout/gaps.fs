\ Gaps: the bytes that no field covers. They are found at the end of the
\ innermost record that has room of its own.

private
: .strays ( bytes offset -- )
  ." no field of `" this >layout @ >layout-name 2@ type ." ` covers the "
  swap .unsigned ."  bytes at offset " .unsigned ;
: remark-on-gap ( v noted? -- noted?' )
  {: d: gap noted? :}  noted? if true exit then
  gap all-zero? if false exit then
  gap nip gap drop this offset-in ['] .strays $tmp note  true ;
: account-for-room ( sound? -- )
  this node-view {: sound? d: room :}  room in-run? ?exit
  room visitor >on-gap @ each-uncovered
  sound? this >layout @ >has-slack @ 0= and if
    false room [: rot remark-on-gap ;] each-uncovered drop
  then
  room cover ;
: accountable? ( node -- flag )
  {: node :}  accounting manner? node enclosed? and
  dup if drop node unpacked? 0= then ;
