\ Words that can be changed: values and deferred words.

internal
: fail ( n c-addr u -- )  (fail) (never) ;
\ Throws `n`, naming the word in use, its `count` arguments and the reason.
: refuse ( x1 .. xcount count n c-addr u -- )  (refuse) (never) ;
: (unset) ( -- )  -21 "this deferred word has no action yet: give it one with `is`" fail ;

: must-find ( c-addr u -- nt )  2dup find-name ?dup 0= if (undefined) then nip nip ;
: place-of ( c-addr u -- addr setter )  must-find dup >body swap (setter) ;
: action-cell ( xt -- addr )  dup (deferred?) 0= if 0 -32 "it needs a word that `defer` has made" refuse then >body ;
: compile-at ( addr xt -- )  swap (literal) compile, ;
external

\ Word set: Core

: value ( x "name" -- )
  \G Define a word that pushes `x`, until `to` changes it.
  create , ['] ! (set-setter)  does> @ ;
: to ( x "name" -- )
  \G Change a value or a local.
  (name) place-of execute ;
[: (name) 2dup false (to-local) if 2drop else place-of compile-at then ;] (set-compiler)

: defer ( "name" -- )
  \G Define a word that runs whatever `is` gives it.
  (defer) ['] (unset) , ['] ! (set-setter) ;
: is ( xt "name" -- )
  \G Set what a deferred word runs.
  ' action-cell ! ;
[: (name) 2dup false (to-local) if 2drop else must-find action-cell ['] ! compile-at then ;] (set-compiler)
: defer! ( xt1 xt2 -- )
  \G Make the deferred word `xt2` run `xt1`.
  action-cell ! ;
: defer@ ( xt1 -- xt2 )
  \G What a deferred word runs.
  action-cell @ ;
: action-of ( "name" -- xt )
  \G What the next word, a deferred one, runs.
  ' defer@ ;
[: ' action-cell ['] @ compile-at ;] (set-compiler)

\ Word set: Gforth

synonym what's action-of ( "name" -- xt )
  \G What the next word, a deferred one, runs.
: defers ( "name" -- )
  \G Compile what a deferred word runs now.
  ' defer@ compile, ; compiler

internal
: adder ( addr setter -- addr xt )
  ['] ! <> over body> (deferred?) or if 0 -32 "it adds only to a value of one cell, or to a local" refuse then ['] +! ;
external
: +to ( n "name" -- )
  \G Add to a value or a local.
  (name) place-of adder execute ;
[: (name) 2dup true (to-local) if 2drop else place-of adder compile-at then ;] (set-compiler)
