\ Writes the pieces of JSON, through a buffer.

private
16384 constant /output ( -- bytes )
\ Short pieces are copied with some bytes to spare, which is quicker.
32 constant /short ( -- bytes )
/output /short + buffer: output ( -- addr )
0 value #output ( -- bytes )
: flush-output ( -- )  output #output  0 to #output  type ;
\ Takes room for a piece that is shorter than the buffer.
: next-output ( u -- addr )
  dup #output + /output > if flush-output then
  output #output +  swap +to #output ;
: put-char ( char -- )  1 next-output c! ;
: put ( c-addr u -- )
  dup /output < if dup next-output swap move else flush-output type then ;

\ The piece must have bytes after it that may be read.
: put-padded ( c-addr u -- )
  dup /short <= if next-output /short move else put then ;

: put-natural ( u -- )
  dup 10 u< if '0' + put-char exit then
  dup #digits dup next-output swap digits-into ;
: put-signed ( n -- )  dup 0< if '-' put-char negate then put-natural ;
: upper-digit ( u -- char )  "0123456789ABCDEF" drop + c@ ;
: put-byte ( byte -- )
  2 next-output {: byte target :}
  byte 4 rshift upper-digit target c!  byte $f and upper-digit target 1+ c! ;
: put-hex ( v -- )
  '"' put-char  bounds ?do i c@ put-byte loop  '"' put-char ;

: put-unit ( u -- )  "\\u" put  dup 8 rshift put-byte  $ff and put-byte ;
: put-escaped ( xchar -- )
  dup $ffff > if
    $10000 - dup 10 rshift $d800 or put-unit  $3ff and $dc00 or
  then put-unit ;
: literal? ( char -- flag )
  dup bl 127 within over '"' <> and swap '\' <> and ;
\ The same for eight at once. A byte borrows into its top bit if it is too low.
: eightfold ( byte -- x )  $0101010101010101 * ;
: below ( x byte -- x2 )  eightfold over swap - swap invert and ;
: all-literal? ( x -- flag )
  {: x :}  x  x 1 eightfold + or  x bl below or
  x '"' eightfold xor 1 below or  x '\' eightfold xor 1 below or
  $80 eightfold and 0= ;
\ Copies characters up to one that needs an escape.
: put-literals ( c-addr1 u1 -- c-addr2 u2 )
  begin dup cell >= while over @ dup all-literal? while
    cell next-output !  cell /string
  repeat drop then
  begin dup while over c@ dup literal? while
    put-char  1 /string
  repeat drop then ;
\ A byte that is not UTF-8 stands for the character that it is in Latin-1.
: put-special ( c-addr1 u1 -- c-addr2 u2 valid? )
  over c@ over {: byte length :}  xc@+? {: char :}
  byte $80 <  length third - 1 >  or
  dup if char else byte then put-escaped ;
\ Gives false unless the text is UTF-8.
: put-text ( c-addr u -- valid? )
  true {: valid? :}  '"' put-char
  begin dup while
    over c@ literal? if put-literals else put-special valid? and to valid? then
  repeat 2drop
  '"' put-char  valid? ;
: put-string ( c-addr u -- )  put-text drop ;

20 buffer: mantissa ( -- addr )
: put-real ( F: r -- )
  fdup finite? 0= if ['] f. $tmp -trailing put-string exit then
  fdup f0= if (f>bits) if "-0.0" else "0" then put exit then
  fdup (shortest) 2 max {: digits :}
  mantissa digits represent drop if '-' put-char then {: exponent :}
  mantissa c@ put-char  '.' put-char  mantissa digits 1 /string put
  'E' put-char  exponent 1- put-signed ;

\ The brackets that are open, as the characters that close them.
deepest 2* 8 + buffer: closers ( -- addr )
0 value #open ( -- n )
false value first? ( -- flag )  \ whether the innermost are still empty
: separate ( -- )  first? if false to first? else ',' put-char then ;
\ The same, and then a piece that is padded, and starts with that comma.
: put-separated ( c-addr u -- )
  first? negate /string put-padded  false to first? ;
: open ( closer opener -- )
  put-char  closers #open + c!  1 +to #open  true to first? ;
: open-object ( -- )  '}' '{' open ;
: open-array ( -- )  ']' '[' open ;
: close-to ( level -- )
  begin dup #open < while
    -1 +to #open  closers #open + c@ put-char  false to first?
  repeat drop ;
: close ( -- )  #open 1- close-to ;
: put-key ( c-addr u -- )  separate put-string ':' put-char ;
