\ The table of contents of the language. Each file builds on those before it.
\ The vocabulary `internals` is searched first meanwhile. Its words in
\ parentheses are mostly written in Rust.

\ These are compiled at every start.
"standard/core.fs" included
require standard/control.fs
require standard/data-space.fs
require standard/values.fs
require standard/double.fs
require standard/exceptions.fs
require standard/numbers.fs
require standard/search-order.fs
require standard/strings.fs
require standard/locals.fs
require gforth/string-variables.fs
require standard/structures.fs
require standard/files.fs
require standard/input.fs
require standard/conditionals.fs
require standard/floats.fs
require standard/xchars.fs
require standard/terminal.fs
require bytes/address.fs
require bytes/big.fs
require bytes/integers.fs
require bytes/offsets.fs
require bytes/views.fs
require gforth/scripts.fs
require standard/environment.fs
(gforth?) [if] require gforth/disguise.fs  require gforth/leniency.fs [then]

\ Each of these is compiled when one of its documented words is first looked up,
\ which no program can tell. Such a file only defines words. It must `require`
\ another to use its helpers, or to name its words between `create` and `,`:
\ their data would come between.
internal
: on-demand ( "file" -- )  (name) (dormant) ;
external

on-demand standard/blocks.fs
on-demand standard/float-output.fs
on-demand standard/keys.fs
on-demand standard/substitute.fs

on-demand bytes/bits.fs
on-demand bytes/codecs.fs
on-demand bytes/inspect.fs
on-demand bytes/puts.fs

on-demand gforth/addressable-locals.fs
on-demand gforth/arithmetic.fs
on-demand gforth/assertions.fs
on-demand gforth/byte-orders.fs
on-demand gforth/closures.fs
on-demand gforth/complex.fs
on-demand gforth/control.fs
on-demand gforth/csv.fs
on-demand gforth/cursor.fs
on-demand gforth/float-output.fs
on-demand gforth/floats.fs
on-demand gforth/forth-94.fs
on-demand gforth/interpreted-loops.fs
on-demand gforth/locals-stack.fs
on-demand gforth/memory.fs
on-demand gforth/names.fs
on-demand gforth/number-text.fs
on-demand gforth/paths.fs
on-demand gforth/recognizers.fs
on-demand gforth/rectypes.fs
on-demand gforth/reports.fs
on-demand gforth/stacks.fs
on-demand gforth/staged-division.fs
on-demand gforth/string-arrays.fs
on-demand gforth/strings.fs
on-demand gforth/terminal.fs
on-demand gforth/value-fields.fs
on-demand gforth/word-lists.fs

on-demand c/signatures.fs
on-demand c/prototypes.fs
on-demand c/wrappers.fs

on-demand tools/debugger.fs
on-demand tools/tools.fs

<#  \ for programs that start a number with `#`
only forth also definitions
warnings on
