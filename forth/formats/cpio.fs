\ cpio archives: newc and crc, as Linux boots from, odc, and the old binary kind
\ in both byte orders. The reference is GNU cpio.

require layout.fs
require std/hash.fs
also internals  begin-format

: kind ( v -- n )
  2dup "07070" string-prefix? if 5 safe/string if c@ else drop 0 then exit then
  2dup "\xc7\x71" string-prefix? -rot "\x71\xc7" string-prefix? or 'b' and ;
: own-kind ( -- n )  the-record kind ;
: alignment ( -- bytes )
  own-kind case '7' of 1 endof  'b' of 2 endof  4 swap endcase ;
: pad-after ( v -- bytes )  + the-record drop - negate alignment mod ;
: file? ( -- flag )  the header.mode S_IFMT and S_IFREG = ;
: byte-sum ( v -- u )  summed 0 -rot bounds ?do i c@ + loop $ffffffff and ;
: data-sum ( -- u )
  the header.magic "070702" str= file? and
  if the data byte-sum else the header.check then ;

\ The old kind keeps a long number as two short ones, the higher first.
: swapped? ( -- flag )  the-record getu8 $71 = ;
: long@ ( v -- u )
  swapped? if getu32/be else getu32 dup 16 lshift swap 16 rshift or $ffffffff and
  then ;
: long! ( u v -- fits? )
  {: u d: room :}  u 32 rshift if false exit then
  swapped? if u room putu32/be
  else u 16 rshift room putu16  u $ffff and room 2 view+ putu16 then true ;
public

layout: cpio-new-header
  6#B tag: magic
  8#B uint: inode  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: mode  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: uid  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: gid  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: links  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: time  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: size  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: major  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: minor  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: device-major  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: device-minor  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: name-size  ' hex@ decoded-by  ' hex! encoded-by
  8#B uint: check  ' hex@ decoded-by  ' hex! encoded-by  ' data-sum checksum
  [: the major 32 lshift the minor or ;] computed: volume  unshown
;layout

layout: cpio-portable-header
  6#B tag: magic
  6#B octal: volume
  6#B octal: inode
  6#B octal: mode
  6#B octal: uid
  6#B octal: gid
  6#B octal: links
  6#B octal: device
  11#B octal: time
  6#B octal: name-size
  11#B octal: size
;layout

layout: cpio-binary-header  ' swapped? big-endian-if
  2#B uint: magic  in-hex
  2#B uint: volume
  2#B uint: inode
  2#B uint: mode
  2#B uint: uid
  2#B uint: gid
  2#B uint: links
  2#B uint: device
  4#B uint: time  ' long@ decoded-by  ' long! encoded-by
  2#B uint: name-size
  4#B uint: size  ' long@ decoded-by  ' long! encoded-by
;layout

private
\ Hard links share an inode, and in newc only the last of them has the data. Each
\ member has a row, which leads to that of the first with its inode.
begin-structure /row ( -- u )
  field: >first-index ( row -- addr )
  2field: >row-name ( row -- addr )
  2field: >row-data ( row -- addr )
end-structure
: new-kind? ( -- flag )  own-kind '1' '3' within ;
: linked? ( -- flag )  new-kind? provided  file? the header.links 1 > and ;
: checked-data ( -- v )
  own-kind '2' = if
    data-sum the header.check <> if "it does not match its sum" malformed then
  then the data ;
: add-row ( addr hash -- addr hash )
  {: rows firsts | key[ 2 cells ] :}  /row rows $+!len {: row :}  rows firsts
  linked? 0= ?exit
  the header.volume the header.inode key[ 2!
  key[ 2 cells firsts hash@ 0= if the-index dup key[ 2 cells firsts hash! then
  dup row >first-index !  the name row >row-name 2!  "" row >row-data 2!
  the header.size if checked-data rot /row * rows $@ drop + >row-data 2!
  else drop then ;
: find-links ( -- v )
  [: new-hash dup >r [: ['] add-row the-each members ;] catch
    r> free-hash throw 2drop ;] gathered ;
: row ( index -- row )  /row * the links-table drop + ;
: first-link? ( -- flag )  the-index row >first-index @ the-index = ;
: link-target ( -- c-addr u )
  the header.mode S_IFMT and S_IFLNK = if the data exit then
  linked? 0= if "" exit then
  first-link? if "" else the-index row >first-index @ row >row-name 2@ then ;
: contents ( -- v )  linked? if the-index row >row-data 2@ else checked-data then ;
: trailer? ( -- flag )  the name "TRAILER!!!" str= ;
public

layout: cpio-member
  ' own-kind choice: header
    '1' cpio-new-header when  '2' cpio-new-header when
    '7' cpio-portable-header when  'b' cpio-binary-header when
  the header.name-size text: name
  [: the-bytes name pad-after ;] padding
  the header.size bytes: data
  [: the-bytes data pad-after ;] padding
  [: trailer? 0= ;] member-if
  the name member-name
  [: linked? if contents nip else the header.size then ;] member-size
  the header.mode member-mode
  the header.time member-time
  ' link-target member-link
  ' contents member-contents
;layout

private
: ended? ( -- flag )  false [: drop trailer? ;] the-each members ;
public

layout: cpio  can-resize  often-compressed
  cpio-member record: members  ' trailer? items-until  holds-members
  ' find-links derived: links-table
  the-rest bytes: end  ' zeros-at-start measured-by
  [: the-bytes end + the-record drop - ;] total-size
  [: ended? 0= ;] damaged-if" ends without its trailer"
  trailing: trailing
  [: is-present trailing ;] odd-if" more follows the archive"
;layout
cpio is-format

: .cpio ( v -- )
  \G Print the fields of a cpio archive.
  cpio .summary ;
