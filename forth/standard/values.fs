\ Words that can be changed: values and deferred words.

internal
: fail ( n c-addr u -- )  (fail) (never) ;
\ Throws `n`, naming the word in use, its `count` arguments and the reason.
: refuse ( x1 .. xcount count n c-addr u -- )  (refuse) (never) ;
: (unset) ( -- )
  #unsupported
  "this deferred word has no action yet: give it one with `is`, or let the call pass with --gforth" fail ;

: must-find ( c-addr u -- nt )
  2dup find-name ?dup 0= if (undefined) (never) then nip nip ;
: compile-at ( x xt -- )  swap (literal) compile, ;
: action-cell ( xt -- addr )
  (action-cell) dup 0= if
    0 #invalid-name "it needs a word that `defer` has made" refuse
  then ;

\ The five ways to use a changeable word, in the order of Gforth's tables.
0 constant storing ( -- way )
1 constant adding ( -- way )
2 constant addressing ( -- way )
3 constant fetching-action ( -- way )
4 constant storing-action ( -- way )

: 2+! ( d addr -- )  dup >r 2@ d+ r> 2! ;
: f+! ( addr -- ) ( F: r -- )  dup f@ f+ f! ;
: adder ( xt -- xt2 )
  dup (deferred?) 0= swap (setter) and case
    ['] ! of ['] +! endof
    ['] 2! of ['] 2+! endof
    ['] f! of ['] f+! endof
    0 #invalid-name
    "it adds only to a value of a cell, a double or a float, or to a local" refuse
  endcase ;

\ A word's setter stores to its body. Or else it is a class, whose body has this
\ mark, a word that gives the address of the data, and a table with a word for
\ each way.
$7d00000000000002 constant class-mark ( -- x )
: class ( xt -- addr|0 )  (setter) (body?) dup if dup @ class-mark = and then ;
: class-access ( xt way class -- xt locate access )
  cell+ 2@ -rot swap cells + @ ;
: plain-access ( xt way -- addr access )
  case
    storing of dup >body swap (setter) endof
    adding of dup >body swap adder endof
    addressing of >body ['] chars endof
    fetching-action of action-cell ['] @ endof
    \ Gforth lets `is` change a value.
    drop (gforth?) if dup >body swap (setter) else action-cell ['] ! then 0
  endcase ;
: access ( i*x xt way -- j*x )
  over class ?dup if class-access >r execute r> else plain-access then execute ;
: access, ( xt way -- )
  over class ?dup if
    class-access >r compile-at r> compile,
  else
    plain-access compile-at
  then ;
: access-next ( i*x way "name" -- j*x )  ' swap access ;
: access-next, ( way local-use "name" -- )
  >r (name) 2dup r> (use-local) if
    2drop drop
  else
    must-find name>int swap access,
  then ;
external

\ Word set: Core

: value ( x "name" -- )
  \G Define a word that pushes `x`, until `to` changes it.
  create , ['] ! (set-setter)  does> @ ;
: to ( i*x "name" -- )
  \G Change a value or a local.
  storing access-next ;
[: storing (local-store) access-next, ;] (set-compiler)

: defer ( "name" -- )
  \G Define a word that runs whatever `is` gives it.
  (defer) ['] (unset) , ['] ! (set-setter) ;
: is ( xt "name" -- )
  \G Set what a deferred word runs.
  storing-action access-next ;
[: storing-action (local-store) access-next, ;] (set-compiler)
: defer! ( xt1 xt2 -- )
  \G Make the deferred word `xt2` run `xt1`.
  action-cell ! ;
: defer@ ( xt1 -- xt2 )
  \G What a deferred word runs.
  action-cell @ ;
: action-of ( "name" -- xt )
  \G What the next word, a deferred one, runs.
  fetching-action access-next ;
[: fetching-action (local-action) access-next, ;] (set-compiler)

\ Word set: Gforth

synonym what's action-of ( "name" -- xt )
  \G What the next word, a deferred one, runs.
: defers ( "name" -- )
  \G Compile what a deferred word runs now.
  ' defer@ compile, ; compiler
: +to ( i*x "name" -- )
  \G Add to a value or a local.
  adding access-next ;
[: adding (local-add) access-next, ;] (set-compiler)
