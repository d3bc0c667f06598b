\ ZIP archives, with Zip64, after PKWARE's APPNOTE.TXT. The reference is
\ Info-ZIP's unzip.

require layout.fs
also internals  begin-format  public

declare-layout zip-entry

private
$ffffffff constant in-zip64 ( -- u )  \ stands for a number in the Zip64 field
1 constant zip64-id ( -- id )
$7075 constant unicode-path-id ( -- id )

\ The data of the extra field with an id. It is empty if there is none.
: extra-part ( v id -- v2 )
  {: d: extra id :}
  begin extra nip 4 >= while
    extra 4 view+ extra 2 view+ getu16 min {: d: part :}
    extra getu16 id = if part exit then
    extra part nip 4 + view+ to extra
  repeat extra drop 0 ;
\ Zip64 lists only the numbers that did not fit, so `before` counts those that
\ come first.
: widened ( u before -- u2 )
  over in-zip64 <> if drop exit then
  8 * the-bytes extra zip64-id extra-part rot safe/string
  dup 8 < if 2drop else getu64 nip then ;
: escapes ( u -- 0|1 )  in-zip64 = negate ;
: encrypted? ( -- flag )  the flags 1 and 0<> ;
: has-descriptor? ( -- flag )  the header.flags 8 and ;

\ With a descriptor, a local header need not know the CRC.
: local-crc ( -- crc )
  zip-entry inside? the flags 8 and 0= and if the data-crc else the crc then ;
\ The same goes for the sizes, which may also be left to the Zip64 field.
: told ( local central -- u )
  over in-zip64 =  third 0= the flags 8 and and  or if drop else nip then ;
public

layout: zip-extra
  2#B uint: id  in-hex
    1 enum: Zip64  $a enum: NTFS  $5455 enum: timestamp  $7075 enum: Unicode
    $7875 enum: Unix  $9901 enum: AES
  2#B uint: size
  [: the size 4 left-after min ;] bytes: data
;layout

layout: zip-local-header
  4#B bytes: signature  "PK\x03\x04" must-match
  2#B uint: version-needed
  2#B uint: flags  in-hex  1 flag: encrypted  8 flag: descriptor
    $800 flag: UTF-8
  2#B uint: method  0 enum: stored  8 enum: deflated
  2#B uint: time  the central-time follows
  2#B uint: date  the central-date follows
  4#B uint: crc  in-hex  ' local-crc checksum
  4#B uint: packed-size  [: the packed-size the full-packed-size told ;] follows
  4#B uint: size  [: the size the full-size told ;] follows
  2#B uint: name-length
  2#B uint: extra-length
  the name-length tag: name  the central-name follows
  the extra-length bytes: extra
;layout

private
: signed? ( -- flag )  the-record "PK\x07\x08" string-prefix? ;
\ Nothing says how wide the sizes are, except that they must be right.
: wide? ( -- flag )
  the-record signed? if 8 else 4 then safe/string {: d: sizes :}
  sizes nip 16 >= provided
  sizes getu64 the full-packed-size =
  sizes 8 view+ getu64 the full-size = and ;
: narrow? ( -- flag )  wide? 0= ;
public

layout: zip-descriptor
  4#B bytes: signature  ' signed? only-if
  4#B uint: crc  in-hex  the data-crc checksum or-odd
  4#B uint: packed-size  ' narrow? only-if  the full-packed-size follows
  8#B uint: packed-size  ' wide? only-if
  4#B uint: size  ' narrow? only-if  the full-size follows
  8#B uint: size  ' wide? only-if
  [: the packed-size the full-packed-size <> the size the full-size <> or ;]
    odd-if" a descriptor's sizes are not those in the directory"
;layout

private
: header-start? ( v -- flag )
  2dup "PK\x03\x04" string-prefix? -rot "PK\x01\x02" string-prefix? or ;
: descriptor-follows? ( -- flag )
  the-record the-bytes data + the-record drop - /string {: d: after :}
  has-descriptor? 0<> after nip 12 >= and after header-start? 0= and ;
: differs? ( local central -- flag )
  over <> swap in-zip64 <> and has-descriptor? 0= and ;
public

layout: zip-local
  zip-local-header record: header
  the packed-size bytes: data
  zip-descriptor record: descriptor  ' descriptor-follows? only-if
  [: the header.method the method <> ;]
    damaged-if" has another method than the directory says"
  [: the header.packed-size the packed-size differs? ;]
    damaged-if" has another packed size than the directory says"
  [: the header.size the size differs? ;]
    odd-if" a member's size is not the same in its header and in the directory"
  [: the header.name the name str= 0= ;]
    odd-if" a member's name is not the same in its header and in the directory"
