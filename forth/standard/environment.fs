\ Environmental queries: each is a word in a word list of its own.

\ Word set: Gforth

wordlist constant environment-wordlist ( -- wid )
  \G The word list of the queries that `environment?` answers.
environment-wordlist name-wordlist environment ( -- )
  \G The vocabulary of the queries that `environment?` answers.

\ Word set: Core

: environment? ( c-addr u -- false | i*x true )
  \G Answer a query about the system, such as `max-n`.
  environment-wordlist find-name-in dup if execute true then ;

internal
: present ( "names<eol>" -- )  begin parse-name dup while nextname true constant repeat 2drop ;
environment-wordlist set-current
255 constant /counted-string ( -- n )
/hold constant /hold ( -- n )
: /pad ( -- n )  (pad) @ if 4096 else (data-space-end) pad - then ;
8 constant address-unit-bits ( -- n )
true constant floored ( -- flag )
255 constant max-char ( -- u )
max.int/s constant max-n ( -- n )
max.int/u constant max-u ( -- u )
-1 max.int/s 2constant max-d ( -- d )
-1 -1 2constant max-ud ( -- ud )
(return-cells) constant return-stack-cells ( -- n )
(stack-cells) constant stack-cells ( -- n )
(float-cells) constant floating-stack ( -- n )
1.7976931348623157e308 fconstant max-float ( F: -- r )
(most-locals) constant #locals ( -- n )
(longest-order) constant wordlists ( -- n )
: xchar-encoding ( -- c-addr u )  "UTF-8" ;
$10ffff constant max-xchar ( -- u )
4 constant xchar-maxmem ( -- u )
' (version) alias octlet ( -- c-addr u )
\ The assembler words and `editor` are missing, so `tools-ext` is not here.
present core core-ext block block-ext double double-ext exception exception-ext facility facility-ext
present file file-ext floating floating-ext locals locals-ext memory-alloc memory-alloc-ext
present search-order search-order-ext string string-ext tools xchar xchar-ext
external
