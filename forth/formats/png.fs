\ PNG images: their chunks, with the CRCs checked.

require layout.fs
require crc32.fs

layout: png-file
  8#B bytes: signature  "\x89PNG\r\n\x1a\n" must-match
;layout

\ The data follows this, and a trailer follows the data.
layout: png-chunk  big-endian
  4#B uint: length
  4#B bytes: type
;layout

layout: png-trailer  big-endian
  4#B uint: crc  in-hex
;layout

layout: png-header  big-endian
  4#B uint: width
  4#B uint: height
  1#B uint: depth
  1#B uint: color  0 enum: grayscale  2 enum: RGB  3 enum: palette  4 enum: grayscale+alpha  6 enum: RGB+alpha
  1#B uint: compression  0 must-be
  1#B uint: filter  0 must-be
  1#B uint: interlace  0 enum: non-interlaced  1 enum: interlaced
;layout

: png-data ( chunk -- v )
  \G The data of the chunk that a view starts with.
  {: d: chunk :}  chunk png-chunk check-record /png-chunk chunk png-chunk.length chunk ['] png-chunk.length field-slice ;

get-current  wordlist >order definitions
: type? ( chunk c-addr u -- flag )  2swap png-chunk.type str= ;
: trailer ( chunk -- v )  2dup png-data nip /png-chunk + view+ ;
: check-crc ( chunk -- )
  {: d: chunk :}  chunk png-chunk.type crc32 chunk png-data crc32+  chunk trailer png-trailer.crc <>
  if chunk trailer ['] png-trailer.crc "does not match the chunk's bytes" field-error then ;
: .header ( v -- )
  {: d: header :}  header png-header check-record 2drop
  header png-header.width dec. ." x " header png-header.height 0 dec.r ." , "
  header png-header.depth 0 dec.r ." -bit " header ['] png-header.color .enum ." , " header ['] png-header.interlace .enum ;
: .text ( v -- )  0 $split 2swap .escaped ." : " .escaped ;
: .chunk ( file-addr chunk -- file-addr )
  {: d: chunk :}  chunk png-chunk.type .escaped  ."  at " chunk drop over - .0x  ." , length " chunk png-chunk.length 0 dec.r
  chunk "IHDR" type? if ." : " chunk png-data .header then
  chunk "tEXt" type? if ." : " chunk png-data .text then cr ;
set-current

: png-chunks ( i*x v xt -- j*x )
  \G Run `xt ( chunk -- )` on each chunk of a PNG file, after checking its CRC. A chunk is a view that starts with it.
  {: xt: action :}  in-file png-file check-record /png-file view+
  2dup "IHDR" type? 0= if ['] png-chunk.type "must be IHDR in the first chunk" field-error then
  begin {: d: chunk :}  chunk check-crc  chunk action
    chunk trailer /png-trailer view+  chunk "IEND" type?
  until 2drop ;
: .png ( v -- )
  \G Print the chunks of a PNG file.
  over -rot ['] .chunk png-chunks drop ;

previous
