\ ZIP archives, with Zip64, after PKWARE's APPNOTE.TXT.

require layout.fs

get-current  also internals  wordlist >order definitions
$ffffffff constant in-zip64 ( -- u )  \ stands for a number that is in the Zip64 field
22 constant /end ( -- bytes )
\ The end record is followed only by a comment of up to 65,535 bytes.
: end-offset ( v -- offset|-1 )
  {: d: file :}  file nip /end - {: last :}
  last 0< if -1 exit then
  last $ffff - 0 max last do  file i "PK\x05\x06" starts-with? if i unloop exit then  -1 +loop -1 ;
: extra-part ( v id -- v2 )
  {: d: extra id :}  begin extra nip 4 >= while
    extra 4 view+ extra 2 view+ getu16 min  extra getu16 id = ?exit
    nip 4 + extra rot view+ to extra
  repeat extra drop 0 ;
\ Zip64 lists only the numbers that did not fit, so `before` counts those that come first.
: widened ( u before -- u2 )
  over in-zip64 <> if drop exit then
  8 * the-bytes extra 1 extra-part rot safe/string dup 8 < if 2drop else getu64 nip then ;
: escapes ( u -- 0|1 )  in-zip64 = negate ;
: encrypted? ( -- flag )  the flags 1 and ;

\ An archive may name the same data many times, so checking stops after a thousand times its size.
variable allowance ( -- addr )
: data-crc ( -- crc )
  the crc  encrypted? allowance @ 0< or ?exit
  the method 0= if drop the local.data dup negate allowance +! crc32 exit then
  the method 8 <> ?exit
  the local.data allowance @ (survey) {: stated used size crc fault :}  size negate allowance +!
  fault -11 = if stated exit then  fault if -24 "the compressed data of a member is damaged" throw-message then  crc ;
: has-descriptor? ( -- flag )  the header.flags 8 and ;
: own-size ( v -- bytes )
  has-descriptor? the header.method 8 = and if -1 (survey) 2drop drop exit then
  2drop the header.packed-size dup in-zip64 = if drop the header.extra 1 extra-part 8 safe/string getu64 then ;
: before-next-header ( v -- bytes )
  tuck 24 min 2dup "PK\x03\x04" view-find if nip nip nip exit then
  "PK\x01\x02" view-find if nip then ;
set-current

layout: zip-extra
  2#B uint: id  in-hex  1 enum: Zip64  $a enum: NTFS  $5455 enum: timestamp  $7875 enum: Unix  $9901 enum: AES
  2#B uint: size
  [: the size the-record nip 4 - min ;] bytes: data
;layout

layout: zip-local-header
  4#B bytes: signature  "PK\x03\x04" must-match
  2#B uint: version-needed
  2#B uint: flags  in-hex  1 flag: encrypted  8 flag: descriptor  $800 flag: UTF-8
  2#B uint: method  0 enum: stored  8 enum: deflated
  2#B uint: time
  2#B uint: date
  4#B uint: crc  in-hex
  4#B uint: packed-size
  4#B uint: size
  2#B uint: name-length
  2#B uint: extra-length
  the name-length tag: name
  the extra-length bytes: extra
;layout

layout: zip-local
  zip-local-header record: header
  the packed-size bytes: data
;layout

layout: zip-entry
  4#B bytes: signature  "PK\x01\x02" must-match
  2#B uint: version-made-by  in-hex
  2#B uint: version-needed
  2#B uint: flags  in-hex  1 flag: encrypted  8 flag: descriptor  $800 flag: UTF-8
  2#B uint: method  0 enum: stored  8 enum: deflated  9 enum: deflate64  12 enum: bzip2  14 enum: LZMA
    93 enum: Zstandard  95 enum: XZ  99 enum: AES
  2#B uint: time
  2#B uint: date
  4#B uint: crc  in-hex  ' data-crc checksum
  4#B uint: short-packed-size
  4#B uint: short-size
  2#B uint: name-length
  2#B uint: extra-length
  2#B uint: comment-length
  2#B uint: disk
  2#B uint: internal-attributes
  4#B uint: external-attributes  in-hex
  4#B uint: short-offset
  the name-length tag: name
  zip-extra record: extra  [: what-follows drop 4 + the-bytes name + the extra-length + <= ;] items-while
    the extra-length sized
  the comment-length tag: comment
  [: the short-size 0 widened ;] computed: size
  [: the short-packed-size  the short-size escapes  widened ;] computed: packed-size
  [: the short-offset  the short-size escapes the short-packed-size escapes +  widened ;] computed: offset
  zip-local record: local  [: the offset the prefix + ;] found-at