;layout

private
\ A Unicode Path field has a version, the CRC of the name, and the true name.
: unicode-path ( -- c-addr u )
  the-bytes extra unicode-path-id extra-part {: d: part :}
  part nip 5 > if
    part 1 view+ getu32 the name crc32 = if part 5 view+ exit then
  then "" ;
: path ( -- c-addr u )
  unicode-path dup ?exit 2drop
  the name 2dup utf-8? 0= if ['] .dos-text $tmp then ;

: local-offset ( -- offset )  the offset the prefix + ;
\ In a split archive, the other parts have the members of other disks. Some
\ writers only get the numbers wrong.
: named-there? ( -- flag )
  local-offset /zip-local-header + the name-length file-part the name str= ;
: here? ( -- flag )
  the split if the disk the end.disk = named-there? or else true then ;
: checkable? ( -- flag )
  here? encrypted? 0= and  the method 0= the method 8 = or and ;
: survey-member ( -- v )
  the local.data  the method if survey-deflate exit then
  dup dup 2swap summed crc32 0 keep-survey ;
: survey ( -- survey )  the survey drop ;
: unpacks? ( -- flag )  checkable? provided  survey >verdict @ 0= ;
: data-crc ( -- crc )  unpacks? if survey >plain-crc @ else the crc then ;
: data-size ( -- bytes )
  unpacks? the short-size in-zip64 <> and
  if survey >plain-size @ else the short-size then ;
require formats/zip/members.fs
public

layout: zip-entry
  4#B bytes: signature  "PK\x01\x02" must-match
  2#B uint: version-made-by  in-hex
  2#B uint: version-needed
  2#B uint: flags  in-hex  1 flag: encrypted  8 flag: descriptor
    $800 flag: UTF-8
  2#B uint: method
    0 enum: stored  8 enum: deflated  9 enum: deflate64  12 enum: bzip2
    14 enum: LZMA  93 enum: Zstandard  95 enum: XZ  99 enum: AES
  2#B uint: time  the local.header.time follows
  2#B uint: date  the local.header.date follows
  4#B uint: crc  in-hex  the data-crc checksum
  4#B uint: short-packed-size
  4#B uint: short-size  ' data-size follows
  2#B uint: name-length
  2#B uint: extra-length
  2#B uint: comment-length
  2#B uint: disk
  2#B uint: internal-attributes
  4#B uint: external-attributes  in-hex
  4#B uint: short-offset  ' local-offset points-to
  the name-length tag: name  the local.header.name follows
  zip-extra record: extra  [: what-follows nip 4 >= ;] items-while
    the extra-length sized
  the comment-length tag: comment
  ' path computed-text: path
  [: the short-size 0 widened ;] computed: size
  [: the short-packed-size the short-size escapes widened ;]
    computed: packed-size
  [: the short-offset
    the short-size escapes the short-packed-size escapes + widened ;]
    computed: offset  ' local-offset points-to
  zip-local record: local  ' local-offset found-at  ' here? only-if

  \ The records within this one have fields with the short names.
  the size computed: full-size  unshown
  the packed-size computed: full-packed-size  unshown
  the name computed-text: central-name  unshown
  the time computed: central-time  unshown
  the date computed: central-date  unshown
  ' survey-member derived: survey
  ' data-crc computed: data-crc  unshown
  [: checkable? unpacks? 0= and ;]
    damaged-if" has compressed data that is damaged"
  [: unpacks? provided  survey >plain-size @ the size <> ;]
    odd-if" a member's contents have another size than the directory says"
  [: here? checkable? 0= and ;]
    odd-if" members that are encrypted or not deflated are not checked"
  ' entry-name member-name
  the size member-size
  ' entry-mode member-mode
  ' entry-time member-time
  ' entry-contents member-contents
;layout

layout: zip-end
  4#B bytes: signature  "PK\x05\x06" must-match
  2#B uint: disk
  2#B uint: directory-disk
  2#B uint: entries-here
  2#B uint: entry-count
  4#B uint: directory-size  the-bytes entries grows-with
  4#B uint: directory-offset  [: the directory-offset the prefix + ;] points-to
  2#B uint: comment-length  ' the-record grows-with
  [: the comment-length 22 left-after min ;] tag: comment
  [: the comment nip the comment-length < ;]
    odd-if" the archive's comment is cut short"
;layout

layout: zip64-locator
  4#B bytes: signature  "PK\x06\x07" must-match
  4#B uint: disk
  8#B uint: offset  [: the offset the prefix + ;] points-to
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
  8#B uint: directory-size  the-bytes entries grows-with
  8#B uint: directory-offset  [: the directory-offset the prefix + ;] points-to
;layout

\ Without a directory, the members are found by walking from the start.
private
: before-descriptor ( v -- bytes )  tuck "PK\x07\x08" view-find if nip then ;
: stated-size ( -- bytes )
  the header.packed-size dup in-zip64 <> ?exit
  the header.extra zip64-id extra-part dup 16 < if 2drop exit then
  8 view+ getu64 nip ;
: loose-size ( v -- bytes )
  has-descriptor? 0= if 2drop stated-size exit then
  the header.method 8 <> if before-descriptor exit then
  survey-deflate drop dup >packed-size @ swap free throw ;
: before-next-header ( v -- bytes )
  24 min {: d: bytes :}
  bytes nip 0 ?do bytes i /string header-start? if i unloop exit then loop
  bytes nip ;
: loose-crc ( -- crc )
  has-descriptor? 0= if the header.crc exit then
  the descriptor 2dup "PK\x07\x08" string-prefix? 4 and view+ getu32 ;
: loose-contents ( -- v )
  the data the header.flags the header.method the header.size loose-crc
  unpack-member ;
public

layout: zip-loose-member
  zip-local-header record: header
  the-rest bytes: data  ' loose-size measured-by
  the-rest bytes: descriptor  ' before-next-header measured-by
    ' has-descriptor? only-if
  the header.name member-name
  [: the header.name plain-mode ;] member-mode
  [: the header.date the header.time dos>seconds ;] member-time
  ' loose-contents member-contents
;layout

private
\ Only a comment of up to 65,535 bytes follows the end record, but that or
\ anything else may hold its signature. So each such place gets marks.
: leads-to-directory? ( v offset -- flag )
  {: d: file offset :}  file offset /string {: d: end :}
  file offset end zip-end.directory-size - "PK\x01\x02" starts-with?
  file end zip-end.directory-offset "PK\x01\x02" starts-with? or
  end zip-end.directory-size 0<> and
  file offset /zip64-locator - "PK\x06\x07" starts-with? or ;
: ends-file? ( v offset -- flag )
  /string 2dup zip-end.comment-length /zip-end + = nip ;
4 constant best-marks ( -- n )
: marks ( v offset -- n )
  {: d: file offset :}
  1  file offset ends-file? 1 and +  file offset leads-to-directory? 2 and + ;
: find-end ( v -- offset|-1 )
  dup /zip-end - -1 0 {: d: file last best most :}
  last 0< if -1 exit then
  last $ffff - 0 max last do
    file drop i + l@ $06054b50 = if
      file i marks dup most > if to most  i to best else drop then
    then
    most best-marks = ?leave
  -1 +loop best ;

: has-end? ( -- flag )  the end-offset 0>= ;
: locator-offset ( -- offset )  the end-offset /zip64-locator - ;
: file-has? ( offset c-addr u -- flag )  2>r the-file rot 2r> starts-with? ;
: zip64-offset ( -- offset )
  locator-offset /zip64-end -
  dup "PK\x06\x06" file-has? ?exit
  drop locator-offset /zip64-locator file-part zip64-locator.offset ;
: has-locator? ( -- flag )
  has-end? locator-offset "PK\x06\x07" file-has? and ;
: has-zip64? ( -- flag )
  has-locator? provided  zip64-offset "PK\x06\x06" file-has? ;
: directory-size ( -- bytes )
  has-zip64? if the end64.directory-size else the end.directory-size then ;
: stated-offset ( -- offset )
  has-zip64? if the end64.directory-offset else the end.directory-offset then ;
: entry-count ( -- n )
  has-zip64? if the end64.entries-here else the end.entries-here then ;
: total-count ( -- n )
  has-zip64? if the end64.entry-count else the end.entry-count then ;
: directory-end ( -- offset )
  has-zip64? if zip64-offset else the end-offset then ;
: directory-at? ( offset -- flag )  "PK\x01\x02" file-has? ;

\ Offsets count from the archive's start, which a program that unpacks it may
\ precede. The directory tells how far, since it lies just before its end.
: prefix-size ( -- bytes )
  directory-end directory-size - {: start :}
  start directory-at? 0= stated-offset directory-at? and if 0 exit then
  start stated-offset -  start directory-at? 0= if 0 max then ;
: directory-offset ( -- offset )  stated-offset the prefix + ;
: split? ( -- flag )
  has-end? provided
  the end.disk 1 $ffff within ;
: has-prefix? ( -- flag )  has-end? provided  the prefix 0> ;

: counted? ( n -- flag )
  the-count entries has-zip64? 0= if $ffff and then = ;
: miscounted? ( -- flag )
  has-end? provided  total-count counted? entry-count counted? or 0= ;
: wrapped? ( -- flag )
  has-end? has-zip64? 0= and provided  the-count entries $ffff > ;
\ Members that share their data can make far more of it than the file has.
: overlapping? ( -- flag )
  has-end? provided  the split 0= provided
  0 [: the packed-size the-file nip umin + ;] the-each entries  the-file nip > ;
: missized? ( -- flag )
  has-end? provided  the-bytes entries nip directory-size <> ;
\ Among other data, an archive's end record is the first that follows its own
\ directory.
: own-end? ( offset -- flag )
  {: offset :}  offset /zip-end file-part {: d: end :}
  end nip /zip-end = provided
  end zip-end.directory-offset end zip-end.directory-size + offset = ?dup ?exit
  offset /zip64-locator - dup "PK\x06\x07" file-has? 0= if drop false exit then
  dup /zip64-locator file-part zip64-locator.offset /zip64-end + = ;
: size-among-others ( -- bytes|0 )
  0 begin >r the-file "PK\x05\x06" r> view-find-from while
    dup own-end? if
      dup /zip-end file-part zip-end.comment-length + /zip-end + exit
    then 1+
  repeat 0 ;
public

layout: zip
  [: the-file find-end ;] computed: end-offset  the end-offset points-to
  ' prefix-size computed: prefix  ' has-end? only-if
  ' split? computed: split  unshown
  the prefix bytes: stub  [: 0 ;] found-at  ' has-prefix? only-if
  zip-entry record: entries
    [: what-follows "PK\x01\x02" string-prefix? ;] items-while
    ' directory-offset found-at  ' has-end? only-if  holds-members
  zip64-end record: end64  ' zip64-offset found-at  ' has-zip64? only-if
  zip64-locator record: locator  ' locator-offset found-at
    ' has-zip64? only-if
  zip-end record: end  the end-offset found-at  ' has-end? only-if
  ' has-prefix?
    odd-if" other data comes before the archive, as in one that unpacks itself"
  the split odd-if" this is the last part of a split archive"
  ' miscounted?
    damaged-if" has another number of entries than its end record says"
  ' overlapping? damaged-if" has members that overlap"
  ' wrapped? odd-if" the count of entries has wrapped, for want of Zip64"
  ' missized? odd-if" the directory has another size than the end record says"
  [: has-end? 0= ;]
    damaged-if" has no end record, so it is cut short or no archive"
  zip-loose-member record: members
    [: what-follows "PK\x03\x04" string-prefix? ;] items-while
    [: has-end? 0= ;] only-if  holds-members
  ' size-among-others embedded-size
  [: the split 0= ;] can-resize-if
;layout
zip is-format

private
: refuse-field ( entry str1 str2 -- )  2>r at-path 2r> refuse-node ;
: unpacked ( entry -- v )
  {: entry :}  entry "local.data" path@  entry "method" path@ case
    0 of save-mem endof
    8 of inflate endof
    entry "method" "is neither stored nor deflated" refuse-field
  endcase ;
: contents ( entry -- v )
  {: entry :}  entry "flags" path@ 1 and if
    entry "flags" "says that the member is encrypted" refuse-field
  then
  entry unpacked  2dup crc32 entry "crc" path@ = ?exit
  drop free throw  entry "crc" "does not match the contents" refuse-field ;
: named? ( entry c-addr u -- flag )
  {: entry d: name :}
  entry "name" path@ name str=  entry "path" path@ name str=  or ;
: extract ( c-addr u file -- v )
  "entries" at-path {: d: name entries :}  entries node-count 0 ?do
    entries i node-item {: entry :}
    entry name named? if
      entry ['] contents catch  entry close-node  throw  unloop exit
    then
    entry close-node
  loop
  -38 name [: ." the archive has no member `" .escaped ." `" ;] $tmp
  throw-message ;
: .entry ( entry -- )
  dup "size" path@ 10 dec.r 2 spaces  "name" path@ .escaped cr ;
public

: zip-contents ( entry -- v )
  \G The contents of a member, on the heap.
  zip-entry ['] contents with-record ;
: zip-extract ( v c-addr u -- v2 )
  \G The contents of the member with this name in an archive, on the heap.
  2swap zip ['] extract with-file ;
: .zip ( v -- )
  \G List the members of an archive with their sizes.
  zip [: dup "entries" ['] .entry each-in  ?remarks ;] with-file ;
