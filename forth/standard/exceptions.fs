\ Catching and throwing, and handlers that stand inside a definition.

\ Word set: Exception

: catch ( i*x xt -- j*x 0 | i*x n )
  \G Run `xt`. Give 0, or the code that it throws, with the stacks as deep as
  \G they were before.
  [ on-throw-in-token (>mark) ]  execute (endtry) 0 exit
  [ (>resolve) ]  (endtry) ;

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

: try ( -- )
  \G Start a region, up to `endtry`, whose throws go to `iferror` or `restore`
  \G with their code on the stack.
  on-throw (>mark) ; compiler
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
