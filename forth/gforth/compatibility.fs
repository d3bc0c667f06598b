\ Less common words that programs for Gforth, or for Forth-94, expect to find.

\ Word set: Gforth

' xa+ alias th ( addr1 index -- addr2 )
  \G Advance an address by `index` cells.
' 1- alias char- ( addr1 -- addr2 )
  \G Move an address back by one character.
' variable alias user ( "name" -- )
  \G Define a variable. There is only one task, so it is like any other.
' variable alias $variable ( "name" -- )
  \G Define a string variable.
' (literal) alias lit, ( x -- )
  \G Compile `x`, to be pushed when the definition runs.
' latestxt alias latestnt ( -- nt )
  \G The name token of the latest word.
' id. alias .id ( nt -- )
  \G Print a word's name and a space.
' hex. alias h. ( u -- )
  \G Print an unsigned number in base sixteen after a `$`, and a space.
' words alias vlist ( -- )
  \G List the words of the first word list in the search order.
12 constant #ff ( -- char )
  \G The form feed character.
127 constant #del ( -- char )
  \G The delete character.
: look ( xt -- nt flag )
  \G The name token of a word, and whether it has one.
  >name dup 0<> ;
: number? ( c-addr -- c-addr 0 | n -1 | d n )
  \G `snumber?` for a counted string.
  dup >r count snumber? dup 0= if r@ swap then rdrop ;
internal
variable pointed ( -- addr )
\ With a point after it, a number is read in double precision.
: as-double ( c-addr u -- d flag )  pointed $! '.' pointed c$+!  pointed $@ snumber? 0> dup 0= if 0 0 then  dpl on ;
external
: s>number? ( c-addr u -- d flag )
  \G Convert a string to a double, as the interpreter reads numbers.
  2dup '.' scan nip 0= if 2dup as-double if 2nip true exit then 2drop then
  snumber? dup 0< if drop s>d true else dup 0= if 0 0 else 0<> then then ;
: s>number ( c-addr u -- d )
  \G Convert a string to a double, or to 0 if it is no number.
  s>number? drop ;
: s>unumber? ( c-addr u -- ud flag )
  \G Convert a string without a sign to a double.
  2dup "-" string-prefix? 0= >r s>number? r> and ;
: s, ( c-addr u -- )
  \G Put a counted string in data space, and align.
  string, align ;
' = alias u= ( u1 u2 -- f )
  \G True if two unsigned numbers are equal.
' <> alias u<> ( u1 u2 -- f )
  \G True if two unsigned numbers differ.
synonym [is] is ( xt "name" -- )
  \G Set what a deferred word runs.
: xc@ ( xc-addr -- xchar )
  \G Fetch a character.
  xc@+ nip ;
: +load ( i*x n -- j*x )
  \G Load the block `n` after the one being loaded.
  blk @ + load ;
: +thru ( i*x n1 n2 -- j*x )
  \G Load the blocks from `n1` to `n2` after the one being loaded.
  swap blk @ + swap blk @ + thru ;
: f**2 ( F: r1 -- r2 )
  \G The square of a float.
  fdup f* ;
: scope ( -- )
  \G Start a stretch whose locals are not visible after `endscope`.
  postpone true postpone if ; compiler
synonym endscope then ( -- )
  \G End a `scope`.
: log2 ( u -- n )
  \G The position of the highest bit that is set, or -1.
  xeb 1- ;
: pow2? ( u -- f )
  \G True if a number is a power of two.
  dup dup 1- and 0= swap 0<> and ;
: c>s ( x -- n )
  \G Extend the sign of a byte.
  8 (signed) ;
: w>s ( x -- n )
  \G Extend the sign of a doublet.
  16 (signed) ;
: l>s ( x -- n )
  \G Extend the sign of a quadlet.
  32 (signed) ;
: d0<= ( d -- f )
  \G True unless a double is greater than zero.
  d0> 0= ;
: d0>= ( d -- f )
  \G True unless a double is negative.
  nip 0>= ;
: du<= ( ud1 ud2 -- f )
  \G True if `ud1` is at most `ud2`, both unsigned.
  du> 0= ;
: du>= ( ud1 ud2 -- f )
  \G True if `ud1` is at least `ud2`, both unsigned.
  du< 0= ;

1e 0e f/ fconstant infinity ( F: -- r )
  \G Positive infinity.
$7ff8000000000000 (bits>f) fconstant nan ( F: -- r )
  \G A float that is not a number.
: f>r ( F: r -- ) ( R: -- r )
  \G Move a float to the return stack.
  postpone (f>bits) postpone >r ; compiler
: fr> ( F: -- r ) ( R: r -- )
  \G Move a float back from the return stack.
  postpone r> postpone (bits>f) ; compiler
: clearstacks ( i*x -- ) ( F: j*r -- )
  \G Empty the data and float stacks.
  clearstack fdepth 0 ?do fdrop loop ;
: v* ( addr1 stride1 addr2 stride2 u -- ) ( F: -- r )
  \G The dot product of two vectors of `u` floats.
  0e 0 ?do over f@ fourth f@ f* f+  tuck + swap 2swap tuck + swap 2swap loop 2drop 2drop ;

: insert ( c-addr1 u1 c-addr2 u2 -- )
  \G Put the first string at the start of the second, whose end is lost.
  rot over min >r  r@ - over dup r@ + rot move  r> move ;
: delete ( c-addr u1 u2 -- )
  \G Remove the first `u2` characters of a string, and fill its end with spaces.
  over min >r  r@ - 2dup over r@ + -rot move  + r> blank ;
: dirname ( c-addr u1 -- c-addr u2 )
  \G A path up to and with its last slash.
  '/' scan-back ;
: basename ( c-addr1 u1 -- c-addr2 u2 )
  \G A path after its last slash.
  2dup dirname nip /string ;
: $[]# ( addr -- u )
  \G The number of items in a string array, which is a string variable that holds string variables.
  $@len cell / ;
: $[] ( index addr1 -- addr2 )
  \G An item of a string array, which grows to have it.
  {: index array :}  index 48 rshift if index 1 -24 "no array has such an index" refuse then
  index array $[]# u>= if array $@len  index 1+ cells array $!len  array $@ rot /string erase then
  array $@ drop index th ;
: $[]@ ( index addr -- c-addr u )
  \G The string at an index of a string array.
  2dup $[]# u< if $[] $@ else 2drop 0 0 then ;
: $[]! ( c-addr u index addr -- )
  \G Store a string at an index of a string array.
  $[] $! ;
: $+[]! ( c-addr u addr -- )
  \G Append a string to a string array.
  dup $[]# swap $[]! ;

\ Word set: Forth-94

variable span ( -- addr )
  \G The variable that holds how many characters `expect` has read.
: expect ( c-addr n -- )
  \G `accept`, with the length in `span`.
  accept span ! ;
: convert ( ud1 c-addr1 -- ud2 c-addr2 )
  \G `>number` for the digits after `c-addr1`.
  char+ 1024 >number drop ;
: tib ( -- c-addr )
  \G The address of `source`.
  source drop ;
