\ The signatures of the bundled formats. A signature only makes a candidate.

\ `unpack.fs` finds files with these words too, and with those of `all.fs`.
get-current  dup layout-helpers set-current constant format-finding ( -- wid )
set-current

begin-structure /signature ( -- u )
  field: >next ( signature -- addr )
  2field: >format ( signature -- addr )
  field: >offset ( signature -- addr )
  2field: >magic ( signature -- addr )
  field: >confirm ( signature -- addr )  \ ( v -- flag )
  field: >strength ( signature -- addr )
end-structure
2 constant strong ( -- strength )  \ enough to be looked for inside other data
1 constant weak ( -- strength )
0 constant last-resort ( -- strength )

variable signatures ( -- addr )
signatures value last-link ( -- addr )
strong value strength ( -- strength )
: signature ( offset c-addr u xt "format" -- )
  >r kept parse-name kept /signature zeroed, r>
  {: offset d: magic d: format entry confirm :}
  offset entry >offset !  magic entry >magic 2!  format entry >format 2!
  confirm entry >confirm !  strength entry >strength !
  entry last-link !  entry >next to last-link ;
: each-signature ( i*x xt -- j*x )
  {: xt: action :}
  signatures @ begin ?dup while dup >r action r> >next @ repeat ;
: fits? ( v signature -- flag )
  {: d: file entry :}  file entry >offset @ entry >magic 2@ starts-with?
  provided  file entry >confirm @ attempt if 2drop false then ;

: always ( v -- true )  2drop true ;
: wave? ( v -- flag )  8 "WAVE" starts-with? ;
: pe? ( v -- flag )  2dup 60 view+ getu32 "PE\z\z" starts-with? ;
\ A program for MS-DOS has its relocations where Windows has the offset.
: cut-pe? ( v -- flag )
  {: d: file :}  file 24 view+ getu16 64 =
  file 60 view+ getu32 dup 4096 < swap 4 + file nip > and  and ;
\ A Java class starts the same, with a version where this has a small count.
: universal? ( v -- flag )  4 view+ getu32/be 1 43 within ;
: jpeg? ( v -- flag )  3 view+ getu8 $c0 >= ;
: gzip? ( v -- flag )  3 view+ getu8 32 < ;

\ Text has no zero byte, and a box that is not huge starts with one.
: small-box? ( v -- flag )  getu8 0= ;
: box? ( v -- flag )
  {: d: file :}  file getu32/be {: size :}
  size 2 < size file nip = or if true exit then
  size 8 >= size 8 + file nip <= and
  provided  file size 4 + 4 view-slice printable? ;
: first-box? ( v -- flag )  2dup small-box? -rot box? or ;

: fat? ( v -- flag )
  {: d: boot :}
  boot 11 view+ getu16 dup pow2? swap 128 32769 within and
  boot 13 view+ getu8 pow2? and  boot 14 view+ getu16 0<> and
  boot 16 view+ getu8 1 17 within and  boot 21 view+ getu8 $f0 >= and ;
: partitioned? ( v -- flag )
  446 64 view-slice {: d: entries :}  entries all-zero? 0=
  entries bounds do i c@ $7f and 0= and 16 +loop ;
: boot-sector? ( v -- flag )
  {: d: file :}  file 446 64 view-slice all-zero?
  file getu8 dup $eb = swap $e9 = or  or ;

