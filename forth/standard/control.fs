\ Control structures. An orig, a dest and a do-sys are one cell each, on the
\ data stack.

internal
\ Disguises a dest, so that only the right word can end its loop.
: counted ( dest -- do-sys )  $0080000000000000 xor ;
external

\ Word set: Core

: if ( flag -- )
  \G Run the code up to `else` or `then` only if the flag is not zero.
  on-false (>mark) ; compiler
: then ( -- )
  \G End an `if`.
  (>resolve) ; compiler
: else ( -- )
  \G Run the code up to `then` if the flag of `if` was zero.
  always (>mark) swap (>resolve) ; compiler
: begin ( -- )
  \G Start a loop that `until`, `repeat` or `again` ends.
  (<mark) ; compiler
: until ( flag -- )
  \G Go back to `begin` while the flag is zero.
  on-false (<resolve) ; compiler
: again ( -- )
  \G Go back to `begin`.
  always (<resolve) ; compiler
: while ( flag -- )
  \G Leave the loop, past `repeat`, if the flag is zero.
  on-false (>mark) swap ; compiler
: repeat ( -- )
  \G Go back to `begin`, and end a `while`.
  always (<resolve) (>resolve) ; compiler

internal
\ Starts a counted loop that is skipped unless `xt` holds for its limit and
\ start.
: guarded-do ( xt -- do-sys )
  postpone 2dup postpone 2>r compile,
  on-false (>mark) (>leave)  (<mark) counted ;
: end-loop ( do-sys branch -- )
  swap counted tuck swap (<resolve)  (leaves>) postpone unloop ;
\ A structure that needs more at its end puts this on top of its items, above
\ the token of the word that ends it.
$7d00000000000001 constant own-ending ( -- x )
external

: do ( limit start -- )
  \G Start a counted loop. It runs at least once.
  postpone 2>r (<mark) counted ; compiler
: ?do ( limit start -- )
  \G Start a counted loop, or skip it if `start` equals `limit`.
  ['] <> guarded-do ; compiler
: loop ( -- )
  \G Add one to the index, and repeat until it reaches the limit.
  dup own-ending = if drop execute else on-loop end-loop then ; compiler
: +loop ( n -- )
  \G Add `n` to the index, and repeat until it crosses from `limit-1` to
  \G `limit`, either way.
  on-+loop end-loop ; compiler
: leave ( -- )
  \G Leave the innermost counted loop.
  always (>mark) (>leave) ; compiler

\ While a `case` is open, the stack holds its dest, an orig for each `endof`,
\ and a cell with the depth at `case` in its upper half. The lower half is free
\ for the clauses that programs define, which often count there.
internal
\ The bit that is set between `of` and `endof`.
$80000000 constant open-clause ( -- x )
: closed ( case-sys1 -- case-sys2 )  open-clause invert and ;
external
: case ( x -- x )
  \G Start a choice between the clauses `of ... endof`.
  (<mark) depth 32 lshift ; compiler
: of ( x1 x2 -- | x1 )
  \G If the two are equal, drop both and run the code up to `endof`.
  postpone over postpone =  on-false (>mark) swap
  postpone drop  open-clause or ; compiler
: endof ( -- )
  \G End an `of`, and go on after `endcase`.
  >r postpone else r> closed ; compiler
internal
: ?mismatch ( flag -- )  #control-mismatch and throw ;
: #origs ( case-sys -- n )
  32 rshift dup 0= ?mismatch  depth 1- swap - dup 0< ?mismatch ;
: end-clauses ( orig1 .. orign case-sys -- )
  dup open-clause and if
    0 #control-mismatch "an `of` has no `endof`" (refuse)
  then  #origs 0 ?do (>resolve) loop ;
external
: endcase ( x -- )
  \G End a `case`, and drop the item that no clause matched.
  postpone drop  end-clauses drop ; compiler

: [compile] ( "name" -- )
  \G Compile the next word even if it is immediate.
  ' dup (compiler) ?dup if nip then compile, ; compiler

\ Word set: Programming-Tools

: ahead ( -- )
  \G Go to the matching `then`.
  always (>mark) ; compiler
' pick alias cs-pick ( destu .. dest0 u -- destu .. dest0 destu )
  \G `pick` for the items that control structures keep while compiling.
' roll alias cs-roll ( origu .. orig0 u -- origu-1 .. orig0 origu )
  \G `roll` for the items that control structures keep while compiling.
: n>r ( x1 .. xn n -- ) ( R: -- xn .. x1 n )
  \G Move `n` items and their number to the return stack.
  r> over ( x1 .. xn n return left )
  begin ?dup while 3 roll >r 1- repeat  swap >r >r ;
: nr> ( -- x1 .. xn n ) ( R: xn .. x1 n -- )
  \G Move back what `n>r` moved.
  r> r> dup begin ?dup while r> swap 2swap rot 1- repeat swap >r ;

\ Word set: Gforth

: ;] ( quotation-sys -- xt )
  \G End a nameless definition or a closure, and give or compile its execution
  \G token.
  dup own-ending = if drop execute else (end-quotation) then ; compiler
synonym endif then ( -- )
  \G End an `if`.
' drop alias cs-drop ( dest -- )
  \G Drop an item that a control structure keeps while compiling.
: ?dup-if ( x -- x | )
  \G `?dup if`.
  postpone ?dup postpone if ; compiler
: ?dup-0=-if ( x -- x | )
  \G `?dup 0= if`.
  postpone ?dup postpone 0= postpone if ; compiler
: ?exit ( flag -- )
  \G Return if the flag is not zero.
  postpone if postpone exit postpone then ; compiler
: ?leave ( flag -- )
  \G Leave the innermost counted loop if the flag is not zero.
  postpone 0= on-false (>mark) (>leave) ; compiler
: +do ( limit start -- )
  \G Start a counted loop, or skip it unless `start` is less than `limit`.
  ['] > guarded-do ; compiler
: u+do ( limit start -- )
  \G `+do` for unsigned numbers.
  ['] u> guarded-do ; compiler
: -do ( limit start -- )
  \G Start a loop that `-loop` counts down, or skip it unless `start` is greater
  \G than `limit`.
  ['] < guarded-do ; compiler
: u-do ( limit start -- )
  \G `-do` for unsigned numbers.
  ['] u< guarded-do ; compiler
: -loop ( u -- )
  \G Subtract `u` from the index, and repeat while it is above the limit.
  postpone r> postpone 2dup postpone swap postpone - postpone >r
  postpone i' postpone - postpone u>=  on-false end-loop ; compiler
: for ( u -- )
  \G Start a loop whose index counts from `u` down to 0.
  postpone 0 postpone swap postpone do ; compiler
: next ( -- )
  \G End a `for`.
  postpone -1 postpone +loop ; compiler
: ?of ( flag -- )
  \G A clause of a `case` that runs if the flag is not zero.
  on-false (>mark) swap open-clause or ; compiler
: contof ( -- )
  \G End a clause, and go back to `case`.
  >r r@ #origs pick postpone again  (>resolve) r> closed ; compiler
: next-case ( -- )
  \G End a `case` by going back to its start. Only `endof` leaves it.
  >r r@ #origs pick postpone again  r> end-clauses drop ; compiler
: umin ( u1 u2 -- u3 )
  \G The smaller of two unsigned numbers.
  2dup u> if swap then drop ;
: umax ( u1 u2 -- u3 )
  \G The larger of two unsigned numbers.
  2dup u< if swap then drop ;
