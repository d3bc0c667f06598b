\ Tests in the form  T{ code -> expected results }T , for cells, floats and big
\ integers. Other arrows compare strings, near floats, throw codes and output.
\ A failure prints its line and what was found, and counts in #errors.

require tools/tools.fs
get-current  also internals definitions

variable test-depth ( -- addr )
variable test-fdepth ( -- addr )
variable test-big-depth ( -- addr )
variable actual ( -- addr )  variable expected ( -- addr )
\ The word `( i*x -- )` that takes the expected results, or 0 after `->`.
variable expecting ( -- addr )

: #results ( -- n )  depth test-depth @ - ;
: #fresults ( -- n )  fdepth test-fdepth @ - ;
: note-depths ( -- )
  depth test-depth !  fdepth test-fdepth !  big-depth test-big-depth !
  expecting off ;

\ Results are compared as text. Each of these words prints some, and drops them.

: .cells ( i*x -- )
  #results dup 0< if ." (too many taken) " then
  0 swap -do i 1- pick dec. 1 -loop  test-depth @ (set-depth) ;
\ Seventeen digits tell any two floats apart.
: .float ( F: r -- )  precision 17 set-precision fs. set-precision ;
: .floats ( F: i*r -- )
  #fresults {: count :}
  0 count -do i 1- fpick .float 1 -loop  count 0 +do fdrop loop ;
: .bigs ( B: i*a -- )  big-depth test-big-depth @ - >r
  0 r@ -do i 1- big-pick ['] big. #10 base-execute ." big " 1 -loop
  r> 0 +do big-drop loop ;
: .results ( i*x -- )  .cells .floats .bigs ;

: .escaped ( byte -- )
  case
    '"' of .\" \\\"" endof
    '\' of ." \\" endof
    #lf of ." \n" endof
    dup bl 127 within ?of emit endof
    ." \x" dup 2 .hex
  endcase ;
: .quoted ( c-addr u -- )
  '"' emit  bounds ?do i c@ .escaped loop  '"' emit space ;
\ A cell that is left over is the deepest, and is shown as a number.
: .strings ( i*x -- )
  #results 0 max 2/ {: count :}
  0 count -do  i 2* 1- pick  i 2* 1- pick .quoted  1 -loop
  count 0 ?do 2drop loop  .results ;

: take-with ( i*x xt addr -- )  dup $free $exec ;
: expect-results ( i*x -- )  ['] .results expected take-with ;
: expect-strings ( i*x -- )  ['] .strings expected take-with ;

dup set-current

variable #errors ( -- addr )
  \G The variable that counts the tests that failed.
variable #tests ( -- addr )
  \G The variable that counts the tests that ran.
fvariable float-tolerance ( -- addr )  1e-9 float-tolerance f!
  \G The variable that holds by what part of their size two floats may differ
  \G after `~->`, or by how much if they are below 1. At first it is 1e-9.

(internals) set-current

\ Near floats: one that is found counts as the one that was expected.

variable found-floats ( -- addr )
: found-float ( index -- addr )  floats found-floats $@ drop + ;
: #found-floats ( -- n )  found-floats $@len float / ;
: take-floats ( F: i*r -- )
  #fresults 0 max floats found-floats $!len
  0 #found-floats -do i 1- found-float f! 1 -loop ;
: near? ( -- flag ) ( F: found wanted -- )
  {: f: found f: wanted :}
  found wanted f- fabs  wanted fabs 1e fmax float-tolerance f@ f* f<=
  wanted wanted f- f0= and ;  \ nothing is near an infinity
: .found-float ( index -- ) ( F: i*r -- i*r )
  {: index :}
  index found-float f@ {: f: found :}
  #fresults #found-floats <> if found .float exit then
  #fresults 1- index - fpick {: f: wanted :}
  found wanted near? if wanted else found then .float ;
: expect-near ( i*x -- ) ( F: j*r -- )
  [: #found-floats 0 ?do i .found-float loop ;] actual $exec
  [: .cells .bigs .floats ;] expected take-with ;

variable printed ( -- addr )
\ The string comes first, so it lies below the results.
: .output ( c-addr u i*x -- )
  #results 2 >= if #results 1- roll #results 1- roll .quoted then  .results ;
: expect-output ( c-addr u i*x -- )  ['] .output expected take-with ;
: drop-results ( i*x -- )  ['] .results $tmp 2drop ;
: run-for-code ( i*x xt -- n )  catch >r drop-results r> ;

: end-test ( i*x -- )
  expecting @ ?dup if execute else expect-results then  expecting off
  actual $@ expected $@ str= ?exit  1 #errors +!
  fresh-line .place ." : expected " expected $. ." but found " actual $. cr
  2 spaces source type cr ;

dup set-current

: T{ ( -- )
  \G Start a test.
  note-depths ;
: -> ( i*x -- )
  \G End the code under test. The expected results follow.
  ['] .results actual take-with ;
: $-> ( i*x -- )
  \G As `->`, but the results are strings, and their texts are compared.
  ['] .strings actual take-with  ['] expect-strings expecting ! ;
: ~-> ( i*x -- ) ( F: j*r -- )
  \G As `->`, but floats need only be within `float-tolerance`.
  take-floats  [: .cells .bigs ;] actual take-with
  ['] expect-near expecting ! ;
: throws-> ( i*x xt -- )
  \G Run `xt`, and drop its results. The code that it is to throw follows.
  run-for-code ->  ['] expect-results expecting ! ;
: prints-> ( i*x xt -- )
  \G Run `xt`. The string that it is to print follows, and then its results.
  printed take-with
  [: printed $@ .quoted .results ;] actual take-with
  ['] expect-output expecting ! ;
: }T ( i*x -- )
  \G End a test, and report it if the results differ from those expected.
  1 #tests +!  end-test ;
: testing ( "ccc<eol>" -- )
  \G Skip a line that says what the next tests are about.
  postpone \ ;

previous set-current
