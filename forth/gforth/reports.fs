\ For programs that print their own reports about the source being read.

\ Word set: Gforth

internal
: space-before? ( addr u -- flag )  dup if + 1- c@ bl <= else nip then ;
: without-spaces ( addr u1 -- addr u2 )
  begin 2dup space-before? while 1- repeat ;
: without-name ( addr u1 -- addr u2 )
  begin 2dup space-before? 0= over and while 1- repeat ;
2variable lexeme-copy ( -- addr )
2variable file-name-copy ( -- addr )
variable line-copy ( -- addr )
: last-parsed ( -- c-addr u )
  source >in @ umin without-spaces  2dup without-name nip /string ;
external

: input-error-data ( -- line-addr u1 name-addr u2 line# file-addr u3 )
  \G The line being interpreted, the name that was parsed last in it, and where
  \G that line is.
  source last-parsed sourceline# sourcefilename ;
: input-lexeme ( -- addr )
  \G A `2variable` that holds a copy of the name that was parsed last.
  last-parsed lexeme-copy 2!  lexeme-copy ;
: loadfilename ( -- addr )
  \G A `2variable` that holds a copy of `sourcefilename`.
  sourcefilename file-name-copy 2!  file-name-copy ;
' loadfilename alias includefilename ( -- addr )
  \G A `2variable` that holds a copy of `sourcefilename`.
: loadline ( -- addr )
  \G A variable that holds a copy of `sourceline#`.
  sourceline# line-copy !  line-copy ;
: .error-line ( c-addr1 u1 c-addr2 u2 -- )
  \G Print a line, with `>>>` and `<<<` around a part of it.
  {: d: line d: part :}  part drop line drop - {: before :}
  line before view-limit type
  ." >>>" part type ." <<<"
  line before part nip + safe/string type ;
defer bootmessage ( -- )  ' noop is bootmessage
  \G What Gforth runs to print its banner. Octlet does not run it.
: script? ( -- flag )
  \G True unless the user is typing at the console.
  (interactive?) 0= ;
: has? ( "name" -- x )
  \G What `environment?` gives for the next name, or false.
  parse-name environment? 0= if false then ;
: .error-string ( n -- )
  \G Print what a throw code means.
  error$ type ;
: strerror ( errno -- c-addr u )
  \G What an error number of the system means.
  -512 swap - error$ ;
