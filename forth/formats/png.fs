\ PNG images, after the W3C's specification. The reference is pngcheck.

require layout.fs
also internals  begin-format  public

\ These three serve programs that go through a file by themselves.
layout: png-file
  8#B bytes: signature  "\x89PNG\r\n\x1a\n" must-match
;layout

layout: png-chunk  big-endian
  4#B uint: length
  4#B bytes: type
;layout

layout: png-trailer  big-endian
  4#B uint: crc  in-hex
;layout

private
\ The depths that a color type may have, as a mask.
: depths ( color -- mask )
  case
    0 of %11111 endof  3 of %1111 endof
    2 of %11000 endof  4 of %11000 endof  6 of %11000 endof
    0 swap
  endcase ;
: channels ( color -- n )
  case 2 of 3 endof  4 of 2 endof  6 of 4 endof  1 swap endcase ;
: depth-valid? ( -- flag )
  the depth pow2?  the depth the color depths and 0<>  and ;
: side-valid? ( u -- flag )  1 $80000000 within ;

: row-bytes ( width -- bytes )  the depth * the color channels * 7 + 8 / ;
\ Each row starts with the type of its filter.
: pass-bytes ( width height -- bytes )
  over 0= if drop exit then  swap row-bytes 1+ saturating* ;
: every ( pixels first step -- n )  tuck 1- swap - rot + swap / ;
: adam7-bytes ( -- bytes )
  0  7 0 do
    the width  "\0\4\0\2\0\1\0" drop i + c@  "\10\10\4\4\2\2\1" drop i + c@
    every
    the height  "\0\0\4\0\2\0\1" drop i + c@  "\10\10\10\4\4\2\2" drop i + c@
    every  pass-bytes +
  loop ;
: image-bytes ( -- bytes )
  the interlace if adam7-bytes else the width the height pass-bytes then ;
public

layout: png-header  big-endian
  4#B uint: width
  4#B uint: height
  1#B uint: depth
  1#B uint: color
    0 enum: grayscale  2 enum: RGB  3 enum: palette
    4 enum: grayscale+alpha  6 enum: RGB+alpha
  1#B uint: compression  0 must-be
  1#B uint: filter  0 must-be
  1#B uint: interlace  0 enum: non-interlaced  1 enum: interlaced
  ' image-bytes computed: image-size  unshown
  [: the width side-valid? the height side-valid? and 0= ;]
    damaged-if" has a width or a height that no image has"
  [: depth-valid? 0= ;] damaged-if" has a depth that its color cannot have"
  [: the interlace 1 > ;] damaged-if" has no known way of interlacing"
;layout

layout: png-text
  zero-terminated: keyword
  the-rest tag: text
;layout

layout: png-packed-text
  zero-terminated: keyword
  1#B uint: method
  the-rest tag: text  ' unzlib unpacked-by
;layout

layout: png-international-text
  zero-terminated: keyword
  1#B uint: compressed
  1#B uint: method
  zero-terminated: language
  zero-terminated: translated-keyword
  the-rest tag: text  [: the compressed 0= ;] only-if
  the-rest tag: text  the compressed only-if  ' unzlib unpacked-by
;layout

layout: png-density  big-endian
  4#B uint: x
  4#B uint: y
  1#B uint: unit  0 enum: unknown  1 enum: metre
;layout

layout: png-gamma  big-endian
  4#B uint: gamma
;layout

layout: png-animation  big-endian
  4#B uint: frames
  4#B uint: plays
;layout

layout: png-time  big-endian
  2#B uint: year
  1#B uint: month
  1#B uint: day
  1#B uint: hour
  1#B uint: minute
  1#B uint: second
;layout

private
: type? ( c-addr u -- flag )  the type str= ;
: letter? ( char -- flag )  32 or 'a' 'z' 1+ within ;
: type-valid? ( -- flag )  true the type bounds do i c@ letter? and loop ;
: unknown-critical? ( -- flag )
  the type drop c@ 32 and 0=  type-valid? and
  "IHDR PLTE IDAT IEND CgBI" the type search nip nip 0= and ;
: palette-size-valid? ( -- flag )
  the length 3 mod 0=  the length 3 769 within and ;
public

layout: png-part  big-endian
  4#B uint: length
  4#B tag: type
  [: "CgBI" type? ;]
    odd-if" this is Apple's CgBI variant, which most decoders refuse"
  the type choice: data  the length sized
    "IHDR" png-header when-text
    "tEXt" png-text when-text
    "zTXt" png-packed-text when-text
    "iTXt" png-international-text when-text  with-place
    "pHYs" png-density when-text
    "gAMA" png-gamma when-text
    "tIME" png-time when-text
    "acTL" png-animation when-text
  4#B uint: crc  in-hex  [: the type crc32 the-bytes data crc32+ ;] checksum
  [: type-valid? 0= ;] damaged-if" has a type that is not four letters"
  ' unknown-critical? damaged-if" is critical, but of no known type"
  [: "IHDR" type? the length 13 > and ;] damaged-if" is too long for IHDR"
  [: "PLTE" type? palette-size-valid? 0= and ;]
    damaged-if" has a length that no palette has"
;layout

private
\ What the image as a whole is checked by, found in one pass.
begin-structure /census ( -- u )
  field: >headers ( census -- addr )
  field: >palettes ( census -- addr )     \ before the image data
  field: >data-runs ( census -- addr )
  field: >data-size ( census -- addr )
  field: >in-data ( census -- addr )
  field: >has-ended ( census -- addr )
