\ ELF programs and libraries: header, sections and segments, in 32 and 64 bits and both byte orders.

require layout.fs

variable elf-big-endian ( -- addr )
  \G The variable that gives the ELF layouts their byte order. `elf-open` sets it.

layout: elf-ident
  4#B bytes: magic  "\x7fELF" must-match
  1#B uint: class  1 enum: ELF32  2 enum: ELF64
  1#B uint: order  1 enum: little-endian  2 enum: big-endian
  1#B uint: version  1 must-be
  1#B uint: abi
  8#B padding
  elf-big-endian endian-from
  2#B uint: type  0 enum: NONE  1 enum: REL  2 enum: EXEC  3 enum: DYN  4 enum: CORE
  2#B uint: machine  3 enum: x86  8 enum: MIPS  20 enum: PowerPC  21 enum: PowerPC64  40 enum: ARM
    43 enum: SPARCv9  62 enum: x86-64  183 enum: AArch64  243 enum: RISC-V
;layout

layout: elf-section  elf-big-endian endian-from
  4#B uint: name
  4#B uint: type  in-hex  0 enum: NULL  1 enum: PROGBITS  2 enum: SYMTAB  3 enum: STRTAB  4 enum: RELA  5 enum: HASH
    6 enum: DYNAMIC  7 enum: NOTE  8 enum: NOBITS  9 enum: REL  11 enum: DYNSYM  14 enum: INIT_ARRAY  15 enum: FINI_ARRAY
    17 enum: GROUP  19 enum: RELR  $6ffffff6 enum: GNU_HASH  $6ffffffd enum: VERDEF  $6ffffffe enum: VERNEED  $6fffffff enum: VERSYM
;layout

layout: elf-segment  elf-big-endian endian-from
  4#B uint: type  in-hex  0 enum: NULL  1 enum: LOAD  2 enum: DYNAMIC  3 enum: INTERP  4 enum: NOTE  6 enum: PHDR  7 enum: TLS
    $6474e550 enum: GNU_EH_FRAME  $6474e551 enum: GNU_STACK  $6474e552 enum: GNU_RELRO  $6474e553 enum: GNU_PROPERTY
;layout

\ Each record of a class starts with one of the three above.
layout: elf32-header  elf-big-endian endian-from
  elf-ident record: ident   4#B uint: version
  4#B uint: entry  in-hex   4#B uint: phoff       4#B uint: shoff   4#B uint: flags  in-hex   2#B uint: ehsize
  2#B uint: phentsize       2#B uint: phnum       2#B uint: shentsize   2#B uint: shnum       2#B uint: shstrndx
;layout
layout: elf64-header  elf-big-endian endian-from
  elf-ident record: ident   4#B uint: version
  8#B uint: entry  in-hex   8#B uint: phoff       8#B uint: shoff   4#B uint: flags  in-hex   2#B uint: ehsize
  2#B uint: phentsize       2#B uint: phnum       2#B uint: shentsize   2#B uint: shnum       2#B uint: shstrndx
;layout

layout: elf32-section  elf-big-endian endian-from
  elf-section record: head  4#B uint: flags  in-hex  4#B uint: address  in-hex  4#B uint: offset  4#B uint: size
  4#B uint: link  4#B uint: info  4#B uint: align  4#B uint: entsize
;layout
layout: elf64-section  elf-big-endian endian-from
  elf-section record: head  8#B uint: flags  in-hex  8#B uint: address  in-hex  8#B uint: offset  8#B uint: size
  4#B uint: link  4#B uint: info  8#B uint: align  8#B uint: entsize
;layout

layout: elf32-segment  elf-big-endian endian-from
  elf-segment record: head  4#B uint: offset  4#B uint: address  in-hex  4#B uint: physical  in-hex
  4#B uint: filesz  4#B uint: memsz  4#B uint: flags  4 flag: R  2 flag: W  1 flag: X  4#B uint: align
;layout
layout: elf64-segment  elf-big-endian endian-from
  elf-segment record: head  4#B uint: flags  4 flag: R  2 flag: W  1 flag: X
  8#B uint: offset  8#B uint: address  in-hex  8#B uint: physical  in-hex  8#B uint: filesz  8#B uint: memsz  8#B uint: align
;layout

get-current  wordlist >order definitions
0 0 2value file ( -- v )
false value wide? ( -- flag )

