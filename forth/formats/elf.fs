\ ELF programs and libraries, in 32 and 64 bits and both byte orders, after the
\ System V ABI. The reference is readelf.

require layout.fs
also internals  begin-format  public

variable elf-big-endian ( -- addr )
  \G The variable that gives the ELF layouts their byte order, for a view that
  \G does not come from the layout `elf`. `elf-open` sets it.

private
: big-file? ( -- flag )  the-record 5 "\2" starts-with? ;
: choice? ( n -- flag )  1 2 between ;
public

layout: elf-ident
  4#B bytes: magic  "\x7fELF" must-match
  1#B uint: class  1 enum: ELF32  2 enum: ELF64
  1#B uint: order  1 enum: little-endian  2 enum: big-endian
  [: the class choice? 0= ;] damaged-if" has a class that is not 1 or 2"
  [: the order choice? 0= ;] damaged-if" has a byte order that is not 1 or 2"
  1#B uint: version
  [: the version 1 <> ;] odd-if" the version of the format is not 1"
  1#B uint: abi
  1#B uint: abi-version
  7#B padding
  elf-big-endian endian-from  ' big-file? big-endian-if
  2#B uint: type
    0 enum: NONE  1 enum: REL  2 enum: EXEC  3 enum: DYN  4 enum: CORE
  2#B uint: machine
    3 enum: x86  8 enum: MIPS  20 enum: PowerPC  21 enum: PowerPC64
    40 enum: ARM  43 enum: SPARCv9  62 enum: x86-64  183 enum: AArch64
    243 enum: RISC-V
;layout

layout: elf-section  elf-big-endian endian-from
  4#B uint: name
  4#B uint: type  in-hex
    0 enum: NULL  1 enum: PROGBITS  2 enum: SYMTAB  3 enum: STRTAB
    4 enum: RELA  5 enum: HASH  6 enum: DYNAMIC  7 enum: NOTE  8 enum: NOBITS
    9 enum: REL  11 enum: DYNSYM  14 enum: INIT_ARRAY  15 enum: FINI_ARRAY
    17 enum: GROUP  18 enum: SYMTAB_SHNDX  19 enum: RELR
    $6ffffff6 enum: GNU_HASH  $6ffffffd enum: VERDEF  $6ffffffe enum: VERNEED
    $6fffffff enum: VERSYM
;layout

layout: elf-segment  elf-big-endian endian-from
  4#B uint: type  in-hex
    0 enum: NULL  1 enum: LOAD  2 enum: DYNAMIC  3 enum: INTERP  4 enum: NOTE
    6 enum: PHDR  7 enum: TLS  $6474e550 enum: GNU_EH_FRAME
    $6474e551 enum: GNU_STACK  $6474e552 enum: GNU_RELRO
    $6474e553 enum: GNU_PROPERTY
;layout

\ Each record of a class starts with one of the three above.
layout: elf32-header  elf-big-endian endian-from  ' big-file? big-endian-if
  elf-ident record: ident
  4#B uint: version
  4#B uint: entry  in-hex
  4#B uint: phoff
  4#B uint: shoff
  4#B uint: flags  in-hex
  2#B uint: ehsize
  2#B uint: phentsize
  2#B uint: phnum
  2#B uint: shentsize
  2#B uint: shnum
  2#B uint: shstrndx
;layout

layout: elf64-header  elf-big-endian endian-from  ' big-file? big-endian-if
  elf-ident record: ident
  4#B uint: version
  8#B uint: entry  in-hex
  8#B uint: phoff
  8#B uint: shoff
  4#B uint: flags  in-hex
  2#B uint: ehsize
  2#B uint: phentsize
  2#B uint: phnum
  2#B uint: shentsize
  2#B uint: shnum
  2#B uint: shstrndx
;layout

layout: elf32-section  elf-big-endian endian-from
  elf-section record: head
  4#B uint: flags  in-hex
  4#B uint: address  in-hex
  4#B uint: offset
  4#B uint: size
  4#B uint: link
  4#B uint: info
  4#B uint: align
  4#B uint: entsize
;layout

layout: elf64-section  elf-big-endian endian-from
  elf-section record: head
  8#B uint: flags  in-hex
  8#B uint: address  in-hex
  8#B uint: offset
  8#B uint: size
  4#B uint: link
  4#B uint: info
  8#B uint: align
  8#B uint: entsize
;layout

layout: elf32-segment  elf-big-endian endian-from
  elf-segment record: head
  4#B uint: offset
  4#B uint: address  in-hex
  4#B uint: physical  in-hex
  4#B uint: filesz
  4#B uint: memsz
  4#B uint: flags  4 flag: R  2 flag: W  1 flag: X
  4#B uint: align
;layout