;layout

layout: zip-end
  4#B bytes: signature  "PK\x05\x06" must-match
  2#B uint: disk
  2#B uint: directory-disk
  2#B uint: entries-here
  2#B uint: entry-count
  4#B uint: directory-size
  4#B uint: directory-offset
  2#B uint: comment-length
  the comment-length tag: comment
;layout

layout: zip64-locator
  4#B bytes: signature  "PK\x06\x07" must-match
  4#B uint: disk
  8#B uint: offset
  4#B uint: disk-count
;layout

layout: zip64-end
  4#B bytes: signature  "PK\x06\x06" must-match
  8#B uint: size
  2#B uint: version-made-by  in-hex
  2#B uint: version-needed
  4#B uint: disk
  4#B uint: directory-disk
  8#B uint: entries-here
  8#B uint: entry-count
  8#B uint: directory-size
  8#B uint: directory-offset
;layout

\ Without a central directory, the members are found by walking from the start.
layout: zip-loose-member
  zip-local-header record: header
  the-rest bytes: data  ' own-size measured-by
  the-rest bytes: descriptor  ' before-next-header measured-by  ' has-descriptor? only-if
;layout

get-current  definitions
: has-end? ( -- flag )  the end-offset 0>= ;
: has-zip64? ( -- flag )  the-file the end-offset /zip64-locator - "PK\x06\x07" starts-with? ;
: zip64-offset ( -- offset )
  the end-offset /zip64-locator - /zip64-end -
  the-file third "PK\x06\x06" starts-with? 0= if drop the locator.offset then ;
: of-end ( "name" -- u )
  parse-name {: d: name :}  ]] has-zip64? if [[
  name [: ." the end64." type ;] $tmp evaluate ]] else [[ name [: ." the end." type ;] $tmp evaluate ]] then [[ ; immediate
\ Offsets count from the archive's start, which a program that unpacks it may precede.
: prefix-size ( -- bytes )
  the-file of-end directory-offset "PK\x01\x02" starts-with? if 0 exit then
  has-zip64? if zip64-offset else the end-offset then  of-end directory-size - of-end directory-offset - 0 max ;
set-current

layout: zip
  [: the-file nip 1100 * 1 30 lshift + allowance ! ;] on-entry
  [: the-file end-offset ;] computed: end-offset
  ' prefix-size computed: prefix  ' has-end? only-if
  zip-entry record: entries  [: of-end entry-count ;] items
    [: of-end directory-offset the prefix + ;] found-at  ' has-end? only-if
  zip64-end record: end64  ' zip64-offset found-at  ' has-zip64? only-if
  zip64-locator record: locator  [: the end-offset /zip64-locator - ;] found-at  ' has-zip64? only-if
  zip-end record: end  the end-offset found-at  ' has-end? only-if
  [: has-end? if the prefix else 0 then ;] odd-if" other data comes before the archive, as in one that unpacks itself"
  [: has-end? 0= ;] damaged-if" has no end record, so it is cut short or no archive"
  zip-loose-member record: members  [: what-follows "PK\x03\x04" string-prefix? ;] items-while  [: has-end? 0= ;] only-if
;layout
zip is-format

: zip-contents ( entry -- v )
  \G The contents of a member, on the heap.
  {: d: entry :}  entry zip-entry.flags 1 and if entry ['] zip-entry.flags "says that the member is encrypted" field-error then
  entry zip-entry.local zip-local.data  entry zip-entry.method case
    0 of save-mem endof
    8 of inflate endof
    entry ['] zip-entry.method "is neither stored nor deflated" field-error
  endcase
  2dup crc32 entry zip-entry.crc <> if drop free throw  entry ['] zip-entry.crc "does not match the contents" field-error then ;
: zip-extract ( v c-addr u -- v2 )
  \G The contents of the member with this name in an archive, on the heap.
  2swap in-file {: d: name d: file :}  file ['] zip.entries item-count 0 ?do
    file i zip.entries 2dup zip-entry.name name str= if zip-contents unloop exit then 2drop
  loop -38 name [: ." the archive has no member `" .escaped ." `" ;] $tmp throw-message ;
: .zip ( v -- )
  \G List the members of an archive with their sizes.
  in-file 2dup zip.end 2drop
  ['] zip.entries [: 2dup zip-entry.size 10 dec.r 2 spaces zip-entry.name .escaped cr ;] each-item ;

previous previous
