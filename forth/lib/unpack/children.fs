\ What is in a node, and the value of one as a string.

private
: has-fields? ( node -- flag )  node-layout 0<> ;
: is-list? ( node -- flag )  dup root? if drop false else list-node? then ;
\ The index of the node of a field that may fail in a sound file, and has.
-3 constant failed ( -- index )
: is-null? ( node -- flag )
  dup root? if drop false else dup >index @ failed = swap void? or then ;
\ A record with `shown-by`, such as a GUID, counts as one value.
: shown-as-text? ( node -- flag )
  dup root? over is-list? or over is-null? or if drop false exit then
  >field @ >shower @ 0<> ;
: is-record? ( node -- flag )  dup has-fields? swap shown-as-text? 0= and ;
: is-value? ( node -- flag )  dup is-record? swap is-list? or 0= ;
: kind-of ( node -- c-addr u )
  dup is-null? if drop "null" exit then
  dup shown-as-text? if drop "shown" exit then
  dup is-value? if dup >field @ >is-boolean @ if drop "boolean" exit then then
  node-kind ;
: of-kind? ( node c-addr u -- flag )  rot kind-of str= ;
: is-text? ( node -- flag )  dup "text" of-kind? swap shown-as-text? or ;
: is-bytes? ( node -- flag )  "bytes" of-kind? ;
: is-cell? ( node -- flag )  dup "unsigned" of-kind? swap "signed" of-kind? or ;
: has-string? ( node -- flag )  dup "text" of-kind? swap is-bytes? or ;
: is-computed? ( node -- flag )
  dup root? if drop false else >field @ >computed @ 0<> then ;

variable message ( -- addr )
: noted ( n -- n )  dup if dup error-message message $! then ;
: last-message ( -- c-addr u )  message $@ ;
\ `attempt`, after which `last-message` tells of the fault.
: tried ( i*x xt -- j*x 0 | i*x n )  attempt noted ;
: ?interrupt ( n -- )  #interrupt = #interrupt and throw ;
\ Runs `xt`, and lets go of the nodes that it has made.
: briefly ( i*x xt -- j*x )  guarded throw ;
\ Runs `xt` with the allowance of a walk, so that no file keeps it busy for ever.
: rationed ( i*x node xt -- j*x )
  steps-left {: node action outer-steps :}
  node allowance to steps-left  action guarded  outer-steps to steps-left
  throw ;

\ The node of a field of a record, if that is present.
: child ( record field -- node|0 )
  swap to this {: field :}  1 spend
  field >is-tentative @ field >is-unshown @ 0= and if
    field ['] rehearse attempt if drop failed 0 field 0 new-part exit then
  then
  field shown? if field field-node else 0 then ;
: child-named ( record c-addr u -- node|0 )
  name>key over node-layout field-keyed {: record field :}
  field 0= if 0 exit then
  record to this  record field dup >namesake @ if variant then child ;
: each-field-of ( i*x record xt -- j*x )  swap node-layout swap each-field ;
: item-of ( list index -- node )  swap beside >field @ nth-item ;

\ Unlike `node@`, this gives a value even if it is not the required one.
: value-of ( node -- i*x )  beside item@ ;
: .real ( F: r -- )
  fdup finite? 0= if ['] f. $tmp -trailing type exit then
  0 to #output  put-real flush-output ;
: .plain ( node -- )
  dup kind-of {: node d: kind :}
  kind "null" str= if ." null" exit then
  node value-of
  kind "unsigned" str= if .unsigned exit then
  kind "signed" str= if 0 dec.r exit then
  kind "boolean" str= if if ." true" else ." false" then exit then
  kind "float" str= if .real exit then
  kind "big" str= if ['] (big>string) #10 base-execute type exit then
  node >field @ >shower perform ;
\ Bytes and text as they are, and any other value as it is printed. That lasts
\ until the next call.
: value-string ( node -- c-addr u )
  dup has-string? if value-of else ['] .plain printed then ;
: label-of ( node -- c-addr u )
  dup is-cell? 0= if drop "" exit then
  dup value-of swap >field @ enum-label
  dup if >label-name 2@ else drop "" then ;

\ Views of any size are worked on in pieces.
65536 constant /piece ( -- bytes )
: first-difference ( v1 v2 -- offset|-1 )
  {: one length other other-length :}  length other-length min {: both :}
  both 0 ?do
    both i - /piece min {: size :}
    one i + size other i + size str= 0= if
      one i + size other i + size true same-run i + unloop exit
    then
  /piece +loop
  length other-length = if -1 else both then ;
: same-bytes? ( v1 v2 -- flag )
  third over = if first-difference 0< else 2drop 2drop false then ;

0 value #troubles ( -- n )
: .error ( c-addr u -- )  ." error: " .text cr ;
\ Tells of a fault on standard error. The work goes on.
: trouble ( c-addr u -- )
  1 +to #troubles  (hide-progress)  ['] .error stderr outfile-execute ;
: refusal ( i*x xt -- )  $tmp invalid -rot fail ;
: .ticked ( c-addr u -- )  '`' emit .text '`' emit ;
