\ The stepper. It runs a copy of a word that stops before each step. A word
\ with a breakpoint has such stops too, which do nothing until that is reached.

require tools/tools.fs

internal
variable stepping ( -- addr )  \ false after "continue"
variable breaking ( -- addr )  \ true from a breakpoint to the end of its word
variable entering ( -- addr )  \ true for one step after "into"
variable quitting ( -- addr )
variable shown-line ( -- addr )

\ The program may have redirected its input and output, or changed `key`.
: for-the-user ( i*x xt -- j*x )
  ['] (type) ['] (emit) redirect 2>r
  [: stdin infile-execute ;] stdout ['] outfile-execute catch
  2r> redirect 2drop  throw ;
: command ( -- char )  ['] (key) catch if 'Q' else toupper then ;
: run-on ( -- )  stepping off  breaking off ;
: obey ( -- )
  begin
    command case
      'S' of exit endof  bl of exit endof  #cr of exit endof  #lf of exit endof
      'I' of entering on exit endof
      'C' of run-on exit endof
      'Q' of run-on quitting on exit endof
    endcase
  again ;

: .keys ( -- )  fresh-line ." Space steps; (i)nto (c)ontinue (q)uit" cr ;
: .step-source ( xt index -- )  shown-line @ -rot (.step-source) shown-line ! ;
: .step ( xt index -- )
  {: word index :}
  fresh-line  word index .step-source
  word >name dup if name>string else 0 then tuck type ."  > "
  word index (phrase) tuck type
  + 18 swap - 1 max spaces ;
variable locals-shown ( -- addr )
: .locals ( -- )  locals-shown $@len if ." { " locals-shown $. ."  }" then ;

\ `quit` passes every `catch`, also those that would have ended a redirection.
: leave-program ( -- )
  collected @ if ['] (type) ['] (emit) redirect 2drop  collected off then
  stdin (infile) !  stdout (outfile) !  quit ;
\ No word on the way here may have locals, which would hide those to show.
: pause-at ( xt index -- )
  2dup (locals-text) locals-shown $!
  [: .step .stacks .locals cr obey ;] for-the-user
  quitting @ if leave-program then ;
: step-if ( xt index flag -- )  entering off  if pause-at else 2drop then ;
: step ( xt index -- )  stepping @ step-if ;
: break-step ( xt index -- )  breaking @ step-if ;

defer traced ( xt1 -- xt2 )
: enter ( xt1 -- xt2 )  entering @ if entering off traced then ;
[: ['] step ['] enter (instrument) ;] is traced

: start-stepping ( -- )
  ['] .keys for-the-user  stepping on  quitting off  shown-line off ;
: (break) ( -- )  breaking @ 0= if start-stepping then  breaking on ;
: before-break ( -- )  breaking off ;
: break, ( -- )
  ['] before-break ['] break-step ['] enter (instrument-open)
  postpone (break) ;
external

\ Word set: Console

: dbg ( i*x "name" -- j*x )
  \G Step through the next word, showing the stacks and its locals before each
  \G step. Space or Enter steps, `i` steps into a word, `c` continues, and `q`
  \G quits.
  ' traced  start-stepping
  (catch-quit) if quitting @ ?exit quit then
  stepping @ if fresh-line ." done " then ;
: break: ( -- )
  \G A breakpoint: from here to the end of the word, step as `dbg` does.
  break, ; compiler
: break" ( "ccc<quote>" -- )
  \G A breakpoint that prints a text first.
  '"' parse (sliteral) [: [: fresh-line type cr ;] for-the-user ;] compile,
  break, ; compiler
