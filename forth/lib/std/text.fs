\ Text: trimming, splitting, joining and replacing, and the lines of a file.
\ White space is any byte up to the space. Other bytes pass as they are.

require std/strings.fs
also internals  internal

: skip-word ( c-addr1 u1 -- c-addr2 u2 )
  begin dup while over c@ bl > while 1 /string repeat then ;
: check-separator ( u -- )
  0= if #invalid-argument "the string to look for is empty" fail then ;
: without-return ( c-addr u1 -- c-addr u2 )  2dup "\r" string-suffix? + ;

\ Gives `each` a token that adds a string to a new list, and then that list.
: gather ( i*x each -- strings )
  new-strings {: each strings :}
  strings [n:l strings-push ;] each catch
  ?dup if strings free-strings throw then
  strings ;

external

: trim-left ( c-addr1 u1 -- c-addr2 u2 )
  \G Drop the white space at the start of a string.
  begin dup while over c@ bl <= while 1 /string repeat then ;
: trim-right ( c-addr u1 -- c-addr u2 )
  \G Drop the white space at the end of a string.
  begin dup while 2dup + 1- c@ bl <= while 1- repeat then ;
: trim ( c-addr1 u1 -- c-addr2 u2 )
  \G Drop the white space at both ends of a string.
  trim-left trim-right ;
: lowercase ( c-addr u -- )
  \G Turn the ASCII capitals of a string into small letters, in place.
  view bounds ?do  i c@ dup 'A' '[' within 32 and + i c!  loop ;
: uppercase ( c-addr u -- )
  \G Turn the small ASCII letters of a string into capitals, in place.
  view bounds ?do  i c@ toupper i c!  loop ;

: each-word ( i*x c-addr u xt -- j*x )
  \G Run `xt ( c-addr u -- )` on each stretch of a text between white space.
  -rot view {: xt: action d: rest :}
  begin rest trim-left dup while
    2dup skip-word to rest
    rest nip - action
  repeat 2drop ;
: each-part ( i*x c-addr1 u1 c-addr2 u2 xt -- j*x )
  \G Run `xt ( c-addr u -- )` on each part of the first string that the second
  \G separates. Parts may be empty, and there is one more than separators.
  {: d: rest d: separator xt: action :}
  separator nip check-separator
  begin rest separator view-find while
    {: length :}
    rest drop length action
    rest length separator nip + /string to rest
  repeat
  rest action ;
: each-line ( i*x c-addr u xt -- j*x )
  \G Run `xt ( c-addr u -- )` on each line of a text, without its LF or CR LF.
  {: d: rest xt: action :}
  begin rest nip while
    rest #lf $split to rest
    without-return action
  repeat ;

: split ( c-addr1 u1 c-addr2 u2 -- strings )
  \G A new list of the parts of the first string that the second separates.
  ['] each-part gather ;
: split-words ( c-addr u -- strings )
  \G A new list of the stretches of a text between white space.
  ['] each-word gather ;
: split-lines ( c-addr u -- strings )
  \G A new list of the lines of a text.
  ['] each-line gather ;

internal
: type-joined ( strings c-addr u -- )
  {: strings d: separator :}
  strings strings-length 0 ?do
    i if separator type then
    i strings strings@ type
  loop ;
: type-replaced ( c-addr1 u1 c-addr2 u2 c-addr3 u3 -- )
  {: d: rest d: old d: new :}
  old nip check-separator
  begin rest old view-find while
    {: length :}
    rest drop length type  new type
    rest length old nip + /string to rest
  repeat
  rest type ;
external

: join ( strings c-addr1 u1 -- c-addr2 u2 )
  \G The strings of a list with a separator between them, on the heap, to
  \G `free`.
  ['] type-joined >string-execute ;
: replace ( c-addr1 u1 c-addr2 u2 c-addr3 u3 -- c-addr u )
  \G The first string with the third in place of each occurrence of the second,
  \G on the heap, to `free`.
  ['] type-replaced >string-execute ;

internal
\ A line may be of any length, so the buffer doubles whenever it is full.
: read-more ( used file buffer -- used2 )
  {: used file buffer :}
  used buffer $@len = if used 2* $10000 max buffer $!len then
  buffer $@ used /string file read-file throw  used + ;
: pass-lines ( i*x xt file buffer -- j*x )
  0 {: action file buffer kept :}
  begin kept file buffer read-more {: used :}  used kept > while
    buffer $@ drop {: start :}
    start used #lf scan-back nip {: whole :}
    start whole action each-line
    used whole - to kept
    start whole + start kept move
  repeat
  buffer $@ drop kept action each-line ;
external

: each-line-from ( i*x fileid xt -- j*x )
  \G `each-line` for the rest of an open file, of any size.
  swap 0 {: w^ buffer :}
  buffer ['] pass-lines catch  buffer $free  throw ;
: each-file-line ( i*x c-addr u xt -- j*x )
  \G `each-line` for the named file, of any size.
  [n:l each-line-from ;] with-file ;
: file-lines ( c-addr u -- strings )
  \G A new list of the lines of the named file.
  ['] each-file-line gather ;
