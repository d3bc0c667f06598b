\ JPEG images: their segments, after ITU T.81, JFIF and Exif.

require layout.fs

get-current  wordlist >order definitions
: fill-size ( v -- bytes )  tuck $ff skip nip - 1- 0 max ;
: has-length? ( -- flag )  the marker dup $d0 $da within swap 1 = or 0= ;
: frame-start? ( marker -- flag )  dup $c0 $d0 within  swap dup $c4 = over $c8 = or swap $cc = or 0= and ;
\ In a scan, $FF is followed by 0 or by a restart marker.
: ends-scan? ( byte -- flag )  dup 0<> swap $d0 $d8 within 0= and ;
: scan-size ( v -- bytes )
  {: d: scan :}  0 begin >r scan "\xff" r> view-find-from while
    dup 1+ scan nip = ?exit  dup 1+ scan drop + c@ ends-scan? ?exit  2 +
  repeat scan nip ;
: codes ( -- n )  0 the counts bounds do i c@ + loop ;
set-current

layout: jpeg-component
  1#B uint: id
  msb-first
  4#b uint: horizontal-sampling
  4#b uint: vertical-sampling
  1#B uint: quantization-table
;layout

layout: jpeg-frame  big-endian
  1#B uint: precision
  2#B uint: height
  2#B uint: width
  1#B uint: component-count
  jpeg-component record: components  the component-count items
;layout

layout: jpeg-scan-component  big-endian
  1#B uint: id
  4#b uint: dc-table
  4#b uint: ac-table
;layout

layout: jpeg-scan  big-endian
  1#B uint: component-count
  jpeg-scan-component record: components  the component-count items
  1#B uint: spectral-start
  1#B uint: spectral-end
  4#b uint: approximation-high
  4#b uint: approximation-low
;layout

layout: jpeg-quantization-table  big-endian
  4#b uint: precision
  4#b uint: id
  [: the precision if 128 else 64 then ;] bytes: values
;layout
layout: jpeg-quantization  jpeg-quantization-table record: tables  items-to-end  ;layout

layout: jpeg-huffman-table  big-endian
  4#b uint: class  0 enum: DC  1 enum: AC
  4#b uint: id
  16#B bytes: counts
  ' codes bytes: values
;layout
layout: jpeg-huffman  jpeg-huffman-table record: tables  items-to-end  ;layout

layout: jpeg-restart  2#B uint: interval /be  ;layout
layout: jpeg-comment  the-rest text: text  ;layout

layout: jfif  big-endian
  1#B uint: major-version
  1#B uint: minor-version
  1#B uint: units  0 enum: ratio  1 enum: inch  2 enum: centimetre
  2#B uint: x-density
  2#B uint: y-density
  the-rest bytes: thumbnail
;layout

layout: jpeg-application
  [: the-record 0 zero-terminated nip 1+ 64 min the-record nip min ;] text: id
  [: the-record nip 12 < if "" else the id then ;] choice: data  the-rest sized  "JFIF" jfif when-text
;layout

layout: jpeg-segment  big-endian
  the-rest padding  ' fill-size measured-by
  1#B uint: prefix  in-hex  $ff must-be
  1#B uint: marker  in-hex  $c0 enum: SOF0  $c1 enum: SOF1  $c2 enum: SOF2  $c4 enum: DHT  $d8 enum: SOI  $d9 enum: EOI
    $da enum: SOS  $db enum: DQT  $dd enum: DRI  $e0 enum: APP0  $e1 enum: APP1  $e2 enum: APP2  $ee enum: APP14  $fe enum: COM
  2#B uint: length  ' has-length? only-if
  [: the marker dup frame-start? if drop $c0 then  dup $e0 $f0 within if drop $e0 then ;] choice: body
    [: the length 2 - ;] sized  ' has-length? only-if
    $c0 jpeg-frame when  $c4 jpeg-huffman when  $da jpeg-scan when  $db jpeg-quantization when
    $dd jpeg-restart when  $e0 jpeg-application when  $fe jpeg-comment when
  the-rest bytes: scan  ' scan-size measured-by  [: the marker $da = ;] only-if
;layout

layout: jpeg
  [: the-record "\xff\xd8" string-prefix? 0= ;] damaged-if" does not start with SOI"
  jpeg-segment record: segments  [: the marker $d9 = the prefix $ff <> or ;] items-until
  [: the-bytes segments "\xff\xd9" string-suffix? 0= ;] damaged-if" ends without EOI"
  the-rest bytes: trailing  [: the-bytes segments nip the-record nip < ;] only-if
  [: is-present trailing ;] odd-if" there are bytes after the image"
;layout

jpeg is-format
: .jpeg ( v -- )
  \G Print the fields of a JPEG image.
  jpeg .summary ;

previous
