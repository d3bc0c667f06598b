\ SquashFS 4.0, after the kernel's `squashfs_fs.h`. The reference is unsquashfs.
\
\ The inodes and the folders lie in compressed blocks. Here they are unpacked as
\ one stream, `tables`, in which `root` leads to all the rest.

require layout.fs
also internals  begin-format
require formats/squashfs/blocks.fs
require formats/squashfs/inodes.fs
private

96 constant /superblock ( -- bytes )
: has-table? ( offset -- flag )  -1 <> ;
\ A table is blocks, and then the offsets of those. The superblock has the latter.
: first-block ( offset -- offset2 )
  8 file-part dup 8 < if "has a table past the end of the file" malformed then
  getu64 ;
: table-size ( offset -- bytes )  dup first-block - ;
: index-count ( items bytes-each -- n )  * /metadata 1- + /metadata / ;
: has-fragments? ( -- flag )  the fragment-count 0<> ;
: has-exports? ( -- flag )  the export-table has-table? ;
: has-xattrs? ( -- flag )  the xattr-table has-table? ;
: folders-end ( -- offset )
  has-fragments? if the fragment-table first-block exit then
  has-exports? if the export-table else the id-table then first-block ;
: tables-size ( -- bytes )  folders-end the inode-table - ;
: find-blocks ( -- v )  the inode-table tables-size file-part block-offsets ;
: xattrs-offset ( -- offset )  the xattr-table first-block ;
: options-size ( -- bytes )  /superblock 2 file-part getu16 $7fff and 2 + ;
: data-offset ( -- offset )  the-bytes options + the-record drop - ;
: blocks-valid? ( -- flag )
  the block-log 12 21 within provided  the block-size the block-log bex = ;
: readable? ( -- flag )
  the major-version 4 = blocks-valid? and the compression 1 7 within and ;
public

layout: squashfs-fragment
  8#B uint: start
  4#B uint: size  in-hex
  4#B padding
;layout

layout: squashfs-fragments
  squashfs-fragment record: entries  the fragment-count items
;layout

layout: squashfs-ids
  4#B uint: ids  the id-count items
;layout

layout: squashfs-exports
  8#B uint: inodes  in-hex  the inode-count items
;layout

layout: squashfs-tables
  squashfs-inode record: root  holds-members
    [: the root-inode dup 16 rshift swap $ffff and inode-offset ;] found-at
;layout

layout: squashfs
  4#B tag: magic  "hsqs" must-match
  4#B uint: inode-count
  4#B uint: time
  4#B uint: block-size
  4#B uint: fragment-count
  2#B uint: compression
    1 enum: gzip  2 enum: LZMA  3 enum: LZO  4 enum: xz  5 enum: LZ4
    6 enum: Zstandard
  2#B uint: block-log
  2#B uint: flags  in-hex
    1 flag: plain-inodes  2 flag: plain-data  8 flag: plain-fragments
    $10 flag: no-fragments  $20 flag: always-fragments  $40 flag: duplicates
    $80 flag: exportable  $200 flag: no-xattrs  $400 flag: has-options
  2#B uint: id-count
  2#B uint: major-version
  2#B uint: minor-version
  8#B uint: root-inode  in-hex
  8#B uint: bytes-used
  8#B int: id-table
  8#B int: xattr-table  -1 enum: none
  8#B int: inode-table
  8#B int: folder-table
  8#B int: fragment-table  -1 enum: none
  8#B int: export-table  -1 enum: none
  [: readable? 0= ;]
    damaged-if" has a version, a block size or a codec that is not known"
  [: the bytes-used the-file nip u> ;]
    damaged-if" is shorter than its superblock says"
  the bytes-used total-size
  ' options-size bytes: options  [: the flags $400 and ;] only-if
  [: the inode-table data-offset - ;] bytes: data

  [: the-file drop ;] computed: image-address  unshown
  [: the-file nip ;] computed: image-size  unshown
  ' find-blocks derived: blocks
  ' new-cache derived: cache
  squashfs-tables record: tables  the inode-table found-at  ' tables-size sized
    ' unpack-metadata unpacked-by  ' readable? only-if  holds-members
  squashfs-fragments record: fragments
    [: the fragment-table first-block ;] found-at
    [: the fragment-table table-size ;] sized
    ' unpack-metadata unpacked-by  ' has-fragments? only-if
  8#B uint: fragment-blocks  [: the fragment-count 16 index-count ;] items
    the fragment-table found-at  ' has-fragments? only-if
  squashfs-exports record: exports
    [: the export-table first-block ;] found-at
    [: the export-table table-size ;] sized
    ' unpack-metadata unpacked-by  ' has-exports? only-if
  8#B uint: export-blocks  [: the inode-count 8 index-count ;] items
    the export-table found-at  ' has-exports? only-if
  squashfs-ids record: ids
    [: the id-table first-block ;] found-at  [: the id-table table-size ;] sized
    ' unpack-metadata unpacked-by
  8#B uint: id-blocks  [: the id-count 4 index-count ;] items
    the id-table found-at
  [: the bytes-used xattrs-offset - ;] bytes: xattrs
    ' xattrs-offset found-at  ' has-xattrs? only-if
;layout
squashfs is-format

: .squashfs ( v -- )
  \G Print the fields of a SquashFS image, with all its folders.
  squashfs .summary ;
