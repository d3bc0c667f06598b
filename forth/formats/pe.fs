\ Windows and UEFI programs and libraries, after Microsoft's PE format.

require layout.fs

get-current  wordlist >order definitions
: wide? ( -- flag )  the magic $20b = ;
: narrow? ( -- flag )  wide? 0= ;
: wide-image? ( -- flag )  the header.optional.magic $20b = ;
\ Gives -1 for an address that no section has bytes for.
: address>offset ( rva -- offset|-1 )
  {: address :}  the header.section-count 96 min 0 ?do
    address i the header.sections.virtual-address -
    dup i the header.sections.raw-size u< if i the header.sections.raw-offset + unloop exit then drop
  loop  address the header.optional.headers-size < if address else -1 then ;
: text-at ( rva -- c-addr u )  address>offset the-file rot zero-terminated ;
: directory-offset ( index -- offset|-1 )
  {: index :}  the header.optional-size 0= if -1 exit then
  index the header.optional.directory-count >= if -1 exit then
  index the header.optional.directories.address dup if address>offset else drop -1 then ;
: not-zeros? ( bytes -- flag )  what-follows rot min 0 skip nip ;
: lookup-offset ( -- offset|-1 )  the lookup-table ?dup 0= if the address-table then address>offset ;
: by-name? ( -- flag )  the entry wide-image? if 0>= else $80000000 < then ;
\ A longer name is a slash and its offset among the strings that follow the symbols.
: long-name ( -- c-addr u )
  the short-name 2dup "/" string-prefix? the symbols-offset and 0= ?exit
  2dup 1 /string parse-int 0= ?exit
  the symbols-offset the symbol-count 18 * + + nip nip the-file rot zero-terminated ;
set-current

layout: pe-directory
  4#B uint: address  in-hex
  4#B uint: size
;layout

layout: pe-optional-header
  2#B uint: magic  in-hex  $10b enum: PE32  $20b enum: PE32+
  1#B uint: linker-major
  1#B uint: linker-minor
  4#B uint: code-size
  4#B uint: data-size
  4#B uint: bss-size
  4#B uint: entry-point  in-hex
  4#B uint: code-base  in-hex
  4#B uint: data-base  in-hex  ' narrow? only-if
  4#B uint: image-base  in-hex  ' narrow? only-if    8#B uint: image-base  in-hex  ' wide? only-if
  4#B uint: section-alignment
  4#B uint: file-alignment
  2#B uint: os-major         2#B uint: os-minor
  2#B uint: image-major      2#B uint: image-minor
  2#B uint: subsystem-major  2#B uint: subsystem-minor
  4#B padding
  4#B uint: image-size
  4#B uint: headers-size
  4#B uint: checksum  in-hex
  2#B uint: subsystem  1 enum: native  2 enum: GUI  3 enum: console  10 enum: EFI-application
  2#B uint: dll-characteristics  in-hex  $40 flag: dynamic-base  $100 flag: NX
  4#B uint: stack-reserve  ' narrow? only-if    8#B uint: stack-reserve  ' wide? only-if
  4#B uint: stack-commit  ' narrow? only-if     8#B uint: stack-commit  ' wide? only-if
  4#B uint: heap-reserve  ' narrow? only-if     8#B uint: heap-reserve  ' wide? only-if
  4#B uint: heap-commit  ' narrow? only-if      8#B uint: heap-commit  ' wide? only-if
  4#B uint: loader-flags
  4#B uint: directory-count
  pe-directory record: directories  [: the directory-count 16 min ;] items
;layout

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
  4#B uint: characteristics  in-hex  $20 flag: code  $20000000 flag: X  $40000000 flag: R  $80000000 flag: W
  ' long-name computed-text: name
  the raw-size bytes: data  the raw-offset found-at  [: the raw-offset 0<> the raw-size and ;] only-if
;layout

layout: pe-header
  4#B bytes: signature  "PE\z\z" must-match
  2#B uint: machine  in-hex  $14c enum: x86  $1c4 enum: ARM  $8664 enum: x86-64  $aa64 enum: ARM64
  2#B uint: section-count
  4#B uint: timestamp
  4#B uint: symbols-offset
  4#B uint: symbol-count
  2#B uint: optional-size
  2#B uint: characteristics  in-hex  2 flag: executable  $20 flag: large-addresses  $2000 flag: DLL
  pe-optional-header record: optional  the optional-size sized  the optional-size only-if
  pe-section record: sections  the section-count items
;layout

layout: pe-imported-function
  4#B uint: entry  in-hex  [: wide-image? 0= ;] only-if    8#B uint: entry  in-hex  ' wide-image? only-if
  [: the entry 2 + text-at ;] computed-text: name  ' by-name? only-if
  [: the entry $ffff and ;] computed: ordinal  [: by-name? 0= ;] only-if
;layout

layout: pe-import
  4#B uint: lookup-table  in-hex
  4#B uint: timestamp
  4#B uint: forwarder-chain
  4#B uint: name-address  in-hex
  4#B uint: address-table  in-hex
  [: the name-address text-at ;] computed-text: name
  pe-imported-function record: functions  [: wide-image? if 8 else 4 then not-zeros? ;] items-while
    ' lookup-offset found-at  [: lookup-offset 0>= ;] only-if
;layout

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
  4#B uint: names  the name-count items  [: text-at type ;] shown-by
    [: the names-address address>offset ;] found-at  the name-count only-if
;layout

layout: pe
  2#B tag: magic  "MZ" must-match
  58#B bytes: dos-header
  4#B uint: header-offset
  pe-header record: header  the header-offset found-at
  pe-import record: imports  [: 20 not-zeros? ;] items-while
    [: 1 directory-offset ;] found-at  [: 1 directory-offset 0>= ;] only-if
  pe-exports record: exports  [: 0 directory-offset ;] found-at  [: 0 directory-offset 0>= ;] only-if
;layout

pe is-format
: .pe ( v -- )
  \G Print the fields of a Windows program or library.
  pe .summary ;

previous
