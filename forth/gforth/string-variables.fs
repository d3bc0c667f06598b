\ String variables: a cell that is 0, or points at a length and its bytes on the
\ heap.

\ Word set: Gforth

: $@len ( addr -- u )
  \G The length of the string in a string variable.
  @ dup if @ then ;
: $@ ( addr -- c-addr u )
  \G The string in a string variable.
  @ dup if dup cell+ swap @ else 0 then ;
: $free ( addr -- )
  \G Empty a string variable and free its memory.
  dup @ free throw off ;
' $free alias $off ( addr -- )
  \G Empty a string variable and free its memory.
: $!len ( u addr -- )
  \G Set the length of the string in a string variable.
  over 0< if #resize-failed throw then
  2dup @ swap cell+ resize throw dup rot ! ! ;
internal
: holds? ( c-addr addr -- flag )  $@ over + within ;
external
: $! ( c-addr u addr -- )
  \G Store a copy of a string in a string variable.
  {: source length holder :}  source length view 2drop
  source holder holds? if
    \ A part of the old string moves before the rest is given back.
    source holder $@ drop length holder $@len umin move  length holder $!len
  else
    length holder $!len  source holder $@ move
  then ;
: $init ( addr -- )
  \G Make a cell an empty string variable, whatever it held.
  dup off 0 swap $!len ;

internal
: tail ( addr offset -- c-addr u )  >r $@ r> over umin /string ;
: append-outside ( c-addr u addr -- )
  {: source length holder :}  holder $@len {: used :}
  used length + holder $!len  source  holder @ cell+ used +  length move ;
external
: $+! ( c-addr u addr -- )
  \G Append a string to a string variable.
  >r view over r@ holds? if
    save-mem 2dup r> append-outside drop free throw
  else
    r> append-outside
  then ;
: c$+! ( char addr -- )
  \G Append a character to a string variable.
  dup $@len 1+ over $!len  $@ + 1- c! ;
: $del ( addr offset u -- )
  \G Delete up to `u` characters of a string variable.
  {: holder offset count :}  holder offset tail {: start length :}
  count length umin to count
  start count +  start  length count - move  holder $@len count - holder $!len ;
: $ins ( c-addr u addr offset -- )
  \G Insert a string into a string variable.
  over $@len umin {: holder offset :}  save-mem {: copy length :}
  copy length holder $+!  holder offset tail {: start room :}
  start  start length +  room length - move
  copy start length move  copy free throw ;
: $split ( c-addr u char -- c-addr u1 c-addr2 u2 )
  \G Split a string at the first `char`, which is in neither part.
  {: start length char :}  start length char scan {: d: rest :}
  start length rest nip -  rest dup 1 umin /string ;
: $iter ( i*x addr char xt -- j*x )
  \G Run `xt ( c-addr u -- )` on each part of a string variable between the
  \G `char`s.
  2>r $@ begin dup while i' $split r@ -rot 2>r execute 2r> repeat 2drop 2rdrop ;
: $. ( addr -- )
  \G Print a string variable.
  $@ type ;

internal
variable collected ( -- addr )
: redirect ( type-xt emit-xt -- type-xt' emit-xt' )
  action-of type action-of emit 2swap is emit is type ;
external
: $exec ( i*x xt addr -- j*x )
  \G Run `xt`, and append what it prints with `type` and `emit` to a string
  \G variable.
  collected @ >r collected !
  [: collected @ $+! ;] [: collected @ c$+! ;] redirect 2>r
  catch  2r> redirect 2drop  r> collected !  throw ;
: >string-execute ( i*x xt -- j*x c-addr u )
  \G Run `xt`, and give what it prints as a string on the heap, to `free`.
  cell allocate throw dup off dup >r ['] $exec catch
  dup 0= if drop r@ $@ save-mem 0 then  r@ $free r> free throw throw ;
: extend-mem ( addr1 u1 u -- addr addr2 u2 )
  \G Lengthen a block on the heap by `u` bytes, and give the new part and the
  \G whole.
  {: block used more :}  block used more + resize throw to block
  block used +  block used more + ;
: append ( c-addr1 u1 c-addr2 u2 -- c-addr u )
  \G Append the second string to the first, which must be on the heap.
  2swap third extend-mem 2>r swap move 2r> ;
: s+ ( c-addr1 u1 c-addr2 u2 -- c-addr u )
  \G Join two strings into a new one on the heap.
  2swap save-mem 2swap append ;

internal
variable last-text ( -- addr )
external
: $tmp ( i*x xt -- j*x c-addr u )
  \G Run `xt`, and give what it prints as a string that lasts until the next
  \G `$tmp`.
  >string-execute over >r last-text $! r> free throw  last-text $@ ;
