\ WebAssembly modules, after the binary format of its core specification.

require layout.fs

get-current  wordlist >order definitions
: instruction-size ( v -- bytes )
  {: d: code :}  code getu8 case
    $43 of 5 endof  $44 of 9 endof  $fd of 18 endof
    dup $6a $7f within ?of drop 1 endof
    2 begin code third 1- view+ getu8 $80 and while 1+ repeat swap
  endcase ;
\ A constant expression ends with the byte 11, which its operands may also hold.
: expression-size ( v -- bytes )
  {: d: code :}  0 begin code third view+ getu8 11 <> while code third view+ instruction-size + repeat 1+ ;
set-current

layout: wasm-value-type
  1#B uint: type  in-hex  $7f enum: i32  $7e enum: i64  $7d enum: f32  $7c enum: f64  $7b enum: v128
    $70 enum: funcref  $6f enum: externref
  sleb128: heap-type  [: the type $63 $65 within ;] only-if
;layout

layout: wasm-type
  1#B uint: form  in-hex  $60 must-be
  uleb128: parameter-count
  wasm-value-type record: parameters  the parameter-count items
  uleb128: result-count
  wasm-value-type record: results  the result-count items
;layout

layout: wasm-limits
  1#B uint: flags
  uleb128: minimum
  uleb128: maximum  [: the flags 1 and ;] only-if
;layout

layout: wasm-index  uleb128: index  ;layout
layout: wasm-table  wasm-value-type record: element  wasm-limits record: limits  ;layout
layout: wasm-global-type  wasm-value-type record: value  1#B uint: mutable  ;layout
layout: wasm-tag  1#B uint: attribute  uleb128: type  ;layout

layout: wasm-import
  uleb128: module-length  the module-length tag: module
  uleb128: name-length    the name-length tag: name
  1#B uint: kind  0 enum: function  1 enum: table  2 enum: memory  3 enum: global  4 enum: tag
  the kind choice: description
    0 wasm-index when  1 wasm-table when  2 wasm-limits when  3 wasm-global-type when  4 wasm-tag when
;layout

layout: wasm-export
  uleb128: name-length  the name-length tag: name
  1#B uint: kind  0 enum: function  1 enum: table  2 enum: memory  3 enum: global  4 enum: tag
  uleb128: index
;layout

layout: wasm-global
  wasm-global-type record: type
  the-rest bytes: value  ' expression-size measured-by
;layout

layout: wasm-body  uleb128: size  the size bytes: code  ;layout

layout: wasm-segment
  uleb128: mode  0 enum: active  1 enum: passive  2 enum: in-memory
  uleb128: memory  [: the mode 2 = ;] only-if
  the-rest bytes: offset  ' expression-size measured-by  [: the mode 1 <> ;] only-if
  uleb128: size
  the size bytes: data
;layout

layout: wasm-custom  uleb128: name-length  the name-length tag: name  the-rest bytes: data  ;layout
\ The types of garbage collection are left as bytes.
layout: wasm-types  uleb128: count  wasm-type record: types  [: what-follows "\x60" string-prefix? ;] items-while  ;layout
layout: wasm-imports  uleb128: count  wasm-import record: imports  the count items  ;layout
layout: wasm-functions  uleb128: count  uleb128: types  the count items  ;layout
layout: wasm-tables  uleb128: count  wasm-table record: tables  the count items  ;layout
layout: wasm-memories  uleb128: count  wasm-limits record: memories  the count items  ;layout
layout: wasm-globals  uleb128: count  wasm-global record: globals  the count items  ;layout
layout: wasm-exports  uleb128: count  wasm-export record: exports  the count items  ;layout
layout: wasm-code  uleb128: count  wasm-body record: bodies  the count items  ;layout
layout: wasm-data  uleb128: count  wasm-segment record: segments  the count items  ;layout

layout: wasm-section
  1#B uint: id  0 enum: custom  1 enum: type  2 enum: import  3 enum: function  4 enum: table  5 enum: memory
    6 enum: global  7 enum: export  8 enum: start  9 enum: element  10 enum: code  11 enum: data  12 enum: data-count
  uleb128: size
  [: the id  the version 1 <> or ;] choice: body  the size sized
    0 wasm-custom when  1 wasm-types when  2 wasm-imports when  3 wasm-functions when  4 wasm-tables when
    5 wasm-memories when  6 wasm-globals when  7 wasm-exports when  8 wasm-index when  10 wasm-code when
    11 wasm-data when  12 wasm-index when
;layout

layout: wasm
  4#B bytes: magic  "\zasm" must-match
  4#B uint: version
  [: the version 16 rshift ;] odd-if" this is a component, whose sections are not decoded"
  wasm-section record: sections  items-to-end
;layout

wasm is-format
: .wasm ( v -- )
  \G Print the fields of a WebAssembly module.
  wasm .summary ;

previous
