\ Lists of strings, which own copies of them.

require std/array.fs
also internals  internal

\ Each cell of the row is a string variable.
: strings>row ( strings -- row )  strings-kind handle>record ;
: item>string ( x -- c-addr u )  dup cell+ swap @ ;

external

: new-strings ( -- strings )
  \G Make an empty list of strings.
  strings-kind new-handle ;
: free-strings ( strings -- )
  \G Free a list and its strings. Any later use of it throws.
  strings>row {: row :}
  row row-cells cells bounds ?do i $free cell +loop
  row free-row ;
: strings-length ( strings -- n )
  \G The number of strings in a list.
  strings>row row-length @ ;
: strings@ ( index strings -- c-addr u )
  \G A string of a list. It lasts until it is replaced, or the list is freed.
  strings>row row-item $@ ;
: strings! ( c-addr u index strings -- )
  \G Replace a string of a list with a copy of another.
  strings>row row-item $! ;
: strings-push ( c-addr u strings -- )
  \G Add a copy of a string at the end of a list.
  strings>row {: d: text row :}
  row row-length @ 1+ row reserve-row
  row row-cells th {: item :}
  item off  text item $!
  1 row row-length +! ;

: strings-each ( i*x xt strings -- j*x )
  \G Run `xt ( c-addr u -- )` on each string of a list, from the first.
  0 {: xt: action strings index :}
  begin index strings strings-length < while
    index strings strings@ action
    1 +to index
  repeat ;
: sort-strings ( xt strings -- )
  \G Sort a list. `xt ( c-addr1 u1 c-addr2 u2 -- flag )` says that the first
  \G string comes before the second, as `str<` does.
  strings>row swap
  [{: xt: before? :}l  >r item>string r> item>string before? ;]
  swap sort-row ;
