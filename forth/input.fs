\ Moving about in the input source, whichever kind it is.

internal
: switch-block ( u -- )  dup block /block (set-line) blk ! ;
external

\ Word set: Core

: refill ( -- flag )
  \G Make the next line, or block, the one to interpret. False at the end, and for a string.
  blk @ if blk @ 1+ switch-block true else (refill) then ;
: save-input ( -- x1 x2 x3 x4 x5 5 )
  \G Describe the place in the input, for `restore-input`.
  >in @ blk @ (position) source-id 5 ;
: restore-input ( x1 .. xn n -- failed )
  \G Go back to a place in the same input source.
  dup 5 <> if 0 ?do drop loop true exit then drop
  source-id <> if 2drop 2drop true exit then
  rot ?dup if switch-block 2drop else (reposition) 0= if drop true exit then then
  >in ! false ;

\ Word set: Gforth

: --> ( -- )
  \G Go on with the next block.
  refill drop ; immediate

internal
\ The open interpreted loops: each has a limit, an index and the results of `save-input`.
8 cells constant /repetition ( -- u )
variable repetitions ( -- addr )
: repetition ( -- addr )
  repetitions $@ dup 0= if -22 "there is no `[do]` or `[begin]` to match" fail then + /repetition - ;
: start-repetition ( limit index -- )
  repetitions $@len /repetition + repetitions $!len  save-input repetition /repetition bounds do i ! cell +loop ;
: end-repetition ( -- )  repetition repetitions $@ drop - repetitions $!len ;
: repeat-input ( -- )
  repetition dup 5 cells + do i @ cell negate +loop restore-input
  if end-repetition -21 "here an interpreted loop must be on one line" fail then ;
: >index ( -- addr )  repetition 6 cells + ;
external

: [do] ( limit start -- )
  \G Start a counted loop in interpreted text.
  start-repetition ; immediate
: [i] ( -- n )
  \G The index of the innermost `[do]`.
  >index @ ;
[: [i] (literal) ;] (set-compiler)
: [+loop] ( n -- )
  \G `+loop` for `[do]`.
  >index 2@ swap - 2dup + over xor >r over xor r> and 0<
  swap >index +! if end-repetition else repeat-input then ; immediate
: [loop] ( -- )
  \G `loop` for `[do]`.
  1 postpone [+loop] ; immediate
: [?do] ( limit start -- )
  \G `?do` in interpreted text.
  2dup <> if start-repetition exit then 2drop
  1 begin next-name {: name length :}
    name length "[do]" capscompare 0= name length "[?do]" capscompare 0= or -
    name length "[loop]" capscompare 0= name length "[+loop]" capscompare 0= or +
  ?dup 0= until ; immediate
: [begin] ( -- )
  \G `begin` in interpreted text.
  0 0 start-repetition ; immediate
: [until] ( flag -- )
  \G `until` for `[begin]`.
  if end-repetition else repeat-input then ; immediate
