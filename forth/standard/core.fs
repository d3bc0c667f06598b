\ The first words: those that the rest of the system is written with.

: internal ( -- )  (internals) set-current ;  \ hide the words that follow
: external ( -- )  (forth) set-current ;
: compiler ( -- )  immediate compile-only ;
external

\ Word set: Core

(base) constant base ( -- addr )
  \G The variable that holds the radix of numbers.
(state) constant state ( -- addr )
  \G The variable that is true while compiling.
: source ( -- c-addr u )
  \G The line that is being interpreted.
  (source) 2@ ;
(>in) constant >in ( -- addr )
  \G The variable that holds the parsing position in `source`.
0 constant false ( -- false )
  \G The flag with no bit set.
-1 constant true ( -- true )
  \G The flag with every bit set.
32 constant bl ( -- char )
  \G The space character.

: [ ( -- )
  \G Start interpreting, inside a definition.
  false state ! ; immediate
: ] ( -- )
  \G Start compiling again.
  true state ! ;
' (compile,) alias compile, ( xt -- )
  \G Compile a use of the word that `xt` stands for.
' (literal) alias literal ( x -- )  compiler
  \G Compile `x`, to be pushed when the definition runs.
: ['] ( "name" -- )
  \G Compile the execution token of the next word.
  ' (literal) ; compiler

: erase ( addr u -- )
  \G Set `u` bytes to zero.
  0 fill ;
: count ( c-addr1 -- c-addr2 u )
  \G The string whose length is in the byte at `c-addr1`.
  dup 1+ swap c@ ;
: s>d ( n -- d )
  \G Convert a signed cell to a double.
  dup 0< ;
: */ ( n1 n2 n3 -- quotient )
  \G Multiply to a double, then divide by `n3`, floored.
  */mod nip ;
: decimal ( -- )
  \G Read and write numbers in base ten.
  #10 base ! ;
: hex ( -- )
  \G Read and write numbers in base sixteen.
  #16 base ! ;

\ Word set: Gforth

8 constant cell ( -- n )
  \G The size of a cell, in bytes.
(dp) constant dp ( -- addr )
  \G The variable that holds `here`.
(warnings) constant warnings ( -- addr )
  \G The variable that switches warnings about redefinitions on and off.
(dpl) constant dpl ( -- addr )
  \G The variable that holds how many digits followed the point in the last
  \G number, or -1.
: noop ( -- )
  \G Do nothing.
  ;
: on ( addr -- )
  \G Store true.
  true swap ! ;
: off ( addr -- )
  \G Store false.
  false swap ! ;
: cell- ( addr1 -- addr2 )
  \G Move an address back by one cell.
  -8 + ;
: bounds ( addr u -- end addr )
  \G Turn a range into the limits for `?do`.
  over + swap ;
: under+ ( n1 x n2 -- n3 x )
  \G Add the top item to the third.
  rot + swap ;
: perform ( i*x addr -- j*x )
  \G Execute the token that is stored at an address.
  @ execute ;
: third ( x1 x2 x3 -- x1 x2 x3 x1 )
  \G Copy the third item to the top.
  2 pick ;
: fourth ( x1 x2 x3 x4 -- x1 x2 x3 x4 x1 )
  \G Copy the fourth item to the top.
  3 pick ;
: 2nip ( x1 x2 x3 x4 -- x3 x4 )
  \G Remove the second pair.
  2swap 2drop ;
: 2tuck ( x1 x2 x3 x4 -- x3 x4 x1 x2 x3 x4 )
  \G Copy the top pair below the second.
  2swap 2over ;
' unloop alias 2rdrop ( R: x1 x2 -- )
  \G Remove the top pair of the return stack.
: 0<= ( n -- f )
  \G True unless greater than zero.
  1 < ;
: 0>= ( n -- f )
  \G True unless negative.
  -1 > ;
: sgn ( n -- -1|0|1 )
  \G The sign of a number.
  dup 0< swap 0> - ;
: u/mod ( u1 u2 -- remainder quotient )
  \G Unsigned division with remainder.
  0 swap um/mod ;
: u/ ( u1 u2 -- quotient )
  \G Unsigned division.
  u/mod nip ;
: umod ( u1 u2 -- remainder )
  \G The remainder of unsigned division.
  u/mod drop ;
: ror ( x1 u -- x2 )
  \G Rotate a cell right by `u` bits.
  negate rol ;
: ]L ( x -- )
  \G Start compiling again, and compile `x`.
  ] (literal) ;
: noname ( -- )
  \G Give the next word that is defined no name.
  0 0 nextname ;
' latestxt alias lastxt ( -- xt )
  \G The execution token of the latest word.
: latest ( -- nt )
  \G The name token of the latest word, or 0 if it has no name.
  latestxt >name ;
' compile-only alias restrict ( -- )
  \G Make interpreting the latest word an error.
' (does) alias set-does> ( xt -- )
  \G Make the word just created run a colon definition, with the address of its
  \G data on the stack.
: body> ( addr -- xt )
  \G The token of the created word whose data is at an address.
  cell- @ ;
: interpret/compile: ( xt1 xt2 "name" -- )
  \G Define a word that runs `xt1` when interpreted and `xt2` when compiled.
  swap alias (set-compiler) ;
: clearstack ( i*x -- )
  \G Empty the data stack.
  0 (set-depth) ;

\ Word set: File

: include ( i*x "name" -- j*x )
  \G Interpret a file.
  (name) included ;
: require ( i*x "name" -- j*x )
  \G Interpret a file, unless it has been loaded already.
  (name) required ;
