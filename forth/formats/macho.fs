\ Mach-O programs and libraries, also universal ones, after Apple's <mach-o/loader.h> and <mach-o/fat.h>.

require layout.fs

variable macho-big-endian ( -- addr )
  \G The variable that gives the Mach-O layouts their byte order. The layout `macho-image` sets it.

get-current  wordlist >order definitions
: wide? ( -- flag )  the command $19 = ;
: narrow? ( -- flag )  wide? 0= ;
: wide-slices? ( -- flag )  the magic $cafebabf = ;
: narrow-slices? ( -- flag )  wide-slices? 0= ;
: universal? ( -- flag )  the-record "\xca\xfe\xba" string-prefix? ;
\ Its offset counts from the start of the command, which is 8 bytes before its body.
: name-text ( -- c-addr u )  the-record the name-offset 8 - zero-terminated ;
: .version ( u -- )  dup 16 rshift 0 dec.r '.' emit  dup 8 rshift $ff and 0 dec.r '.' emit  $ff and 0 dec.r ;
set-current

layout: macho-section  macho-big-endian endian-from
  16#B text: name
  16#B text: segment
  4#B uint: address  in-hex  ' narrow? only-if    8#B uint: address  in-hex  ' wide? only-if
  4#B uint: size  ' narrow? only-if    8#B uint: size  ' wide? only-if
  4#B uint: offset
  4#B uint: align
  4#B uint: relocations-offset
  4#B uint: relocation-count
  4#B uint: flags  in-hex
  [: wide? if 12 else 8 then ;] padding
;layout

layout: macho-segment  macho-big-endian endian-from
  16#B text: name
  4#B uint: address  in-hex  ' narrow? only-if    8#B uint: address  in-hex  ' wide? only-if
  4#B uint: memory-size  ' narrow? only-if    8#B uint: memory-size  ' wide? only-if
  4#B uint: offset  ' narrow? only-if    8#B uint: offset  ' wide? only-if
  4#B uint: file-size  ' narrow? only-if    8#B uint: file-size  ' wide? only-if
  4#B uint: most-protection  1 flag: R  2 flag: W  4 flag: X
  4#B uint: protection  1 flag: R  2 flag: W  4 flag: X
  4#B uint: section-count
  4#B uint: flags  in-hex
  [: the offset the file-size + the image-size u> the file-size and ;] damaged-if" lies past the end of the file"
  macho-section record: sections  the section-count items
;layout

layout: macho-library  macho-big-endian endian-from
  4#B uint: name-offset
  4#B uint: timestamp
  4#B uint: version  ' .version shown-by
  4#B uint: compatible-version  ' .version shown-by
  ' name-text computed-text: name
;layout

layout: macho-path  macho-big-endian endian-from
  4#B uint: name-offset
  ' name-text computed-text: name
;layout

layout: macho-symbols  macho-big-endian endian-from
  4#B uint: offset
  4#B uint: count
  4#B uint: strings-offset
  4#B uint: strings-size
  [: the strings-offset the strings-size + the image-size u> ;] damaged-if" lies past the end of the file"
;layout

layout: macho-uuid  16#B bytes: uuid  ;layout
layout: macho-main  macho-big-endian endian-from  8#B uint: entry-offset  8#B uint: stack-size  ;layout
layout: macho-data  macho-big-endian endian-from  4#B uint: offset  4#B uint: size  ;layout

layout: macho-build  macho-big-endian endian-from
  4#B uint: platform  1 enum: macOS  2 enum: iOS
  4#B uint: minimum  ' .version shown-by
  4#B uint: sdk  ' .version shown-by
;layout

layout: macho-command  macho-big-endian endian-from
  4#B uint: command  in-hex  1 enum: SEGMENT  2 enum: SYMTAB  5 enum: UNIXTHREAD  $b enum: DYSYMTAB  $c enum: LOAD_DYLIB
    $d enum: ID_DYLIB  $e enum: LOAD_DYLINKER  $19 enum: SEGMENT_64  $1b enum: UUID  $1d enum: CODE_SIGNATURE
    $26 enum: FUNCTION_STARTS  $29 enum: DATA_IN_CODE  $2a enum: SOURCE_VERSION  $32 enum: BUILD_VERSION
    $80000018 enum: LOAD_WEAK_DYLIB  $8000001c enum: RPATH  $80000022 enum: DYLD_INFO_ONLY  $80000028 enum: MAIN
  4#B uint: size
  the command choice: body  [: the size 8 - ;] sized
    1 macho-segment when  $19 macho-segment when  2 macho-symbols when  $1b macho-uuid when  $32 macho-build when
    $c macho-library when  $d macho-library when  $80000018 macho-library when  $8000001f macho-library when
    $e macho-path when  $8000001c macho-path when  $80000028 macho-main when
    $1d macho-data when  $26 macho-data when  $29 macho-data when
;layout

layout: macho-image  macho-big-endian endian-from
  [: the-record "\xfe\xed\xfa" string-prefix? macho-big-endian ! ;] on-entry
  [: the-record nip ;] computed: image-size
  4#B uint: magic  in-hex  $feedface enum: 32-bit  $feedfacf enum: 64-bit
  [: the magic 1 or $feedfacf <> ;] damaged-if" does not start as a Mach-O file does"
  4#B uint: cpu  in-hex  7 enum: x86  12 enum: ARM  18 enum: PowerPC  $1000007 enum: x86-64  $100000c enum: ARM64
  4#B uint: cpu-subtype  in-hex
  4#B uint: type  1 enum: object  2 enum: executable  4 enum: core  6 enum: library  8 enum: bundle  10 enum: symbols
  4#B uint: command-count
  4#B uint: commands-size
  4#B uint: flags  in-hex  $200000 flag: PIE
  [: the magic 1 and 4 * ;] padding
  macho-command record: commands  the command-count items  the commands-size sized
;layout

layout: macho-slice  big-endian
  4#B uint: cpu  in-hex  7 enum: x86  12 enum: ARM  18 enum: PowerPC  $1000007 enum: x86-64  $100000c enum: ARM64
  4#B uint: cpu-subtype  in-hex
  4#B uint: offset  ' narrow-slices? only-if    8#B uint: offset  ' wide-slices? only-if
  4#B uint: size  ' narrow-slices? only-if      8#B uint: size  ' wide-slices? only-if
  4#B uint: align
  [: wide-slices? 4 and ;] padding
  [: the-file the offset "!<arch>" starts-with? ;] choice: image  the size sized  the offset found-at  0 macho-image when
;layout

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

previous
