\ Loops in interpreted text, which go back in the input.

internal
\ Each open loop has a limit, an index and the results of `save-input`. The
\ input source counts them. An open loop has its limit and index, and before
\ them what `save-input` gave.
begin-structure /repetition ( -- u )
  6 cells +field >saved-input ( repetition -- addr )
  2field: >index-and-limit ( repetition -- addr )
end-structure
variable repetitions ( -- addr )
: repetition ( -- addr )
  (open-loops) dup 0= if
    #control-mismatch "there is no `[do]` or `[begin]` to match" fail
  then
  1- /repetition * repetitions $@ drop + ;
: store-cells ( x1 .. xn addr bytes -- )  bounds do i ! cell +loop ;
: start-repetition ( limit index -- )
  (open-loops) 1+ dup /repetition * repetitions $!len (set-open-loops)
  save-input repetition /repetition store-cells ;
: end-repetition ( -- )  repetition drop  (open-loops) 1- (set-open-loops) ;
: repeat-input ( -- )
  repetition dup >index-and-limit cell- do i @ cell negate +loop restore-input
  if
    end-repetition #unsupported "here an interpreted loop must be on one line"
    fail
  then ;
: >index ( -- addr )  repetition >index-and-limit ;

: one-of? ( c-addr1 u1 c-addr2 u2 -- flag )  {: name length list size :}
  list size begin dup while
    bl $split 2swap name length capscompare 0= if 2drop true exit then
  repeat nip ;
: nesting ( c-addr u -- -1|0|1 )
  2dup "[loop] [+loop] [next] [until] [again] [repeat]" one-of? -rot
  "[do] [?do] [for] [begin]" one-of? - ;
: skip-loop ( -- )
  1 begin
    parse-name ?dup if
      nesting +
    else
      drop refill 0= if
        #control-mismatch "the input ends inside an interpreted loop" fail
      then
    then
  ?dup 0= until ;
external

\ Word set: Gforth

: [do] ( limit start -- )
  \G Start a counted loop in interpreted text.
  start-repetition ; immediate
: [?do] ( limit start -- )
  \G `?do` in interpreted text.
  2dup = if 2drop skip-loop else start-repetition then ; immediate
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
: [for] ( n -- )
  \G `for` in interpreted text.
  0 swap start-repetition ; immediate
: [next] ( -- )
  \G `next` for `[for]`.
  -1 postpone [+loop] ; immediate
: [begin] ( -- )
  \G `begin` in interpreted text.
  0 0 start-repetition ; immediate
: [until] ( flag -- )
  \G `until` for `[begin]`.
  if end-repetition else repeat-input then ; immediate
: [while] ( flag -- )
  \G `while` for `[begin]`.
  0= if end-repetition skip-loop then ; immediate
: [again] ( -- )
  \G `again` for `[begin]`.
  repeat-input ; immediate
synonym [repeat] [again] ( -- )
  \G `repeat` for `[while]`.