end-structure
: count-chunk ( census -- census )
  {: census :}
  "IHDR" type? if 1 census >headers +! then
  "PLTE" type? census >data-runs @ 0= and if 1 census >palettes +! then
  "IDAT" type? if
    the length census >data-size +!
    census >in-data @ 0= if 1 census >data-runs +! then
  then
  "IDAT" type? census >in-data !  "IEND" type? census >has-ended !  census ;
: take-census ( -- v )
  {: | census[ /census ] :}  census[ /census erase
  census[ ['] count-chunk the-each chunks /census save-mem ;
: census ( -- census )  the census drop ;

: first-type? ( c-addr u -- flag )  2>r the-record 12 2r> starts-with? ;
: standard? ( -- flag )
  "IHDR" first-type? provided  the chunks[0].length 13 = ;
: lacks-palette? ( -- flag )
  standard? provided
  the chunks[0].data.color 3 = census >palettes @ 0= and ;

\ The data is joined in memory to be checked, so there is a limit.
64 20 lshift constant most-data ( -- bytes )
: checkable? ( -- flag )  standard? census >data-size @ 1 most-data within and ;
: append-data ( addr -- addr )  "IDAT" type? if the-bytes data third $+! then ;
: survey-image ( -- v )
  [: ['] append-data the-each chunks drop ;] gathered
  over >r ['] survey-zlib catch  r> free throw  throw ;
: stream-damaged? ( -- flag )
  checkable? provided  the image drop >verdict @ ;
\ How many more bytes the image data holds than the header asks for.
: surplus ( -- n )
  checkable? stream-damaged? 0= and 0= if 0 exit then
  the image drop >plain-size @  the chunks[0].data.image-size max.int/s umin - ;
public

layout: png  can-resize
  8#B bytes: signature  "\x89PNG\r\n\x1a\n" must-match
  [: "IHDR" first-type? "CgBI" first-type? or 0= ;]
    damaged-if" does not start with IHDR"
  png-part record: chunks  [: "IEND" type? ;] items-until
  ' take-census derived: census
  ' survey-image derived: image
  [: census >has-ended @ 0= ;] damaged-if" ends without an IEND chunk"
  [: census >has-ended @ census >data-runs @ 0= and ;]
    damaged-if" has no IDAT chunk"
  [: census >data-runs @ 1 > ;] damaged-if" has other chunks between its IDATs"
  [: census >headers @ 1 > ;] damaged-if" has more than one IHDR chunk"
  [: census >data-runs @ 0<> lacks-palette? and ;]
    damaged-if" has no palette before its image data"
  ' stream-damaged? damaged-if" has image data that is damaged or cut short"
  [: surplus 0< ;] damaged-if" has less image data than its header says"
  [: surplus 0> ;] odd-if" there is more image data than the header says"
  [: census >data-size @ most-data >= ;]
    odd-if" the image data is too large to be unpacked and checked"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the IEND chunk"
;layout
png is-format

: png-data ( v1 -- v2 )
  \G The data of the chunk that a view starts with.
  png-chunk check-record {: d: chunk :}
  chunk /png-chunk chunk png-chunk.length
  chunk ['] png-chunk.length field-slice ;

private
: ?crc ( chunk -- )
  {: chunk :}
  chunk "type" path@ crc32 chunk "data" at-path node-bytes crc32+
  chunk "crc" path@ = ?exit
  chunk "crc" at-path "does not match the chunk's bytes" refuse-node ;
: .header ( node -- )
  {: header :}  header ?undamaged
  header "width" path@ dec. ." x " header "height" path@ .unsigned ." , "
  header "depth" path@ .unsigned ." -bit " header "color" .label-at ." , "
  header "interlace" .label-at ;
: .keyed-text ( node -- )
  dup "keyword" path@ .escaped ." : " "text" path@ .escaped ;
: .chunk ( node -- )
  dup "type" path@ {: chunk d: kind :}  chunk ?crc
  kind .escaped ."  at " chunk node-offset offset>bytes .0x
  ." , length " chunk "length" path@ .unsigned
  kind "IHDR" str= if ." : " chunk "data" at-path .header then
  kind "tEXt" str= if ." : " chunk "data" at-path .keyed-text then
  kind "CgBI" str= if ." : Apple's variant, which most decoders refuse" then
  cr ;
: .chunks ( node -- )
  {: file :}  file "signature" path@ 2drop
  file "chunks" ['] .chunk each-in
  file "trailing" has-field? if
    file "trailing" path@ nip dec. ." bytes follow the IEND chunk" cr
  then
  file ?remarks ;
: ?in-place ( chunk -- )
  {: chunk :}  chunk node-index ?exit
  "IHDR CgBI" chunk "type" path@ search nip nip ?exit
  chunk "type" at-path "must be IHDR in the first chunk" refuse-node ;
: hand-chunk ( i*x xt chunk -- j*x xt )
  {: action chunk :}  chunk ?in-place  chunk ?crc
  chunk node>view action execute  action ;
: hand-chunks ( i*x xt file -- j*x )
  {: file :}  file "signature" path@ 2drop
  file "chunks" ['] hand-chunk each-in drop
  file "census" path@ drop >has-ended @ 0= if file ?remarks then ;
public

: png-chunks ( i*x v xt -- j*x )
  \G Run `xt ( chunk -- )` on each chunk of a PNG file, after checking its CRC.
  \G A chunk is a view that starts with it.
  -rot png ['] hand-chunks with-file ;
: .png ( v -- )
  \G Print the chunks of a PNG file.
  png ['] .chunks with-file ;
