\ Flattened device trees, after the Devicetree Specification. The reference is
\ dtc.

require layout.fs
also internals  begin-format  public

layout: fdt-header  big-endian
  4#B uint: magic  in-hex  $d00dfeed must-be
  4#B uint: size  [: the-file the size min ;] grows-with
  4#B uint: structure-offset  the structure-offset points-to
  4#B uint: strings-offset  the strings-offset points-to
  4#B uint: reservations-offset  the reservations-offset points-to
  4#B uint: version
  4#B uint: compatible-version
  4#B uint: boot-cpu  [: the version 2 >= ;] only-if
  4#B uint: strings-size  [: the version 3 >= ;] only-if
  4#B uint: structure-size  [: the version 17 >= ;] only-if
    the-bytes structure grows-with
  40#B at
  [: the compatible-version 17 > ;]
    damaged-if" is of a version that is not compatible with 17"
;layout

layout: fdt-reservation  big-endian
  8#B uint: address  in-hex
  8#B uint: size  in-hex
;layout

\ These two serve programs that go through a tree by themselves.
layout: fdt-token  big-endian
  4#B uint: tag
    1 enum: begin-node  2 enum: end-node  3 enum: property  4 enum: nop
    9 enum: end
;layout

layout: fdt-property  big-endian
  fdt-token record: token
  4#B uint: length
  4#B uint: name-offset
;layout

declare-layout fdt-item

private
: tag? ( tag -- flag )  the tag = ;
: last-in-node? ( -- flag )
  fdt-token.tag.end-node tag? fdt-token.tag.end tag? or ;
public

layout: fdt-node
  zero-terminated: name
  4#B aligned-to
  fdt-item record: items  ' last-in-node? items-until
;layout

private
: strings? ( v -- flag )
  2dup "\z" string-suffix? 0= if 2drop false exit then
  begin dup while
    0 $split 2swap dup 0<> -rot printable? and 0= if 2drop false exit then
  repeat 2drop true ;
: strings-size ( -- bytes )
  is-present header.strings-size if the header.strings-size
  else the header.size the header.strings-offset - 0 max then ;
: property-name ( -- c-addr u )
  the header.strings-offset strings-size file-part
  the name-offset safe/string 2dup 0 zero-terminated
  rot over = if "has a name that is not among the strings" malformed then
  rot drop ;
\ Before version 16, a long value starts at a multiple of 8.
: value-padding ( -- bytes )
  the header.version 16 < the length 8 >= and
  the-offset the header.structure-offset - 4 and and ;
: text? ( -- flag )
  8 value-padding + {: start :}  start the length + has-room? provided
  the-record start the length view-slice strings? ;
: cells? ( -- flag )  is-present text 0= the length 3 and 0= and ;
public

layout: fdt-value  big-endian
  4#B uint: length
  4#B uint: name-offset
  ' property-name computed-text: name
  ' value-padding padding
  the length tag: text  ' text? only-if
  4#B uint: cells  in-hex  [: the length 4 / ;] items  ' cells? only-if
  the length bytes: bytes  [: is-present text is-present cells or 0= ;] only-if
  4#B aligned-to
;layout

private
: has-body? ( -- flag )  last-in-node? fdt-token.tag.nop tag? or 0= ;
: misplaced? ( -- flag )
  fdt-node inside? if fdt-token.tag.end tag?
  else fdt-token.tag.end-node tag? fdt-token.tag.property tag? or then ;
public

layout: fdt-item  big-endian
  4#B uint: tag
    1 enum: begin-node  2 enum: end-node  3 enum: property  4 enum: nop
    9 enum: end
  ' misplaced? damaged-if" is not a token that can stand here"
  the tag choice: body  ' has-body? only-if  1 fdt-node when  3 fdt-value when
;layout

private
\ As in libfdt, a size of 0 ends the list.
: reservation-follows? ( -- flag )
  what-follows 8 safe/string 8 min all-zero? 0= ;
: structure-end ( -- offset )  the-bytes structure + the-record drop - ;
: ended? ( -- flag )  the-bytes structure "\z\z\z\x09" string-suffix? ;
: missized? ( -- flag )
  is-present header.structure-size provided
  the header.structure-size the-bytes structure nip <> ;
: has-trailing? ( -- flag )  the header.size the-record nip < ;
public

layout: fdt
  [: the header.version 16 >= ;] can-resize-if
  fdt-header record: header
  the header.size total-size
  [: the header.size the-file nip > ;]
    damaged-if" is shorter than its header says"
  fdt-reservation record: reservations  ' reservation-follows? items-while
    the header.reservations-offset found-at
  fdt-item record: structure  [: fdt-token.tag.end tag? ;] items-until
    the header.structure-offset found-at
  ' strings-size bytes: strings  the header.strings-offset found-at
  [: ended? 0= ;] damaged-if" has a structure that never ends"
  [: structure-end the header.strings-offset strings-size + max
    the header.size > ;]
    damaged-if" has parts beyond the size that its header says"
  ' missized? odd-if" the structure has another size than the header says"
  [: the-record nip the header.size - ;] bytes: trailing
    the header.size found-at  ' has-trailing? only-if
  ' has-trailing? odd-if" there are bytes after the tree"
;layout
fdt is-format

private
: .strings ( v -- )
  begin 0 $split 2swap '"' emit .escaped '"' emit dup while ." , " repeat
  2drop ;
: .cells ( v -- )
  '<' emit begin 2dup getu32/be .0x 4 view+ dup while space repeat
  2drop '>' emit ;
: .bytes ( v -- )
  '[' emit begin 2dup getu8 2 .hex 1 view+ dup while space repeat
  2drop ']' emit ;
: .value ( node -- )
  {: value :}
  value "text" has-field? if value "text" path@ .strings exit then
  value "cells" has-field? if value "cells" at-path node-bytes .cells exit then
  value "bytes" path@ .bytes ;
: indent ( level -- )  32 min 0 ?do #tab emit loop ;
: .property ( level node -- )
  {: level property :}  level indent  property "name" path@ .escaped
  property "length" path@ if ."  = " property .value then  ." ;" cr ;
\ Before version 16, a name is a whole path.
: .node-name ( level node -- )
  swap 0= if drop ." /" exit then
  "name" path@ 2dup '/' scan-back nip /string .escaped ;
defer .item ( level node -- level )
: .branch ( level node -- )
  {: level branch :}  cr level indent level branch .node-name ."  {" cr
  level 1+ branch "items" ['] .item each-in drop
  level indent ." };" cr ;
:noname ( level node -- level )
  {: level item :}  item "tag" path@ case
    fdt-token.tag.begin-node of level item "body" at-path .branch endof
    fdt-token.tag.property of level item "body" at-path .property endof
  endcase level ; is .item
: .reservation ( node -- )
  ." /memreserve/ " dup "address" path@ .0x space "size" path@ .0x ." ;" cr ;
: .source ( tree -- )
  {: tree :}  tree "header" at-path ?undamaged  ." /dts-v1/;" cr
  tree "reservations" ['] .reservation each-in
  0 tree "structure" ['] .item each-in drop ;
public

: .fdt ( v -- )
  \G Print a flattened device tree as source that `dtc` reads.
  fdt [: ['] .source print-and-check ;] with-file ;
