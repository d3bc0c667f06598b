\ xz files, after "The .xz File Format". The reference is xz. `unxz` gives their
\ contents.

require layout.fs
also internals  begin-format
require layout/compression-tools.fs
private
\ The CRC-32 of a record up to the start of a view.
: sum-before ( v -- crc )  drop the-record drop tuck - crc32 ;
: check-size ( -- bytes )  the check dup if 4 swap 1- 3 / lshift then ;
\ LZMA2 is chunks, each of which tells its size, and then a zero.
: chunk-size ( v -- bytes )
  over c@ {: d: chunk control :}
  control $80 < if chunk 1 view+ getu16/be 4 + exit then
  chunk 3 view+ getu16/be  control $c0 >= if 7 else 6 then + ;
: chunks-size ( v -- bytes )
  0 {: d: bytes size :}
  begin size 6 + bytes nip < while bytes drop size + c@ while
    1 spend  bytes size /string chunk-size +to size
  repeat then size 1+ ;
public

layout: xz-filter
  uleb128: id  in-hex
    3 enum: delta  4 enum: x86  5 enum: PowerPC  6 enum: IA-64  7 enum: ARM
    8 enum: ARM-Thumb  9 enum: SPARC  10 enum: ARM64  $21 enum: LZMA2
  uleb128: size
  the size bytes: properties
;layout

layout: xz-block-header  has-slack
  1#B uint: size
  2#b uint: more-filters
  6#b uint: flags  in-hex  $10 flag: has-packed-size  $20 flag: has-size
  uleb128: packed-size  [: the flags $10 and ;] only-if
  uleb128: plain-size  [: the flags $20 and ;] only-if
  xz-filter record: filters  [: the more-filters 1+ ;] items
;layout

layout: xz-block
  xz-block-header record: header  [: the-record getu8 4 * ;] sized
  4#B uint: header-crc  in-hex  [: the-bytes header crc32 ;] checksum
  the-rest bytes: data  ' chunks-size measured-by
  4#B aligned-to
  ' check-size bytes: sum
;layout

layout: xz-index-entry
  uleb128: unpadded-size
  uleb128: size
;layout

layout: xz-index
  1#B uint: indicator  0 must-be
  uleb128: count
  xz-index-entry record: entries  the count items
  4#B aligned-to
  4#B uint: crc  in-hex  [: the-bytes crc sum-before ;] checksum
;layout

layout: xz-footer
  4#B uint: crc  in-hex  [: the-record 4 6 view-slice crc32 ;] checksum
  4#B uint: index-size
  2#B bytes: flags
  2#B tag: magic  "YZ" must-match
;layout

layout: xz-stream
  6#B bytes: magic  "\xfd7zXZ\z" must-match
  1#B uint: reserved  0 must-be
  1#B uint: check  0 enum: none  1 enum: CRC-32  4 enum: CRC-64  10 enum: SHA-256
  4#B uint: crc  in-hex  [: the-record 6 2 view-slice crc32 ;] checksum
  xz-block record: blocks  [: what-follows getu8 ;] items-while
  xz-index record: index
  xz-footer record: footer
  the-rest bytes: padding  [: zeros-at-start -4 and ;] measured-by
;layout

layout: xz
  [: xz-codec survey-file ;] derived: survey
  xz-stream record: streams
    [: what-follows "\xfd7zXZ\z" string-prefix? ;] items-while
  ' stream-damaged? damaged-if" has compressed data that is damaged"
  ' stream-cut? damaged-if" is cut short in its compressed data"
  ' stream-unchecked? odd-if" the contents are too large to be checked"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the compressed data"
  is-compression  ' no-name member-name
  [: xz-codec pour-file ;] member-contents
;layout
xz is-format

: .xz ( v -- )
  \G Print the fields of an xz file.
  xz .summary ;
