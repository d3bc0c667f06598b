\ Moving the cursor, and the keyboard, as Gforth's programs address them.

\ Word set: Gforth

' csi alias esc[ ( -- )
  \G Start a control sequence of the terminal.
: pn ( n -- )
  \G Print the first parameter of a control sequence.
  0 dec.r ;
: ;pn ( n -- )
  \G Print a further parameter of a control sequence.
  ';' emit pn ;
: control-sequence ( n char -- )
  \G Print a control sequence with one parameter.
  esc[ swap pn emit ;
: cursor-up ( n -- )
  \G Move the cursor up.
  'A' control-sequence ;
: cursor-down ( n -- )
  \G Move the cursor down.
  'B' control-sequence ;
: cursor-next-line ( n -- )
  \G Move the cursor to the start of a later line.
  'E' control-sequence ;
: cursor-previous-line ( n -- )
  \G Move the cursor to the start of an earlier line.
  'F' control-sequence ;
: erase-display ( n -- )
  \G Clear the screen after the cursor for 0, before it for 1, or all for 2.
  'J' control-sequence ;
: save-cursor-position ( -- )
  \G Let the terminal note where the cursor is.
  "\e7" type ;
: restore-cursor-position ( -- )
  \G Move the cursor to where `save-cursor-position` found it.
  "\e8" type ;
: backspaces ( n -- )
  \G Print `n` backspaces.
  0 +do #bs emit loop ;

' noop alias +status ( -- )
  \G Do nothing, as a program has no status line.
' noop alias -status ( -- )
  \G Do nothing, as a program has no status line.
' noop alias dark-mode ( -- )
  \G Do nothing, as the colours suit any background.
' noop alias light-mode ( -- )
  \G Do nothing, as the colours suit any background.
' (colors?) alias is-color-terminal? ( -- flag )
  \G True if the colour words have an effect.

: ctrl ( "name" -- char )
  \G The character that Ctrl and the next letter send.
  char $1f and ;
[: ctrl (literal) ;] (set-compiler)

internal
variable returned-keys ( -- addr )
variable usual-key ( -- addr )
variable usual-key? ( -- addr )
: returned-key ( -- char )
  returned-keys $@len 0= if usual-key perform exit then
  returned-keys $@ drop c@  returned-keys 0 1 $del ;
: returned-key? ( -- flag )
  returned-keys $@len if true else usual-key? perform then ;
: watch-returned-keys ( -- )
  usual-key @ ?exit
  action-of key usual-key !    ['] returned-key is key
  action-of key? usual-key? !  ['] returned-key? is key? ;
external

: unkeys ( c-addr u -- )
  \G Make these bytes the next that `key` gives.
  watch-returned-keys  returned-keys 0 $ins ;
: unkey ( char -- )
  \G Make a byte the next that `key` gives.
  {: c^ char :}  char 1 unkeys ;
: inskeys ( c-addr u -- )
  \G Let `key` give these bytes before it waits again.
  watch-returned-keys  returned-keys $+! ;
: inskey ( char -- )
  \G Let `key` give a byte before it waits again.
  {: c^ char :}  char 1 inskeys ;
