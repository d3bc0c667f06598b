\ MP4, QuickTime, HEIF and their kin: the boxes of ISO/IEC 14496-12. The
\ reference is FFmpeg.

require layout.fs
also internals  begin-format  public

declare-layout mp4-box

private
8 constant /head ( -- bytes )
\ A size of 0 means "to the end", and 1 that a larger one follows.
: box-start? ( v -- flag )
  dup /head < if 2drop false else getu32/be 2 /head within 0= then ;
\ QuickTime may end a list of boxes with four zero bytes.
: box-follows? ( -- flag )  what-follows box-start? ;
\ True if a type is in a list of them, with spaces between.
: one-of? ( str1 str2 -- flag )
  {: d: type d: list :}
  list bounds ?do i 4 type str= if true unloop exit then 5 +loop false ;
: type? ( c-addr u -- flag )  the type str= ;
: long? ( -- flag )  the version 1 = ;
: short? ( -- flag )  long? 0= ;

\ Three letters of five bits each, or one of QuickTime's numbers.
: .language ( u -- )
  dup $7fff = if drop ." unspecified" exit then
  dup $400 < if ." Macintosh " .unsigned exit then
  3 0 do dup 10 i 5 * - rshift 31 and $60 + emit loop drop ;

: add-run ( n1 -- n2 )  the count + ;
: count-timed ( n1 -- n2 )
  "stts" type? if drop 0 ['] add-run the-each body.entries then ;
: count-sized ( n1 -- n2 )  "stsz" type? if drop the body.sample-count then ;
: samples-differ? ( -- flag )
  mp4-box inside? provided  "stbl" type? provided
  -1 ['] count-timed the-each boxes  -1 ['] count-sized the-each boxes
  2dup or 0>= -rot <> and ;
public

layout: mp4-container
  mp4-box record: boxes  ' box-follows? items-while
  ' samples-differ?
    odd-if" a track has times and sizes for different numbers of samples"
;layout

layout: mp4-file-type  big-endian
  4#B tag: major-brand
  4#B uint: minor-version  [: 8 has-room? ;] only-if
  4#B tag: compatible-brands  [: what-follows nip 4 >= ;] items-while
;layout

layout: mp4-movie-header  big-endian
  1#B uint: version
  3#B uint: flags
  4#B uint: created  ' short? only-if     8#B uint: created  ' long? only-if
  4#B uint: modified  ' short? only-if    8#B uint: modified  ' long? only-if
  4#B uint: time-scale
  4#B uint: duration  ' short? only-if    8#B uint: duration  ' long? only-if
  4#B uint: rate  in-hex
  2#B uint: volume  in-hex
  10#B padding
  36#B bytes: matrix
  24#B bytes: preview-and-selection
  4#B uint: next-track
;layout

layout: mp4-track-header  big-endian
  1#B uint: version
  3#B uint: flags  1 flag: enabled  2 flag: in-movie
  4#B uint: created  ' short? only-if     8#B uint: created  ' long? only-if
  4#B uint: modified  ' short? only-if    8#B uint: modified  ' long? only-if
  4#B uint: track
  4#B padding
  4#B uint: duration  ' short? only-if    8#B uint: duration  ' long? only-if
  8#B padding
  2#B int: layer
  2#B int: alternate-group
  2#B uint: volume  in-hex
  2#B padding
  36#B bytes: matrix
  2#B uint: width   2#B uint: width-fraction
  2#B uint: height  2#B uint: height-fraction
;layout

layout: mp4-media-header  big-endian
  1#B uint: version
  3#B uint: flags
  4#B uint: created  ' short? only-if     8#B uint: created  ' long? only-if
  4#B uint: modified  ' short? only-if    8#B uint: modified  ' long? only-if
  4#B uint: time-scale
  4#B uint: duration  ' short? only-if    8#B uint: duration  ' long? only-if
  2#B uint: language  ' .language shown-by
  2#B uint: quality  [: long? if 36 else 24 then has-room? ;] only-if
;layout

private
\ QuickTime's name starts with its length.
: counted-name? ( -- flag )
  25 has-room? provided
  the-record 24 view+ getu8 dup 25 left-after = and ;
public

layout: mp4-handler  big-endian
  1#B uint: version
  3#B uint: flags
  4#B text: component
  4#B tag: handler
  [: 12 left-after 12 min ;] bytes: reserved
  1#B uint: name-length  ' counted-name? only-if
  the-rest text: name
;layout

private
\ QuickTime's has no version and flags.
: versioned? ( -- flag )  4 has-room? the-record 4 "hdlr" starts-with? 0= and ;
public

layout: mp4-meta  big-endian
  4#B uint: version-and-flags  ' versioned? only-if
  mp4-box record: boxes  ' box-follows? items-while
;layout

layout: mp4-entries  big-endian
  1#B uint: version
  3#B uint: flags
  4#B uint: entry-count
  mp4-box record: boxes  ' box-follows? items-while
  [: the entry-count the-count boxes <> ;]
    odd-if" a box has another number of entries than it says"
;layout

layout: mp4-visual-entry  big-endian
  6#B padding
  2#B uint: data-reference
  16#B bytes: vendor-and-quality
  2#B uint: width
  2#B uint: height
  4#B uint: horizontal-resolution  in-hex
  4#B uint: vertical-resolution  in-hex
  4#B padding
  2#B uint: frame-count
  32#B bytes: compressor
  2#B uint: depth
  2#B int: color-table
  mp4-box record: boxes  ' box-follows? items-while
    [: the color-table 0<> the depth $1f and 8 > or ;] only-if
;layout

private
\ Version 2 has fixed values where the others have the numbers.
: modern? ( -- flag )  the version 2 = ;
: classic? ( -- flag )  modern? 0= ;
\ In ISO's version 1, unlike QuickTime's, a box follows at once.
: has-packet-sizes? ( -- flag )
  the version 1 = 44 has-room? and provided
  the-record 32 4 view-slice printable? 0= ;
: whole-rate ( -- n )  the exact-rate 0e fmax 4e9 fmin fround f>s ;
public

layout: mp4-audio-entry  big-endian
  6#B padding
  2#B uint: data-reference
  2#B uint: version
  6#B bytes: revision-and-vendor
  2#B uint: channels  ' classic? only-if
  2#B uint: sample-size  ' classic? only-if
  2#B int: compression  ' classic? only-if
  2#B uint: packet-size  ' classic? only-if
  2#B uint: sample-rate  ' classic? only-if
  2#B uint: sample-rate-fraction  ' classic? only-if
  4#B uint: packet-sizes  4 items  ' has-packet-sizes? only-if
  16#B bytes: fixed-values  ' modern? only-if
  8#B float: exact-rate  ' modern? only-if
  ' whole-rate computed: sample-rate  ' modern? only-if
  4#B uint: channels  ' modern? only-if
  4#B bytes: fixed-value  ' modern? only-if
  4#B uint: sample-size  ' modern? only-if
  4#B uint: format-flags  in-hex  ' modern? only-if
  4#B uint: bytes-per-packet  ' modern? only-if
  4#B uint: frames-per-packet  ' modern? only-if
  mp4-box record: boxes  ' box-follows? items-while
;layout

layout: mp4-time-run  big-endian
  4#B uint: count
  4#B uint: delta
;layout

layout: mp4-times  big-endian
  4#B uint: version-and-flags
  4#B uint: entry-count
  mp4-time-run record: entries  the entry-count items
;layout

layout: mp4-sample-sizes  big-endian
  4#B uint: version-and-flags
  4#B uint: sample-size
  4#B uint: sample-count
  4#B uint: sizes  the sample-count items  [: the sample-size 0= ;] only-if
;layout

layout: mp4-numbers  big-endian
  4#B uint: version-and-flags
  4#B uint: entry-count
  4#B uint: entries  the entry-count items
;layout

layout: mp4-long-numbers  big-endian
  4#B uint: version-and-flags
  4#B uint: entry-count
  8#B uint: entries  the entry-count items
;layout

private
: header-size ( -- bytes )  /head  the size 1 = 8 and +  "uuid" type? 16 and + ;
: box-size ( -- bytes )
  the size case
    0 of the-record nip endof
    1 of the large-size endof
    dup
  endcase ;
\ If the file is cut short, the outermost box says so.
: overruns? ( -- flag )
  box-size the-record nip u>  mp4-box inside? and
  the-record + the-file + < and ;
: body-size ( -- bytes )
  overruns? if the-record nip else box-size then header-size - ;

: container? ( -- flag )
  the type "moov trak edts mdia minf dinf stbl mvex moof traf" one-of?
  the type "mfra udta ilst iprp ipco sinf schi" one-of? or ;
: visual? ( -- flag )
  the type "avc1 avc3 hvc1 hev1 av01 vp08 vp09 mp4v s263 jpeg" one-of?
  the type "encv dvh1 dvhe vvc1 apcn apch apcs apco ap4h" one-of? or ;
: audio? ( -- flag )
  the type "mp4a Opus fLaC enca alac ac-3 ec-3 samr .mp3" one-of?
  the type "sowt twos lpcm ipcm in24 in32 fl32 fl64 ulaw alaw" one-of? or ;
\ Within a sample entry, a box may have the type of that entry.
: in-entries? ( -- flag )
  the-node node-parent dup if node-layout mp4-entries = else 0= then ;
: body-kind ( -- c-addr u )
  container? if "container" exit then
  in-entries? if
    visual? body-size 78 >= and if "visual" exit then
    audio? body-size 28 >= and if "audio" exit then
  then the type ;
public

layout: mp4-box  big-endian
  4#B uint: size
  4#B tag: type
  8#B uint: large-size  [: the size 1 = ;] only-if
  16#B bytes: uuid  [: "uuid" type? ;] only-if
  ' overruns? odd-if" a box is larger than the one that it is in"
  ' body-kind choice: body  ' body-size sized
    "container" mp4-container when-text  with-place
    "visual" mp4-visual-entry when-text  with-place
    "audio" mp4-audio-entry when-text  with-place
    "ftyp" mp4-file-type when-text
    "styp" mp4-file-type when-text
    "meta" mp4-meta when-text
    "mvhd" mp4-movie-header when-text
    "tkhd" mp4-track-header when-text
    "mdhd" mp4-media-header when-text
    "hdlr" mp4-handler when-text
    "stsd" mp4-entries when-text
    "dref" mp4-entries when-text
    "stts" mp4-times when-text
    "stsz" mp4-sample-sizes when-text
    "stss" mp4-numbers when-text
    "stco" mp4-numbers when-text
    "co64" mp4-long-numbers when-text
;layout

private
: usual-type? ( c-addr u -- flag )
  "ftyp moov mdat moof meta mfra sidx styp uuid free" one-of? ;
\ What is of no usual type and does not fit is no box that is cut short.
: outer-box-follows? ( -- flag )
  what-follows box-start? provided
  what-follows 4 4 view-slice {: d: type :}
  what-follows getu32/be what-follows nip <=  type printable? and
  type usual-type? or ;
: describes-media? ( -- flag )  the type "moov moof meta sidx mini" one-of? ;
public

layout: mp4
  mp4-box record: boxes  ' outer-box-follows? items-while
  [: false [: describes-media? or ;] the-each boxes 0= ;]
    damaged-if" has no box `moov`, nor any other that describes its media"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the last box"
;layout
mp4 is-format

: .mp4 ( v -- )
  \G Print the fields of an MP4 file.
  mp4 .summary ;