layout: elf64-segment  elf-big-endian endian-from
  elf-segment record: head
  4#B uint: flags  4 flag: R  2 flag: W  1 flag: X
  8#B uint: offset
  8#B uint: address  in-hex
  8#B uint: physical  in-hex
  8#B uint: filesz
  8#B uint: memsz
  8#B uint: align
;layout

declare-layout elf

private
false value opened-wide? ( -- flag )  \ as `elf-big-endian`, for the class
: wide? ( -- flag )  elf inside? if the is-wide else opened-wide? then ;
: narrow? ( -- flag )  wide? 0= ;

\ The text at an offset in a table of strings.
: string-at ( offset table-offset table-size -- c-addr u )
  {: offset start size :}  offset 0= size 0= and if "" exit then
  offset size u>= if "has a name outside its table of strings" malformed then
  start size file-part offset zero-terminated ;

\ A section's number that does not fit is in a table of its own.
: far? ( -- flag )
  the-record wide? if 6 else 14 then "\xff\xff" starts-with?
  elf inside? and provided  the far-table 0>= ;
: far-offset ( -- offset )  the far-table the-index 4 * + ;
public

layout: elf-symbol  elf-big-endian endian-from  msb-first
  4#B uint: name-offset
  4#B uint: value  in-hex  ' narrow? only-if
  4#B uint: size  ' narrow? only-if
  4#b uint: binding  0 enum: LOCAL  1 enum: GLOBAL  2 enum: WEAK
  4#b uint: type
    0 enum: NOTYPE  1 enum: OBJECT  2 enum: FUNC  3 enum: SECTION  4 enum: FILE
    6 enum: TLS
  6#b uint: other
  2#b uint: visibility
  2#B uint: section  [: far? 0= ;] only-if
  2#B bytes: section-escape  ' far? only-if
  4#B uint: section  ' far-offset found-at  ' far? only-if
  8#B uint: value  in-hex  ' wide? only-if
  8#B uint: size  ' wide? only-if
  [: the name-offset the strings-offset the strings-size string-at ;]
    computed-text: name
;layout

private
: section-type? ( type -- flag )  the entry.head.type = ;
: note-far-table ( index offset1 -- index offset2 )
  elf-section.type.SYMTAB_SHNDX section-type? 0= ?exit
  over the entry.link = if drop the entry.offset then ;
