\ Runs a walk. A tolerant one reports a damaged field, and goes on with all that
\ does not depend on it.

private
\ A throw in an expression does not say which field it was for. A format's own
\ message goes on from the field's name; that of a word starts with its own.
: .placed ( c-addr u n field -- )
  {: d: message n field :}
  "" field ['] start-of attempt if drop 0 then place-in-file field .fault
  n invalid <> message "`" string-prefix? or if ." cannot be read: " then
  message type ;
: fault-message ( n field -- c-addr u )
  over error-message {: n field d: message :}
  message "` at offset " search nip nip if message exit then
  message save-mem over >r n field ['] .placed $tmp  r> free throw ;
: give-up-on-end ( field -- )
  dup ['] end-of attempt nip if nowhere swap note-end else drop then ;
\ Reports a fault. Gives true if the fields in line after it would only fail in
\ the same way.
: report ( n field -- blocked? )
  {: n field :}
  tolerant manner? 0= if n n field fault-message fail then
  field list? if 0 field visitor >after-list perform then
  n lost <> if n field fault-message field complain then
  field takes-room? 0= if false exit then
  field give-up-on-end  n outside = n lost = or ;
: recover ( n -- )
  this >progress @ tuck report {: field blocked? :}
  begin field >next-field @ dup to field while
    blocked? 0= field >place @ or field >is-tentative @ or if
      field ['] visit-field attempt ?dup if
        nip field report blocked? or to blocked?
      then
    then
  repeat ;
: parse-fields ( -- )  this >layout @ >parser @ attempt ?dup if recover then ;
' parse-fields is visit-fields

\ Honest files need a few steps for each byte.
256 constant steps-per-byte ( -- n )
: allowance ( node -- steps )
  stream-of nip 1 40 lshift min steps-per-byte * 1 20 lshift + ;
: visit-top ( -- )
  this-walk >top @ dup to this  ['] visit-within guarded
  dup exhausted = tolerant manner? and if
    nip error-message 0 complain
  else throw then ;
: new-walk ( node visitor manner -- walk )
  /walk allocate throw {: node visitor manner walk :}  walk /walk erase
  node walk >top !  visitor walk >visitor !  manner walk >manner !  walk ;
: end-walk ( -- )  coverage >ranges @ free throw  this-walk free throw ;
\ Runs `xt` as a walk within another, and on the allowance of that.
: walk-aside ( i*x node visitor manner xt -- j*x faults )
  coverage {: action outer-walk :}  new-walk to coverage
  action guarded  #faults swap  end-walk  outer-walk to coverage  throw ;
\ The same, with an allowance of its own.
: walking ( node visitor manner xt -- faults )
  steps-left >r  fourth allowance to steps-left
  ['] walk-aside catch  r> to steps-left  throw ;
: walk ( node visitor manner -- faults )  ['] visit-top walking ;
: end-early ( -- )  exhausted throw ;
