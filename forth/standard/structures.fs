\ Structures, as the standard and as Gforth declare them.

\ Word set: Facility

: +field ( n1 n2 "name" -- n3 )
  \G Define a word that adds the offset `n1` to an address, and step past a
  \G field of `n2` bytes.
  over + swap align >r  : r@ (literal) postpone + postpone ;  r> , ;
: begin-structure ( "name" -- struct-sys 0 )
  \G Start a structure. The name gives its size.
  create here 0 dup ,  does> @ ;
: end-structure ( struct-sys n -- )
  \G End a structure.
  swap ! ;
: field: ( n1 "name" -- n2 )
  \G Define a field of one cell, aligned.
  aligned cell +field ;
: cfield: ( n1 "name" -- n2 )
  \G Define a field of one character.
  1 +field ;

\ Word set: Gforth

: 2field: ( n1 "name" -- n2 )
  \G Define a field of two cells, aligned.
  aligned 2 cells +field ;
: naligned ( addr1 n -- addr2 )
  \G Round an address up to a multiple of `n`, a power of two.
  dup negate -rot + 1- and ;
' naligned alias nalign ( addr1 n -- addr2 )
  \G Round an address up to a multiple of `n`, a power of two.
' aligned alias maxaligned ( addr1 -- addr2 )
  \G Round an address up to suit any type.
' align alias maxalign ( -- )
  \G Round `here` up to suit any type.

internal
: place-field ( align1 offset1 align size -- align2 offset size )
  >r tuck naligned -rot max swap r> ;
external
1 0 2constant struct ( -- align size )
  \G Start a structure whose fields `field` defines.
: field ( align1 offset1 align size "name" -- align2 offset2 )
  \G Define a field of the type that `align` and `size` describe.
  place-field +field ;
: create-field ( align1 offset1 align size "name" -- align2 offset2 )
  \G As `field`, but only create the word, with the offset as its data.
  place-field create over , + ;
: end-struct ( align size "name" -- )
  \G End a structure. The name gives its alignment and size.
  over naligned 2constant ;
8 8 2constant cell% ( -- align size )
  \G The type of a cell.
1 1 2constant char% ( -- align size )
  \G The type of a character.
8 16 2constant double% ( -- align size )
  \G The type of a double.
8 8 2constant float% ( -- align size )
  \G The type of a float.
8 8 2constant dfloat% ( -- align size )
  \G The type of a double-precision float.
4 4 2constant sfloat% ( -- align size )
  \G The type of a single-precision float.
: %size ( align size -- size )
  \G The size of a type.
  nip ;
: %alignment ( align size -- align )
  \G The alignment of a type.
  drop ;
: %align ( align size -- )
  \G Round `here` up to suit a type.
  drop here tuck swap naligned swap - allot ;
: %allot ( align size -- addr )
  \G Reserve data space for one item of a type.
  2dup %align nip here swap allot ;
: %allocate ( align size -- addr ior )
  \G Take room for one item of a type from the heap.
  nip allocate ;
: %alloc ( align size -- addr )
  \G As `%allocate`, but throw if it fails.
  %allocate throw ;
