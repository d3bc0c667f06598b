\ Windows and UEFI programs and libraries, after Microsoft's PE format. The
\ reference is objdump.

require layout.fs
also internals  begin-format  public

layout: pe-directory
  4#B uint: address  in-hex
  4#B uint: size
;layout

declare-layout pe

private
: wide? ( -- flag )  the magic $20b = ;
: narrow? ( -- flag )  wide? 0= ;
: #directories ( -- n )
  the directory-count 16 min  wide? if 112 else 96 then left-after 8 / min ;

: word-sum ( v -- u )
  {: addr length :}
  0  addr length -2 and bounds ?do i w@ + 2 +loop
  length 1 and if addr length + 1- c@ + then ;
: folded ( u1 -- u2 )
  begin dup $ffff u> while dup $ffff and swap 16 rshift + repeat ;
\ Only drivers need a checksum. Others may leave it 0.
: file-sum ( -- u )
  the checksum dup 0= pe inside? 0= or ?exit  drop
  the-file summed word-sum the-bytes checksum word-sum - folded the-file nip + ;
public

layout: pe-optional-header
  2#B uint: magic  in-hex  $10b enum: PE32  $20b enum: PE32+
  [: the magic $10b <> narrow? and ;] damaged-if" has no known magic"
  1#B uint: linker-major
  1#B uint: linker-minor
  4#B uint: code-size
  4#B uint: data-size
  4#B uint: bss-size
  4#B uint: entry-point  in-hex
  4#B uint: code-base  in-hex
  4#B uint: data-base  in-hex  ' narrow? only-if
  4#B uint: image-base  in-hex  ' narrow? only-if
  8#B uint: image-base  in-hex  ' wide? only-if
  4#B uint: section-alignment
  4#B uint: file-alignment
  2#B uint: os-major         2#B uint: os-minor
  2#B uint: image-major      2#B uint: image-minor
  2#B uint: subsystem-major  2#B uint: subsystem-minor
  4#B padding
  4#B uint: image-size
  4#B uint: headers-size
  4#B uint: checksum  in-hex  ' file-sum checksum or-odd
  2#B uint: subsystem
    1 enum: native  2 enum: GUI  3 enum: console  10 enum: EFI-application
  2#B uint: dll-characteristics  in-hex  $40 flag: dynamic-base  $100 flag: NX
  4#B uint: stack-reserve  ' narrow? only-if
  8#B uint: stack-reserve  ' wide? only-if
  4#B uint: stack-commit  ' narrow? only-if
  8#B uint: stack-commit  ' wide? only-if
  4#B uint: heap-reserve  ' narrow? only-if
  8#B uint: heap-reserve  ' wide? only-if
  4#B uint: heap-commit  ' narrow? only-if
  8#B uint: heap-commit  ' wide? only-if
  4#B uint: loader-flags
  4#B uint: directory-count
  pe-directory record: directories  ' #directories items
;layout

private
18 constant /symbol ( -- bytes )
: strings-offset ( -- offset )
  the symbols-offset the symbol-count /symbol * + ;
\ A longer name is a slash and its offset among the strings.
: long-name ( -- c-addr u )
  the short-name 2dup "/" string-prefix? the symbols-offset and 0= ?exit
  2dup 1 /string parse-int 0= ?exit
  the-file rot strings-offset + zero-terminated dup if 2swap then 2drop ;
\ The zeros that would round up the last section may be missing.
: unpadded? ( -- flag )
  the raw-offset the raw-size past-end?  the virtual-size 0<> and
  the raw-offset the virtual-size past-end? 0= and ;
: data-size ( -- bytes )
  unpadded? if the-file nip the raw-offset - else the raw-size then ;
: has-data? ( -- flag )  the raw-offset 0<> the raw-size 0<> and ;
public

layout: pe-section
  8#B text: short-name
  4#B uint: virtual-size
  4#B uint: virtual-address  in-hex
  4#B uint: raw-size
  4#B uint: raw-offset
  4#B uint: relocations-offset
  4#B uint: line-numbers-offset
  2#B uint: relocation-count
  2#B uint: line-number-count
  4#B uint: characteristics  in-hex
    $20 flag: code  $20000000 flag: X  $40000000 flag: R  $80000000 flag: W
  ' long-name computed-text: name
  ' data-size bytes: data  the raw-offset found-at  ' has-data? only-if
  [: has-data? unpadded? and ;] odd-if" the last section lacks its padding"
;layout

private
: symbols-size ( -- bytes )  the symbol-count /symbol * ;
: has-symbols? ( -- flag )
  the symbols-offset 0<>  the symbols-offset symbols-size 4 + past-end? 0= and ;
