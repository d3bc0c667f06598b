\ What the layouts of a `.ksy` file are made with. `require NAME.ksy` loads
\ this, and then uses its words beside those of layout.fs.

require layout.fs
also internals definitions  layout-helpers >order  declaring >order
wordlist constant ksy-words ( -- wid )
ksy-words >order definitions

\ For expressions.
require ksy/numbers.fs
require ksy/bytes.fs
require ksy/text.fs
require ksy/records.fs
require ksy/arrays.fs
require ksy/streams.fs

\ For declarations.
require ksy/declaring.fs

(internals) set-current
: (ksy-wordlists) ( -- wid1 wid2 wid3 )  ksy-words declaring layout-helpers ;
