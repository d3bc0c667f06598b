\ The tester that programs for Gforth and the standard's test suites expect:
\ `T{ code -> expected results }T`, with its messages, its hook for errors and
\ its approximate floats. Big integers are compared too.

require tester.fs
also internals

variable verbose ( -- addr )
  \G The variable that makes `testing` print its line.
variable start-depth ( -- addr )
  \G The variable that holds the depth of the stack at `T{`.
variable start-fdepth ( -- addr )
  \G The variable that holds the depth of the float stack at `T{`.
variable actual-depth ( -- addr )
  \G The variable that holds the depth of the stack at `->`.
variable actual-fdepth ( -- addr )
  \G The variable that holds the depth of the float stack at `->`.
variable xcursor ( -- addr )
  \G The variable that counts the cells that `xtester` has checked.
variable fcursor ( -- addr )
  \G The variable that counts the floats that `ftester` has checked.
true constant has-floating ( -- true )
  \G There are floats.
true constant has-floating-stack ( -- true )
  \G Floats have a stack of their own.

internal
variable cells-found ( -- addr )
variable floats-found ( -- addr )
: #actual-cells ( -- n )  actual-depth @ start-depth @ - ;
: #actual-floats ( -- n )  actual-fdepth @ start-fdepth @ - ;
external

: actual-results ( -- addr )
  \G The cells that `->` has taken, the top one first.
  cells-found $@ drop ;
: actual-fresults ( -- addr )
  \G The floats that `->` has taken, the top one first.
  floats-found $@ drop ;

\ Errors

: empty-fstack ( F: i*r -- j*r )
  \G Give the float stack the depth that it had at `T{`.
  start-fdepth @ floats negate fp! ;
: empty-stack ( i*x -- j*x ) ( F: k*r -- l*r )
  \G Give both stacks the depths that they had at `T{`.
  begin depth start-depth @ < while 0 repeat
  start-depth @ (set-depth)  empty-fstack ;
: error1 ( i*x c-addr u -- j*x )
  \G Print a message and the line of the test, and run `empty-stack`.
  type source type cr  empty-stack ;
variable error-xt ( -- addr )  ' error1 error-xt !
  \G The variable that holds what `error` runs: at first `error1`.
: error ( i*x c-addr u -- j*x )
  \G Count a failure in `#errors`, and pass its message to `error-xt`.
  1 #errors +!  error-xt perform ;

\ Comparing floats

fvariable rel-near ( -- addr )  1e-12 rel-near f!
  \G The variable that holds the relative tolerance: at first 1e-12.
fvariable abs-near ( -- addr )  0e abs-near f!
  \G The variable that holds the absolute tolerance: at first 0.
true value exact? ( -- flag )
  \G Whether floats must have the same bits.
: set-exact ( -- )
  \G From now on floats must have the same bits, as at first.
  true to exact? ;
: set-near ( -- )
  \G From now on floats must be within `rel-near` or `abs-near`.
  false to exact? ;
: fexactly= ( -- flag ) ( F: r1 r2 -- )
  \G True if two floats have the same bits.
  0e f~ ;
: fabs= ( -- flag ) ( F: r1 r2 -- )
  \G True if two floats are within `abs-near`.
  abs-near f@ f~ ;
: frel= ( -- flag ) ( F: r1 r2 -- )
  \G True if two floats are within `rel-near`.
  rel-near f@ fnegate f~ ;
: fnearly= ( -- flag ) ( F: r1 r2 -- )
  \G True if two floats have the same bits, or are within a tolerance.
  {: f: a f: b :}  a b fexactly=  a b frel= or  a b fabs= or ;
: fconf= ( -- flag ) ( F: r1 r2 -- )
  \G Compare two floats as `set-exact` or `set-near` has chosen.
  exact? if fexactly= else fnearly= then ;

\ Tests

: F{ ( -- )
  \G `T{` for the float stack alone.
  fdepth start-fdepth !  fcursor off ;
: F-> ( F: i*r -- )
  \G `->` for the float stack alone.
  fdepth actual-fdepth !
  #actual-floats 0 max floats floats-found $!len
  floats-found $@ bounds ?do i f! float +loop ;
: F} ( F: i*r -- )
  \G `}T` for the float stack alone.
  fdepth actual-fdepth @ <> if "WRONG NUMBER OF FP RESULTS: " error exit then
  floats-found $@ bounds ?do
    i f@ fconf= 0= if "INCORRECT FP RESULT: " error leave then
  float +loop ;

