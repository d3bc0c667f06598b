\ Tests in the form  T{ code -> expected results }T , for cells, floats and big
\ integers. A failure prints its line and what was found, and counts in #errors.

require tools/tools.fs
get-current  also internals definitions

variable test-depth ( -- addr )
variable test-fdepth ( -- addr )
variable test-big-depth ( -- addr )
variable actual ( -- addr )  variable expected ( -- addr )

\ Results are compared as text. Seventeen digits tell any two floats apart.
: .cells ( i*x -- )  depth test-depth @ - dup 0< if ." (too many taken) " then
  0 swap -do i 1- pick dec. 1 -loop  test-depth @ (set-depth) ;
: .floats ( F: i*r -- )  precision 17 set-precision  fdepth test-fdepth @ - >r
  0 r@ -do i 1- fpick fs. 1 -loop  r> 0 +do fdrop loop  set-precision ;
: .bigs ( B: i*a -- )  big-depth test-big-depth @ - >r
  0 r@ -do i 1- big-pick ['] big. #10 base-execute ." big " 1 -loop
  r> 0 +do big-drop loop ;
: take-results ( i*x addr -- )
  dup $free [: .cells .floats .bigs ;] swap $exec ;

dup set-current

variable #errors ( -- addr )
  \G The variable that counts the tests that failed.
variable #tests ( -- addr )
  \G The variable that counts the tests that ran.
: T{ ( -- )
  \G Start a test.
  depth test-depth !  fdepth test-fdepth !  big-depth test-big-depth ! ;
: -> ( i*x -- )
  \G End the code under test. The expected results follow.
  actual take-results ;
: }T ( i*x -- )
  \G End a test, and report it if the results differ from those expected.
  expected take-results  1 #tests +!
  actual $@ expected $@ str= ?exit  1 #errors +!
  fresh-line .place ." : expected " expected $. ." but found " actual $. cr
  2 spaces source type cr ;
: testing ( "ccc<eol>" -- )
  \G Skip a line that says what the next tests are about.
  postpone \ ;

previous set-current
