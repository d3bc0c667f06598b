\ LZ4 files, after the "LZ4 Frame Format Description", with the legacy frames of
\ Linux. The reference is lz4. `unlz4` gives their contents.

require layout.fs
also internals  begin-format
require layout/compression-tools.fs
private
$184d2204 constant frame-magic ( -- magic )
$184c2102 constant legacy-magic ( -- magic )
: flag? ( mask -- flag )  the flags and ;
: frame-follows? ( -- flag )
  next-magic {: magic :}
  magic frame-magic = magic legacy-magic = or magic skippable? or ;
\ A legacy frame marks no end, but its blocks have 8 MiB at most.
: block-follows? ( -- flag )
  what-follows nip 4 > next-magic 1 $808091 within and
  what-follows drop the-file drop - packed-end < and ;
public

layout: lz4-block
  31#b uint: size
  1#b uint: is-stored
  the size bytes: data
  4#B uint: checksum  in-hex  [: $10 flag? ;] only-if
;layout

layout: lz4-frame
  1#B uint: flags  in-hex
    1 flag: has-dictionary  4 flag: has-checksum  8 flag: has-size
    $10 flag: block-checksums  $20 flag: independent
  1#B uint: block-size  in-hex
    $40 enum: 64KiB  $50 enum: 256KiB  $60 enum: 1MiB  $70 enum: 4MiB
  8#B uint: size  [: 8 flag? ;] only-if
  4#B uint: dictionary  [: 1 flag? ;] only-if
  1#B uint: header-checksum  in-hex
  lz4-block record: blocks  ' next-magic items-while
  4#B uint: end-mark
  4#B uint: checksum  in-hex  [: 4 flag? ;] only-if
;layout

layout: lz4-legacy-block
  4#B uint: size
  the size bytes: data
;layout

layout: lz4-legacy-frame
  lz4-legacy-block record: blocks  ' block-follows? items-while
;layout

layout: lz4-part
  4#B uint: magic  in-hex
  ' frame-kind choice: body
    frame-magic lz4-frame when  legacy-magic lz4-legacy-frame when
    0 skippable-frame when
;layout

layout: lz4
  [: lz4-codec survey-file ;] derived: survey
  lz4-part record: frames  ' frame-follows? items-while
  ' stream-damaged? damaged-if" has compressed data that is damaged"
  ' stream-cut? damaged-if" is cut short in its compressed data"
  ' stream-unchecked? odd-if" the contents are too large to be checked"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the compressed data"
  is-compression  ' no-name member-name
  [: lz4-codec pour-file ;] member-contents
;layout
lz4 is-format

: .lz4 ( v -- )
  \G Print the fields of an LZ4 file.
  lz4 .summary ;
