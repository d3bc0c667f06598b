\ What loads at boot, in order. Each file builds on those before it.
\ The vocabulary `internals` is searched first meanwhile. Its words in parentheses are mostly written in Rust.

"standard/core.fs" included
require standard/control.fs
require standard/data-space.fs
require standard/values.fs
require standard/double.fs
require standard/exceptions.fs
require standard/numbers.fs
require standard/search-order.fs
require standard/strings.fs
require gforth/string-variables.fs
require standard/substitute.fs
require standard/locals.fs
require standard/structures.fs
require standard/files.fs
require standard/blocks.fs
require standard/input.fs
require standard/conditionals.fs
require gforth/interpreted-loops.fs
require standard/floats.fs
require standard/xchars.fs
require standard/terminal.fs
require bytes/address.fs
require bytes/big.fs
require bytes/bits.fs
require bytes/integers.fs
require bytes/offsets.fs
require bytes/views.fs
require gforth/scripts.fs
require tools/tools.fs
require tools/debugger.fs
require gforth/compatibility.fs
require standard/environment.fs

only forth also definitions
warnings on
