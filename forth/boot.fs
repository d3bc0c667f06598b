\ What loads at boot, in order. Each file builds on those before it.
\ The vocabulary `internals` is searched first meanwhile. Its words in parentheses are mostly written in Rust.

"core.fs" included
require control.fs
require data-space.fs
require values.fs
require double.fs
require exceptions.fs
require numbers.fs
require search-order.fs
require strings.fs
require string-variables.fs
require substitute.fs
require locals.fs
require structures.fs
require files.fs
require blocks.fs
require input.fs
require conditionals.fs
require interpreted-loops.fs
require floats.fs
require xchars.fs
require terminal.fs
require address.fs
require big.fs
require bits.fs
require integers.fs
require offsets.fs
require views.fs
require scripts.fs
require tools.fs
require debugger.fs
require compatibility.fs
require environment.fs

only forth also definitions
warnings on
