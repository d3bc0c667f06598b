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
: fresh-line ( -- )  (mid-line?) if cr then ;
: csi ( -- )  "\e[" type ;
external
: at-xy ( column row -- )
  \G Move the cursor. The top left corner is `0 0`.
  csi 1+ 0 dec.r ';' emit 1+ 0 dec.r 'H' emit ;
: page ( -- )
  \G Clear the screen.
  csi ." 2J" 0 0 at-xy ;

\ Word set: Console

internal
: rendition ( n -- )  (colors?) if csi 0 dec.r 'm' emit else drop then ;
external
: foreground ( color -- )
  \G Set the colour of text: 0 black, 1 red, 2 green, 3 yellow, 4 blue, 5
  \G magenta, 6 cyan, 7 white. Like all colour words it does nothing unless the
  \G output is a terminal and `NO_COLOR` is unset.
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
