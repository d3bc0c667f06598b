\ Which field holds which bytes.

private
0 0 2value wanted ( -- v )
variable trail ( -- addr )     \ the path to the record being visited
variable lengths ( -- addr )   \ a stack of the lengths that it has had
variable found-action ( -- addr )

: .step ( index field -- )  trail $@len if '.' emit then  dup name-of type  list? if '[' emit 0 dec.r ']' emit else drop then ;
: extend-trail ( index position field -- )  nip  trail $@len lengths >stack  ['] .step $tmp trail $+! ;
: shorten-trail ( -- )  lengths stack> trail $!len ;
: overlaps? ( v -- flag )  {: addr length :}  addr wanted + <  wanted drop addr length + < and  length 0<> and ;
\ A byte may hold several fields of bits.
: bytes-around ( index position field -- v )
  {: index position field :}  position address-at
  index position field item-bits position 7 and + bits>bytes  position field rest-at nip min ;
: note-value ( index position field -- )
  {: index position field :}  field >computed @ ?exit  index position field bytes-around overlaps? 0= ?exit
  index position field extend-trail  index position field found-action @ catch  shorten-trail throw ;
' note-value ' extend-trail ' shorten-trail ' drop ' drop ' ignore-remark visitor: finder ( -- visitor )
\ Runs `xt ( index position field -- )` on each field that has bytes in `v2`, with its path in `trail`.
: each-within ( v1 layout v2 xt -- )
  found-action !  to wanted  0 trail $!len  0 lengths $!len  finder true false walk drop ;

: .holder ( index position field -- )  fresh-line trail $. ."  = " .item cr ;

variable colors ( -- addr )  \ a byte for each of `wanted`
variable legend ( -- addr )
0 value last-color ( -- color )
: note-color ( index position field -- )
  last-color 6 mod 1+ to last-color  bytes-around over + wanted + min swap wanted drop max {: end start :}
  colors $@ drop start wanted drop - +  end start - last-color fill
  last-color legend c$+!  start file-offset [: .0x space ;] legend $exec  trail $@ legend $+!  #lf legend c$+! ;
: .legend ( -- )
  legend $@ begin dup while
    #lf $split 2swap over c@ foreground 1 /string type plain-text cr
  repeat 2drop ;
: color-of ( addr -- color )  wanted drop - colors $@ drop + c@ ;
public

: .field-at ( v layout offset -- )
  \G Print the path and the value of each field that holds the byte at an offset in a view.
  {: d: record layout offset :}  record layout  record offset 1 view-slice ['] .holder each-within ;
: hexdump-fields ( v layout offset length -- )
  \G `hexdump` of a part of a view, coloured by field, and the paths of those fields.
  {: d: record layout offset length :}  record in-file offset length view-slice {: d: part :}
  length colors $!len  colors $@ erase  0 legend $!len  0 to last-color
  record layout part ['] note-color each-within  part ['] color-of colored-hexdump  .legend ;
: .part ( v layout c-addr u -- )
  \G Print the field with this path: its value, or the tree of a record.
  {: d: record layout d: path :}  path record layout [:
    [: dup record? if dup layout-of else 0 then  ?dup if >r value@ r> .tree drop else .item then ;] follow
  ;] in-record ;

private
wordlist constant whole-formats ( -- wid )
public

: is-format ( layout -- )
  \G Make a layout the one that stands for a whole file of the bundled format with its name.
  whole-formats register ;
: .summary ( v layout -- )
  \G `.tree` of a whole file. Throws -24 afterwards if that is damaged.
  -rot in-file rot .tree if invalid "the file is damaged" fail then ;
: starts-with? ( v offset c-addr u -- flag )
  \G True if a view has these bytes at an offset.
  2>r over umin /string 2r> string-prefix? ;
: zero-terminated ( v offset -- c-addr u )
  \G The text from an offset in a view up to a zero byte. It is empty if the offset is outside.
  over umin /string 4096 min before-zero ;
