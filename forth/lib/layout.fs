\ Layouts: describe a binary record once, and get words that read, write, check and print it.
\
\   layout: point  big-endian
\     2#B int: x
\     2#B int: y
\   ;layout
\
\ gives `point.x ( v -- n )`, `point.x! ( n v -- )` and so on, `/point ( -- bytes )`, and `point ( -- layout )`.

get-current  also internals  wordlist >order definitions
constant user-wordlist ( -- wid )
get-current constant layout-helpers ( -- wid )
: public ( -- )  user-wordlist set-current ;
: private ( -- )  layout-helpers set-current ;

require layout/fields.fs
require layout/access.fs
require layout/generate.fs
require layout/declare.fs
require layout/print.fs

public previous previous
