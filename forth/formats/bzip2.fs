\ bzip2 files. The reference is bzip2. `bunzip2` gives their contents. Blocks
\ start at any bit, so they stay bytes, and so do streams after the first.

require layout.fs
also internals  begin-format
require layout/compression-tools.fs
public

layout: bzip2
  [: bzip2-codec survey-file ;] derived: survey
  3#B tag: magic  "BZh" must-match
  1#B decimal: level
  [: packed-end 4 - 0 max ;] bytes: data
  ' stream-damaged? damaged-if" has compressed data that is damaged"
  ' stream-cut? damaged-if" is cut short in its compressed data"
  ' stream-unchecked? odd-if" the contents are too large to be checked"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the compressed data"
  is-compression  ' no-name member-name
  [: bzip2-codec pour-file ;] member-contents
;layout
bzip2 is-format

: .bzip2 ( v -- )
  \G Print the fields of a bzip2 file.
  bzip2 .summary ;
