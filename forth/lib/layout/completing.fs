\ Completes a path at the console. Only the layout is asked, and no file is read.

private
variable completions ( -- addr )  \ a line for each
: listed-in? ( x wid -- flag )
  false swap [: execute third = or dup 0= ;] swap traverse-wordlist nip ;
: layout? ( x -- flag )
  dup own-layouts listed-in? swap bundled-layouts listed-in? or ;

: .completion ( c-addr u field -- )
  {: d: start field :}  start type  field name-of type
  field list? if '[' emit else field >nested @ field >choices @ or if '.' emit then
  then #lf emit ;
\ Runs `xt ( layout -- )` on each that a field may have.
: each-possible ( i*x field xt -- j*x )
  {: field xt: action :}  field >nested @ ?dup if action then
  field >choices begin @ ?dup while {: choice :}
    choice >variant @ ?dup if >nested @ else choice >chosen @ then
    ?dup if action then  choice >next-choice
  repeat ;

0 0 2value typed ( -- c-addr u )
\ The string is the end of what has been typed.
defer complete-in ( c-addr u layout -- c-addr u )
: offer-field ( c-addr u field -- c-addr u )
  {: d: rest field :}  1 spend  rest
  field named? field >is-unshown @ 0= and 0= ?exit
  rest split-name {: d: after d: name :}
  after nip 0= if
    field name-of name string-prefix? 0= ?exit
    typed rest nip - field ['] .completion completions $exec exit
  then
  field name-of name str= 0= ?exit
  after "[" string-prefix? if after ']' scan 1 safe/string to after then
  after "." string-prefix? 0= ?exit
  after 1 /string field ['] complete-in each-possible 2drop ;
:noname ( c-addr u layout -- c-addr u )  ['] offer-field each-field ;
is complete-in

: layout-for-path ( x -- layout|0 )
  dup layout? ?exit  >layout @ dup layout? and ;
: complete ( x -- )
  layout-for-path ?dup if 100000 to steps-left  typed rot complete-in 2drop then ;
(internals) set-current

\ Gives the paths that go on from a string, if `x` is a layout or the node of a
\ record. The string is freed.
: (complete-path) ( x c-addr u -- c-addr2 u2 )
  to typed  0 completions $!len  steps-left >r
  ['] complete catch if drop then  r> to steps-left
  typed drop free drop  completions $@ ;