internal
: take-bigs ( addr -- ) ( B: i*a -- )  dup $free  ['] .bigs swap $exec ;
: check-cells ( i*x -- )
  depth actual-depth @ <> if "WRONG NUMBER OF RESULTS: " error exit then
  cells-found $@ bounds ?do
    i @ <> if "INCORRECT RESULT: " error leave then
  cell +loop ;
: check-bigs ( B: i*a -- )
  expected take-bigs
  actual $@ expected $@ str= 0= if "INCORRECT BIG RESULT: " error then ;
external

: T{ ( -- )
  \G Start a test.
  depth start-depth !  xcursor off  F{  note-depths  1 #tests +! ;
: -> ( i*x -- )
  \G End the code under test. The expected results follow.
  depth actual-depth !
  #actual-cells 0 max cells cells-found $!len
  cells-found $@ bounds ?do i ! cell +loop
  F->  actual take-bigs ;
: }T ( i*x -- )
  \G End a test, and run `error` if the results differ from those expected.
  expecting @ if end-test exit then  \ after another arrow of `tester.fs`
  check-cells  F}  check-bigs ;
: testing ( "ccc<eol>" -- )
  \G Skip a line that says what the next tests are about. See `verbose`.
  verbose @ if source type cr then  postpone \ ;

\ Endings that name the type of each result

: xtester ( x -- )
  \G Check the next cell of the results, from the top.
  depth 0=  xcursor @ #actual-cells >=  or if
    "NUMBER OF CELL RESULTS AFTER '->' BELOW ...}T SPECIFICATION: " error
  else
    actual-results xcursor @ th@ <> if "INCORRECT CELL RESULT: " error then
  then
  1 xcursor +! ;
: ftester ( F: r -- )
  \G Check the next float of the results, from the top.
  fdepth 0=  fcursor @ #actual-floats >=  or if
    "NUMBER OF FLOAT RESULTS AFTER '->' BELOW ...}T SPECIFICATION: " error
  else
    actual-fresults fcursor @ floats + f@ fconf= 0= if
      "INCORRECT FP RESULT: " error
    then
  then
  1 fcursor +! ;
: F...}T ( -- )
  \G End a test of floats, after an `ftester` for each.
  fcursor @ #actual-floats <> if
    "NUMBER OF FLOAT RESULTS BEFORE '->' DOES NOT MATCH ...}T SPECIFICATION: "
    error exit
  then
  fdepth start-fdepth @ <> if
    "NUMBER OF FLOAT RESULTS BEFORE AND AFTER '->' DOES NOT MATCH: " error
  then ;

internal
: check-cell-count ( -- )
  xcursor @ #actual-cells <> if
    "NUMBER OF CELL RESULTS BEFORE '->' DOES NOT MATCH ...}T SPECIFICATION: "
    error exit
  then
  depth start-depth @ <> if
    "NUMBER OF CELL RESULTS BEFORE AND AFTER '->' DOES NOT MATCH: " error
  then ;
external

: ...}T ( -- )
  \G End a test, after an `xtester` or `ftester` for each result. `R}T`, `XR}T`
  \G and their like do all that for up to four: X is a cell, and R a float.
  check-cell-count  F...}T  check-bigs ;

internal
\ Each of the lowest `n` bits of `types` is 1 for a float. The lowest is the
\ top.
: .ending ( types n -- )
  0 swap -do  dup i 1- rshift 1 and if 'R' else 'X' then emit  1 -loop
  drop ." }T" ;
: check-types ( i*x types n -- )
  {: types n :}
  n 0 do  types i rshift 1 and if ftester else xtester then  loop  ...}T ;
: ending ( types n -- )
  2dup ['] .ending $tmp nextname  create , ,  does> 2@ check-types ;
: endings ( -- )  5 1 do  1 i lshift 0 do i j ending loop  loop ;
external

endings
