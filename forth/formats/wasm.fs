\ WebAssembly modules, after the binary format of its core specification. The
\ reference is wasm-validate; code stays bytes, and is not validated.

require layout.fs
also internals  begin-format

: skip-number ( v1 -- v2 )
  begin 2dup getu8 >r 1 view+ r> $80 < until ;
\ The instructions of garbage collection that may make a constant.
: skip-gc-operands ( v1 -- v2 )
  2dup getu8 {: code :}  skip-number
  code 26 >= ?exit  skip-number  code 8 = if skip-number then ;
: skip-instruction ( v1 -- v2 )
  2dup getu8 {: code :}  1 view+
  code $6a $7f within ?exit
  code case
    $43 of 4 view+ endof
    $44 of 8 view+ endof
    $fb of skip-gc-operands endof
    $fd of skip-number 16 view+ endof
    drop skip-number 0
  endcase ;
\ A constant expression ends with the byte 11, which its operands may also hold.
: expression-size ( v -- bytes )
  tuck begin 2dup getu8 11 <> while skip-instruction repeat nip - 1+ ;
public

layout: wasm-value-type
  1#B uint: type  in-hex
    $7f enum: i32  $7e enum: i64  $7d enum: f32  $7c enum: f64  $7b enum: v128
    $70 enum: funcref  $6f enum: externref
  sleb128: heap-type  [: the type $63 $65 within ;] only-if
;layout

layout: wasm-global-type
  wasm-value-type record: value
  1#B uint: mutable
;layout

private
: function? ( -- flag )  the form $60 = ;
: struct? ( -- flag )  the form $5f = ;
: array? ( -- flag )  the form $5e = ;
: subtype? ( -- flag )  the form $4f $51 within ;
: group? ( -- flag )  the form $4e = ;
public

layout: wasm-type
  1#B uint: form  in-hex
  [: function? struct? or array? or subtype? or group? or 0= ;]
    damaged-if" is of no known form"
  uleb128: parameter-count  ' function? only-if
  wasm-value-type record: parameters  the parameter-count items
    ' function? only-if
  uleb128: result-count  ' function? only-if
  wasm-value-type record: results  the result-count items  ' function? only-if
  uleb128: count  [: struct? subtype? or group? or ;] only-if
  wasm-global-type record: fields  the count items  ' struct? only-if
  wasm-global-type record: element  ' array? only-if
  uleb128: supertypes  the count items  ' subtype? only-if
  itself record: type  ' subtype? only-if
  itself record: types  the count items  ' group? only-if
;layout

layout: wasm-limits
  1#B uint: flags
  uleb128: minimum
  uleb128: maximum  [: the flags 1 and ;] only-if
  uleb128: page-bits  [: the flags 8 and ;] only-if
  [: is-present maximum provided  the maximum the minimum u< ;]
    damaged-if" has a maximum below its minimum"
;layout

layout: wasm-index
  uleb128: index
;layout

private
: has-first-value? ( -- flag )  the-record "\x40" string-prefix? ;
public

layout: wasm-table
  2#B bytes: prefix  ' has-first-value? only-if
  wasm-value-type record: element
  wasm-limits record: limits
  the-rest bytes: value  ' expression-size measured-by
    ' has-first-value? only-if
;layout

layout: wasm-tag
  1#B uint: attribute
  uleb128: type
;layout

layout: wasm-import
  uleb128: module-length
  the module-length tag: module
  uleb128: name-length
  the name-length tag: name
  [: the module utf-8? the name utf-8? and 0= ;]
    damaged-if" has a name that is not UTF-8"
  1#B uint: kind
    0 enum: function  1 enum: table  2 enum: memory  3 enum: global  4 enum: tag
  the kind choice: description
    0 wasm-index when  1 wasm-table when  2 wasm-limits when
    3 wasm-global-type when  4 wasm-tag when
;layout

layout: wasm-export
  uleb128: name-length
  the name-length tag: name
  [: the name utf-8? 0= ;] damaged-if" has a name that is not UTF-8"
  1#B uint: kind
    0 enum: function  1 enum: table  2 enum: memory  3 enum: global  4 enum: tag
  [: the kind 4 > ;] damaged-if" is of no known kind"
  uleb128: index
;layout

layout: wasm-global
  wasm-global-type record: type
  the-rest bytes: value  ' expression-size measured-by
;layout

layout: wasm-body
  uleb128: size
  the size bytes: code
  [: the code "\x0b" string-suffix? 0= ;] damaged-if" does not end with `end`"
;layout

