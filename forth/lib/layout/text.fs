\ Text from a file, made safe to print.

public

: .escaped ( c-addr u -- )
  \G Print bytes as `s\"` would read them, so that no control character reaches the terminal.
  bounds ?do i c@ case
    dup '"' = over '\' = or ?of '\' emit emit endof
    dup bl 127 within ?of emit endof
    ." \x" dup 2 .hex
  endcase loop ;
: .0x ( u -- )
  \G Print a number as `0x1f`, without a space.
  ." 0x" [: 0 <<# #s #> bounds ?do i c@ 32 or emit loop #>> ;] #16 base-execute ;
: column ( i*x xt width -- j*x )
  \G Run `xt`, and pad what it prints with at least one space to a width.
  >r >string-execute 2dup type r> swap - 1 max spaces free throw ;

private
\ Controls, and the characters that hide or reorder text.
: harmful? ( xchar -- flag )
  {: c :}  c $a0 <  c $200b $2010 within or  c $2028 $202f within or  c $2066 $206a within or  c invalid-char = or ;
: .text ( c-addr u -- )
  begin dup while
    over {: start :}  xc@+? >r  start third start -  r> harmful? if .escaped else type then
  repeat 2drop ;

variable converted ( -- addr )
: append-xchar ( xchar -- )  dup xc-size converted $+!len xc!+ drop ;
: surrogate? ( u first -- flag )  dup $400 + within ;
: doublet ( addr big? -- u )  swap w@ swap if wbflip then ;
: pair>xchar ( high low -- xchar )  $3ff and swap $3ff and 10 lshift or $10000 + ;
\ Gives the character at an address, and its size.
: utf-16@ ( addr end big? -- xchar bytes )
  {: addr end big? :}  addr big? doublet {: unit :}
  unit $d800 $e000 within 0= if unit 2 exit then
  addr 4 + end u<= unit $d800 surrogate? and if
    addr 2 + big? doublet dup $dc00 surrogate? if unit swap pair>xchar 4 exit then drop
  then invalid-char 2 ;
public

: utf-16>text ( v big-endian? -- c-addr u )
  \G The UTF-16 in a view as UTF-8, up to its first zero, in a transient buffer.
  {: big? :}  0 converted $!len  -2 and bounds ?do
    i i' big? utf-16@  over 0= if 2drop leave then  swap append-xchar
  +loop converted $@ ;
