\ Sorting cells, and finding one among sorted cells.
\ An order is a token ( x1 x2 -- flag ) that says that x1 comes before x2.

also internals  internal

\ A cell of the second run goes first only if it must, so equal cells keep
\ their order.
: merge-runs ( first second end target order -- )
  {: first second end target xt: before? :}
  second {: middle :}
  begin first middle u< second end u< and while
    second @ first @ before? if
      second @ target !  cell +to second
    else
      first @ target !  cell +to first
    then
    cell +to target
  repeat
  first middle u< if first middle else second end then
  over - target swap move ;

\ Merges each two neighbouring runs of `width` bytes.
: merge-pass ( source target size width order -- )
  {: source target size width order :}
  size 0 ?do
    source i +
    source i width + size min +
    source i width 2* + size min +
    target i +  order merge-runs
  width 2* +loop ;

\ The block has room for the cells twice. They start and end in its first half.
: merge-sort ( block size order -- )
  {: block size order :}
  block  block size +  cell {: source target width :}
  begin width size < while
    source target size width order merge-pass
    source target to source to target
    width 2* to width
  repeat
  source block size move ;

: cell-range ( addr n -- addr size )
  dup 0 1 56 lshift within 0= if
    #invalid-argument "that is no number of cells" fail
  then
  cells view ;

\ The cells themselves are left alone, in case the order throws or moves them.
: sorted-copy ( addr n order -- heap-addr )
  -rot cell-range {: order original size :}
  size 2* allocate throw {: block :}
  original block size move
  block size order ['] merge-sort catch ?dup if block free drop throw then
  block ;

external

: sort-cells ( addr n xt -- )
  \G Sort `n` cells. `xt ( x1 x2 -- flag )` says that `x1` comes before `x2`,
  \G as `<` does. Equal cells keep their order. If `xt` throws, none moves.
  {: addr n order :}
  addr n order sorted-copy {: sorted :}
  sorted addr n cells move
  sorted free throw ;

: search-cells ( x addr n xt -- index found? )
  \G Look for `x` among cells that `xt` has sorted. The index is that of the
  \G first cell that does not come before `x`: where it is, or would go.
  {: x addr n xt: before? :}
  addr n cell-range 2drop
  0 n {: low high :}
  begin low high < while
    low high + 2/ {: middle :}
    addr middle th@ x before? if middle 1+ to low else middle to high then
  repeat
  low  low n < if x addr low th@ before? 0= else false then ;
