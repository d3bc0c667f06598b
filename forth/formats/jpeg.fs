\ JPEG images: their segments, after ITU T.81 and JFIF. The reference is
\ libjpeg.

require layout.fs
also internals  begin-format

: factor? ( n -- flag )  1 5 within ;
public

layout: jpeg-component  msb-first
  1#B uint: id
  4#b uint: horizontal-sampling
  4#b uint: vertical-sampling
  1#B uint: quantization-table
  [: the horizontal-sampling factor? the vertical-sampling factor? and 0= ;]
    damaged-if" has a sampling factor that is not from 1 to 4"
;layout

layout: jpeg-frame  big-endian
  1#B uint: precision
  2#B uint: height
  2#B uint: width
  1#B uint: component-count
  jpeg-component record: components  the component-count items
  [: the width 0= the component-count 0= or ;] damaged-if" has no pixels"
  [: the height 0= ;] odd-if" the height is left to a DNL segment"
  fills-its-room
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
  fills-its-room
;layout

layout: jpeg-quantization-table  big-endian
  4#b uint: precision
  4#b uint: id
  [: the precision if 128 else 64 then ;] bytes: values
  [: the id 3 > ;] damaged-if" has an id above 3"
;layout

layout: jpeg-quantization
  jpeg-quantization-table record: tables  items-to-end
;layout

layout: jpeg-huffman-table  big-endian
  4#b uint: class  0 enum: DC  1 enum: AC
  4#b uint: id
  16#B bytes: counts
  [: 0 the counts bounds do i c@ + loop ;] bytes: values
  [: the class 1 > the id 3 > or the values nip 256 > or ;]
    damaged-if" is no table that a decoder can use"
;layout

layout: jpeg-huffman
  jpeg-huffman-table record: tables  items-to-end
;layout

layout: jpeg-restart  big-endian
  2#B uint: interval
  fills-its-room
;layout

layout: jpeg-comment
  the-rest text: text
;layout

layout: jfif  big-endian
  1#B uint: major-version
  1#B uint: minor-version
  1#B uint: units  0 enum: ratio  1 enum: inch  2 enum: centimetre
  2#B uint: x-density
  2#B uint: y-density
  the-rest bytes: thumbnail
;layout

layout: jpeg-application
  [: the-record 64 min tuck 0 zero-terminated nip 1+ min ;] text: id
  [: 12 has-room? if the id else "" then ;] choice: data  the-rest sized
    "JFIF" jfif when-text
;layout

private
$c0 constant SOF0 ( -- marker )
$d8 constant SOI ( -- marker )
$d9 constant EOI ( -- marker )
$da constant SOS ( -- marker )
$e0 constant APP0 ( -- marker )
: restart? ( marker -- flag )  $d0 $d8 within ;
\ The last of these starts a frame of JPEG-LS.
: frame-start? ( marker -- flag )
  {: marker :}  marker $c0 $d0 within  marker $f7 = or
  marker $c4 <> and  marker $c8 <> and  marker $cc <> and ;
: has-length? ( -- flag )  the marker dup $d0 SOS within swap 1 = or 0= ;
: body-kind ( -- marker )
  the marker frame-start? if SOF0 exit then
  the marker APP0 $f0 within if APP0 else the marker then ;

\ A marker is one or more $FF, and a byte that is not 0.
: fill-size ( v -- bytes )  tuck $ff skip nip - ;
\ The bytes before the first marker that `xt ( marker -- flag )` does not pass.
: before-marker ( v xt -- bytes )
  0 {: d: bytes xt: passes? from :}
  begin bytes "\xff" from view-find-from while {: start :}
    bytes start /string $ff skip {: code left :}
    left 0= if start exit then
    code c@ 0<> code c@ passes? 0= and if start exit then
    code bytes drop - to from
  repeat bytes nip ;
: stray-size ( v -- bytes )  [: drop false ;] before-marker ;
: scan-size ( v -- bytes )  ['] restart? before-marker ;
public

layout: jpeg-segment  big-endian
  the-rest bytes: stray  ' stray-size measured-by
    [: the-record stray-size ;] only-if
  [: is-present stray ;] odd-if" there are stray bytes between two segments"
  [: the-record the-bytes stray nip /string fill-size 1- 0 max ;]
    computed: fill-size  unshown
  the fill-size bytes: fill  the fill-size only-if
  1#B uint: prefix  in-hex  $ff must-be
  1#B uint: marker  in-hex
    $c0 enum: SOF0  $c1 enum: SOF1  $c2 enum: SOF2  $c4 enum: DHT
    $d8 enum: SOI  $d9 enum: EOI  $da enum: SOS  $db enum: DQT  $dd enum: DRI
    $e0 enum: APP0  $e1 enum: APP1  $e2 enum: APP2  $ee enum: APP14
    $fe enum: COM
  [: the marker 2 SOF0 within ;] damaged-if" has a marker that is reserved"
  2#B uint: length  ' has-length? only-if
  ' body-kind choice: body  [: the length 2 - 0 max ;] sized
    ' has-length? only-if
    SOF0 jpeg-frame when
    $c4 jpeg-huffman when
    SOS jpeg-scan when
    $db jpeg-quantization when
    $dd jpeg-restart when
    APP0 jpeg-application when
    $fe jpeg-comment when
  the-rest bytes: scan  ' scan-size measured-by  [: the marker SOS = ;] only-if
;layout

private
\ What the segments so far have had.
1 constant a-frame ( -- mask )
2 constant a-scan ( -- mask )
4 constant an-end ( -- mask )
8 constant an-early-scan ( -- mask )
16 constant a-second-start ( -- mask )
: note-segment ( mask1 -- mask2 )
  {: seen :}  the marker frame-start? a-frame and
  the marker case
    SOS of seen a-frame and if a-scan else an-early-scan then endof
    SOI of the-index 0<> a-second-start and endof
    EOI of an-end endof
    0 swap
  endcase or  seen or ;
: has-later-images? ( -- flag )
  the marker $e2 = provided  the-bytes body "MPF\z" string-prefix? ;
: had? ( mask -- flag )  the contents and 0<> ;
public

layout: jpeg
  [: true [: has-later-images? 0= and ;] the-each segments ;] can-resize-if
  [: the-record "\xff\xd8" string-prefix? 0= ;]
    damaged-if" does not start with SOI"
  jpeg-segment record: segments  [: the marker EOI = ;] items-until
  [: 0 ['] note-segment the-each segments ;] computed: contents  unshown
  [: an-end had? 0= ;] damaged-if" ends without EOI"
  [: an-early-scan had? ;] damaged-if" has a scan before any frame"
  [: a-second-start had? ;] damaged-if" has a second SOI before its EOI"
  [: a-frame had? an-end had? and a-scan had? 0= and ;]
    damaged-if" has a frame but no scan"
  [: a-frame had? 0= an-end had? and ;] odd-if" there is no image, only tables"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the image"
;layout
jpeg is-format

: .jpeg ( v -- )
  \G Print the fields of a JPEG image.
  jpeg .summary ;
