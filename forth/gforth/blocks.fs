\ Loading blocks by their distance.

\ Word set: Gforth

: +load ( i*x n -- j*x )
  \G Load the block `n` after the one being loaded.
  blk @ + load ;
: +thru ( i*x n1 n2 -- j*x )
  \G Load the blocks from `n1` to `n2` after the one being loaded.
  swap blk @ + swap blk @ + thru ;
