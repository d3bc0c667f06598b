\ WAVE sound files: RIFF, its big-endian twin RIFX, and RF64. The reference is
\ libsndfile.

require layout.fs
also internals  begin-format  public

variable wav-big-endian ( -- addr )
  \G The variable that gives the WAVE layouts their byte order, for a view that
  \G does not come from the layout `wav`. That sets it.

private
\ In these, a block is one sample of each channel.
: plain-encoding? ( encoding -- flag )
  {: e :}  e 1 = e 3 = or e 6 = or e 7 = or ;
: frame-size ( -- bytes )  the channels the bits-per-sample 7 + 8 / * ;
: wrong-byte-rate? ( -- flag )
  the encoding plain-encoding?
  the sample-rate the block-align * the byte-rate <> and ;
public

layout: wav-format  wav-big-endian endian-from
  2#B uint: encoding
    1 enum: PCM  2 enum: ADPCM  3 enum: float  6 enum: A-law  7 enum: mu-law
    $fffe enum: extensible
  2#B uint: channels
  4#B uint: sample-rate
  4#B uint: byte-rate
    [: the encoding plain-encoding? the sample-rate the block-align * and ;]
    follows
  2#B uint: block-align
    [: the encoding plain-encoding? frame-size and ;] follows
  2#B uint: bits-per-sample  [: 16 has-room? ;] only-if
  the-rest bytes: extension  [: 17 has-room? ;] only-if
  [: the channels 0= the sample-rate 0= or ;]
    damaged-if" has no channels, or no sample rate"
  ' wrong-byte-rate?
    odd-if" the byte rate is not the sample rate times the size of a block"
;layout

layout: wav-fact  wav-big-endian endian-from  has-slack
  4#B uint: samples
;layout

layout: wav-ds64  has-slack
  8#B uint: riff-size
  8#B uint: data-size
  8#B uint: samples
;layout

private
8 constant /head ( -- bytes )
: chunk-start? ( v -- flag )
  dup /head < if 2drop false else drop 4 printable? then ;
\ A chunk of odd size is padded, but some writers forget that.
: pad-size ( bytes -- 0|1 )
  {: size :}  the-record /head size + safe/string {: d: after :}
  size 1 and 0= after nip 0= or if 0 exit then
  after chunk-start? 1+ ;
public

layout: wav-info  wav-big-endian endian-from
  4#B tag: id
  4#B uint: size
  [: the size /head left-after min ;] text: text
  [: the-bytes text nip pad-size ;] padding  [: 0 the size 1 and ;] pads
;layout

layout: wav-list  has-slack
  4#B tag: type
  wav-info record: items  [: what-follows chunk-start? ;] items-while
    [: the type "INFO" str= ;] only-if
;layout

private
: data? ( -- flag )  the id "data" str= ;
: rf64? ( -- flag )  the-file 12 "ds64" starts-with? the-file nip 36 >= and ;
: in-ds64? ( -- flag )  data? the size $ffffffff = and rf64? and ;
: stated-size ( -- bytes )
  in-ds64? if the-file 28 view+ getu64 else the size then ;
: overshoot ( -- bytes )  stated-size dup /head left-after umin - ;
\ A program that writes to a pipe cannot go back to fill in the sizes. It leaves
\ them 0, or very large.
: open-ended? ( -- flag )
  data? provided
  stated-size 0= if
    the-record /head safe/string 2dup chunk-start? 0= -rot nip 0<> and exit
  then
  in-ds64? 0= the size $7fff0000 >= and  stated-size -1 = or
  overshoot 0<> and ;
\ Some give the data the size of the whole file, or of all that RIFF holds.
: counts-header? ( -- flag )
  data? the-file nip stated-size - dup 0= swap /head = or and ;
: body-size ( -- bytes )
  open-ended? counts-header? or if /head left-after else stated-size then ;
: body-kind ( -- c-addr u )
  the size 4 < the id "fmt " str= 0= and if "" else the id then ;
public

layout: wav-chunk  wav-big-endian endian-from
  4#B tag: id
  4#B uint: size
  ' open-ended? odd-if" the size of the data was left open, as in a stream"
  ' counts-header? odd-if" the size of the data counts the header too"
  ' body-kind choice: body  ' body-size sized
    "fmt " wav-format when-text
    "fact" wav-fact when-text
    "LIST" wav-list when-text
    "ds64" wav-ds64 when-text
  [: body-size pad-size ;] padding  [: 0 body-size 1 and ;] pads
;layout

private
: riff-size ( -- bytes )
  rf64? if the-file 20 view+ getu64 else the size then ;
: size-left-open? ( -- flag )
  riff-size 36 <= riff-size $7fff0000 u>= rf64? 0= and or  riff-size -1 = or ;
: next-fits? ( -- flag )
  what-follows 4 view+ the id "RIFX" str= if getu32/be else getu32 then
  what-follows nip /head - <= ;
: next-is-data? ( -- flag )  what-follows "data" string-prefix? ;
: cut? ( -- flag )  riff-size /head left-after 1+ u> size-left-open? 0= and ;
\ The size of the whole is often wrong, so whole chunks count even beyond it.
: chunk-follows? ( -- flag )
  what-follows nip /head < if cut? what-follows all-zero? 0= and exit then
  what-follows chunk-start? provided
  what-follows "RIFF" string-prefix? if false exit then
  next-fits? next-is-data? or cut? or ;
: has-chunk? ( c-addr u -- flag )
  false [: third third the id str= or ;] the-each chunks nip nip ;
: chunks-size ( -- bytes )  the-bytes chunks nip 4 + ;
public

layout: wav  can-resize  wav-big-endian endian-from
  [: the-record "RIFX" string-prefix? ;] big-endian-if
  4#B tag: id
  4#B uint: size  the-bytes chunks grows-with
  4#B tag: form  "WAVE" must-match
  wav-chunk record: chunks  ' chunk-follows? items-while
  [: "fmt " has-chunk? 0= ;] damaged-if" has no chunk `fmt `"
  [: "data" has-chunk? 0= ;] damaged-if" has no chunk `data`"
  [: riff-size chunks-size - abs 1 > size-left-open? 0= and ;]
    odd-if" the size of the whole is not that of its chunks"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the last chunk"
;layout
wav is-format

: .wav ( v -- )
  \G Print the fields of a WAVE file.
  wav .summary ;
: wav-body ( v c-addr u -- v2 )
  \G The body of the first chunk with this id, such as `"fmt "`.
  {: d: file d: id :}  file ['] wav.chunks item-count 0 ?do
    file i wav.chunks
    2dup wav-chunk.id id str= if wav-chunk.body unloop exit then  2drop
  loop
  -24 id [: ." the file has no chunk `" .escaped ." `" ;] $tmp throw-message ;

private
\ A compressed block holds many samples, so the old rates tell the proportion.
: byte-rate-for ( rate format -- u )
  {: rate d: format :}
  format wav-format.encoding plain-encoding? format wav-format.sample-rate 0= or
  if rate format wav-format.block-align * exit then
  rate format wav-format.byte-rate format wav-format.sample-rate u*/ ;
public

: wav-rate! ( u v -- )
  \G Set the sample rate of a WAVE file, and the byte rate that follows from it.
  "fmt " wav-body {: rate d: format :}
  rate 1 $80000000 within 0= if
    -11 "a sample rate must be from 1 to 2147483647" throw-message
  then
  rate format byte-rate-for format wav-format.byte-rate!
  rate format wav-format.sample-rate! ;
