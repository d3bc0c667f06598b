\ The inodes and folders of SquashFS. The types from 8 on are those from 1 with
\ wider fields.

public
declare-layout squashfs-inode

private
: wide? ( -- flag )  the type 7 > ;
: narrow? ( -- flag )  wide? 0= ;
: basic-type ( type -- 1..7 )  dup 7 > if 7 - then ;
: type-bits ( type -- bits )
  basic-type case
    1 of S_IFDIR endof  2 of S_IFREG endof  3 of S_IFLNK endof  S_IFCHR swap
  endcase ;

$ffffffff constant no-fragment ( -- index )
: has-fragment? ( -- flag )  the fragment no-fragment <> ;
: block-count ( -- n )
  the size has-fragment? 0= if the block-size 1- + then the block-size u/ ;
\ A block of no size is all zeros.
: pour-block ( offset1 size-word -- offset2 )
  the size poured - the block-size umin {: offset word size :}
  word stored-size if offset word data-block size pour-exactly
  else size pour-zeros then
  offset word stored-size + ;
: pour-file ( -- )
  the start ['] pour-block the-each block-sizes drop
  has-fragment? 0= ?exit
  the fragment fragment the fragment-offset safe/string
  the size poured - 2dup < if "lies outside its fragment" malformed then
  nip pour ;
public

layout: squashfs-file
  4#B uint: start  ' narrow? only-if
  8#B uint: start  ' wide? only-if
  8#B uint: size  ' wide? only-if
  8#B uint: sparse  ' wide? only-if
  4#B uint: links  ' wide? only-if
  4#B uint: fragment  no-fragment enum: none
  4#B uint: fragment-offset
  4#B uint: size  ' narrow? only-if
  4#B uint: xattr  ' wide? only-if
  4#B uint: block-sizes  in-hex  ' block-count items
  [: ['] pour-file pouring-fails? ;] damaged-if" has contents that are damaged"
;layout

layout: squashfs-link
  4#B uint: links
  4#B uint: size
  the size tag: target
  4#B uint: xattr  ' wide? only-if
;layout

layout: squashfs-device
  4#B uint: links
  4#B uint: device  in-hex  [: the type basic-type 6 < ;] only-if
  4#B uint: xattr  ' wide? only-if
;layout

private
: entry-type ( -- type )  the inode.type basic-type ;
: entry-contents ( -- v )
  the-node "inode.body" at-path ['] pour-file within-node  "" ;
: bad-name? ( -- flag )
  the name '/' scan nip 0<>  the name "." str= or  the name ".." str= or ;
public

layout: squashfs-entry
  2#B uint: offset
  2#B int: number-difference
  2#B uint: type
  2#B uint: name-size
  [: the name-size 1+ ;] tag: name
  ' bad-name? damaged-if" has a name that no file can have"
  squashfs-inode record: inode  [: the block the offset inode-offset ;] found-at
    holds-members
  [: the type basic-type entry-type <> ;]
    odd-if" a folder gives an inode another type than that has"
  [: the first-number the number-difference + the inode.number <> ;]
    odd-if" a folder gives an inode another number than that has"
  the name member-name
  [: entry-type 2 = if the inode.body.size else 0 then ;] member-size
  [: the inode.mode $fff and entry-type type-bits or ;] member-mode
  the inode.time member-time
  [: entry-type 3 = if the inode.body.target else "" then ;] member-link
  ' entry-contents member-contents
;layout

\ Entries whose inodes are in one block.
layout: squashfs-run
  4#B uint: count
  4#B uint: block
  4#B uint: first-number
  squashfs-entry record: entries  [: the count 1+ ;] items  holds-members
;layout

layout: squashfs-shortcut
  4#B uint: position
  4#B uint: block
  4#B uint: name-size
  [: the name-size 1+ ;] tag: name
;layout

\ The size counts three bytes for `.` and `..`, which are not stored.
layout: squashfs-folder
  4#B uint: block  ' narrow? only-if
  4#B uint: links
  2#B uint: size  ' narrow? only-if
  4#B uint: size  ' wide? only-if
  4#B uint: block  ' wide? only-if
  4#B uint: parent  ' wide? only-if
  2#B uint: shortcut-count  ' wide? only-if
  2#B uint: offset
  4#B uint: parent  ' narrow? only-if
  4#B uint: xattr  ' wide? only-if
  squashfs-shortcut record: shortcuts  the shortcut-count items  ' wide? only-if
  squashfs-run record: runs  items-to-end  holds-members
    [: the block the offset folder-offset ;] found-at  [: the size 3 - ;] sized
    [: the size 3 > ;] only-if
;layout

layout: squashfs-inode
  2#B uint: type
    1 enum: folder  2 enum: file  3 enum: link  4 enum: block-device
    5 enum: character-device  6 enum: pipe  7 enum: socket  8 enum: wide-folder
    9 enum: wide-file  10 enum: wide-link
  2#B uint: mode
  2#B uint: uid-index
  2#B uint: gid-index
  4#B uint: time
  4#B uint: number
  [: the type basic-type ;] choice: body  holds-members
    1 squashfs-folder when  2 squashfs-file when  3 squashfs-link when
    4 squashfs-device when  5 squashfs-device when  6 squashfs-device when
    7 squashfs-device when
;layout
