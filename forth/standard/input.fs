\ Moving about in the input source, whichever kind it is.

internal
\ The words of blocks are dormant at boot, so this finds its word when it runs.
: switch-block ( u -- )
  "standard/blocks.fs" (require-bundled)
  dup "(block-text)" (internals) find-name-in execute (set-line) (blk) ! ;
external

\ Word set: Block

(blk) constant blk ( -- addr )
  \G The variable that holds the block being interpreted, or 0.

\ Word set: Core

: refill ( -- flag )
  \G Make the next line, or block, the one to interpret. False at the end, and
  \G for a string.
  blk @ if blk @ 1+ switch-block true else (refill) then ;
: save-input ( -- x1 x2 x3 x4 x5 5 )
  \G Describe the place in the input, for `restore-input`.
  >in @ blk @ (position) source-id 5 ;
: restore-input ( x1 .. xn n -- failed )
  \G Go back to a place in the same input source.
  dup 5 <> if 0 ?do drop loop true exit then drop
  source-id <> if 2drop 2drop true exit then
  rot ?dup if
    switch-block 2drop
  else
    (reposition) 0= if drop true exit then
  then
  >in ! false ;

\ Word set: Gforth

: --> ( -- )
  \G Go on with the next block.
  refill drop ; immediate
