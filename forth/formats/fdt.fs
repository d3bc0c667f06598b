\ Flattened device trees, printed as source.

require layout.fs

layout: fdt-header  big-endian
  4#B uint: magic  in-hex  $d00dfeed must-be
  4#B uint: size
  4#B uint: structure-offset
  4#B uint: strings-offset
  4#B uint: reservations-offset
  4#B uint: version
  4#B uint: compatible-version
  4#B uint: boot-cpu
  4#B uint: strings-size
  4#B uint: structure-size  \ from version 17
;layout

layout: fdt-reservation  big-endian
  8#B uint: address  in-hex
  8#B uint: size  in-hex
;layout

\ A node's name follows its tag.
layout: fdt-token  big-endian
  4#B uint: tag  1 enum: begin-node  2 enum: end-node  3 enum: property  4 enum: nop  9 enum: end
;layout

\ The value follows this.
layout: fdt-property  big-endian
  fdt-token record: token
  4#B uint: length
  4#B uint: name-offset
;layout

get-current  wordlist >order definitions
: printable? ( v -- flag )  dup 0<> -rot bounds ?do i c@ bl 127 within and loop ;
: strings? ( v -- flag )
  dup 0= if nip exit then  2dup + 1- c@ if 2drop false exit then
  begin dup while 0 $split 2swap printable? 0= until 2drop false else 2drop true then ;
set-current

declare-layout fdt-item

layout: fdt-node
  zero-terminated: name
  4#B aligned-to
  fdt-item record: items  [: the tag fdt-token.tag.end-node = ;] items-until
;layout

layout: fdt-value  big-endian
  4#B uint: length
  4#B uint: name-offset
  [: the-file the header.strings-offset the name-offset + zero-terminated ;] computed-text: name
  the length tag: text  [: the-record 8 the length view-slice strings? ;] only-if
  4#B uint: cells  in-hex  [: the length 4 / ;] items  [: is-present text the length 3 and or 0= ;] only-if
  the length bytes: bytes  [: is-present text is-present cells or 0= ;] only-if
  4#B aligned-to
;layout

layout: fdt-item  big-endian
  4#B uint: tag  1 enum: begin-node  2 enum: end-node  3 enum: property  4 enum: nop  9 enum: end
  the tag choice: body  [: the tag 2 <> the tag 4 <> and the tag 9 <> and ;] only-if  1 fdt-node when  3 fdt-value when
;layout

layout: fdt
  fdt-header record: header
  [: the header.size the-file nip > ;] damaged-if" is shorter than its header says"
  fdt-reservation record: reservations  [: what-follows 16 min 0 skip nip ;] items-while  the header.reservations-offset found-at
  fdt-item record: structure  [: the tag fdt-token.tag.end = ;] items-until  the header.structure-offset found-at
;layout
fdt is-format

get-current definitions
0 0 2value strings ( -- v )
0 value level ( -- n )

\ The rest of the tree from the offset in a field of its header.
: part ( v1 reader -- v2 )
  {: d: tree reader :}  tree tree reader execute 0 tree reader field-slice drop  tree + over - ;
: aligned+ ( v1 n -- v2 )  4 naligned over min view+ ;
: indent ( -- )  level 32 min 0 ?do #tab emit loop ;
: before-zero ( v1 v2 reader -- c-addr u )
  {: d: text d: record reader :}  text "\z" view-find if text drop swap exit then
  record reader "leads to a name that never ends" field-error ;

: .strings ( v -- )  begin 0 $split 2swap '"' emit .escaped '"' emit dup while ." , " repeat 2drop ;
: .cells ( v -- )  '<' emit begin 2dup getu32/be .0x 4 view+ dup while space repeat 2drop '>' emit ;
: .bytes ( v -- )  '[' emit begin 2dup getu8 2 .hex 1 view+ dup while space repeat 2drop ']' emit ;
: .value ( v -- )  2dup strings? if .strings else dup 4 mod if .bytes else .cells then then ;

: .property ( v1 -- v2 )
  {: d: property :}
  property /fdt-property property fdt-property.length property ['] fdt-property.length field-slice {: d: value :}
  strings property fdt-property.name-offset 0 property ['] fdt-property.name-offset field-slice drop strings + over -
  indent property ['] fdt-property.name-offset before-zero .escaped
  value nip if ."  = " value .value then ." ;" cr  property /fdt-property value nip + aligned+ ;
: .begin-node ( v1 -- v2 )
  {: d: token :}  token /fdt-token view+ token ['] fdt-token.tag before-zero {: d: name :}
  cr indent level if name .escaped else ." /" then ."  {" cr  1 +to level  token /fdt-token name nip + 1+ aligned+ ;
: .end-node ( v1 -- v2 )  -1 +to level  indent ." };" cr  /fdt-token view+ ;
: misplaced ( v -- )  ['] fdt-token.tag "is not a token that can stand here" field-error ;
: .structure ( v -- )
  0 to level  begin 2dup fdt-token.tag case
    fdt-token.tag.begin-node of .begin-node endof
    fdt-token.tag.nop of /fdt-token view+ endof
    level 0= ?of fdt-token.tag.end = if 2drop exit then misplaced endof
    fdt-token.tag.property of .property endof
    fdt-token.tag.end-node of .end-node endof
    drop misplaced
  endcase again ;
: .reservations ( v -- )
  begin 2dup fdt-reservation.address third third fdt-reservation.size 2dup or while
    ." /memreserve/ " swap .0x space .0x ." ;" cr  /fdt-reservation view+
  repeat 2drop 2drop ;
set-current

: .fdt ( v -- )
  \G Print a flattened device tree as source that `dtc` reads.
  in-file fdt-header check-record {: d: file :}
  file fdt-header.version 16 < file fdt-header.compatible-version 17 > or
  if file ['] fdt-header.version "is neither 16 nor compatible with 17" field-error then
  file 0 file fdt-header.size file ['] fdt-header.size field-slice {: d: tree :}
  tree ['] fdt-header.strings-offset part 0 tree fdt-header.strings-size tree ['] fdt-header.strings-size field-slice to strings
  ." /dts-v1/;" cr  tree ['] fdt-header.reservations-offset part .reservations
  tree ['] fdt-header.structure-offset part .structure ;

previous
