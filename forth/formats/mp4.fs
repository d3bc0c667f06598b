\ MP4, QuickTime, HEIF and their kin: the boxes of ISO/IEC 14496-12.

require layout.fs

get-current  wordlist >order definitions
: long? ( -- flag )  the version 1 = ;
: short? ( -- flag )  long? 0= ;
: header-size ( -- bytes )  8  the size 1 = 8 and +  the type "uuid" str= 16 and + ;
\ A size of 0 means that the box goes on to the end.
: box-size ( -- bytes )  the size case  0 of the-record nip endof  1 of the large-size endof  dup  endcase ;
\ QuickTime may end a list of boxes with four zero bytes.
: box-follows? ( -- flag )  what-follows drop 8 + the-record + <= ;
: .language ( u -- )  3 0 do dup 10 i 5 * - rshift 31 and $60 + emit loop drop ;
set-current

declare-layout mp4-box

layout: mp4-container  mp4-box record: boxes  ' box-follows? items-while  ;layout

layout: mp4-file-type  big-endian
  4#B tag: major-brand
  4#B uint: minor-version
  4#B tag: compatible-brands  items-to-end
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
  24#B padding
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
;layout

layout: mp4-handler  big-endian
  1#B uint: version
  3#B uint: flags
  4#B padding
  4#B tag: handler
  12#B padding
  the-rest text: name
;layout

\ QuickTime's has no version and flags.
layout: mp4-meta  big-endian
  4#B uint: version-and-flags  [: the-record 4 "hdlr" starts-with? 0= ;] only-if
  mp4-box record: boxes  ' box-follows? items-while
;layout

layout: mp4-entries  big-endian
  1#B uint: version
  3#B uint: flags
  4#B uint: entry-count
  mp4-box record: boxes  ' box-follows? items-while
;layout

layout: mp4-visual-entry  big-endian
  6#B padding
  2#B uint: data-reference
  16#B padding
  2#B uint: width
  2#B uint: height
  14#B padding
  32#B bytes: compressor
  2#B uint: depth
  2#B padding
  mp4-box record: boxes  ' box-follows? items-while
;layout

layout: mp4-audio-entry  big-endian
  6#B padding
  2#B uint: data-reference
  2#B uint: version
  6#B padding
  2#B uint: channels
  2#B uint: sample-size
  4#B padding
  2#B uint: sample-rate  2#B padding
  mp4-box record: boxes  ' box-follows? items-while  [: the version 0= ;] only-if
;layout

layout: mp4-time-run  big-endian  4#B uint: count  4#B uint: delta  ;layout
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

layout: mp4-box  big-endian
  4#B uint: size
  4#B tag: type
  8#B uint: large-size  [: the size 1 = ;] only-if
  16#B bytes: uuid  [: the type "uuid" str= ;] only-if
  the type choice: body  [: box-size header-size - ;] sized
    "moov" mp4-container when-text  "trak" mp4-container when-text  "edts" mp4-container when-text
    "mdia" mp4-container when-text  "minf" mp4-container when-text  "dinf" mp4-container when-text
    "stbl" mp4-container when-text  "mvex" mp4-container when-text  "moof" mp4-container when-text
    "traf" mp4-container when-text  "mfra" mp4-container when-text  "udta" mp4-container when-text
    "ilst" mp4-container when-text  "iprp" mp4-container when-text  "ipco" mp4-container when-text
    "ftyp" mp4-file-type when-text  "styp" mp4-file-type when-text  "meta" mp4-meta when-text
    "mvhd" mp4-movie-header when-text  "tkhd" mp4-track-header when-text  "mdhd" mp4-media-header when-text
    "hdlr" mp4-handler when-text  "stsd" mp4-entries when-text  "dref" mp4-entries when-text
    "avc1" mp4-visual-entry when-text  "avc3" mp4-visual-entry when-text  "hvc1" mp4-visual-entry when-text
    "hev1" mp4-visual-entry when-text  "av01" mp4-visual-entry when-text  "vp09" mp4-visual-entry when-text
    "mp4v" mp4-visual-entry when-text
    "stts" mp4-times when-text  "stsz" mp4-sample-sizes when-text  "stss" mp4-numbers when-text
    "stco" mp4-numbers when-text  "co64" mp4-long-numbers when-text
    "mp4a" mp4-audio-entry when-text  "Opus" mp4-audio-entry when-text  "fLaC" mp4-audio-entry when-text
;layout

layout: mp4
  [: the-file nip 0= ;] damaged-if" is empty"
  mp4-box record: boxes  items-to-end
;layout

mp4 is-format
: .mp4 ( v -- )
  \G Print the fields of an MP4 file.
  mp4 .summary ;

previous
