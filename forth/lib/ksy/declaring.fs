\ The steps of a declaration that layouts in Forth have no use for.

: begin-type ( layout family -- )  over >family !  begin-layout has-slack ;
: in-bits ( n -- offset )  1 ;
\ The next field is one that `blank-field` has made, and parses no name.
: declare-next ( field -- )  to ready-field ;
: elsewhere ( -- )  at-no-place to next-start ;
: when-variant ( x -- )  when-field  0 0 blank-field declare-next ;
\ The next field has the name of one that can then no longer be found by it.
: show-array ( field -- )
  dup name-of blank-field declare-next  1 swap >key +! ;

: in-encoding ( c-addr u -- )
  2>r :noname postpone drop 2r> (sliteral) postpone transcoded postpone ;
  the-field >decode !  ['] malformed? the-field >hides ! ;
\ There is a byte for each case, which is 1 for big-endian.
: nth-order ( n v -- big? )
  third over u< 0= if "has no byte order that fits" unfit then
  drop + c@ ;

: define-words ( layout -- )  dup publish name-layout ;
: define-labels ( c-addr u enumeration -- )
  -rot kept {: d: name :}  >first-label begin @ ?dup while {: label :}
    label >label-value @
    label >label-name 2@ name [: type ." ::" type ;] $tmp nextname constant
  label >next-label repeat ;
