\ Which field holds which bytes.

private
variable leaf-action ( -- addr )
variable gap-action ( -- addr )
: act-on-leaf ( node -- )
  dup >field @ >computed @ this unpacked? or if drop exit then
  leaf-action perform ;
visitor: leaf-finder ( -- visitor )
  ' act-on-leaf does: >on-value
  ' act-on-leaf does: >on-padding
  [: dup >buffer @ if act-on-leaf else drop then ;] does: >on-record
  [: gap-action perform ;] does: >on-gap
drop
\ Runs `xt1 ( node -- )` on what holds bytes of the file itself, and
\ `xt2 ( v -- )` on the gaps.
: each-piece ( node xt1 xt2 -- )
  gap-action !@ swap leaf-action !@ {: node old-gap old-leaf :}
  node leaf-finder tolerant accounting or ['] walk catch
  old-gap gap-action !  old-leaf leaf-action !  throw drop ;
\ The bytes of such a node, of which padding may have lost some.
: piece-view ( node -- v )
  dup >field @ named? if item-view else node-view then ;

0 0 2value wanted ( -- v )
: clipped ( v1 -- v2 )
  over + wanted + min  swap wanted drop max  tuck - 0 max ;
: wanted? ( node -- flag )
  dup >field @ named? if item-view clipped nip else drop 0 then ;
: .own-path ( node -- )  this-walk >top @ .path-from ;
: .holder ( node -- )
  dup wanted? if fresh-line dup .own-path ."  = " .item cr else drop then ;
: .gap-holder ( v -- )
  {: d: gap :}  gap clipped nip 0= ?exit
  fresh-line ." a gap of " gap nip dec. ." bytes at offset "
  gap drop this offset-in .unsigned cr ;

variable colors ( -- addr )  \ a byte for each of `wanted`
variable legend ( -- addr )  \ lines that start with their color
0 value last-color ( -- color )
: color-cell ( addr -- c-addr )  wanted drop - colors $@ drop + ;
: .legend-line ( node addr -- )
  last-color emit  file-offset .0x space  .own-path  #lf emit ;
: note-color ( node -- )
  {: node :}  node wanted? 0= ?exit
  last-color 6 mod 1+ to last-color
  node item-view clipped {: start length :}
  start color-cell length last-color fill
  node start ['] .legend-line legend $exec ;
: .legend ( -- )
  legend $@ begin dup while
    #lf $split 2swap over c@ foreground 1 /string type plain-text cr
  repeat 2drop ;
: .colored ( v layout -- )
  wanted nip colors $!len  colors $@ erase  0 legend $!len  0 to last-color
  [: ['] note-color ['] 2drop each-piece ;] with-view
  wanted [: color-cell c@ ;] colored-hexdump  .legend ;

variable piece-action ( -- addr )
public

: each-leaf ( node xt -- )
  \G Run `xt ( v node -- )` on each piece of a record, so that all its bytes
  \G are met. The node of padding has no name, and that of a gap is 0.
  piece-action !  [:
    ?record [: dup piece-view rot piece-action perform ;]
    [: 0 piece-action perform ;] each-piece
  ;] with-node ;
: .field-at ( v layout offset -- )
  \G Print the path and the value of each field that holds the byte at an
  \G offset in a view.
  {: d: record layout offset :}  record offset 1 view-slice to wanted
  record layout [: ['] .holder ['] .gap-holder each-piece ;] with-view ;
: hexdump-fields ( v layout offset length -- )
  \G `hexdump` of a part of a view, coloured by field, and the paths of those
  \G fields.
  whole-file 2@ {: d: record layout offset length d: old-file :}
  record offset length view-slice to wanted
  record in-file layout ['] .colored catch  old-file whole-file 2!  throw ;
