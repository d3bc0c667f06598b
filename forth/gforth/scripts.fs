\ What scripts need: arguments, other programs, and an end.

\ Word set: Programming-Tools

: bye ( -- )
  \G End the program with status 0.
  0 (bye) ;

\ Word set: Gforth

synonym #! \ ( "ccc<eol>" -- )
  \G Skip the rest of the line, as the first line of a script needs.
(argc) constant argc ( -- addr )
  \G The variable that counts the command's name and the arguments that are not
  \G used yet.
' (arg) alias arg ( u -- c-addr len )
  \G The command's name for 0, else an argument that is not used yet; `0 0` past
  \G the last.
: shift-args ( -- )
  \G Drop the first unused argument, so that it is not loaded as a file.
  argc @ 1 > argc +! ;
: next-arg ( -- c-addr u )
  \G Take the first unused argument; `0 0` if there is none.
  1 arg shift-args ;

internal
variable argument-table ( -- addr )
variable tabled-arguments ( -- addr )
: c-string ( c-addr1 u -- c-addr2 )  "\z" s+ drop ;
: table-arguments ( -- )
  \ The old table stays, since a program may still point into it.
  argc @ 1+ cells allocate throw dup argument-table !
  argc @ 0 ?do i arg c-string over ! cell+ loop off
  argc @ tabled-arguments ! ;
: table-current? ( -- flag )
  argument-table @ 0<>  argc @ tabled-arguments @ = and ;
external
: argv ( -- addr )
  \G A variable that points at the addresses of the strings of `arg`, each ended
  \G by a zero byte.
  table-current? 0= if table-arguments then  argument-table ;

0 value $? ( -- n )
  \G The wait status of the last `system`: the exit status times 256.
: system ( c-addr u -- )
  \G Run a shell command.
  (system) to $? ;
: sh ( "command<eol>" -- )
  \G Run the rest of the line as a shell command.
  0 parse system ;