\ The oldest archives have no magic, only a checksum.
: tar-header? ( v -- flag )
  512 view-limit {: d: header :}
  0 0 header 148 8 view-slice bl skip ['] >number 8 base-execute 2drop drop
  8 bl * dup {: stated unsigned signed :}
  512 0 do i 148 156 within 0= if
    header drop i + c@ dup +to unsigned c>s +to signed
  then loop
  stated unsigned = stated signed = or ;

\ An end record must lead to a directory, unless it is all that there is.
: zip-end? ( v offset -- flag )
  {: d: file offset :}  offset 22 + file nip > if false exit then
  file offset 12 + view+ getu32 file offset 16 + view+ getu32 {: size start :}
  file offset size - "PK\x01\x02" starts-with?
  file start "PK\x01\x02" starts-with? or  size 0<> and
  file offset 20 - "PK\x06\x07" starts-with? or
  offset size or 0= or ;
: ends-as-zip? ( v -- flag )
  {: d: file :}  file nip 65557 - 0 max {: start :}
  begin file "PK\x05\x06" start view-find-from while
    to start  file start zip-end? if true exit then  1 +to start
  repeat false ;

\ Dictionaries have 2^n or 3*2^n bytes, and few files have a terabyte.
: lzma? ( v -- flag )
  {: d: file :}  file 1 view+ getu32 {: dictionary :}
  file getu8 225 <  dictionary 4096 >= and
  dictionary pow2? dictionary 3 /mod pow2? swap 0= and or  and
  file 5 view+ get64 -1 1 40 lshift within and  file 13 view+ getu8 0= and ;
: bzip2? ( v -- flag )
  2dup 4 "1AY&SY" starts-with? -rot 4 "\x17rE8P\x90" starts-with? or ;
: after-notes ( v1 -- v2 )  2dup 4 view+ getu32 8 + view+ ;
: noted-zstd? ( v -- flag )  after-notes "\x28\xb5\x2f\xfd" string-prefix? ;
: noted-lz4? ( v -- flag )  after-notes "\x04\x22\x4d\x18" string-prefix? ;
\ A boot loader has the magic among its constants, but not the header's CRC.
: uimage? ( v -- flag )
  64 view-limit {: d: header :}
  header drop 4 crc32 "\z\z\z\z" crc32+ header 8 /string crc32+
  header 4 view+ getu32/be = ;
: squashfs? ( v -- flag )  28 view+ getu16 4 = ;
: pcapng? ( v -- flag )
  8 view+ getu32 dup $1a2b3c4d = swap $4d3c2b1a = or ;
: hex-digits? ( v -- flag )
  0 0 2swap ['] >number #16 base-execute nip nip nip 0= ;
: cpio? ( v -- flag )  76 view-limit hex-digits? ;
\ The name, whose size is at offset 20, must end in its only zero.
: named-at-26? ( v size -- flag )  26 swap view-slice 0 scan nip 1 = ;
: binary-cpio? ( v -- flag )  2dup 20 view+ getu16 named-at-26? ;
: swapped-cpio? ( v -- flag )  2dup 20 view+ getu16/be named-at-26? ;
\ The first line has as many digits as its count says, and then ends.
: hex-line? ( v digits -- flag )
  {: d: line digits :}  line digits view-limit hex-digits?
  line digits view+ dup if drop c@ bl <= else 2drop true then and ;
: ihex? ( v -- flag )  1 view+ 2dup 2 view-limit hex@ 5 + 2* hex-line? ;
: srec? ( v -- flag )
  {: d: file :}  file 1 view+ getu8 '0' '4' within
  file 2 2 view-slice hex@ dup 3 >= {: count enough? :}
  file 2 view+ count 1+ 2* hex-line? and enough? and ;

\ Of candidates that are all sound, or all damaged, the first wins.
257 "ustar" ' tar-header? signature tar
0 "\x7fELF" ' always signature elf
0 "\x89PNG" ' always signature png
0 "\xd0\x0d\xfe\xed" ' always signature fdt
0 "SQLite format 3\z" ' always signature sqlite
0 "\zasm" ' always signature wasm
0 "PK\x03\x04" ' always signature zip
0 "\x1f\x8b\x08" ' gzip? signature gzip
0 "\xff\xd8\xff" ' jpeg? signature jpeg
0 "RIFF" ' wave? signature wav
0 "RIFX" ' wave? signature wav
0 "RF64" ' wave? signature wav
0 "BW64" ' wave? signature wav
0 "\xd4\xc3\xb2\xa1" ' always signature pcap
0 "\xa1\xb2\xc3\xd4" ' always signature pcap
0 "\x4d\x3c\xb2\xa1" ' always signature pcap
0 "\xa1\xb2\x3c\x4d" ' always signature pcap
0 "\x34\xcd\xb2\xa1" ' always signature pcap
0 "\xa1\xb2\xcd\x34" ' always signature pcap
0 "\xcf\xfa\xed\xfe" ' always signature macho
0 "\xce\xfa\xed\xfe" ' always signature macho
0 "\xfe\xed\xfa\xce" ' always signature macho
0 "\xfe\xed\xfa\xcf" ' always signature macho
0 "\xca\xfe\xba\xbe" ' universal? signature macho
0 "\xca\xfe\xba\xbf" ' universal? signature macho
0 "MZ" ' pe? signature pe
4 "ftyp" ' small-box? signature mp4
512 "EFI PART" ' always signature gpt
54 "FAT1" ' fat? signature fat
82 "FAT32   " ' fat? signature fat
0 "\n\r\r\n" ' pcapng? signature pcapng
0 "!<arch>\n" ' always signature ar
0 "07070" ' cpio? signature cpio
0 "\x27\x05\x19\x56" ' uimage? signature uimage
0 "hsqs" ' squashfs? signature squashfs
0 "\xfd7zXZ\z" ' always signature xz
0 "\x5d\z\z" ' lzma? signature lzma
0 "\x6d\z\z" ' lzma? signature lzma
0 "\x28\xb5\x2f\xfd" ' always signature zstd
0 "BZh" ' bzip2? signature bzip2
0 "\x04\x22\x4d\x18" ' always signature lz4
0 "\x02\x21\x4c\x18" ' always signature lz4

weak to strength
4096 "EFI PART" ' always signature gpt
4 "styp" ' first-box? signature mp4
4 "moov" ' first-box? signature mp4
4 "moof" ' first-box? signature mp4
4 "sidx" ' first-box? signature mp4
4 "emsg" ' box? signature mp4
4 "mdat" ' first-box? signature mp4
4 "wide" ' box? signature mp4
4 "free" ' box? signature mp4
4 "skip" ' box? signature mp4
4 "pnot" ' box? signature mp4
0 "\xeb" ' fat? signature fat
0 "\xe9" ' fat? signature fat
0 "\x60" ' fat? signature fat
510 "\x55\xaa" ' fat? signature fat
510 "\x55\xaa" ' partitioned? signature gpt
0 "" ' tar-header? signature tar
0 "\xc7\x71" ' binary-cpio? signature cpio
0 "\x71\xc7" ' swapped-cpio? signature cpio
1 "\x2a\x4d\x18" ' noted-zstd? signature zstd
1 "\x2a\x4d\x18" ' noted-lz4? signature lz4
0 "\x5d" ' lzma? signature lzma
0 ":" ' ihex? signature ihex
0 "S" ' srec? signature srec

last-resort to strength
0 "" ' ends-as-zip? signature zip
257 "ustar\z00" ' always signature tar
257 "ustar  \z" ' always signature tar
0 "\x27\x05\x19\x56" ' always signature uimage
0 "hsqs" ' always signature squashfs
0 "sqsh" ' always signature squashfs
0 "MZ" ' cut-pe? signature pe
510 "\x55\xaa" ' boot-sector? signature gpt
