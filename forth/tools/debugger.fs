\ The stepper. It runs a copy of a word that stops before each step.

require tools/tools.fs

internal
variable stepping ( -- addr )  \ false after "continue"
variable shown-line ( -- addr )
-4095 constant quitting ( -- n )
variable entering ( -- addr )  \ true for one step after "into"

: obey ( -- )
  begin key toupper case
    'S' of exit endof  bl of exit endof  #cr of exit endof  #lf of exit endof
    'I' of entering on exit endof
    'C' of stepping off exit endof
    'Q' of quitting throw endof
  endcase again ;
: .step-source ( xt index -- )  shown-line @ -rot (.step-source) shown-line ! ;
: .step ( xt index -- )
  fresh-line 2dup .step-source  over >name dup if name>string else 0 then tuck type ."  > " -rot
  (phrase) tuck type + 18 swap - 1 max spaces ;
: step ( xt index -- )  entering off  stepping @ if .step .stacks cr obey else 2drop then ;
defer traced ( xt1 -- xt2 )
: enter ( xt1 -- xt2 )  entering @ if traced then ;
[: ['] step ['] enter (instrument) ;] is traced
external

\ Word set: Console

: dbg ( i*x "name" -- j*x )
  \G Step through the next word, showing the stacks before each step.
  \G Space or Enter steps, `i` steps into a word, `c` continues, `q` quits.
  ' traced  fresh-line ." Space steps; (i)nto (c)ontinue (q)uit" cr
  stepping on  shown-line off  catch dup quitting = if drop exit then  throw
  stepping @ if fresh-line ." done " then ;
