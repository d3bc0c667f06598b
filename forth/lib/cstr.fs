\ Strings for C, as in Gforth 0.7.

also internals
internal

\ Each copy is on the heap, after the address of the one before it.
variable latest-copy ( -- addr )

: free-copies ( -- )
  begin latest-copy @ ?dup while  dup @ latest-copy !  free throw  repeat ;
: home-first ( c-addr1 u1 -- c-addr2 u2 )
  2dup "~" str=  third third "~/" string-prefix? or 0= ?exit
  [: "HOME" getenv type  1 /string type ;] $tmp ;

external

: cstr ( c-addr1 u clear? -- c-addr2 )
  \G A copy with a zero byte after it. It lasts until a call with a true flag.
  {: text length clear? :}
  length cell+ 1+ allocate throw {: copy :}
  text copy cell+ length move  0 copy cell+ length + c!
  clear? if free-copies then
  latest-copy @ copy !  copy latest-copy !
  copy cell+ ;
: tilde_cstr ( c-addr1 u clear? -- c-addr2 )
  \G As `cstr`, with the home folder in place of a `~` at the start.
  >r home-first r> cstr ;

previous
