\ Layouts: describe a binary record or a whole format once, and get words that read, write, check and print it.
\
\   layout: chunk  big-endian
\     4#B uint: length
\     the length bytes: data
\   ;layout
\
\ gives `chunk.length ( v -- u )`, `chunk.data ( v -- v2 )`, a writer for each, and `chunk ( -- layout )`.

require bytes/inspect.fs
also internals definitions
wordlist constant layout-helpers ( -- wid )
layout-helpers >order definitions
: public ( -- )  forth-wordlist set-current ;
: private ( -- )  layout-helpers set-current ;

require layout/fields.fs
require layout/text.fs
require layout/frames.fs
require layout/access.fs
require layout/paths.fs
require layout/walk.fs
require layout/generate.fs
require layout/declare.fs
require layout/encodings.fs
require layout/print.fs
require layout/json.fs
require layout/explore.fs
