\ Looking at stacks, memory and words.

\ Word set: Gforth

variable maxdepth-.s ( -- addr )  9 100 (gforth?) select maxdepth-.s !
  \G The variable that says how many items `.s` and `f.s` print at most.

internal
: .depth ( n -- shown )  '<' emit dup 0 .r ." > "  maxdepth-.s @ umin ;
: .floats ( xt -- )  {: xt: print :}  0 fdepth .depth -do i 1- fpick print 1 -loop ;
external

\ Word set: Programming-Tools

: .s ( -- )
  \G Print the data stack, the top last.
  depth .depth 0 swap -do i 1- pick . 1 -loop ;
: ? ( addr -- )
  \G Print the cell at an address.
  @ . ;

internal
: printable ( byte -- char )  dup bl 127 within 0= if drop '.' then ;
: bytes-per-row ( -- n )  cols 76 > if 16 else cols 44 > if 8 else 4 then then ;
: dump-row ( addr u -- )
  over 4 over met 2 max 4 * .hex ." : "
  2dup bounds do i c@ 2 .hex space loop  bytes-per-row over - 3 * 1+ spaces
  bounds do i c@ printable emit loop cr ;
external
: dump ( addr u -- )
  \G Print memory in hexadecimal and as text.
  view fresh-line begin dup while 2dup bytes-per-row min tuck dump-row /string repeat 2drop ;

\ Word set: Console

internal
: .stacks ( -- )  .s  fdepth if ." F: " ['] f. .floats then  big-depth if ." B: " big.s then ;
: trace ( c-addr u -- )  fresh-line type ." : " .stacks cr ;
: .place ( -- )  sourcefilename type ':' emit sourceline# 0 dec.r ;
: .duration ( ud-nanoseconds -- )
  1000 ud/mod rot drop [: <<# # # # '.' hold #s #> type #>> ;] #10 base-execute ."  ms" ;
: .start ( -- )
  ." Type words, then Enter:" cr
  ."   2 3 + .        prints 5" cr
  ."   : sq dup * ;   defines sq" cr
  ."   include FILE   loads a file" cr
  ." Find things out:" cr
  ."   help WORD      what it does" cr
  ."   apropos TEXT   search the help" cr
  ."   words          list all words" cr
  ."   see WORD       decompile it" cr
  ."   locate WORD    show its source" cr
  ."   where WORD     list its uses" cr
  ."   edit WORD      edit it, then reload" cr
  ."   dbg WORD       step through it" cr
  ."   time: CODE     time a line" cr
  ." Take bytes apart, for example:" cr
  .\"   \"Hi!\" dump     hex and text" cr
  .\"   \"Hi\" getu16/be ." cr
  ."   3 $1234 rip    split into bytes" cr
  ." Tab completes. Ctrl-R searches history." cr
  ." Ctrl-C stops. Ctrl-D or bye leaves." cr ;
external

: ~~ ( -- )
  \G Print the place in the source, and the stacks.
  ['] .place $tmp trace ;
[: ['] .place $tmp (sliteral) postpone trace ;] (set-compiler)
: time: ( i*x "code<eol>" -- j*x )
  \G Interpret the rest of the line, and print how long that took.
  ntime 2>r interpret ntime 2r> d- 0. dmax fresh-line .duration ;
: help ( "name" -- )
  \G Describe the next word. Alone, show how to start.
  parse-name fresh-line dup if (help) else 2drop .start then ;
: edit ( "name" -- )
  \G Show the source of the next word in the editor that `$EDITOR` names.
  ' (editor-command) system
  $? if
    #file-error "the editor has failed: $EDITOR should name one" fail
  then ;
