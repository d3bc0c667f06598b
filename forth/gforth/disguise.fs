\ What `--gforth` adds: the answers that Gforth gives about itself, and its
\ words that cannot work here.

internal
: left-out ( "name" -- )
  >in @ create >in ! (name) string, align  does> count (left-out) ;
external

\ Word set: Gforth

: version-string ( -- c-addr u )
  \G The version of Gforth that Octlet passes for.
  (gforth-version) ;
: gforth ( -- )
  \G Print which system this is.
  ." Octlet " (version) type ." , as Gforth " version-string type ;
left-out code ( "name" -- )
  \G Throw -21, as there is no assembler.
left-out abi-code ( "name" -- )
  \G Throw -21, as there is no assembler.
left-out end-code ( -- )
  \G Throw -21, as there is no assembler.
left-out ;code ( -- )  immediate
  \G Throw -21, as there is no assembler.
left-out init-asm ( -- )
  \G Throw -21, as there is no assembler.
defer discode ( addr u -- )  ' 2drop is discode
  \G What Gforth shows machine code with. Octlet does not run it.
vocabulary assembler ( -- )
  \G An empty vocabulary, as there is no assembler.

environment-wordlist set-current
' version-string alias gforth ( -- c-addr u )
: os-class ( -- c-addr u )  "unix" ;
: os-type ( -- c-addr u )  "linux-gnu" ;
external
