\ The legacy images of U-Boot, after its `image.h`. The reference is mkimage.

require layout.fs
also internals  begin-format

64 constant /header ( -- bytes )
: header-sum ( -- crc )
  the-record /header view-limit {: d: header :}
  header drop 4 crc32 "\z\z\z\z" crc32+ header 8 /string crc32+ ;
: data-sum ( -- crc )  /header the header.size file-part summed crc32 ;
\ Such an image, and a script, starts with the sizes of its parts.
: multi? ( -- flag )  the header.type dup 4 = swap 6 = or ;
: suffix ( -- c-addr u )
  the header.compression case
    1 of ".gz" endof  2 of ".bz2" endof  3 of ".lzma" endof
    4 of ".lzo" endof  5 of ".lz4" endof  6 of ".zst" endof
    "" rot
  endcase ;
: .part-name ( -- )  ." image" the-index .unsigned suffix type ;
: part-size ( -- bytes )  multi? if the-index the sizes.size else the-record nip then ;
: last-part? ( -- flag )  multi? 0= ?dup ?exit  the-index 2 + the-count sizes = ;
: part-contents ( -- v )
  the is-sound 0= if "the image's data does not match its CRC" malformed then
  the data ;
public

layout: uimage-header  big-endian
  4#B uint: magic  in-hex  $27051956 must-be
  4#B uint: header-crc  in-hex  ' header-sum checksum
  4#B uint: time
  4#B uint: size
  4#B uint: load-address  in-hex
  4#B uint: entry-point  in-hex
  4#B uint: data-crc  in-hex  ' data-sum checksum
  1#B uint: os
    1 enum: OpenBSD  2 enum: NetBSD  3 enum: FreeBSD  5 enum: Linux
    14 enum: VxWorks  16 enum: QNX  17 enum: U-Boot  18 enum: RTEMS
  1#B uint: architecture
    1 enum: Alpha  2 enum: ARM  3 enum: x86  5 enum: MIPS  6 enum: MIPS64
    7 enum: PowerPC  9 enum: SuperH  12 enum: M68K  22 enum: ARM64
    24 enum: x86-64  25 enum: Xtensa  26 enum: RISC-V
  1#B uint: type
    1 enum: standalone  2 enum: kernel  3 enum: ramdisk  4 enum: multi
    5 enum: firmware  6 enum: script  7 enum: filesystem  8 enum: device-tree
  1#B uint: compression
    0 enum: none  1 enum: gzip  2 enum: bzip2  3 enum: LZMA  4 enum: LZO
    5 enum: LZ4  6 enum: Zstandard
  32#B text: name
;layout

layout: uimage-part
  ' part-size bytes: data
  [: last-part? if 0 else the data nip negate 3 and then ;] padding
  [: ['] .part-name $tmp ;] member-name
  [: the data nip ;] member-size
  the header.time member-time
  ' part-contents member-contents
;layout

layout: uimage-size  big-endian
  4#B uint: size  [: the-index the parts.data ;] grows-with
;layout

layout: uimage-body
  uimage-size record: sizes  [: the size 0= ;] items-until  ' multi? only-if
  uimage-part record: parts  holds-members
    [: multi? if the-count sizes 1- else 1 then ;] items
;layout

layout: uimage  can-resize
  uimage-header record: header
  uimage-body record: body  the header.size sized  holds-members
  [: data-sum the header.data-crc = ;] computed: is-sound  unshown
  [: the header.size /header + ;] total-size
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the image"
;layout
uimage is-format

: .uimage ( v -- )
  \G Print the fields of an image for U-Boot.
  uimage .summary ;
