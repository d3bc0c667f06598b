\ Gives a field the value that a text stands for.

private
: .refusal-start ( node -- )  ." cannot set " .place-of ." : " ;
: refuse-to-set ( node c-addr u -- )
  [: rot .refusal-start type ;] >string-execute invalid -rot fail ;
: ?settable ( node -- )
  {: node :}
  node is-list? if node "it is a list, so it needs an index" refuse-to-set then
  node root? if node "it is the whole file" refuse-to-set then
  node is-computed? if
    node "it is worked out from other fields: set those" refuse-to-set
  then
  node >field @ >unpacker @ node unpacked? or if
    node "it is compressed, and Octlet does not compress" refuse-to-set
  then
  node writable? 0= if
    node "its layout does not say how to write it" refuse-to-set
  then ;

: named-value ( node c-addr u -- x true | false )
  {: node d: name :}  node >field @ >labels begin @ ?dup while
    dup >label-name 2@ name capscompare 0= if >label-value @ true exit then
  >next-label repeat false ;
: integer-for ( node c-addr u -- x )
  {: node d: text :}  node text unquoted named-value ?exit
  text >integer 0= if
    node text [: .ticked ."  is no number, nor a name of its values" ;] $tmp
    refuse-to-set
  then
  dup 0< node "signed" of-kind? text "-" string-prefix? xor and if
    node "the value does not fit" refuse-to-set
  then ;
: big-for ( node c-addr u -- ) ( B: -- n )
  parse-big if drop else "it needs a number" refuse-to-set then ;
: real-for ( node c-addr u -- ) ( F: -- r )
  >float if drop else "it needs a number" refuse-to-set then ;

variable new-bytes ( -- addr )
: .hex-bytes ( node c-addr u -- )
  2dup "0x" string-prefix? 2 and /string ['] hex>view catch if
    2drop "it needs hexadecimal digits, text in quotes, or @FILE" refuse-to-set
  then 2dup type drop free throw drop ;
\ A tag of varying size may hold a string with its terminator.
: ends-in-zero? ( node -- flag )
  dup "text" of-kind? over >field @ >bits @ 0= and 0= if drop false exit then
  value-of "\z" string-suffix? ;
\ Text may be bare, but bytes are hexadecimal unless they are in quotes. The
\ result lasts until the next call.
: string-for ( node c-addr u -- c-addr2 u2 )
  {: node d: text :}  text "@" string-prefix? if text 1 /string map-file exit then
  0 new-bytes $!len
  text quoted? node "text" of-kind? or if text unquoted new-bytes $!
  else node text ['] .hex-bytes new-bytes $exec then
  text quoted? 0= node ends-in-zero? and if 0 new-bytes c$+! then
  new-bytes $@ ;

: takes-string? ( node -- flag )
  dup "text" of-kind? over "bytes" of-kind? or  swap has-fields? or ;
: write-number ( node c-addr u -- )
  {: node d: text :}
  node "float" of-kind? if node text real-for node node! exit then
  node "big" of-kind? if node text big-for node node! exit then
  node text integer-for node node! ;

\ The part of a field's bytes that a string takes the place of. A terminator, or
\ a length before it, stays. Text in another encoding has `0 0`.
: replaced-part ( node -- v )
  dup node-bytes {: node d: bytes :}  node has-fields? if bytes exit then
  node value-of {: d: part :}
  part drop bytes drop - bytes nip part nip - 1+ 0 max u<
  if part else 0 0 then ;
: write-string ( c-addr u node -- )
  dup has-fields? 0= if node! exit then
  {: d: bytes node :}  bytes nip node node-bytes nip <> if
    node "the value has another size" refuse-to-set
  then
  bytes drop node node-bytes move  1 +to edition ;
