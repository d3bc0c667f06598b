\ Mach-O programs and libraries, also universal ones, after Apple's
\ <mach-o/loader.h> and <mach-o/fat.h>. The reference is llvm-objdump.

require layout.fs
also internals  begin-format  public

variable macho-big-endian ( -- addr )
  \G The variable that gives the Mach-O layouts their byte order, for a view
  \G that does not come from the layout `macho-image`. That sets it.

private
: wide? ( -- flag )  the command $19 = ;
: narrow? ( -- flag )  wide? 0= ;
: .version ( u -- )
  dup 16 rshift .unsigned '.' emit
  dup 8 rshift $ff and .unsigned '.' emit  $ff and .unsigned ;
: relocations-size ( -- bytes )  the relocation-count 8 * ;
: zero-filled? ( -- flag )
  the flags $ff and dup 1 = over $c = or swap $12 = or ;
\ Stubs and files of symbols keep the sections of a library, without its bytes.
: section-outside? ( -- flag )
  the offset the size past-end?  the offset 0<> and  zero-filled? 0= and
  the type 9 11 within 0= and ;
public

layout: macho-section  macho-big-endian endian-from
  16#B text: name
  16#B text: segment
  4#B uint: address  in-hex  ' narrow? only-if
  8#B uint: address  in-hex  ' wide? only-if
  4#B uint: size  ' narrow? only-if
  8#B uint: size  ' wide? only-if
  4#B uint: offset
  4#B uint: align
  4#B uint: relocations-offset
  4#B uint: relocation-count
  4#B uint: flags  in-hex
  4#B uint: reserved1
  4#B uint: reserved2
  [: wide? 4 and ;] padding
  ' relocations-size bytes: relocations  the relocations-offset found-at
    the relocation-count only-if
  ' section-outside? damaged-if" lies past the end of the file"
;layout

layout: macho-segment  macho-big-endian endian-from
  16#B text: name
  4#B uint: address  in-hex  ' narrow? only-if
  8#B uint: address  in-hex  ' wide? only-if
  4#B uint: memory-size  ' narrow? only-if
  8#B uint: memory-size  ' wide? only-if
  4#B uint: offset  ' narrow? only-if
  8#B uint: offset  ' wide? only-if
  4#B uint: file-size  ' narrow? only-if
  8#B uint: file-size  ' wide? only-if
  4#B uint: most-protection  1 flag: R  2 flag: W  4 flag: X
  4#B uint: protection  1 flag: R  2 flag: W  4 flag: X
  4#B uint: section-count
  4#B uint: flags  in-hex
  macho-section record: sections  the section-count items
  the file-size bytes: contents  the offset found-at  the file-size only-if
;layout

private
\ A name's offset counts from the start of the command, before this body.
8 constant /command-head ( -- bytes )
: name-size ( -- bytes )
  the name-offset /command-head - dup 4 the-record nip within 0= if
    "has a name outside its command" malformed
  then left-after ;
: name-place ( -- offset )  the-offset the name-offset + /command-head - ;
public

layout: macho-library  macho-big-endian endian-from
  4#B uint: name-offset
  4#B uint: timestamp
  4#B uint: version  ' .version shown-by
  4#B uint: compatible-version  ' .version shown-by
  ' name-size text: name  ' name-place found-at
;layout

layout: macho-path  macho-big-endian endian-from
  4#B uint: name-offset
  ' name-size text: name  ' name-place found-at
;layout

layout: macho-symbols  macho-big-endian endian-from
  4#B uint: offset
  4#B uint: count
  4#B uint: strings-offset
  4#B uint: strings-size
  [: the count  the is-wide if 16 else 12 then * ;] bytes: table
    the offset found-at  the count only-if
  the strings-size bytes: strings  the strings-offset found-at
    the strings-size only-if
;layout

layout: macho-uuid
  16#B bytes: uuid
;layout

layout: macho-main  macho-big-endian endian-from
  8#B uint: entry-offset
  8#B uint: stack-size
;layout

layout: macho-data  macho-big-endian endian-from
  4#B uint: offset
  4#B uint: size
  the size bytes: data  the offset found-at  the size only-if
;layout

layout: macho-build  macho-big-endian endian-from
  4#B uint: platform  1 enum: macOS  2 enum: iOS
  4#B uint: minimum  ' .version shown-by
  4#B uint: sdk  ' .version shown-by
  the-rest bytes: tools
;layout

