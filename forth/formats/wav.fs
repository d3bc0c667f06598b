\ WAVE sound files: RIFF, its big-endian twin RIFX, and RF64.

require layout.fs

variable wav-big-endian ( -- addr )
  \G The variable that gives the WAVE layouts their byte order. The layout `wav` sets it.

get-current  wordlist >order definitions
: left-in-record ( used -- bytes )  the-record nip swap - 0 max ;
\ A program that writes to a pipe cannot go back to fill in the sizes.
: open-ended? ( -- flag )  the id "data" str=  the size $7fff0000 >= and  the size 8 left-in-record > and ;
: body-size ( -- bytes )
  the size $ffffffff = the-file "RF64" string-prefix? and if the-file 28 view+ getu64 exit then
  open-ended? if 8 left-in-record else the size then ;
: pad-size ( -- bytes )  body-size 1 and  body-size 8 + left-in-record min ;
: chunk-follows? ( -- flag )
  what-follows nip 8 >=  what-follows drop the-file drop - 8 -  the size 36 < if max.int/s else the size then  <  and ;
set-current

layout: wav-format  wav-big-endian endian-from
  2#B uint: encoding  1 enum: PCM  2 enum: ADPCM  3 enum: float  6 enum: A-law  7 enum: mu-law  $fffe enum: extensible
  2#B uint: channels
  4#B uint: sample-rate
  4#B uint: byte-rate
  2#B uint: block-align
  2#B uint: bits-per-sample  [: the-record nip 16 >= ;] only-if
  the-rest bytes: extension  [: the-record nip 16 > ;] only-if
;layout

layout: wav-fact  wav-big-endian endian-from
  4#B uint: samples
;layout

layout: wav-ds64
  8#B uint: riff-size
  8#B uint: data-size
  8#B uint: samples
;layout

layout: wav-info  wav-big-endian endian-from
  4#B tag: id
  4#B uint: size
  [: the size 8 left-in-record min ;] text: text
  ' pad-size padding
;layout

layout: wav-list
  4#B tag: type
  wav-info record: items  [: what-follows drop 8 + the-record + <= ;] items-while  [: the type "INFO" str= ;] only-if
;layout

layout: wav-chunk  wav-big-endian endian-from
  4#B tag: id
  4#B uint: size
  ' open-ended? odd-if" the size of the data was left open, as in a stream"
  the id choice: body  ' body-size sized
    "fmt " wav-format when-text  "fact" wav-fact when-text  "LIST" wav-list when-text  "ds64" wav-ds64 when-text
  ' pad-size padding
;layout

layout: wav  wav-big-endian endian-from
  [: the-record "RIFX" string-prefix? wav-big-endian ! ;] on-entry
  4#B tag: id
  4#B uint: size
  4#B tag: form  "WAVE" must-match
  wav-chunk record: chunks  ' chunk-follows? items-while
  [: the size 8 + 1- the-file nip >  the size $7fff0000 < and ;] damaged-if" is shorter than its size says"
  the-rest bytes: trailing  [: the-bytes chunks nip 12 + the-file nip < ;] only-if
  [: is-present trailing ;] odd-if" there are bytes after the last chunk"
;layout

wav is-format
: .wav ( v -- )
  \G Print the fields of a WAVE file.
  wav .summary ;
: wav-body ( v c-addr u -- v2 )
  \G The body of the first chunk with this id, such as `"fmt "`.
  2swap in-file {: d: id d: file :}  file ['] wav.chunks item-count 0 ?do
    file i wav.chunks 2dup wav-chunk.id id str= if wav-chunk.body unloop exit then 2drop
  loop -24 id [: ." the file has no chunk `" .escaped ." `" ;] $tmp throw-message ;
: wav-rate! ( u v -- )
  \G Set the sample rate of a WAVE file, and the byte rate that follows from it.
  "fmt " wav-body {: rate d: format :}
  rate format wav-format.sample-rate!  rate format wav-format.block-align * format wav-format.byte-rate! ;

previous
