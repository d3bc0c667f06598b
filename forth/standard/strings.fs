\ Strings: an address and a length.

\ Word set: String

: /string ( c-addr1 u1 n -- c-addr2 u2 )
  \G Drop the first `n` characters of a string.
  tuck - -rot + swap ;
: -trailing ( c-addr u1 -- c-addr u2 )
  \G Drop the spaces at the end of a string.
  begin dup while 2dup + 1- c@ bl = while 1- repeat then ;
: blank ( c-addr u -- )
  \G Fill a string with spaces.
  bl fill ;
: search ( c-addr1 u1 c-addr2 u2 -- c-addr3 u3 flag )
  \G Find the second string in the first, and give the rest of the first from
  \G there.
  2over 2swap (find) >r /string r> ;
' (sliteral) alias sliteral ( c-addr u -- )  compiler
  \G Compile a copy of a string, to be pushed when the definition runs.

\ Word set: Gforth

: save-mem ( addr1 u -- addr2 u )
  \G Copy bytes to the heap.
  view dup allocate throw swap 2dup 2>r move 2r> ;
: place ( c-addr1 u c-addr2 -- )
  \G Store a string as a counted string.
  over 255 u> if -18 throw then  2dup 2>r 1+ swap move 2r> c! ;
: +place ( c-addr1 u c-addr2 -- )
  \G Append a string to a counted string.
  2dup c@ + dup 255 u> if -18 throw then  over 2>r count + swap move 2r> c! ;
: mem, ( addr u -- )
  \G Append bytes to data space.
  view here swap dup allot move ;
: string, ( c-addr u -- )
  \G Append a counted string to data space.
  here over 1+ allot place ;
: ," ( "ccc<quote>" -- )
  \G Append the text to data space as a counted string, and align.
  "text string, align ;
: str= ( c-addr1 u1 c-addr2 u2 -- flag )
  \G True if two strings are equal.
  third over = if compare 0= else 2drop 2drop false then ;
: str< ( c-addr1 u1 c-addr2 u2 -- flag )
  \G True if the first string sorts before the second.
  compare 0< ;
: string-prefix? ( c-addr1 u1 c-addr2 u2 -- flag )
  \G True if the first string starts with the second.
  tuck 2>r umin 2r> str= ;
: string-suffix? ( c-addr1 u1 c-addr2 u2 -- flag )
  \G True if the first string ends with the second.
  2>r dup r@ - 0 max /string 2r> str= ;
: scan ( c-addr1 u1 char -- c-addr2 u2 )
  \G Drop the characters before the first `char`.
  >r  dup 6 u> if 2dup r@ (span) /string then
  begin dup while over c@ r@ <> while 1 /string repeat then rdrop ;
: skip ( c-addr1 u1 char -- c-addr2 u2 )
  \G Drop each `char` at the start of a string.
  >r begin dup while over c@ r@ = while 1 /string repeat then rdrop ;
: scan-back ( c-addr u1 char -- c-addr u2 )
  \G Drop the characters after the last `char`.
  >r begin dup while 2dup + 1- c@ r@ <> while 1- repeat then rdrop ;
: toupper ( char1 -- char2 )
  \G The capital of an ASCII letter; any other character as it is.
  dup 'a' '{' within 32 and - ;
internal
: caps- ( char1 char2 -- n )
  2dup = if - else toupper swap toupper swap - then ;
external
: capscompare ( c-addr1 u1 c-addr2 u2 -- n )
  \G `compare` without regard to ASCII case.
  rot 2dup swap - sgn >r umin 0 ?do
    over i + c@ over i + c@ caps- ?dup if nip nip sgn unloop rdrop exit then
  loop 2drop r> ;
: cstring>sstring ( c-addr -- c-addr u )
  \G The string that ends before the first zero byte.
  dup begin dup c@ while 1+ repeat over - ;
: newline ( -- c-addr u )
  \G The string that ends a line.
  "\n" ;
9 constant #tab ( -- char )
  \G The tab character.
10 constant #lf ( -- char )
  \G The line feed character.
13 constant #cr ( -- char )
  \G The carriage return character.
27 constant #esc ( -- char )
  \G The escape character.
8 constant #bs ( -- char )
  \G The backspace character.
7 constant #bell ( -- char )
  \G The bell character.
4 constant #eof ( -- char )
  \G The character that Ctrl-D sends.
' parse-name alias parse-word ( "name" -- c-addr u )
  \G Parse the next name in the line.
' parse-name alias name ( "name" -- c-addr u )
  \G Parse the next name in the line.
' (parse-escaped) alias \"-parse ( "ccc<quote>" -- c-addr u )
  \G Parse a string with the escapes of `s\"`, into a transient buffer.
: .\" ( "ccc<quote>" -- )
  \G Print the text, with the escapes of `s\"`.
  \"-parse type ;
[: \"-parse (sliteral) postpone type ;] (set-compiler)

: ]] ( "name ..." -- )
  \G Postpone every word and literal up to `[[`.
  begin
    begin >in @ parse-name dup 0= while
      2drop drop (refill) 0= if
        #end-of-file "the input ends between `]]` and `[[`" fail
      then
    repeat
  2dup "[[" str= 0= while
    2dup "(" str= >r 2dup "\\" str= r> or if
      rot drop find-name execute
    else
      2drop >in ! postpone postpone
    then
  repeat 2drop drop ; compiler

\ Word set: Core

: s" ( "ccc<quote>" -- c-addr u )
  \G The text as a string.
  "text save-mem ;
[: "text (sliteral) ;] (set-compiler)
: s\" ( "ccc<quote>" -- c-addr u )
  \G The text as a string, with escapes such as `\n`, `\"`, `\x41` and `\u20ac`.
  \"-parse save-mem ;
[: \"-parse (sliteral) ;] (set-compiler)
: c" ( "ccc<quote>" -- c-addr )
  \G The text as a counted string.
  here ," (literal) ; compiler
: ." ( "ccc<quote>" -- )
  \G Print the text.
  "text type ;
[: "text (sliteral) postpone type ;] (set-compiler)
: .( ( "ccc<paren>" -- )
  \G Print the text at once, even while compiling.
  ')' parse type ; immediate

internal
: unparsed ( -- c-addr u )  source dup >in @ umin /string ;
: skip-delimiters ( char -- )
  dup $7f u> if drop exit then  unparsed rot skip drop source drop - >in ! ;
external
: word ( char "<chars>ccc<char>" -- c-addr )
  \G Skip each `char`, then parse up to the next, as a counted string at `here`.
  dup bl = if drop parse-name else dup skip-delimiters parse then
  dup 256 umin 2 + dup allot negate allot  \ throws if there is no room
  here place  bl here count + c!  here ;
