\ Big integers: what builds on their arithmetic.

\ Word set: Big

: s>big ( n -- ) ( B: -- a )
  \G Convert a signed cell to a big integer.
  s>d d>big ;
: u>big ( u -- ) ( B: -- a )
  \G Convert an unsigned cell to a big integer.
  0 d>big ;
: big= ( -- f ) ( B: a b -- )
  \G True if two big integers are equal.
  big-compare 0= ;
: big< ( -- f ) ( B: a b -- )
  \G True if `a` is less than `b`.
  big-compare 0< ;
: big> ( -- f ) ( B: a b -- )
  \G True if `a` is greater than `b`.
  big-compare 0> ;
: big0= ( -- f ) ( B: a -- )
  \G True if a big integer is zero.
  0 s>big big= ;
: big. ( B: a -- )
  \G Print a big integer and a space.
  (big>string) type space ;
: big.s ( -- )
  \G Print the stack of big integers, the top last.
  '<' emit big-depth 0 .r ." > "  0 big-depth -do i 1- big-pick big. 1 -loop ;

internal
: create-big ( "name" -- ) ( B: a -- )  big-dup big-drop create here 0 , big! ;
external
: big-variable ( "name" -- )
  \G Define a word that pushes an address for `big@` and `big!`, where at first
  \G 0 is stored.
  0 s>big create-big ;
: big-constant ( "name" -- ) ( B: a -- )
  \G Define a word that pushes a big integer.
  create-big  does> big@ ;
: big-value ( "name" -- ) ( B: a -- )
  \G Define a word that pushes a big integer, until `to` changes it.
  create-big ['] big! (set-setter)  does> big@ ;
