\ For programs that print their own reports about the source being read.

\ Word set: Gforth

internal
: space-before? ( addr u -- flag )  dup if + 1- c@ bl <= else nip then ;
: without-spaces ( addr u1 -- addr u2 )  begin 2dup space-before? while 1- repeat ;
: without-name ( addr u1 -- addr u2 )  begin 2dup space-before? 0= over and while 1- repeat ;
: last-parsed ( -- c-addr u )  source >in @ umin without-spaces  2dup without-name nip /string ;
external

: input-error-data ( -- line-addr line-u name-addr name-u line# file-addr file-u )
  \G The line being interpreted, the name that was parsed last in it, and where that line is.
  source last-parsed sourceline# sourcefilename ;
: .error-line ( c-addr1 u1 c-addr2 u2 -- )
  \G Print a line, with `>>>` and `<<<` around a part of it.
  {: d: line d: part :}  part drop line drop - {: before :}
  line before view-limit type  ." >>>" part type ." <<<"  line before part nip + safe/string type ;
defer bootmessage ( -- )  ' noop is bootmessage
  \G What Gforth runs to print its banner. Octlet does not run it.
