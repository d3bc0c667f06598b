\ Zstandard files, after RFC 8878. The reference is zstd. `unzstd` gives their
\ contents.

require layout.fs
also internals  begin-format
require layout/compression-tools.fs
private
$fd2fb528 constant zstd-magic ( -- magic )
: size-width ( -- bytes )
  the size-flag ?dup if bex else the single-segment then ;
: dictionary-width ( -- bytes )  the dictionary-flag bex 2/ ;
: number@ ( v -- u )  false load-cell ;
\ Two bytes start where one ends.
: size@ ( v -- u )  dup 2 = 256 and -rot number@ + ;
public

layout: zstd-block
  1#b uint: last
  2#b uint: type  0 enum: raw  1 enum: RLE  2 enum: compressed
  21#b uint: size
  [: the type 1 = if 1 else the size then ;] bytes: data
;layout

layout: zstd-frame
  2#b uint: dictionary-flag
  1#b uint: has-checksum
  2#b uint: reserved
  1#b uint: single-segment
  2#b uint: size-flag
  1#B uint: window  in-hex  [: the single-segment 0= ;] only-if
  1#B uint: dictionary  ' number@ decoded-by
    [: 2drop dictionary-width ;] measured-by  ' dictionary-width only-if
  1#B uint: size  ' size@ decoded-by
    [: 2drop size-width ;] measured-by  ' size-width only-if
  zstd-block record: blocks  the last items-until
  4#B uint: checksum  in-hex  the has-checksum only-if
;layout

layout: zstd-part
  4#B uint: magic  in-hex
  ' frame-kind choice: body  zstd-magic zstd-frame when  0 skippable-frame when
;layout

layout: zstd
  [: zstd-codec survey-file ;] derived: survey
  zstd-part record: frames
    [: next-magic zstd-magic = next-magic skippable? or ;] items-while
  ' stream-damaged? damaged-if" has compressed data that is damaged"
  ' stream-cut? damaged-if" is cut short in its compressed data"
  ' stream-unchecked? odd-if" the contents are too large to be checked"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the compressed data"
  is-compression  ' no-name member-name
  [: zstd-codec pour-file ;] member-contents
;layout
zstd is-format

: .zstd ( v -- )
  \G Print the fields of a file of Zstandard.
  zstd .summary ;
