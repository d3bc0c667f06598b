\ Catching and throwing, and handlers that stand inside a definition.

\ Word set: Exception

\ A throw finds this frame by its mark, restores what it describes, and returns for `catch`.
: catch ( i*x xt -- j*x 0 | i*x n )
  \G Run `xt`. Give 0, or the code that it throws, with the stacks as deep as they were before.
  >r depth r> swap fdepth 2>r  (locals-depth) (host-marks) 2>r  (catch-mark) >r
  execute  rdrop 2rdrop 2rdrop 0 ;

\ Word set: Core

: abort ( i*x -- )
  \G Throw -1.
  -1 throw ;

internal
: (abort") ( c-addr u -- )  #abort-quote -rot fail ;
: "text ( "ccc<quote>" -- c-addr u )  '"' parse ;
external
: abort" ( flag "ccc<quote>" -- )
  \G If the flag is not zero, throw -2 with this message.
  postpone if "text (sliteral) postpone (abort") postpone then ; compiler

\ Word set: Octlet

: throw-message ( n c-addr u -- )
  \G Throw `n`, to be reported with this message.
  fail ;

\ Word set: Gforth

internal
\ Leaves the frame of a `catch` on the return stack, above a copy of its own return address.
\ So it returns once with 0, and once more with the code of a throw, which takes `x1` and `x2` away.
: set-trap ( x1 x2 -- x1 x2 0 | n ) ( R: -- ret frame )
  r@  depth 3 - fdepth 2>r  (locals-depth) (host-marks) 2>r  (catch-mark) >r  >r 0 ;
\ The code after `try` finds true on the stack the first time, and the throw code and false after each throw.
: (try) ( -- true | n false ) ( R: -- ret1 ret2 frame )
  0 begin r@ set-trap ?dup while repeat    ( n|0 ret1 )
  >r ?dup 0= ;
: (endtry) ( -- ) ( R: ret1 ret2 frame -- )  r>  rdrop 2rdrop 2rdrop  2rdrop >r ;
external

: try ( -- )
  \G Start a region, up to `endtry`, whose throws go to `iferror` or `restore` with their code on the stack.
  postpone (try) postpone if ; compiler
synonym iferror else ( -- n )
  \G Start the handler of a `try`. It ends with `then`.
synonym restore then ( -- )
  \G Start the code of a `try` that runs with or without a throw.
: endtry ( -- )
  \G End the region of a `try`.
  postpone (endtry) ; compiler
: endtry-iferror ( -- n )
  \G End the region of a `try`, and start its handler. That ends with `then`.
  postpone endtry postpone else postpone endtry ; compiler
