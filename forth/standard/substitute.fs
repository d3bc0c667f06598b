\ Text substitution: `%name%` in a string stands for the text that `replaces`
\ gave that name.

\ Word set: Gforth

wordlist constant macros-wordlist ( -- wid )
  \G The word list of the names that `substitute` replaces. Each gives a string.

internal

: text-of ( addr -- c-addr u )  $@ ;
: new-substitution ( c-addr u -- addr )
  get-current >r macros-wordlist set-current
  nextname variable ['] text-of set-does>  r> set-current  here cell- ;
: substitution ( c-addr u -- addr )
  2dup macros-wordlist find-name-in dup if (body?) then
  ?dup if nip nip else new-substitution then ;

variable result ( -- addr )
\ Takes a name and its closing `%` from the text after an opening one.
: expand ( n1 c-addr1 u1 -- n2 c-addr2 u2 )
  2dup '%' scan nip 0= if '%' result c$+! exit then
  '%' $split 2>r dup 0= if 2drop '%' result c$+! 2r> exit then
  2dup macros-wordlist find-name-in ?dup if
    nip nip execute result $+! 1+
  else
    2 + -1 under+ result $+!
  then 2r> ;
: expand-all ( c-addr u -- n )
  0 -rot begin 2dup '%' scan nip while
    '%' $split 2swap result $+! expand
  repeat result $+! ;
external

\ Word set: String

: replaces ( c-addr1 u1 c-addr2 u2 -- )
  \G Make `substitute` put the first string for the name in the second.
  2swap save-mem over >r 2swap substitution $!  r> free throw ;
: substitute ( c-addr1 u1 c-addr2 u2 -- c-addr2 u3 n )
  \G Copy the first string to the second with each `%name%` replaced. `n` counts
  \G them, or is -78 if the result does not fit.
  fourth third = if 2nip drop 0 -78 exit then
  2swap 0 result $!len expand-all >r  result $@len u< if
    rdrop 0 -78
  else
    result $@ third swap move result $@len r>
  then
  result $free ;
: unescape ( c-addr1 u1 c-addr2 -- c-addr2 u2 )
  \G Copy a string with each `%` doubled, so that `substitute` gives it back.
  -rot 0 result $!len bounds ?do
    i c@ dup '%' = if dup result c$+! then result c$+!
  loop
  result $@ third swap move  result $@len  result $free ;

\ Word set: Gforth

: replacer: ( "name" -- colon-sys )
  \G Start a definition `( -- c-addr u )` whose result `substitute` puts for
  \G `%name%`.
  get-current >r macros-wordlist set-current : r> set-current ;
: $substitute ( c-addr1 u1 -- c-addr2 u2 n )
  \G As `substitute`, into a transient buffer.
  0 result $!len expand-all  [: result $. ;] $tmp rot ;
: .substitute ( c-addr u -- n )
  \G As `substitute`, but print the result.
  $substitute -rot type ;
: $unescape ( c-addr1 u1 -- c-addr2 u2 )
  \G As `unescape`, into a transient buffer.
  [: bounds ?do i c@ dup '%' = if dup emit then emit loop ;] $tmp ;
