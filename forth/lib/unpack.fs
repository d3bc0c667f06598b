\ Ask, unpack, compare and change a file of any format. All of it works on
\ nodes. Each file below builds on those before it.

require formats/all.fs
require std/hash.fs
also internals  layout-helpers >order  format-finding >order  begin-format

\ Asking.
require unpack/children.fs
require unpack/steps.fs
require unpack/queries.fs
require unpack/printing.fs

\ Unpacking.
require unpack/members.fs
require unpack/finding.fs
require unpack/touring.fs
require unpack/entering.fs
require unpack/extracting.fs

\ Comparing.
require unpack/pairing.fs
require unpack/comparing.fs
require unpack/comparing-members.fs

\ Changing.
require unpack/assigning.fs
require unpack/dependants.fs
require unpack/resizing.fs
require unpack/mending.fs
require unpack/doubting.fs
require unpack/changing.fs

require unpack/command.fs
