\ The search order, name tokens and markers.

\ Word set: Search-Order

(forth) constant forth-wordlist ( -- wid )
  \G The word list of the built-in words.
: set-order ( widn .. wid1 n -- )
  \G Set the search order. -1 sets the smallest useful one.
  dup -1 = if drop (root) (root) 2 then (set-order) ;

internal
: need-order ( -- widn .. wid1 n )  get-order dup 0= if -50 throw then ;
: replace-top ( wid -- )
  >r get-order dup if nip else 1+ then r> swap set-order ;
: (older) ( nt1 wid -- nt2 )  (next-older) if (wake) then ;
: found ( nt -- xt 1|-1 )  dup name>int swap (compiler) if 1 else -1 then ;
external

: only ( -- )
  \G Set the smallest useful search order.
  -1 set-order ;
: also ( -- )
  \G Put the first word list of the search order in it twice.
  need-order over swap 1+ set-order ;
: previous ( -- )
  \G Take the first word list out of the search order.
  need-order nip 1- set-order ;
: definitions ( -- )
  \G Put new words in the first word list of the search order.
  need-order over set-current  0 ?do drop loop ;
: search-wordlist ( c-addr u wid -- 0 | xt 1 | xt -1 )
  \G Find a name in a word list. 1 means that it is immediate.
  find-name-in dup if found then ;

\ Word set: Core

: find ( c-addr -- c-addr 0 | xt 1 | xt -1 )
  \G Find a counted string in the search order. 1 means that it is immediate.
  dup count find-name dup if
    nip dup (compiler) state @ 0<> and ?dup if nip 1 else found then
  then ;

internal
\ A marker's body is a row of cells: `here`, the compilation word list, the
\ search order, and the actions.
: next-cell ( addr1 -- addr2 x )  dup cell+ swap @ ;
: order, ( -- )  get-order dup , 0 ?do , loop ;
: fetch-order ( addr n -- widn .. wid1 )
  0 swap -do dup i 1- cells + @ swap 1 -loop drop ;
: restore-order ( addr1 -- addr2 )
  next-cell 2dup 2>r fetch-order r@ set-order  2r> cells + ;
\ An entry has the body of a deferred word, and then the action that it has now.
: actions, ( -- )  (deferred) dup , 0 ?do dup , @ , loop ;
: doomed-action? ( marker-xt entry -- flag )  @ @ swap (from?) ;
: restore-action ( entry -- )  2@ ( action body ) ! ;
: restore-actions ( marker-xt addr -- )
  next-cell 2* cells bounds ?do
    dup i doomed-action? if i restore-action then
  2 cells +loop drop ;
: go-back ( body -- )
  dup body> swap next-cell >r  next-cell set-current
  restore-order    ( marker-xt actions ) ( R: here )
  over swap restore-actions  r> (forget) ;
external

: marker ( "name" -- )
  \G Define a word that removes itself and all later words, and restores the
  \G search order. A deferred word that would lose its action gets back the one
  \G that it has now.
  here create , get-current , order, actions,  does> go-back ;

\ Word set: Programming-Tools

: forget ( "name" -- )
  \G Remove a word and all later ones.
  (name) must-find
  dup dup name>int = if dup >body else here then (forget) ;
: name>interpret ( nt -- xt|0 )
  \G The token that interpreting a word runs, or 0 if it cannot be interpreted.
  dup compile-only? if drop 0 else name>int then ;
: name>compile ( nt -- xt1 xt2 )
  \G Executing `xt2`, with `xt1` on the stack, does what compiling the word
  \G does.
  dup (compiler) ?dup if nip ['] execute else name>int ['] compile, then ;
: traverse-wordlist ( i*x xt wid -- j*x )
  \G Run `xt ( nt -- flag )` on each word of a word list, newest first, until it
  \G gives false.
  2>r 0 begin r@ (older) ?dup while
    i' over >r execute r> swap 0=
  until drop then 2rdrop ;

\ Word set: Gforth

' name>compile alias name>comp ( nt -- xt1 xt2 )
  \G Executing `xt2`, with `xt1` on the stack, does what compiling the word
  \G does.
: comp' ( "name" -- xt1 xt2 )
  \G `name>compile` of the next word.
  (name) must-find name>compile ;
: [comp'] ( "name" -- )
  \G Compile what `comp'` gives.
  comp' postpone 2literal ; compiler
: postpone, ( xt1 xt2 -- )
  \G Compile the compilation semantics that `comp'` gave.
  compile-at ;
: id. ( nt -- )
  \G Print a word's name and a space.
  name>string type space ;
' id. alias .name ( nt -- )
  \G Print a word's name and a space.
: >order ( wid -- )
  \G Put a word list first in the search order.
  >r get-order r> swap 1+ set-order ;
: seal ( -- )
  \G Take all but the first word list out of the search order.
  need-order over >r 0 ?do drop loop r> 1 set-order ;

internal
: name-wordlist ( wid "name" -- )
  create dup , (name-wordlist)  does> @ replace-top ;
external
: vocabulary ( "name" -- )
  \G Define a word that puts a new word list in place of the first one of the
  \G search order.
  wordlist name-wordlist ;
(root) name-wordlist Root ( -- )
  \G Put the smallest useful word list first in the search order, in place of
  \G the one there.

\ Word set: Octlet

(internals) name-wordlist internals ( -- )
  \G The vocabulary of the system's helpers. Its words may change in any
  \G release.

\ Word set: Search-Order

(forth) name-wordlist Forth ( -- )
  \G Put the word list of the built-in words first in the search order, in place
  \G of the one there.

internal
: .wordlist ( wid -- )  (wordlist-name) ?dup if id. else "??? " type then ;
external
: order ( -- )
  \G Print the search order, the first word list first, and then the one that
  \G new words go into.
  get-order 0 ?do .wordlist loop  4 spaces get-current .wordlist ;

(root) set-current
synonym forth forth ( -- )
synonym forth-wordlist forth-wordlist ( -- wid )
synonym set-order set-order ( widn .. wid1 n -- )
synonym order order ( -- )
synonym words words ( -- )
external
