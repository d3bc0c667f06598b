\ Memory: data space, arrays, byte orders and buffers.

\ Word set: Gforth

: ->here ( addr -- )
  \G Set `here`.
  here - allot ;
' , alias a, ( addr -- )
  \G Append an address to data space.
: xd, ( ud -- )
  \G Append the low 64 bits of a double to data space.
  drop , ;
: small-allot ( n -- addr )
  \G Reserve `n` bytes of data space, and give their address.
  here swap allot ;
(data-space-end) constant dictionary-end ( -- addr )
  \G The address after data space.
' dictionary-end alias usable-dictionary-end ( -- addr )
  \G The address after data space.
: in-dictionary? ( x -- flag )
  \G True if a cell is an address in the used part of data space.
  (data-space) here 1+ within ;
4096 constant pagesize ( -- u )
  \G The usual size of a page of memory.
: pagealigned ( addr1 -- addr2 )
  \G Round an address up to a multiple of `pagesize`.
  pagesize naligned ;
: save-mem-dict ( addr1 u -- addr2 u )
  \G Copy bytes to data space.
  here over 2swap mem, ;
: free-mem-var ( addr -- )
  \G Free the block whose address and size a `2variable` holds, and store `0 0`
  \G there.
  dup 2@ drop free throw  0 0 rot 2! ;
: !@ ( x1 addr -- x2 )
  \G Store a cell, and give what was there.
  dup @ -rot ! ;
: +!@ ( n addr -- x )
  \G Add to a cell, and give what was there.
  dup @ -rot +! ;
: th@ ( addr index -- x )
  \G Fetch a cell of an array.
  cells + @ ;
: th! ( x addr index -- )
  \G Store a cell of an array.
  cells + ! ;
: ctoggle ( mask addr -- )
  \G Flip some bits of a byte.
  tuck c@ xor swap c! ;
: cset ( mask addr -- )
  \G Set some bits of a byte.
  tuck c@ or swap c! ;
: creset ( mask addr -- )
  \G Clear some bits of a byte.
  tuck c@ swap invert and swap c! ;
: c+! ( n addr -- )
  \G Add to a byte.
  tuck c@ + swap c! ;
: w+! ( n addr -- )
  \G Add to a doublet.
  tuck w@ + swap w! ;
: l+! ( n addr -- )
  \G Add to a quadlet.
  tuck l@ + swap l! ;
' f+! alias f+! ( addr -- ) ( F: r -- )
  \G Add to a float in memory.
' f+! alias df+! ( addr -- ) ( F: r -- )
  \G Add to a double-precision float in memory.
: sf+! ( addr -- ) ( F: r -- )
  \G Add to a single-precision float in memory.
  dup sf@ f+ sf! ;
: or! ( mask addr -- )
  \G Set some bits of a cell.
  tuck @ or swap ! ;
: and! ( mask addr -- )
  \G Keep only some bits of a cell.
  tuck @ and swap ! ;
' ! alias a! ( addr1 addr2 -- )
  \G Store an address.
' count alias c@+ ( addr1 -- addr2 char )
  \G Fetch a byte, and step past it.
: @+ ( addr1 -- addr2 x )
  \G Fetch a cell, and step past it.
  dup cell+ swap @ ;
: xd@ ( addr -- ud )
  \G Fetch an octlet as a double.
  @ 0 ;
: xd! ( ud addr -- )
  \G Store the low 64 bits of a double.
  nip ! ;
' noop alias x>s ( x -- n )
  \G Extend the sign of an octlet, which is a whole cell.
' noop alias xd>s ( d -- d )
  \G Do nothing, as in Gforth where a cell has 64 bits.
' wbflip alias wbe ( u1 -- u2 )
  \G Convert a doublet to or from big-endian.
' noop alias wle ( u -- u )
  \G Convert a doublet to or from little-endian, which it is already.
' lbflip alias lbe ( u1 -- u2 )
  \G Convert a quadlet to or from big-endian.
' noop alias lle ( u -- u )
  \G Convert a quadlet to or from little-endian, which it is already.
' xbflip alias xbe ( u1 -- u2 )
  \G Convert an octlet to or from big-endian.
' noop alias xle ( u -- u )
  \G Convert an octlet to or from little-endian, which it is already.
: xdbe ( ud1 -- ud2 )
  \G `xbe` for a double of up to 64 bits.
  drop xbe 0 ;
' noop alias xdle ( ud -- ud )
  \G `xle` for the low cell of a double.
: cell/ ( n1 -- n2 )
  \G How many cells fit in `n1` bytes, rounded down.
  3 arshift ;
: float/ ( n1 -- n2 )
  \G How many floats fit in `n1` bytes, rounded down.
  3 arshift ;
: dfloat/ ( n1 -- n2 )
  \G How many double-precision floats fit in `n1` bytes, rounded down.
  3 arshift ;
: sfloat/ ( n1 -- n2 )
  \G How many single-precision floats fit in `n1` bytes, rounded down.
  2 arshift ;
' naligned alias *aligned ( addr1 n -- addr2 )
  \G Round an address up to a multiple of `n`, a power of two.
: *align ( n -- )
  \G Round `here` up to a multiple of `n`, a power of two.
  here tuck swap naligned over - dup allot blank ;
: waligned ( addr1 -- addr2 )
  \G Round an address up to a multiple of 2.
  2 naligned ;
: walign ( -- )
  \G Round `here` up to a multiple of 2.
  2 *align ;
: laligned ( addr1 -- addr2 )
  \G Round an address up to a multiple of 4.
  4 naligned ;
: lalign ( -- )
  \G Round `here` up to a multiple of 4.
  4 *align ;
: xaligned ( addr1 -- addr2 )
  \G Round an address up to a multiple of 8.
  8 naligned ;
: xalign ( -- )
  \G Round `here` up to a multiple of 8.
  8 *align ;
' align alias cfalign ( -- )
  \G Round `here` up to suit any type.
' aligned alias cfaligned ( addr1 -- addr2 )
  \G Round an address up to suit any type.

\ A buffer is a length, an address, and the room that the address has.
8 24 2constant buffer% ( -- align size )
  \G The type of a buffer that can grow. `2@` gives its address and length.
: init-buffer ( addr -- )
  \G Make a `buffer%` empty.
  3 cells erase ;
: adjust-buffer ( u addr -- )
  \G Set the length of a `buffer%`, and keep its contents.
  {: length buffer :}  buffer 2 th@ length u< if
    buffer 1 th@ length resize throw buffer 1 th!  length buffer 2 th!
  then length buffer ! ;
