\ What `--gforth` changes: words that let pass what Gforth does, where Octlet's
\ own throw or give another result.

\ The bundled source searches `internals` first, and so keeps the strict ones.
internal
' lshift alias lshift ( x1 u -- x2 )
' rshift alias rshift ( x1 u -- x2 )
' arshift alias arshift ( n1 u -- n2 )
' roll alias roll ( xu .. x0 u -- xu-1 .. x0 xu )
' f>s alias f>s ( -- n ) ( F: r -- )
' f>d alias f>d ( -- d ) ( F: r -- )
' >body alias >body ( xt -- addr )
' >name alias >name ( xt -- nt )
' defer alias defer ( "name" -- )

1 63 lshift constant lowest-cell ( -- n )
: unset-action ( -- )
  warnings @ 0= ?exit
  [: ." warning: a deferred word has no action yet" cr ;]
  stderr outfile-execute ;
: token-at ( x -- xt|x )
  dup (data-space) here cell- 1+ within if @ then ;
external

\ Word set: Gforth

: lshift ( x1 u -- x2 )
  \G Shift left by the lowest six bits of `u`.
  63 and lshift ;
: rshift ( x1 u -- x2 )
  \G Shift right by the lowest six bits of `u`, filling with zeros.
  63 and rshift ;
: arshift ( n1 u -- n2 )
  \G Shift right by the lowest six bits of `u`, keeping the sign.
  63 and arshift ;
: roll ( xu .. x0 u -- xu-1 .. x0 xu )
  \G Move the item that is `u` below the top to the top. A negative `u` is 0.
  0 max roll ;
: f>s ( -- n ) ( F: r -- )
  \G Convert a float to a cell, or to the lowest cell if it does not fit.
  fdup fabs 9223372036854775808e f< if f>s else fdrop lowest-cell then ;
: f>d ( -- d ) ( F: r -- )
  \G Convert a float to a double. One that does not fit gives nothing of use.
  fdup fabs 1.7014118346046923e38 f< if f>d exit then
  fdup f= if 0 else lowest-cell then dup ;
: >body ( xt -- addr )
  \G The address of a word's data. For 0 it is one cell, so that subtracting it
  \G from such an address leads to the cell that holds the word's token.
  ?dup if >body else cell then ;
: >name ( xt -- nt )
  \G The name token of a word, or 0. It also takes the cell before its data.
  token-at >name ;
: defer ( "name" -- )
  \G Define a word that runs whatever `is` gives it, and until then only warns.
  defer ['] unset-action latestxt defer! ;
: accept ( c-addr n1 -- n2 )
  \G Read a line of at most `n1` bytes, and print it unless a terminal has.
  over swap accept
  infile-id isatty if nip else tuck type space then ;

\ After the end of the input, each key is Ctrl-D. A loop that waits for another
\ key would never end, so in time `key` throws after all.
internal
variable keys-past-the-end ( -- addr )
: key-or-end ( -- char )
  ['] (key) catch  dup #end-of-file <> if throw exit then
  1 keys-past-the-end +!
  keys-past-the-end @ 1000 > if "`key` found the end of the input" fail then
  drop #eof ;
: key-or-end? ( -- flag )  (key?) (input-ready?) or ;
external
' key-or-end is key
' key-or-end? is key?