\ `of-class header.entry` gives the token of `elf32-header.entry` or `elf64-header.entry`, as the file needs.
: find-prefixed ( c-addr1 u1 c-addr2 u2 -- xt )  [: type type ;] $tmp find-name ;
: of-class ( "name" -- xt )
  parse-name {: d: name :}  ]] wide? if [[ name "elf64-" find-prefixed ]] literal else [[
  name "elf32-" find-prefixed ]] literal then [[ ; immediate
: its ( i*x "name" -- x )  ]] of-class execute [[ ; immediate

: saturating* ( u1 u2 -- u3 )  um* 0<> or ;
\ The record at an index of the table that two fields of the header describe.
: table-entry ( index layout offset-reader size-reader -- v )
  {: index layout offset-reader size-reader :}
  file offset-reader execute  file size-reader execute {: offset size :}
  layout layout-size offset>bytes size u> if file size-reader "is too small for a record" field-error then
  index 1+ size saturating* {: needed :}
  file offset needed file offset-reader field-slice  index size * view+ ;
: section ( index -- v )  its section of-class header.shoff of-class header.shentsize table-entry ;
: segment ( index -- v )  its segment of-class header.phoff of-class header.phentsize table-entry ;

\ Numbers that do not fit the header are in section 0.
: #sections ( -- u )  file its header.shoff dup if drop file its header.shnum ?dup 0= if 0 section its section.size then then ;
: #segments ( -- u )  file its header.phnum dup $ffff = if drop 0 section its section.info then ;
: names-index ( -- u )  file its header.shstrndx dup $ffff = if drop 0 section its section.link then ;

: contents ( v1 -- v2 )
  {: d: section :}  section elf-section.type elf-section.type.NOBITS = if 0 0 exit then
  file section its section.offset section its section.size section of-class section.offset field-slice ;
: section-name ( v -- c-addr u )
  {: d: entry :}  names-index 0= if 0 0 exit then
  names-index section contents {: d: names :}
  names entry elf-section.name 1 entry ['] elf-section.name field-slice drop  names + over -  0 $split 2drop ;

: hex-column ( u width -- )  ['] .0x swap column ;
: .section ( index -- )
  dup 4 dec.r space section {: d: entry :}
  entry section-name ['] .escaped 22 column  entry ['] elf-section.type ['] .enum 12 column
  entry its section.address 12 hex-column  entry its section.offset 12 hex-column  entry its section.size .0x cr ;
: .permissions ( flags -- )  3 0 do dup 4 i rshift and if "RWX" drop i + c@ else '-' then emit loop drop ;
: .segment ( index -- )
  dup 4 dec.r space segment {: d: entry :}
  entry ['] elf-segment.type ['] .enum 15 column  entry its segment.flags ['] .permissions 7 column
  entry its segment.address 12 hex-column  entry its segment.offset 12 hex-column
  entry its segment.filesz 12 hex-column  entry its segment.memsz .0x cr ;
\ ELF gives its class and its byte order each as 1 or 2.
: second-choice? ( reader -- flag )
  {: reader :}  file reader execute {: choice :}
  choice 1 2 between 0= if  file reader "must be 1 or 2" field-error  then
  choice 2 = ;
: note-class ( -- )  the-record to file  file 4 "\2" starts-with? to wide?  file 5 "\2" starts-with? elf-big-endian ! ;
: .sections ( -- )
  ." sections:                  type        address     offset      size" cr  #sections 0 ?do i .section loop ;
: .segments ( -- )
  ." segments:           flags  address     offset      file size   memory size" cr  #segments 0 ?do i .segment loop ;
: has-bytes? ( -- flag )  the entry.head.type dup elf-section.type.NOBITS <> and ;
: linked-text ( offset -- c-addr u )  the entry.link section contents rot zero-terminated ;
: symbols? ( -- flag )  the entry.head.type dup elf-section.type.SYMTAB = swap elf-section.type.DYNSYM = or ;
: narrow? ( -- flag )  wide? 0= ;
set-current

layout: elf-symbol  elf-big-endian endian-from  msb-first
  4#B uint: name-offset
  4#B uint: value  in-hex  ' narrow? only-if
  4#B uint: size  ' narrow? only-if
  4#b uint: binding  0 enum: LOCAL  1 enum: GLOBAL  2 enum: WEAK
  4#b uint: type  0 enum: NOTYPE  1 enum: OBJECT  2 enum: FUNC  3 enum: SECTION  4 enum: FILE  6 enum: TLS
  1#B uint: visibility
  2#B uint: section
  8#B uint: value  in-hex  ' wide? only-if
  8#B uint: size  ' wide? only-if
  [: the name-offset linked-text ;] computed-text: name
;layout
layout: elf-symbols  elf-symbol record: symbols  items-to-end  ;layout

layout: elf-section-slot
  [: the-record section-name ;] computed-text: name
  ' wide? choice: entry  the header.shentsize sized  false elf32-section when  true elf64-section when
  ' symbols? choice: contents  the entry.size sized  the entry.offset found-at  ' has-bytes? only-if  true elf-symbols when
;layout

layout: elf-segment-slot
  ' wide? choice: entry  the header.phentsize sized  false elf32-segment when  true elf64-segment when
  the entry.filesz text: interpreter  the entry.offset found-at  [: the entry.head.type elf-segment.type.INTERP = ;] only-if
  [: the entry.offset the entry.filesz + file nip u> the entry.filesz and ;] damaged-if" lies past the end of the file"
;layout

layout: elf
  ' note-class on-entry
  ' wide? choice: header  false elf32-header when  true elf64-header when
  elf-segment-slot record: segments  ' #segments items  the header.phoff found-at  the header.phoff only-if
  elf-section-slot record: sections  ' #sections items  the header.shoff found-at  the header.shoff only-if
;layout
elf is-format

: elf-open ( v -- )
  \G Check an ELF file's header, and make the ELF layouts read its byte order.
  in-file elf-ident check-record to file
  ['] elf-ident.class second-choice? to wide?  ['] elf-ident.order second-choice? elf-big-endian !
  file its header check-record 2drop ;
: elf-find-section ( v c-addr u -- v2 true | false )
  \G The contents of the section with this name in an ELF file.
  2swap elf-open  #sections 0 ?do
    2dup i section section-name str= if 2drop i section contents true unloop exit then
  loop 2drop false ;
: .elf ( v -- )
  \G Print the header, the sections and the segments of an ELF file.
  elf-open  file ['] elf-ident.class .enum space  file ['] elf-ident.order .enum space
  file ['] elf-ident.type .enum  ."  for " file ['] elf-ident.machine .enum cr
  ." entry point " file its header.entry .0x cr
  \ The segments can still be shown if the table of sections is damaged, and then the same fault is met again.
  ['] .sections catch  .segments  if ['] .sections $tmp 2drop then ;

previous
