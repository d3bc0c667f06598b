\ Data space: the memory that definitions take, from `here` upwards.

\ Word set: Core

: here ( -- addr )
  \G The next free address of data space.
  dp @ ;
: unused ( -- u )
  \G How many bytes of data space are left.
  (data-space-end) here - ;
: allot ( n -- )
  \G Reserve `n` bytes of data space, or give them back if `n` is negative.
  dup here + (data-space) [ (data-space-end) 1+ ]L within 0= if (cannot-allot) (never) then dp +! ;
: , ( x -- )
  \G Append a cell to data space.
  here cell allot ! ;
: c, ( char -- )
  \G Append a byte to data space.
  here 1 allot c! ;
: align ( -- )
  \G Round `here` up to a multiple of the cell size.
  here dup aligned over - dup allot bl fill ;
: pad ( -- addr )
  \G Scratch space. It moves when `here` does. Other tasks than the main one
  \G each have 4096 bytes of their own.
  (pad) @ if (pad) @ else here aligned 512 + then ;
: variable ( "name" -- )
  \G Define a word that pushes the address of a cell, at first 0.
  create 0 , ;
: buffer: ( u "name" -- )
  \G Define a word that pushes the address of `u` bytes.
  create allot ;
