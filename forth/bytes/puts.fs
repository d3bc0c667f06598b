\ A `put` for each `get`: words that write at the start of a view, and never
\ past its end.

\ Word set: Views

internal
: ?fitting ( x fits? -- x )
  0= if 1 #out-of-range "it does not fit" refuse then ;
: as-signed ( n bits -- n )  over swap (signed) over = ?fitting ;
: as-unsigned ( u bits -- u )  over swap rshift 0= ?fitting ;
: room ( x v bytes -- x addr )  view-limit drop ;
external

: put8 ( n v -- )
  \G Write a signed integer of 8 bits.
  rot 8 as-signed -rot 1 room c! ;
: put16 ( n v -- )
  \G Write a signed integer of 16 bits, little-endian.
  rot 16 as-signed -rot 2 room w! ;
' put16 alias put16/le ( n v -- )
  \G Write a signed integer of 16 bits, little-endian.
: put16/be ( n v -- )
  \G Write a signed integer of 16 bits, big-endian.
  rot 16 as-signed wbflip -rot 2 room w! ;
: put32 ( n v -- )
  \G Write a signed integer of 32 bits, little-endian.
  rot 32 as-signed -rot 4 room l! ;
' put32 alias put32/le ( n v -- )
  \G Write a signed integer of 32 bits, little-endian.
: put32/be ( n v -- )
  \G Write a signed integer of 32 bits, big-endian.
  rot 32 as-signed lbflip -rot 4 room l! ;
: put64 ( n v -- )
  \G Write a signed integer of 64 bits, little-endian.
  rot 64 as-signed -rot 8 room ! ;
' put64 alias put64/le ( n v -- )
  \G Write a signed integer of 64 bits, little-endian.
: put64/be ( n v -- )
  \G Write a signed integer of 64 bits, big-endian.
  rot 64 as-signed xbflip -rot 8 room ! ;
: putu8 ( u v -- )
  \G Write an unsigned integer of 8 bits.
  rot 8 as-unsigned -rot 1 room c! ;
: putu16 ( u v -- )
  \G Write an unsigned integer of 16 bits, little-endian.
  rot 16 as-unsigned -rot 2 room w! ;
' putu16 alias putu16/le ( u v -- )
  \G Write an unsigned integer of 16 bits, little-endian.
: putu16/be ( u v -- )
  \G Write an unsigned integer of 16 bits, big-endian.
  rot 16 as-unsigned wbflip -rot 2 room w! ;
: putu32 ( u v -- )
  \G Write an unsigned integer of 32 bits, little-endian.
  rot 32 as-unsigned -rot 4 room l! ;
' putu32 alias putu32/le ( u v -- )
  \G Write an unsigned integer of 32 bits, little-endian.
: putu32/be ( u v -- )
  \G Write an unsigned integer of 32 bits, big-endian.
  rot 32 as-unsigned lbflip -rot 4 room l! ;
: putu64 ( u v -- )
  \G Write an unsigned integer of 64 bits, little-endian.
  rot 64 as-unsigned -rot 8 room ! ;
' putu64 alias putu64/le ( u v -- )
  \G Write an unsigned integer of 64 bits, little-endian.
: putu64/be ( u v -- )
  \G Write an unsigned integer of 64 bits, big-endian.
  rot 64 as-unsigned xbflip -rot 8 room ! ;
: putf32 ( v -- ) ( F: r -- )
  \G Write a float of 32 bits, little-endian.
  (sf>bits) -rot 4 room l! ;
' putf32 alias putf32/le ( v -- ) ( F: r -- )
  \G Write a float of 32 bits, little-endian.
: putf32/be ( v -- ) ( F: r -- )
  \G Write a float of 32 bits, big-endian.
  (sf>bits) lbflip -rot 4 room l! ;
: putf64 ( v -- ) ( F: r -- )
  \G Write a float of 64 bits, little-endian.
  (f>bits) -rot 8 room ! ;
' putf64 alias putf64/le ( v -- ) ( F: r -- )
  \G Write a float of 64 bits, little-endian.
: putf64/be ( v -- ) ( F: r -- )
  \G Write a float of 64 bits, big-endian.
  (f>bits) xbflip -rot 8 room ! ;
