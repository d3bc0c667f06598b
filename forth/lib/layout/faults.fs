\ How a field reports a fault, and which throws are faults of the file.

private
#invalid-address constant outside ( -- n )
#out-of-range constant too-large ( -- n )
#invalid-argument constant invalid ( -- n )
\ Thrown, without a message, for what follows from a fault that is reported.
"a field depends on one that is damaged" exception constant lost ( -- n )
"the file's parts lead to each other too often to be followed" exception
constant exhausted ( -- n )

\ A walk has an allowance, so that a file cannot keep it busy for ever.
max.int/s value steps-left ( -- n )
: spend ( steps -- )
  negate +to steps-left  steps-left 0< if exhausted throw then ;

\ For a fault that is dear to find, and that could be found in countless ways.
: spend-half ( -- )  steps-left 2/ to steps-left ;
:noname ( -- )
  spend-half  invalid "depends on itself, or on too many others" fail ;
is give-up-waiting

\ The others come from the user or the machine, and end whatever is going on.
: damage? ( n -- flag )
  case
    exhausted of false endof
    #interrupt of false endof
    #output-error of false endof
    broken-pipe-error of false endof
    #stack-overflow of false endof
    true swap
  endcase ;
\ `guarded`, but only for faults of the file.
: attempt ( i*x xt -- j*x 0 | i*x n )
  guarded dup if dup damage? 0= if throw then then ;

: .bits ( bits -- )
  dup 7 and if 0 dec.r ." #b" else 3 arshift 0 dec.r ." #B" then ;
: .full-name ( field -- )
  dup >owner @ >layout-name 2@ type
  dup named? if '.' emit then  name-of type ;
: .fault ( c-addr u offset-bits field -- )
  '`' emit .full-name ." ` at offset " .bits space type ;
: .shortage ( needed found -- )
  swap ." is cut short: its record needs " .unsigned
  ."  bytes for it, but has " .unsigned ;
: .overreach ( length offset size -- )
  rot ." leads to " .unsigned ."  bytes at " swap .unsigned
  ."  of only " .unsigned ;

: place-in-file ( position -- bits )
  this >address @ this offset-in 8 * + ;
\ Throws `n` for a field that lies `position` bits into the present record.
: blame ( position field n c-addr u -- )
  {: position field n d: text :}
  n  text position place-in-file field ['] .fault $tmp  fail ;
: reject ( position field c-addr u -- )  invalid -rot blame ;
: cut-off ( position field needed found -- )
  ['] .shortage $tmp outside -rot blame ;

\ The same for a field at a fixed place in a record that is only a view.
: blame-view ( addr field n c-addr u -- )
  {: addr field n d: text :}
  addr file-offset 8 * field >distance @ + {: offset :}
  n  text offset field ['] .fault $tmp  fail ;
: cut-short ( v field -- )
  {: addr length field :}
  addr field outside
  field end-bits bits>bytes length ['] .shortage $tmp blame-view ;
: field-of ( reader -- field )  >body @ ;

public

: in-file ( v -- v )
  \G Count the offsets in messages and tables from the start of this view,
  \G for records that lie in it.
  2dup whole-file 2! ;
: field-error ( v reader c-addr u -- )
  \G Throw -24 with a message that goes on from a field's name and offset:
  \G `is not a known version`.
  2>r nip field-of invalid 2r> blame-view ;
: field-slice ( v1 offset length v reader -- v2 )
  \G `view-slice` for a range that a field of the record `v` has given. If it
  \G is outside `v1`, that field is blamed.
  {: d: whole offset length d: record reader :}
  offset whole nip u>  length whole nip offset - u>  or if
    record drop reader field-of outside
    length offset whole nip ['] .overreach $tmp blame-view
  then
  whole offset length view-slice ;
