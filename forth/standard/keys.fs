\ Keyboard events: whole characters, and special keys.

\ Word set: Facility

internal
\ A special key is this bit, the masks of its modifiers, and the number that
\ terminals send before `~`.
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
  dup xchar-buffer c! lead-size 1 do key xchar-buffer i + c! loop
  xchar-buffer xc@+ nip ;
: xkey? ( -- flag )
  \G True if `xkey` would not wait.
  key? ;
: ekey>xchar ( x -- xchar true | x false )
  \G The character of a keyboard event, if it has one.
  dup special u< ;

\ Word set: Facility

internal
: sequence-ahead? ( -- flag )
  0 (peek-key) dup '[' = swap 'O' = or  1 (peek-key) 0>= and ;
: parameter ( -- n char )
  0 begin key dup '0' ':' within while '0' - swap 10 * + repeat ;
: final>number ( n char -- n' )
  case '~' of endof  'H' of drop 1 endof  'F' of drop 4 endof
    dup 'P' 'T' within ?of nip 'P' - 11 + endof  nip dup
  endcase ;
: read-sequence ( -- x )
  key drop parameter dup ';' = if
    drop parameter swap 1- 7 and 24 lshift
  else
    0
  then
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
  \G True if a keyboard event is a special key, to compare with the `k-`
  \G constants.
  dup special u>= ;

\ Word set: Gforth

k-f1 constant k1 ( -- x )
  \G The F1 key.
k-f2 constant k2 ( -- x )
  \G The F2 key.
k-f3 constant k3 ( -- x )
  \G The F3 key.
k-f4 constant k4 ( -- x )
  \G The F4 key.
k-f5 constant k5 ( -- x )
  \G The F5 key.
k-f6 constant k6 ( -- x )
  \G The F6 key.
k-f7 constant k7 ( -- x )
  \G The F7 key.
k-f8 constant k8 ( -- x )
  \G The F8 key.
k-f9 constant k9 ( -- x )
  \G The F9 key.
k-f10 constant k10 ( -- x )
  \G The F10 key.
k-f11 constant k11 ( -- x )
  \G The F11 key.
k-f12 constant k12 ( -- x )
  \G The F12 key.
13 constant k-enter ( -- x )
  \G The Enter key.
9 constant k-tab ( -- x )
  \G The Tab key.
127 constant k-backspace ( -- x )
  \G The Backspace key.
: key-ior ( -- char|ior )
  \G `key`, with an I/O result in place of a throw.
  \ With `--gforth`, `key` itself does not throw at the end of the input.
  (gforth?) if infile-id file-eof? if #end-of-file exit then then
  ['] key catch dup 0= if drop then ;
