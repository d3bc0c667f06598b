\ The words that Forth-94 had and Forth 2012 has not.

\ Word set: Forth-94

variable span ( -- addr )
  \G The variable that holds how many characters `expect` has read.
: expect ( c-addr n -- )
  \G `accept`, with the length in `span`.
  accept span ! ;
: convert ( ud1 c-addr1 -- ud2 c-addr2 )
  \G `>number` for the digits after `c-addr1`.
  char+ 1024 >number drop ;
: tib ( -- c-addr )
  \G The address of `source`.
  source drop ;
internal
variable tib-length ( -- addr )
external
: #tib ( -- addr )
  \G A variable that holds a copy of the length of `source`.
  source nip tib-length !  tib-length ;
' (query) alias query ( -- )
  \G Make the next line of standard input the one to interpret.
