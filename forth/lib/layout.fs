\ Layouts: describe a binary record or a whole format once, and get words
\ that read, write, check and print it.
\
\   layout: chunk  big-endian
\     4#B uint: length
\     the length bytes: data
\   ;layout
\
\ gives `chunk.length ( v -- u )`, `chunk.data ( v -- v2 )`, a writer for
\ each, and `chunk ( -- layout )`. Each file below builds on those before it.

require bytes/inspect.fs
also internals definitions
wordlist constant layout-helpers ( -- wid )
layout-helpers >order definitions
: public ( -- )  forth-wordlist set-current ;
: private ( -- )  layout-helpers set-current ;

\ What a format is, and one record of it.
require layout/text.fs
require layout/schema.fs
require layout/nodes.fs
require layout/faults.fs
require layout/temporaries.fs

\ Reading and writing the fields of a node.
require layout/positions.fs
require layout/spans.fs
require layout/items.fs
require layout/lists.fs
require layout/values.fs
require layout/keeping.fs
require layout/references.fs
require layout/writing.fs
require layout/bookmarks.fs
require layout/paths.fs
require layout/expressions.fs
require layout/fetchers.fs

\ Going through all of them.
require layout/coverage.fs
require layout/visitors.fs
require layout/gaps.fs
require layout/visiting.fs
require layout/walk.fs
require layout/tentative.fs
require layout/parser.fs

\ What programs hold: nodes, or bare views.
require layout/browsing.fs
require layout/origins.fs
require layout/views.fs
require layout/accessors.fs

\ The words that declare a layout.
require layout/declare.fs
require layout/fields.fs
require layout/modifiers.fs
require layout/enumerations.fs
require layout/variants.fs
require layout/encodings.fs
require layout/spelling.fs

\ What is made of a walk.
require layout/checks.fs
require layout/tree.fs
require layout/json-text.fs
require layout/json.fs
require layout/explore.fs
require layout/formats.fs
require layout/format-tools.fs
