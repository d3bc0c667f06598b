\ Text from a file, made safe to print, and numbers as text.

public

: .escaped ( c-addr u -- )
  \G Print bytes as `s\"` would read them, so that no control character
  \G reaches the terminal.
  bounds ?do i c@ case
    dup '"' = over '\' = or ?of '\' emit emit endof
    dup bl 127 within ?of emit endof
    ." \x" dup 2 .hex
  endcase loop ;

private
: lower-digit ( u -- char )  dup 9 > if 10 - 'a' else '0' then + ;
: .lower-hex ( u -- )
  dup 4 rshift ?dup if recurse then  $f and lower-digit emit ;

\ Decimal digits, whatever the base is.
: #digits ( u -- n )
  1 10 {: u n limit :}
  begin u limit u>= n 20 < and while 1 +to n  limit 10 * to limit repeat n ;
: digits-into ( u addr n -- )
  over + {: u start end :}
  begin
    -1 +to end  u 10 u/  u over 10 * - '0' + end c!  to u
  end start = until ;
20 buffer: numeral ( -- addr )
: natural ( u -- c-addr u2 )
  numeral over #digits 2dup 2>r digits-into 2r> ;
: .unsigned ( u -- )  natural type ;
public

: .0x ( u -- )
  \G Print a number as `0x1f`, without a space.
  ." 0x" .lower-hex ;
: column ( i*x xt width -- j*x )
  \G Run `xt`, and pad what it prints with at least one space to a width.
  >r >string-execute 2dup type r> swap - 1 max spaces free throw ;

private
\ Controls, and the characters that hide or reorder text.
: harmful? ( xchar -- flag )
  {: c :}  c $a0 <  c invalid-char = or  c $200b $2010 within or
  c $2028 $202f within or  c $2066 $206a within or ;
: .text ( c-addr u -- )
  begin dup while
    over {: start :}  xc@+? {: char :}
    start third start -  char harmful? if .escaped else type then
  repeat 2drop ;

: all-zero? ( v -- flag )  0 skip nip 0= ;
: before-zero ( v1 -- v2 )  2dup 0 scan nip - ;

\ `printed` is `$tmp` without its trips to the heap. Calls may nest.
0 value transcript ( -- addr )
0 value /transcript ( -- u )
0 value transcribed ( -- u )
: grow-transcript ( -- )
  transcript transcribed 2* resize throw to transcript
  transcribed 2* to /transcript ;
: transcript-end ( u -- addr )
  transcribed swap +to transcribed
  transcribed /transcript > if grow-transcript then  transcript + ;
: transcribe ( c-addr u -- )  dup transcript-end swap move ;
: transcribe-char ( char -- )  1 transcript-end c! ;
: printed ( i*x xt -- j*x c-addr u )
  transcribed action-of type action-of emit {: start old-type old-emit :}
  ['] transcribe is type  ['] transcribe-char is emit
  catch
  old-type is type  old-emit is emit
  transcribed start - {: length :}  start to transcribed
  throw  transcript start + length ;

variable converted ( -- addr )
: append-xchar ( xchar -- )  dup xc-size converted $+!len xc!+ drop ;
: surrogate? ( u first -- flag )  dup $400 + within ;
: doublet ( addr big? -- u )  swap w@ swap if wbflip then ;
: pair>xchar ( high low -- xchar )
  $3ff and swap $3ff and 10 lshift or $10000 + ;
\ Gives the character at an address, and its size.
: utf-16@ ( addr end big? -- xchar bytes )
  {: addr end big? :}  addr big? doublet {: unit :}
  unit $d800 $e000 within 0= if unit 2 exit then
  addr 4 + end u<= unit $d800 surrogate? and if
    addr 2 + big? doublet {: low :}
    low $dc00 surrogate? if unit low pair>xchar 4 exit then
  then
  invalid-char 2 ;
public

: utf-16>text ( v big-endian? -- c-addr u )
  \G The UTF-16 in a view as UTF-8, up to its first zero, in a transient
  \G buffer.
  {: big? :}  0 converted $!len
  -2 and bounds ?do
    i i' big? utf-16@  over 0= if 2drop leave then  swap append-xchar
  +loop converted $@ ;
