\ The CRC-32 of zlib, PNG and GPT.

get-current  wordlist >order definitions
: remainder ( byte -- crc )  8 0 do dup 1 rshift swap 1 and negate $edb88320 and xor loop ;
create remainders ( -- addr )  256 0 [do] [i] remainder l, [loop]
set-current

: crc32+ ( crc1 v -- crc2 )
  \G Extend a CRC-32 over more bytes.
  view rot $ffffffff xor -rot
  bounds ?do dup i c@ xor $ff and remainders swap la+ l@  swap 8 rshift xor loop  $ffffffff xor ;
: crc32 ( v -- crc )
  \G The CRC-32 of a view's bytes.
  0 -rot crc32+ ;

previous
