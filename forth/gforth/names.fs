\ Name tokens, and words that define or compile.

\ Word set: Gforth

' variable alias user ( "name" -- )
  \G Define a variable. There is only one task, so it is like any other.
' (literal) alias lit, ( x -- )
  \G Compile `x`, to be pushed when the definition runs.
' latestxt alias latestnt ( -- nt )
  \G The name token of the latest word.
' id. alias .id ( nt -- )
  \G Print a word's name and a space.
' words alias vlist ( -- )
  \G List the words of the first word list in the search order.
: look ( xt -- nt flag )
  \G The name token of a word, and whether it has one.
  >name dup 0<> ;
synonym [is] is ( xt "name" -- )
  \G Set what a deferred word runs.
