\ PNG images: their chunks, with the CRCs checked.

require layout.fs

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

layout: png-text  zero-terminated: keyword  the-rest tag: text  ;layout
layout: png-packed-text  zero-terminated: keyword  1#B uint: method  the-rest tag: text  ' unzlib unpacked-by  ;layout
layout: png-density  big-endian  4#B uint: x  4#B uint: y  1#B uint: unit  0 enum: unknown  1 enum: metre  ;layout
layout: png-gamma  4#B uint: gamma /be  ;layout
layout: png-animation  big-endian  4#B uint: frames  4#B uint: plays  ;layout
layout: png-time  big-endian
  2#B uint: year  1#B uint: month  1#B uint: day  1#B uint: hour  1#B uint: minute  1#B uint: second
;layout

layout: png-part  big-endian
  4#B uint: length
  4#B tag: type
  [: the type "CgBI" str= ;] odd-if" this is Apple's CgBI variant, which most decoders refuse"
  the type choice: data  the length sized
    "IHDR" png-header when-text  "tEXt" png-text when-text  "zTXt" png-packed-text when-text
    "pHYs" png-density when-text  "gAMA" png-gamma when-text  "tIME" png-time when-text  "acTL" png-animation when-text
  4#B uint: crc  in-hex  [: the type crc32 the-bytes data crc32+ ;] checksum
;layout

layout: png
  8#B bytes: signature  "\x89PNG\r\n\x1a\n" must-match
  [: the-record 12 "IHDR" starts-with? the-record 12 "CgBI" starts-with? or 0= ;] damaged-if" does not start with IHDR"
  png-part record: chunks  [: the type "IEND" str= ;] items-until
  [: the-bytes chunks dup 8 - 0 max "IEND" starts-with? 0= ;] damaged-if" ends without an IEND chunk"
  the-rest bytes: trailing  [: the-bytes chunks nip 8 + the-record nip < ;] only-if
  [: is-present trailing ;] odd-if" there are bytes after the IEND chunk"
;layout
png is-format

: png-data ( v1 -- v2 )
  \G The data of the chunk that a view starts with.
  {: d: chunk :}  chunk png-chunk check-record /png-chunk chunk png-chunk.length chunk ['] png-chunk.length field-slice ;

get-current  wordlist >order definitions
: type? ( v c-addr u -- flag )  2swap png-chunk.type str= ;
: trailer ( v1 -- v2 )  2dup png-data nip /png-chunk + view+ ;
: check-crc ( v -- )
  {: d: chunk :}  chunk png-chunk.type crc32 chunk png-data crc32+  chunk trailer png-trailer.crc <>
  if chunk trailer ['] png-trailer.crc "does not match the chunk's bytes" field-error then ;
: .header ( v -- )
  {: d: header :}  header png-header check-record 2drop
  header png-header.width dec. ." x " header png-header.height 0 dec.r ." , "
  header png-header.depth 0 dec.r ." -bit " header ['] png-header.color .enum ." , " header ['] png-header.interlace .enum ;
: .text ( v -- )  0 $split 2swap .escaped ." : " .escaped ;
: .chunk ( file-addr v -- file-addr )
  {: d: chunk :}  chunk png-chunk.type .escaped  ."  at " chunk drop over - .0x  ." , length " chunk png-chunk.length 0 dec.r
  chunk "IHDR" type? if ." : " chunk png-data .header then
  chunk "tEXt" type? if ." : " chunk png-data .text then
  chunk "CgBI" type? if ." : Apple's variant, which most decoders refuse" then cr
  chunk "IEND" type? if chunk trailer /png-trailer view+ nip ?dup if dec. ." bytes follow the IEND chunk" cr then then ;
: check-first ( v -- )
  {: d: chunk :}  chunk "IHDR" type? chunk "CgBI" type? or ?exit
  chunk ['] png-chunk.type "must be IHDR in the first chunk" field-error ;
: check-present ( v -- )  dup if 2drop else ['] png-chunk.type "is missing: the file ends without an IEND chunk" field-error then ;
set-current

: png-chunks ( i*x v xt -- j*x )
  \G Run `xt ( chunk -- )` on each chunk of a PNG file, after checking its CRC. A chunk is a view that starts with it.
  {: xt: action :}  in-file png-file check-record /png-file view+
  2dup check-first
  begin {: d: chunk :}  chunk check-present  chunk check-crc  chunk action
    chunk trailer /png-trailer view+  chunk "IEND" type?
  until 2drop ;
: .png ( v -- )
  \G Print the chunks of a PNG file.
  over -rot ['] .chunk png-chunks drop ;

previous
