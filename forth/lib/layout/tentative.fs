\ Fields that may fail in a sound file. A visitor cannot take back what it has
\ been told, so such a field is rehearsed first. If that fails, it is null.

private
: read-through ( node -- )  dup >r item@ r> >field @ drop-value ;
visitor: understudy ( -- visitor )
  ' read-through does: >on-value
  ' 2drop does: >on-number
  [: dup >r span-value r> drop-value ;] does: >on-span
drop

: only-a-value? ( field -- flag )
  dup >computed @ 0<> over record? 0= and swap list? 0= and ;
\ A reference only repeats what is elsewhere, so it must leave steps for that.
: ?affordable ( field -- )
  dup reference? steps-left this-walk >top @ allowance 2/ < and if
    0 swap "is left out, as records refer to each other so often" reject
  then drop ;
: rehearse ( field -- )
  {: field :}  field present? 0= ?exit  field ?affordable
  field only-a-value? if field fetch field drop-value exit then
  field  this understudy verifying rehearsing or ['] visit-present
  walk-aside drop ;
: give-null ( n field -- )
  {: n field :}  n field fault-message
  field visitor >on-null perform  note ;
: try-field ( field -- )
  {: field :}  rehearsing manner? ?exit
  field ['] rehearse attempt ?dup if nip field give-null exit then
  field present? 0= ?exit
  field only-computed? if field visit-computed else field visit-present then ;
' try-field is visit-tentative