: strings-size ( -- bytes )
  strings-offset dup 4 file-part getu32 4 max file-part nip ;
public

layout: pe-header
  4#B bytes: signature  "PE\z\z" must-match
  2#B uint: machine  in-hex
    $14c enum: x86  $1c4 enum: ARM  $8664 enum: x86-64  $aa64 enum: ARM64
  2#B uint: section-count
  4#B uint: timestamp
  4#B uint: symbols-offset
  4#B uint: symbol-count
  2#B uint: optional-size
  2#B uint: characteristics  in-hex
    2 flag: executable  $20 flag: large-addresses  $2000 flag: DLL
  pe-optional-header record: optional  the optional-size sized
    the optional-size only-if
  pe-section record: sections  the section-count items
  ' symbols-size bytes: symbols  the symbols-offset found-at
    ' has-symbols? only-if
  ' strings-size bytes: strings  ' strings-offset found-at
    ' has-symbols? only-if
  [: the symbols-offset 0<> the symbol-count 0<> and has-symbols? 0= and ;]
    odd-if" the symbols lie past the end of the file"
;layout

private
\ Addresses are looked up so often that the sections are copied to a table.
begin-structure /mapping ( -- u )
  field: >address ( mapping -- addr )
  field: >size ( mapping -- addr )
  field: >offset ( mapping -- addr )
end-structure
: add-mapping ( addr -- addr )
  /mapping over $+!len {: mapping :}
  the virtual-address mapping >address !
  the raw-size has-data? and mapping >size !  the raw-offset mapping >offset ! ;