: find-far-table ( -- offset|-1 )
  the section-index -1 ['] note-far-table the-each sections nip ;
: symbol-size ( -- bytes )  wide? if 24 else 16 then ;
public

layout: elf-symbols
  [: the entry.link the sections.entry.offset ;]
    computed: strings-offset  unshown
  [: the entry.link the sections.entry.size ;] computed: strings-size  unshown
  ' find-far-table computed: far-table  unshown
  elf-symbol record: symbols  [: the-record nip symbol-size / ;] items
    ' symbol-size each-sized
;layout

private
: section-name ( -- c-addr u )
  the names-index 0= if "" exit then
  the entry.head.name the names-offset the names-size string-at ;
: has-bytes? ( -- flag )
  elf-section.type.NULL section-type?
  elf-section.type.NOBITS section-type? or 0= ;
: symbols? ( -- flag )
  elf-section.type.SYMTAB section-type?
  elf-section.type.DYNSYM section-type? or ;
\ An empty section may say that it is anywhere.
: contents-offset ( -- offset )
  the entry.offset  the entry.size 0= if the-file nip umin then ;
public

layout: elf-section-slot
  ' the-index computed: section-index  unshown
  ' section-name computed-text: name
  ' wide? choice: entry  the header.shentsize sized
    false elf32-section when  true elf64-section when
  ' symbols? choice: contents  the entry.size sized  ' contents-offset found-at
    ' has-bytes? only-if  true elf-symbols when
;layout

private
: segment-type? ( type -- flag )  the entry.head.type = ;
: outside? ( -- flag )
  the entry.offset the entry.filesz past-end?
  elf-segment.type.NULL segment-type? 0= and ;
: has-interpreter? ( -- flag )
  elf-segment.type.INTERP segment-type? outside? 0= and
  provided  the only-for-debugging 0= ;
\ Where there are sections, those have the same bytes.
: has-contents? ( -- flag )
  the entry.filesz 0<> outside? 0= and  the section-count 0= and ;
public

layout: elf-segment-slot
  ' wide? choice: entry  the header.phentsize sized
    false elf32-segment when  true elf64-segment when
  the entry.filesz text: interpreter  the entry.offset found-at
    ' has-interpreter? only-if
  the entry.filesz bytes: contents  the entry.offset found-at
    ' has-contents? only-if
  [: outside? provided  the only-for-debugging 0= ;]
    damaged-if" lies past the end of the file"
;layout

private
\ Numbers that do not fit the header are in section 0.
: #sections ( -- u )
  the header.shoff 0= if 0 exit then
  the header.shnum ?dup 0= if the first-section.size then ;
: #segments ( -- u )
  the header.phnum dup $ffff = the header.shoff 0<> and if
    drop the first-section.info
  then ;
: names-index ( -- u )
  the header.shstrndx dup $ffff = if drop the first-section.link then ;
: has-segments? ( -- flag )  the header.phoff 0<> the header.phnum 0<> and ;

4 constant executable ( -- mask )
: note-emptied ( flag1 -- flag2 )
  elf-section.type.NOBITS section-type?
  the entry.flags executable and 0<> and or ;
\ A separate file of debugging data has the program's tables, but not its code.
: only-for-debugging? ( -- flag )
  the header.shoff #sections the header.shentsize saturating* past-end?
  the header.shentsize /elf32-section < or if false exit then
  false ['] note-emptied the-each sections ;
public

layout: elf  elf-big-endian endian-from  ' big-file? big-endian-if
  [: the-record 4 "\2" starts-with? ;] computed: is-wide  unshown
  the is-wide choice: header  false elf32-header when  true elf64-header when
  the is-wide choice: first-section  the header.shoff found-at  unshown
    false elf32-section when  true elf64-section when
  ' #sections computed: section-count
  ' names-index computed: names-index  unshown
  [: names-index the sections.entry.offset ;] computed: names-offset  unshown
  [: names-index the sections.entry.size ;] computed: names-size  unshown
  ' only-for-debugging? computed: only-for-debugging  unshown
  elf-segment-slot record: segments  ' #segments items
    the header.phentsize each-sized
    the header.phoff found-at  ' has-segments? only-if
  elf-section-slot record: sections  the section-count items
    the header.shentsize each-sized
    the header.shoff found-at  the header.shoff only-if
;layout
elf is-format

private
: ?header ( file -- )
  dup "is-wide" path@ to opened-wide?  "header" at-path ?undamaged ;
: section-bytes ( section -- v )
  dup "contents" has-field? 0= if drop 0 0 exit then
  "contents" at-path node-bytes ;
: match-section ( str v1 flag1 section -- str v2 flag2 )
  {: d: name d: bytes found? section :}  name
  found? 0= if section "name" path@ name str= if
    section section-bytes true exit
  then then
  bytes found? ;

: hex-column ( node c-addr u -- )  path@ ['] .0x 12 column ;
: .number ( node -- )  node-index 4 dec.r space ;
: .section ( node -- )
  dup "name" path@ {: section d: name :}
  section .number  name ['] .escaped 22 column
  section "entry.head.type" ['] .label-at 12 column
  section "entry.address" hex-column  section "entry.offset" hex-column
  section "entry.size" path@ .0x cr ;
: .permission ( granted? char -- )  swap 0= if drop '-' then emit ;
: .permissions ( flags -- )
  {: flags :}  flags 4 and 'R' .permission
  flags 2 and 'W' .permission  flags 1 and 'X' .permission ;
: .segment ( node -- )
  {: segment :}  segment .number
  segment "entry.head.type" ['] .label-at 15 column
  segment "entry.flags" path@ ['] .permissions 7 column
  segment "entry.address" hex-column  segment "entry.offset" hex-column
  segment "entry.filesz" hex-column  segment "entry.memsz" path@ .0x cr ;
: .sections ( file -- )
  ." sections:                  type        address     offset      size" cr
  "sections" ['] .section each-in ;
: .segments ( file -- )
  ." segments:           flags  address     offset      file size   "
  ." memory size" cr  "segments" ['] .segment each-in ;
: .header ( file -- )
  dup "header.ident" at-path {: file ident :}
  ident "class" .label-at space  ident "order" .label-at space
  ident "type" .label-at ."  for " ident "machine" .label-at cr
  ." entry point " file "header.entry" path@ .0x cr ;
\ The segments can still be shown if the table of sections is damaged.
: .tables ( file -- )
  {: file :}  file ?header  file .header
  file ['] .sections attempt if drop then
  file ['] .segments print-and-check ;
public

: elf-open ( v -- )
  \G Check an ELF file's header, and make the ELF layouts read its class and
  \G its byte order in views that do not come from the layout `elf`.
  in-file elf ['] ?header with-file ;
: elf-find-section ( v c-addr u -- v2 true | false )
  \G The contents of the section with this name in an ELF file.
  2swap elf [: {: file :}
    file ?header  0 0 false file "sections" ['] match-section each-in
  ;] with-file
  if 2nip true else 2drop 2drop false then ;
: .elf ( v -- )
  \G Print the header, the sections and the segments of an ELF file.
  elf ['] .tables with-file ;
