\ Files of LZMA with the old header, after the LZMA SDK's specification. The
\ reference is xz. `unlzma` gives their contents.

require layout.fs
also internals  begin-format
require layout/compression-tools.fs
public

layout: lzma
  [: lzma-codec survey-file ;] derived: survey
  1#B uint: properties  in-hex
  [: the properties 9 mod ;] computed: literal-context-bits
  [: the properties 9 / 5 mod ;] computed: literal-position-bits
  [: the properties 45 / ;] computed: position-bits
  4#B uint: dictionary-size
  8#B int: size  -1 enum: unknown
  [: packed-end 13 - 0 max ;] bytes: data
  ' stream-damaged? damaged-if" has compressed data that is damaged"
  ' stream-cut? damaged-if" is cut short in its compressed data"
  ' stream-unchecked? odd-if" the contents are too large to be checked"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the compressed data"
  is-compression  ' no-name member-name
  [: lzma-codec pour-file ;] member-contents
;layout
lzma is-format

: .lzma ( v -- )
  \G Print the fields of a file of LZMA.
  lzma .summary ;