: map-sections ( -- v )
  [: ['] add-mapping the-each header.sections drop ;] gathered ;
\ Gives -1 for an address that the file has no byte for.
: address>offset ( rva -- offset|-1 )
  {: address :}  address 0= if -1 exit then
  address the header.optional.headers-size u< if address else -1 then
  the mappings dup /mapping / spend bounds ?do
    address i >address @ - dup i >size @ u< if i >offset @ + nip leave then drop
  /mapping +loop
  dup the-file nip u>= or ;
: mapped? ( rva -- flag )  address>offset 0>= ;
: text-at ( rva -- c-addr u )  address>offset the-file rot zero-terminated ;
: wide-image? ( -- flag )  the header.optional.magic $20b = ;
: next-is-set? ( bytes -- flag )
  dup what-follows nip <= if what-follows drop swap all-zero? 0= else 0= then ;

: by-name? ( -- flag )  the entry wide-image? if 0>= else $80000000 < then ;
: hint-address ( -- rva )  the entry the base - ;
public

layout: pe-imported-function
  4#B uint: entry  in-hex  [: wide-image? 0= ;] only-if
  8#B uint: entry  in-hex  ' wide-image? only-if
  [: hint-address 2 + text-at ;] computed-text: name
    [: by-name? hint-address mapped? and ;] only-if
  [: the entry $ffff and ;] computed: ordinal  [: by-name? 0= ;] only-if
;layout

private
: function-follows? ( -- flag )  wide-image? if 8 else 4 then next-is-set? ;
: lookup-offset ( -- offset|-1 )
  the lookup-table the base - address>offset
  dup 0< if drop the address-table the base - address>offset then ;
: library-name ( -- c-addr u )  the name-address the base - text-at ;
: named? ( -- flag )  the name-address the base - mapped? ;
public

layout: pe-import
  4#B uint: lookup-table  in-hex
  4#B uint: timestamp
  4#B uint: forwarder-chain
  4#B uint: name-address  in-hex
  4#B uint: address-table  in-hex
  [: 0 ;] computed: base  unshown
  ' library-name computed-text: name  ' named? only-if
  pe-imported-function record: functions  ' function-follows? items-while
    ' lookup-offset found-at  [: lookup-offset 0>= ;] only-if
  [: named? 0= lookup-offset 0< or ;]
    odd-if" an import leads to an address that the file has no bytes for"
;layout

private
\ Old linkers gave whole addresses here.
: delayed-base ( -- address )
  the header.optional.image-base
  the attributes 1 and 0= over the name-address u<= and and ;
public

layout: pe-delayed-import
  4#B uint: attributes  in-hex
  4#B uint: name-address  in-hex
  4#B uint: handle-address  in-hex
  4#B uint: address-table  in-hex
  4#B uint: lookup-table  in-hex
  4#B uint: bound-table  in-hex
  4#B uint: unload-table  in-hex
  4#B uint: timestamp
  ' delayed-base computed: base  unshown
  ' library-name computed-text: name  ' named? only-if
  pe-imported-function record: functions  ' function-follows? items-while
    ' lookup-offset found-at  [: lookup-offset 0>= ;] only-if
;layout

private
0 constant exports# ( -- index )
1 constant imports# ( -- index )
4 constant certificates# ( -- index )
11 constant bound-imports# ( -- index )
13 constant delayed-imports# ( -- index )
: directory ( index -- address size )
  {: index :}  the header.optional-size 0= if 0 0 exit then
  index the-count header.optional.directories >= if 0 0 exit then
  index the header.optional.directories.address
  index the header.optional.directories.size ;
: directory-offset ( index -- offset|-1 )
  directory drop dup if address>offset else drop -1 then ;
: forwards? ( -- flag )  the address exports# directory over + within ;
public

layout: pe-exported-function
  4#B uint: address  in-hex
  [: the ordinal-base the-index + ;] computed: ordinal
  [: the address text-at ;] computed-text: forwarder  ' forwards? only-if
;layout

private
: has-table? ( count rva -- flag )  mapped? and ;
public

layout: pe-exports
  4#B uint: flags
  4#B uint: timestamp
  2#B uint: major-version  2#B uint: minor-version
  4#B uint: name-address  in-hex
  4#B uint: ordinal-base
  4#B uint: function-count
  4#B uint: name-count
  4#B uint: functions-address  in-hex
  4#B uint: names-address  in-hex
  4#B uint: ordinals-address  in-hex
  [: the name-address text-at ;] computed-text: name
    [: the name-address mapped? ;] only-if
  4#B uint: names  the name-count items  [: text-at type ;] shown-by
    [: the names-address address>offset ;] found-at
    [: the name-count the names-address has-table? ;] only-if
  \ For each name, its index among the functions.
  2#B uint: name-indexes  the name-count items
    [: the ordinals-address address>offset ;] found-at
    [: the name-count the ordinals-address has-table? ;] only-if
  pe-exported-function record: functions  the function-count items
    [: the functions-address address>offset ;] found-at
    [: the function-count the functions-address has-table? ;] only-if
  [: the name-count 0<> is-present names 0= and
    the function-count 0<> is-present functions 0= and or ;]
    odd-if" the exports lead to an address that the file has no bytes for"
;layout

private
: has-directory? ( index -- flag )  directory-offset 0>= ;
: unmapped? ( index -- flag )
  dup directory drop 0<> swap has-directory? 0= and ;
: field-set? ( offset -- flag )
  what-follows rot safe/string 4 min all-zero? 0= ;
\ The loader stops at an import without a name, or without addresses.
: import-follows? ( -- flag )
  what-follows nip /pe-import >= 12 field-set? and 16 field-set? and ;
: delayed-follows? ( -- flag )
  what-follows nip /pe-delayed-import >= 4 field-set? and ;
: stub-size ( -- bytes )  the header-offset the-record nip min 64 - ;
\ These two directories give offsets in the file.
: in-file? ( index -- flag )  directory 2dup past-end? 0= -rot 0<> and and ;
public

layout: pe
  2#B tag: magic  "MZ" must-match
  58#B bytes: dos-header
  4#B uint: header-offset
  ' stub-size bytes: dos-stub  [: 64 ;] found-at  [: stub-size 0> ;] only-if
  pe-header record: header  the header-offset found-at
  ' map-sections derived: mappings
  pe-import record: imports  ' import-follows? items-while
    [: imports# directory-offset ;] found-at
    [: imports# has-directory? ;] only-if
  pe-delayed-import record: delayed-imports  ' delayed-follows? items-while
    [: delayed-imports# directory-offset ;] found-at
    [: delayed-imports# has-directory? ;] only-if
  pe-exports record: exports
    [: exports# directory-offset ;] found-at
    [: exports# has-directory? ;] only-if
  [: bound-imports# directory nip ;] bytes: bound-imports
    [: bound-imports# directory drop ;] found-at
    [: bound-imports# in-file? ;] only-if
  [: certificates# directory nip ;] bytes: certificates
    [: certificates# directory drop ;] found-at
    [: certificates# in-file? ;] only-if
  [: imports# unmapped? exports# unmapped? or delayed-imports# unmapped? or ;]
    odd-if" a directory is at an address that the file has no bytes for"
  [: certificates# directory past-end? ;]
    odd-if" the certificates lie past the end of the file"
;layout
pe is-format

: .pe ( v -- )
  \G Print the fields of a Windows program or library.
  pe .summary ;
