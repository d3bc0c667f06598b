\ Characters and strings.

\ Word set: Gforth

12 constant #ff ( -- char )
  \G The form feed character.
127 constant #del ( -- char )
  \G The delete character.
: s, ( c-addr u -- )
  \G Put a counted string in data space, and align.
  string, align ;
: xc@ ( xc-addr -- xchar )
  \G Fetch a character.
  xc@+ nip ;
: insert ( c-addr1 u1 c-addr2 u2 -- )
  \G Put the first string at the start of the second, whose end is lost.
  {: source length buffer room :}  length room min to length
  buffer  buffer length +  room length - move  source buffer length move ;
: delete ( c-addr u1 u2 -- )
  \G Remove the first `u2` characters of a string, and fill its end with spaces.
  over min {: buffer room length :}
  buffer length +  buffer  room length - move
  buffer room + length - length blank ;
: +string ( c-addr1 u1 -- c-addr2 u2 )
  \G Drop the first character of a string.
  1 /string ;
: safe/string ( c-addr1 u1 n -- c-addr2 u2 )
  \G `/string` by at least 0 and at most `u1` characters.
  0 max over umin /string ;
: nosplit? ( c-addr1 u1 c-addr2 u2 -- c-addr1 u1 c-addr2 u2 flag )
  \G True if the `$split` that gave these parts found no separator.
  2over + third = ;
: capsstring-prefix? ( c-addr1 u1 c-addr2 u2 -- flag )
  \G `string-prefix?` without regard to ASCII case.
  tuck 2>r umin 2r> capscompare 0= ;
: capssearch ( c-addr1 u1 c-addr2 u2 -- c-addr3 u3 flag )
  \G `search` without regard to ASCII case.
  {: d: whole d: part :}  whole nip part nip - 1+ 0 +do
    whole i /string part capsstring-prefix? if
      whole i /string true unloop exit
    then
  loop whole false ;
: typewhite ( c-addr u -- )
  \G Print as much white space as the string would take.
  bounds ?do i c@ #tab = if #tab emit else space then loop ;
$fffd constant invalid-char ( -- xchar )
  \G The character that stands for malformed UTF-8.
: xc@+? ( xc-addr1 u1 -- xc-addr2 u2 xchar )
  \G Take the first character of a string. If it is malformed, give
  \G `invalid-char` and skip one byte.
  dup 0= if invalid-char exit then
  2dup x-size over <= if
    over ['] xc@ catch 0= if >r +x/string r> exit then drop
  then
  +string invalid-char ;
' xc!+ alias u8!+ ( xchar addr1 -- addr2 )
  \G Store a character and step over it.
' xc@+ alias u8@+ ( addr1 -- addr2 xchar )
  \G Fetch a character and step over it.
' xc-size alias u8len ( xchar -- u )
  \G How many bytes a character takes.
' xemit alias u8emit ( xchar -- )
  \G Print a character.
: wcwidth ( xchar -- n )
  \G How many columns a character takes, or -1 for a control character.
  dup 1 bl within over #del $a0 within or if drop -1 else xc-width then ;
: string-parse ( c-addr1 u1 "ccc<string>" -- c-addr2 u2 )
  \G Parse the input up to a string, or to the end of the line.
  {: d: delimiter :}
  unparsed 2dup delimiter (find) if
    nip dup delimiter nip +
  else
    drop dup
  then >in +! ;
: sword ( char "<chars>ccc<char>" -- c-addr u )
  \G Skip each `char`, then parse up to the next.
  dup bl = if drop parse-name else dup skip-delimiters parse then ;
: \\\ ( -- )
  \G Skip the rest of the file.
  begin postpone \ refill 0= until ; immediate
: -scan ( c-addr u1 char -- c-addr u2 )
  \G Drop the last `char` of a string, and all after it.
  scan-back 1- 0 max ;
: -zeros ( c-addr u1 -- c-addr u2 )
  \G Drop the zeros at the end of a string.
  begin 2dup "0" string-suffix? while 1- repeat ;
: zeros ( n -- )
  \G Print `n` zeros.
  0 +do '0' emit loop ;
: longstring, ( c-addr u -- )
  \G Put a string in data space, after a cell with its length.
  dup , mem, ;
: $make ( c-addr u -- x )
  \G What a string variable holds for a copy of a string.
  0 {: w^ holder :}  holder $!  holder @ ;
' parse-name alias (name) ( "name" -- c-addr u )
  \G Parse the next name in the line.
: (parse-white) ( c-addr1 u1 -- c-addr2 u2 )
  \G The first stretch of a string between white space.
  begin dup while over c@ bl <= while +string repeat then
  2dup begin dup while over c@ bl > while +string repeat then nip - ;
: (hashkey1) ( c-addr u bits -- key )
  \G A hash of so many bits, in which case does not matter.
  >r 0 -rot bounds ?do  i c@ toupper + $9e3779b97f4a7c15 *  loop
  64 r> - rshift ;

\ Text is always UTF-8, whatever the locale.
1 constant utf-8 ( -- encoding )
  \G The only encoding of extended characters.
2 constant fixed-width ( -- encoding )
  \G The encoding of one byte for each character, which Octlet lacks.
variable xc-vector ( -- addr )  utf-8 xc-vector !
  \G A variable that holds the encoding.
$80 constant max-single-byte ( -- xchar )
  \G The first character that takes several bytes.
: set-encoding ( encoding -- )
  \G Throw -21 for any encoding but `utf-8`.
  utf-8 <> if #unsupported "the encoding is always UTF-8" fail then ;
: set-encoding-utf-8 ( -- )
  \G Do nothing, as the encoding is always UTF-8.
  ;
