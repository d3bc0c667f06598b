\ What a function of C takes and gives, packed in a cell for `(call-c)`.

internal

0 constant no-answer ( -- kind )
1 constant cell-answer ( -- kind )
2 constant double-answer ( -- kind )
3 constant single-answer ( -- kind )

16 constant most-c-cells ( -- u )
8 constant most-c-floats ( -- u )

: c-cells ( signature -- u )  $ff and ;
: c-floats ( signature -- u )  8 rshift $ff and ;
: c-answer ( signature -- kind )  24 rshift ;

: +c-cell ( signature1 -- signature2 )
  dup c-cells most-c-cells = if
    #unsupported "C gets at most 16 integers and pointers this way" fail
  then
  1+ ;
: +c-double ( signature1 -- signature2 )
  dup c-floats most-c-floats = if
    #unsupported "C gets at most 8 floats this way" fail
  then
  $100 + ;
: +c-single ( signature1 -- signature2 )
  $10000 over c-floats lshift or +c-double ;
: +c-answer ( signature1 kind -- signature2 )  24 lshift or ;

\ Throws -24 with a name in the message.
: refuse-c ( name-addr name-u reason-addr reason-u -- )
  [: 2swap ." `" type ." ` " type ;] $tmp  #invalid-argument -rot fail ;

external
