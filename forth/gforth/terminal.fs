\ The terminal as Gforth's programs address it.

\ Word set: Gforth

internal
: .move ( n forwards backwards -- )
  third 0< if nip else drop then
  swap abs ?dup if csi 0 dec.r emit else drop then ;
external
: at-deltaxy ( dx dy -- )
  \G Move the cursor by so many columns and rows.
  swap 'C' 'D' .move  'B' 'A' .move ;
' (type) alias (type) ( c-addr u -- )
  \G What `type` does at first.
' (emit) alias (emit) ( char -- )
  \G What `emit` does at first.
' (key) alias (key) ( -- char )
  \G What `key` does at first.
0 constant black ( -- color )
  \G A colour, for `>fg` and `>bg`.
1 constant red ( -- color )
  \G A colour, for `>fg` and `>bg`.
2 constant green ( -- color )
  \G A colour, for `>fg` and `>bg`.
3 constant yellow ( -- color )
  \G A colour, for `>fg` and `>bg`.
4 constant blue ( -- color )
  \G A colour, for `>fg` and `>bg`.
5 constant magenta ( -- color )
  \G A colour, for `>fg` and `>bg`.
6 constant cyan ( -- color )
  \G A colour, for `>fg` and `>bg`.
7 constant white ( -- color )
  \G A colour, for `>fg` and `>bg`.
9 constant defaultcolor ( -- color )
  \G The terminal's own colour, for `>fg` and `>bg`.
1 constant bold ( -- attribute )
  \G An attribute, for `attr!`.
2 constant underline ( -- attribute )
  \G An attribute, for `attr!`.
8 constant invers ( -- attribute )
  \G An attribute, for `attr!`.
4 constant blink ( -- attribute )
  \G An attribute, for `attr!`.
16 constant strikethrough ( -- attribute )
  \G An attribute, for `attr!`.
32 constant italic ( -- attribute )
  \G An attribute, for `attr!`.
64 constant invisible ( -- attribute )
  \G An attribute, for `attr!`.
128 constant dim ( -- attribute )
  \G An attribute, for `attr!`.
: >fg ( color -- attribute )
  \G The attribute of text in a colour.
  1+ 12 lshift ;
: >bg ( color -- attribute )
  \G The attribute of text on a colour.
  1+ 8 lshift ;
: fg> ( attribute -- color )
  \G The colour that `>fg` was given.
  12 rshift $f and 1- ;
: bg> ( attribute -- color )
  \G The colour that `>bg` was given.
  8 rshift $f and 1- ;
-1 0 2constant <a ( -- -1 0 )
  \G Start a list of attributes.
: a> ( -1 attribute1 .. attributen -- attribute )
  \G Combine the attributes since `<a`.
  begin over -1 <> while or repeat nip ;
internal
: .color ( bits first -- )  swap $f and ?dup if 1- + rendition else drop then ;
: .style ( bit code -- )  swap if rendition else drop then ;
external
variable attr ( -- addr )
  \G The variable that holds what `attr!` was last given.
: attr! ( attribute -- )
  \G Print with these attributes from now on.
  {: x :}
  x attr !  plain-text
  x 12 rshift 30 .color  x 8 rshift 40 .color
  x bold and 1 .style       x dim and 2 .style
  x italic and 3 .style     x underline and 4 .style
  x blink and 5 .style      x invers and 7 .style
  x invisible and 8 .style  x strikethrough and 9 .style ;
' plain-text alias default-color ( -- )
  \G Print in the terminal's own colours again.
: error-color ( -- )
  \G Print in red.
  red foreground ;
: warning-color ( -- )
  \G Print in blue.
  blue foreground ;
: info-color ( -- )
  \G Print in green.
  green foreground ;
: success-color ( -- )
  \G Print in green.
  green foreground ;
: edit-line ( c-addr n1 n2 -- n3 )
  \G `accept` after the `n2` bytes that the buffer has already.
  {: buffer room used :}
  buffer used type  buffer room used /string accept used + ;
internal
: resume ( return -- ) ( R: -- return )  >r ;
\ The rest of the word with this return address runs as a call from here.
: finish-into ( return fileid -- )
  (outfile) @ >r  (outfile) !  resume  r> (outfile) ! ;
: finish-into, ( fileid -- )  (literal) [: r> swap finish-into ;] compile, ;
external
: >stderr ( -- )
  \G In a definition, print to standard error until that returns.
  ;
[: stderr finish-into, ;] (set-compiler)
: >stdout ( -- )
  \G In a definition, print to standard output until that returns.
  ;
[: stdout finish-into, ;] (set-compiler)
stderr value debug-fid ( -- fileid )
  \G The file that Gforth prints traces to.