layout: wasm-segment
  uleb128: mode  0 enum: active  1 enum: passive  2 enum: in-memory
  uleb128: memory  [: the mode 2 = ;] only-if
  the-rest bytes: offset  ' expression-size measured-by
    [: the mode 1 <> ;] only-if
  uleb128: size
  the size bytes: data
;layout

layout: wasm-custom
  uleb128: name-length
  the name-length tag: name
  [: the name utf-8? 0= ;] damaged-if" has a name that is not UTF-8"
  the-rest bytes: data
;layout

layout: wasm-types
  uleb128: count  wasm-type record: types  the count items  fills-its-room
;layout
layout: wasm-imports
  uleb128: count  wasm-import record: imports  the count items  fills-its-room
;layout
layout: wasm-functions
  uleb128: count  uleb128: types  the count items  fills-its-room
;layout
layout: wasm-tables
  uleb128: count  wasm-table record: tables  the count items  fills-its-room
;layout
layout: wasm-memories
  uleb128: count  wasm-limits record: memories  the count items  fills-its-room
;layout
layout: wasm-globals
  uleb128: count  wasm-global record: globals  the count items  fills-its-room
;layout
layout: wasm-exports
  uleb128: count  wasm-export record: exports  the count items  fills-its-room
;layout
layout: wasm-code
  uleb128: count  wasm-body record: bodies  the count items  fills-its-room
;layout
layout: wasm-data
  uleb128: count  wasm-segment record: segments  the count items  fills-its-room
;layout
layout: wasm-tags
  uleb128: count  wasm-tag record: tags  the count items  fills-its-room
;layout

private
: module? ( -- flag )  the version 1 = ;
public

layout: wasm-section
  1#B uint: id
    0 enum: custom  1 enum: type  2 enum: import  3 enum: function
    4 enum: table  5 enum: memory  6 enum: global  7 enum: export
    8 enum: start  9 enum: element  10 enum: code  11 enum: data
    12 enum: data-count  13 enum: tag
  [: module? the id 13 > and ;] damaged-if" has no known id"
  uleb128: size
  [: the id module? 0= or ;] choice: body  the size sized
    0 wasm-custom when  1 wasm-types when  2 wasm-imports when
    3 wasm-functions when  4 wasm-tables when  5 wasm-memories when
    6 wasm-globals when  7 wasm-exports when  8 wasm-index when
    10 wasm-code when  11 wasm-data when  12 wasm-index when
    13 wasm-tags when  with-place
;layout

private
\ The ids of all but custom sections, in the order that they must have.
: rank ( id -- n )
  >r "\1\2\3\4\5\15\6\7\10\11\14\12\13" r> scan nip negate ;
: note-order ( rank1 wrong1? -- rank2 wrong2? )
  the id 1 14 within 0= ?exit
  swap the id rank tuck >= rot or ;
: out-of-order? ( -- flag )
  module? provided  -99 false ['] note-order the-each sections nip ;
: note-count ( id n1 -- id n2 )
  over the id <> ?exit  drop
  the id wasm-section.id.data-count =
  if the body.index else the body.count then ;
\ The count that the section with an id has, or -1.
: count-in ( id -- n )
  module? if -1 ['] note-count the-each sections nip else drop -1 then ;
: lacks-bodies? ( -- flag )
  wasm-section.id.function count-in 0 max
  wasm-section.id.code count-in 0 max <> ;
: lacks-data? ( -- flag )
  wasm-section.id.data-count count-in dup 0>=
  swap wasm-section.id.data count-in 0 max <> and ;
: component? ( -- flag )  the version 16 rshift 1 = ;
\ Relocations and debugging information have offsets into the code.
: has-offsets? ( -- flag )
  the id 0= provided  the body.name {: d: name :}
  name "reloc." string-prefix? name ".debug" string-prefix? or ;
public

layout: wasm
  [: true [: has-offsets? 0= and ;] the-each sections ;] can-resize-if
  4#B bytes: magic  "\zasm" must-match
  4#B uint: version
  ' component? odd-if" this is a component, whose sections are not decoded"
  [: module? component? or 0= ;] damaged-if" has no known version"
  wasm-section record: sections  items-to-end
  ' out-of-order? damaged-if" has a section twice, or out of order"
  ' lacks-bodies? damaged-if" has other numbers of functions and of bodies"
  ' lacks-data? damaged-if" has another number of data segments than it says"
;layout
wasm is-format

: .wasm ( v -- )
  \G Print the fields of a WebAssembly module.
  wasm .summary ;
