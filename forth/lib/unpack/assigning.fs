\ Gives a field the value that a text stands for.

private
: takes-string? ( node -- flag )
  dup has-fields? swap node-kind 2dup "text" str= -rot "bytes" str= or or ;
\ The part of a field's bytes that a string takes the place of. A terminator, or
\ a length before it, stays. Text in another encoding has `0 0`.
: replaced-part ( node -- v )
  dup beside content-view {: node d: bytes :}  node has-fields? if bytes exit then
  node value-of {: d: part :}
  part drop bytes drop - bytes nip part nip - 1+ 0 max u< if part exit then
  part bytes same-bytes? if bytes else 0 0 then ;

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
  node is-null? if node "it is null" refuse-to-set then
  node writable? 0= if
    node takes-string? if node replaced-part drop ?exit then
    node "its layout does not say how to write it" refuse-to-set
  then ;

: named-value ( node c-addr u -- x true | false )
  {: node d: name :}  node >field @ >labels begin @ ?dup while
    dup >label-name 2@ name capscompare 0= if >label-value @ true exit then
  >next-label repeat false ;
: integer-for ( node c-addr u -- x )
  {: node d: text :}  node text unquoted named-value ?exit
  node "boolean" of-kind? if
    text "true" str= if 1 exit then  text "false" str= if 0 exit then
  then
  text >integer 0= if
    node text [: .ticked ."  is no number, nor a name of its values" ;] $tmp
    refuse-to-set
  then
  dup 0< node >field @ signed? text "-" string-prefix? xor and if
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
  text quoted? node node-kind "text" str= or if text unquoted new-bytes $!
  else node text ['] .hex-bytes new-bytes $exec then
  text quoted? 0= node ends-in-zero? and if 0 new-bytes c$+! then
  new-bytes $@ ;

: write-number ( node c-addr u -- )
  {: node d: text :}
  node "float" of-kind? if node text real-for node node! exit then
  node "big" of-kind? if node text big-for node node! exit then
  node text integer-for node node! ;

: put-bytes-in ( v1 v2 -- )  drop swap move  1 +to edition ;
\ A shorter string is ended and padded as the old one was, or else with zeros.
: write-trimmed ( c-addr u node -- )
  dup node-bytes third replaced-part {: d: new node d: room d: old :}
  new nip room nip > if node "the value does not fit" refuse-to-set then
  room old nip /string {: d: after :}
  after nip if after drop c@  after + 1- c@ else 0 0 then {: ender filler :}
  room new nip /string 2dup filler fill  1 min ender fill  new room put-bytes-in ;
: write-string ( c-addr u node -- )
  {: d: bytes node :}  node >field @ {: field :}
  field >trim @ 0<> node has-fields? 0= and if bytes node write-trimmed exit then
  node has-fields? 0= node writable? and if bytes node node! exit then
  bytes nip node replaced-part nip <> if
    node "the value has another size" refuse-to-set
  then
  bytes node replaced-part put-bytes-in ;