layout: macho-command  macho-big-endian endian-from
  4#B uint: command  in-hex
    1 enum: SEGMENT  2 enum: SYMTAB  5 enum: UNIXTHREAD  $b enum: DYSYMTAB
    $c enum: LOAD_DYLIB  $d enum: ID_DYLIB  $e enum: LOAD_DYLINKER
    $f enum: ID_DYLINKER  $19 enum: SEGMENT_64  $1b enum: UUID
    $1d enum: CODE_SIGNATURE  $20 enum: LAZY_LOAD_DYLIB
    $26 enum: FUNCTION_STARTS  $29 enum: DATA_IN_CODE  $2a enum: SOURCE_VERSION
    $32 enum: BUILD_VERSION  $80000018 enum: LOAD_WEAK_DYLIB
    $8000001c enum: RPATH  $8000001f enum: REEXPORT_DYLIB
    $80000022 enum: DYLD_INFO_ONLY  $80000023 enum: LOAD_UPWARD_DYLIB
    $80000028 enum: MAIN  $80000033 enum: DYLD_EXPORTS_TRIE
    $80000034 enum: DYLD_CHAINED_FIXUPS
  4#B uint: size
  the command choice: body  [: the size /command-head - ;] sized
    1 macho-segment when  $19 macho-segment when
    2 macho-symbols when  $1b macho-uuid when
    $32 macho-build when  $80000028 macho-main when
    $c macho-library when  $d macho-library when  $20 macho-library when
    $80000018 macho-library when  $8000001f macho-library when
    $80000023 macho-library when  with-place
    $e macho-path when  $f macho-path when  $27 macho-path when
    $12 macho-path when  $13 macho-path when  $14 macho-path when
    $15 macho-path when  with-place  $8000001c macho-path when
    $1d macho-data when  $1e macho-data when  $26 macho-data when
    $29 macho-data when  $2b macho-data when  $2e macho-data when
    $80000033 macho-data when  $80000034 macho-data when
  [: the size 3 and ;] damaged-if" has a size that is no multiple of 4"
;layout

layout: macho-image  macho-big-endian endian-from
  [: the-record "\xfe\xed\xfa" string-prefix? ;] big-endian-if
  [: the-record nip ;] computed: image-size
  4#B uint: magic  in-hex  $feedface enum: 32-bit  $feedfacf enum: 64-bit
  [: the magic 1 or $feedfacf <> ;]
    damaged-if" does not start as a Mach-O file does"
  [: the magic 1 and 0<> ;] computed: is-wide  unshown
  4#B uint: cpu  in-hex
    7 enum: x86  12 enum: ARM  18 enum: PowerPC  $1000007 enum: x86-64
    $100000c enum: ARM64
  4#B uint: cpu-subtype  in-hex
  4#B uint: type
    1 enum: object  2 enum: executable  4 enum: core  6 enum: library
    8 enum: bundle  10 enum: symbols
  4#B uint: command-count
  4#B uint: commands-size
  4#B uint: flags  in-hex  $200000 flag: PIE
  [: the is-wide 4 and ;] padding
  macho-command record: commands  the command-count items
    the commands-size sized
;layout

private
: wide-slices? ( -- flag )  the magic $cafebabf = ;
: narrow-slices? ( -- flag )  wide-slices? 0= ;
: archive? ( -- flag )  the-file the offset "!<arch>" starts-with? ;
: other-cpu? ( -- flag )
  archive? 0= provided  the image.cpu the cpu <> ;
public

layout: macho-slice  big-endian
  4#B uint: cpu  in-hex
    7 enum: x86  12 enum: ARM  18 enum: PowerPC  $1000007 enum: x86-64
    $100000c enum: ARM64
  4#B uint: cpu-subtype  in-hex
  4#B uint: offset  ' narrow-slices? only-if
  8#B uint: offset  ' wide-slices? only-if
  4#B uint: size  ' narrow-slices? only-if
  8#B uint: size  ' wide-slices? only-if
  4#B uint: align
  [: wide-slices? 4 and ;] padding
  ' archive? choice: image  the size sized  the offset found-at  as-stream
    false macho-image when
  ' other-cpu? damaged-if" is for another processor than its image is"
;layout

private
: universal? ( -- flag )  the-record "\xca\xfe\xba" string-prefix? ;
public

layout: macho  big-endian
  4#B uint: magic  in-hex  ' universal? only-if
  4#B uint: slice-count  ' universal? only-if
  macho-slice record: slices  the slice-count items  ' universal? only-if
  macho-image record: image  [: universal? 0= ;] only-if
;layout
macho is-format

: .macho ( v -- )
  \G Print the fields of a Mach-O file.
  macho .summary ;
