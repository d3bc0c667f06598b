\ The keyboard and the screen.

\ Word set: Core

defer key ( -- char )  ' (key) is key
  \G Wait for a key and give its next byte, without showing it.

\ Word set: Facility

defer key? ( -- flag )  ' (key?) is key?
  \G True if `key` would not wait.
: emit? ( -- flag )
  \G True if `emit` would not wait. Output is buffered, so it is always true.
  true ;

internal
: csi ( -- )  "\e[" type ;
external
: at-xy ( column row -- )
  \G Move the cursor. The top left corner is `0 0`.
  csi 1+ 0 dec.r ';' emit 1+ 0 dec.r 'H' emit ;
: page ( -- )
  \G Clear the screen.
  csi ." 2J" 0 0 at-xy ;

internal
\ A special key is this bit, the masks of its modifiers, and the number that terminals send before `~`.
$80000000 constant special ( -- x )
: special-key ( n "name" -- )  special or constant ;
external
$1000000 constant k-shift-mask ( -- x )
  \G The bit of a special key that shows Shift.
$2000000 constant k-alt-mask ( -- x )
  \G The bit of a special key that shows Alt.
$4000000 constant k-ctrl-mask ( -- x )
  \G The bit of a special key that shows Ctrl.
'A' special-key k-up ( -- x )
  \G The up arrow.
'B' special-key k-down ( -- x )
  \G The down arrow.
'C' special-key k-right ( -- x )
  \G The right arrow.
'D' special-key k-left ( -- x )
  \G The left arrow.
1 special-key k-home ( -- x )
  \G The Home key.
2 special-key k-insert ( -- x )
  \G The Insert key.
3 special-key k-delete ( -- x )
  \G The Delete key.
4 special-key k-end ( -- x )
  \G The End key.
5 special-key k-prior ( -- x )
  \G The Page Up key.
6 special-key k-next ( -- x )
  \G The Page Down key.
11 special-key k-f1 ( -- x )
  \G The F1 key.
12 special-key k-f2 ( -- x )
  \G The F2 key.
13 special-key k-f3 ( -- x )
  \G The F3 key.
14 special-key k-f4 ( -- x )
  \G The F4 key.
15 special-key k-f5 ( -- x )
  \G The F5 key.
17 special-key k-f6 ( -- x )
  \G The F6 key.
18 special-key k-f7 ( -- x )
  \G The F7 key.
19 special-key k-f8 ( -- x )
  \G The F8 key.
20 special-key k-f9 ( -- x )
  \G The F9 key.
21 special-key k-f10 ( -- x )
  \G The F10 key.
23 special-key k-f11 ( -- x )
  \G The F11 key.
24 special-key k-f12 ( -- x )
  \G The F12 key.

\ Word set: Extended-Character

: xkey ( -- xchar )
  \G Wait for a key and give its character.
  key dup lead-size 1 = ?exit
  dup xchar-buffer c! lead-size 1 do key xchar-buffer i + c! loop  xchar-buffer xc@+ nip ;
: xkey? ( -- flag )
  \G True if `xkey` would not wait.
  key? ;
: ekey>xchar ( x -- xchar true | x false )
  \G The character of a keyboard event, if it has one.
  dup special u< ;

\ Word set: Facility

internal
: sequence-ahead? ( -- flag )  0 (peek-key) dup '[' = swap 'O' = or  1 (peek-key) 0>= and ;
: parameter ( -- n char )  0 begin key dup '0' ':' within while '0' - swap 10 * + repeat ;
: final>number ( n char -- n' )
  case '~' of endof  'H' of drop 1 endof  'F' of drop 4 endof
    dup 'P' 'T' within ?of nip 'P' - 11 + endof  nip dup
  endcase ;
: read-sequence ( -- x )
  key drop parameter dup ';' = if drop parameter swap 1- 7 and 24 lshift else 0 then
  -rot final>number or special or ;
external
: ekey ( -- x )
  \G Wait for a keyboard event: a character or a special key.
  xkey dup #esc = if sequence-ahead? if drop read-sequence then then ;
: ekey? ( -- flag )
  \G True if `ekey` would not wait.
  key? ;
: ekey>char ( x -- char true | x false )
  \G The ASCII character of a keyboard event, if it has one.
  dup $80 u< ;
: ekey>fkey ( x -- x true | x false )
  \G True if a keyboard event is a special key, to compare with the `k-` constants.
  dup special u>= ;

\ Word set: Console

internal
: rendition ( n -- )  (colors?) if csi 0 dec.r 'm' emit else drop then ;
external
: foreground ( color -- )
  \G Set the colour of text: 0 black, 1 red, 2 green, 3 yellow, 4 blue, 5 magenta, 6 cyan, 7 white.
  \G Like all colour words it does nothing unless the output is a terminal and `NO_COLOR` is unset.
  7 and 30 + rendition ;
: background ( color -- )
  \G Set the colour behind text, numbered as for `foreground`.
  7 and 40 + rendition ;
: bold-text ( -- )
  \G Print in bold.
  1 rendition ;
: inverse-text ( -- )
  \G Print with the colours exchanged.
  7 rendition ;
: plain-text ( -- )
  \G Print in the terminal's own colours again.
  0 rendition ;

\ Word set: Gforth

: rows ( -- u )
  \G The height of the terminal.
  form drop ;
: cols ( -- u )
  \G The width of the terminal.
  form nip ;
: bell ( -- )
  \G Ring the terminal's bell.
  #bell emit ;
