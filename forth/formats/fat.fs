\ FAT12, FAT16 and FAT32 volumes with their folders and long names, after
\ Microsoft's FAT specification. The references are fsck.fat and mtools.

require layout.fs
also internals  begin-format

32 constant /entry ( -- bytes )
: fat32? ( -- flag )  the short-fat-sectors 0= ;
: sectors>bytes ( sectors -- bytes )  the bytes-per-sector * ;
: table-size ( -- bytes )
  fat32? if the long-fat-sectors else the short-fat-sectors then sectors>bytes ;
: table-offset ( index -- offset )
  table-size * the reserved-sectors sectors>bytes + ;
: root-offset ( -- offset )  the fat-count table-offset ;
: root-size ( -- bytes )  the root-entries /entry * ;

\ Chains of clusters.

: cluster? ( n -- flag )  2 the cluster-count 2 + within ;
: cluster>offset ( cluster -- offset )
  2 - the cluster-size * the data-offset + ;
\ Gives 0, as for a free cluster, where the table is cut short.
: next-cluster ( cluster -- next )
  the bits {: cluster bits :}
  the active-table cluster bits * 8 / + 4 file-part {: d: link :}
  link nip 8 * bits < if 0 exit then
  bits 32 = if link getu32 $fffffff and exit then
  link getu16 bits 12 = if cluster 1 and 4 * rshift $fff and then ;
: last-link? ( next -- flag )  the bits 28 min bex 8 - >= ;

\ A chain is kept as its runs of clusters, after a cell that says if it ends.
begin-structure /run ( -- u )
  field: >start ( run -- addr )   \ in the volume
  field: >length ( run -- addr )
  field: >before ( run -- addr )  \ the bytes of the runs before it
end-structure
: run-end ( run -- offset )  dup >start @ swap >length @ + ;
: add-bytes ( offset length before addr -- )
  {: offset length before chain :}  chain $@ + /run - {: last :}
  before if last run-end offset = if length last >length +! exit then then
  /run chain $+!len {: run :}
  offset run >start !  length run >length !  before run >before ! ;
\ A circle is found by comparing with the cluster at the last power of two.
: add-clusters ( first addr -- )
  0 0 {: cluster chain count landmark :}
  begin cluster cluster? cluster landmark <> and while
    1 spend
    cluster cluster>offset the cluster-size count the cluster-size *
    chain add-bytes  1 +to count
    count pow2? if cluster to landmark then
    cluster next-cluster to cluster
  repeat
  cluster last-link? chain $@ drop ! ;
: chain-from ( first -- v )  [: true over >stack add-clusters ;] gathered ;
: runs ( v1 -- v2 )  cell /string ;
: broken? ( v -- flag )  drop @ 0= ;
: chain>offset ( bytes v -- offset|-1 )
  runs {: bytes d: all :}  all nip 8 rshift spend  all bounds ?do
    bytes i >before @ - dup i >length @ < if i >start @ + unloop exit then drop
  /run +loop -1 ;

\ Names.

\ The folder's first cluster is 0 for the root of FAT12 and FAT16, which has a
\ place of its own.
: slot-offset ( index -- offset|-1 )
  /entry *  the folder-cluster if the folder-chain chain>offset exit then
  dup root-size < if root-offset + else drop -1 then ;
$e5 constant deleted ( -- byte )
: name-part? ( v -- flag )  11 view+ getu8 $3f and $f = ;
: short-sum ( -- u )
  0 the-record 11 view-limit bounds do
    dup 1 and 7 lshift swap 2/ or i c@ + $ff and
  loop ;
\ The parts of a long name stand before its entry, the first part last. Each
\ has its number, and the sum of the short name.
$40 constant last-part ( -- mask )
: own-part? ( v number -- flag )
  {: d: part number :}
  part name-part?  part getu8 last-part invert and number = and
  part 13 view+ getu8 short-sum = and ;
variable long-name ( -- addr )
: append-part ( v -- )
  {: d: part :}  part 1 10 view-slice long-name $+!
  part 14 12 view-slice long-name $+!  part 28 4 view-slice long-name $+! ;
: has-long-name? ( -- flag )
  0 long-name $!len  the slot 20 min 1+ 1 +do
    the-file the slot i - slot-offset /entry view-slice {: d: part :}
    part i own-part? 0= ?leave
    part append-part  part getu8 last-part and if true unloop exit then
  loop false ;
: .cased ( c-addr u lower? -- )
  {: lower? :}  -trailing bounds ?do
    i c@ lower? if dup 'A' '[' within 32 and or then .dos-char
  loop ;
\ A first byte of 5 stands for the one that would mean "deleted".
: .base-name ( -- )
  the base-name over c@ 5 = if deleted .dos-char 1 /string then
  the case 8 and .cased ;
: label? ( -- flag )  the attributes 8 and 0<> ;
: .short-name ( -- )
  label? if the-record 11 view-limit -trailing .dos-text exit then
  .base-name
  the extension -trailing nip if
    '.' emit the extension the case 16 and .cased
  then ;
: full-name ( -- c-addr u )
  has-long-name? if long-name $@ false utf-16>text
  else ['] .short-name $tmp then ;

: first-cluster ( -- cluster )
  the cluster-low  the bits 32 = if the cluster-high 16 lshift or then ;
: folder? ( -- flag )  the attributes $18 and $10 = ;
: subfolder? ( -- flag )  folder? the-record getu8 '.' <> and ;
: file? ( -- flag )  the attributes $18 and 0= ;
: has-data? ( -- flag )  file? the size 0<> and ;
: #runs ( -- n )  the chain runs nip /run / ;
: run ( index -- run )  /run * the chain runs drop + ;
: chain-size ( -- bytes )
  #runs dup if 1- run dup >before @ swap >length @ + then ;
: data-run ( -- run )  the-index run ;
: extent-size ( -- bytes )
  data-run >length @  the size data-run >before @ -  min 0 max ;
: surplus ( -- bytes )  chain-size the size - ;
: entry-mode ( -- mode )
  folder? if S_IFDIR rwxr-xr-x or exit then
  the attributes 1 and if $124 else rw-r--r-- then ;
: contents ( -- v )
  [: the data pour ;] the-each extents
  poured the size <> if "it has fewer clusters than its size needs" malformed then
  "" ;
public

declare-layout fat-folder

\ A run of clusters that holds a part of a file.
layout: fat-extent
  ' extent-size bytes: data
;layout

layout: fat-entry
  8#B tag: base-name
  3#B tag: extension
  1#B uint: attributes  in-hex
    1 flag: read-only  2 flag: hidden  4 flag: system  8 flag: label
    16 flag: folder  32 flag: archive
  1#B uint: case
  1#B uint: created-hundredths
  2#B uint: created-time
  2#B uint: created-date
  2#B uint: accessed-date
  2#B uint: cluster-high
  2#B uint: time
  2#B uint: date
  2#B uint: cluster-low
  4#B uint: size
  ' full-name computed-text: name
  ' first-cluster computed: cluster
  [: the cluster chain-from ;] derived: chain
  fat-extent record: extents  ' #runs items  [: run >start @ ;] each-at
    ' has-data? only-if
  fat-folder record: folder  [: the cluster cluster>offset ;] found-at
    [: subfolder? the cluster cluster? and ;] only-if  holds-members
  [: has-data? subfolder? or provided  the chain broken? ;]
    damaged-if" has a chain of clusters that is broken, or goes in a circle"
  [: has-data? provided  the chain broken? 0= surplus 0< and ;]
    damaged-if" has fewer clusters than its size needs"
  [: has-data? provided  surplus the cluster-size >= ;]
    odd-if" a file has more clusters than its size needs"
  [: file? subfolder? or ;] member-if
  the name member-name
  [: file? the size and ;] member-size
  ' entry-mode member-mode
  [: the date the time dos>seconds ;] member-time
  ' contents member-contents
;layout

private
: entry? ( -- flag )
  the-record getu8 deleted <> the-record name-part? 0= and ;
public

\ Parts of long names and deleted entries stay bytes.
layout: fat-slot
  ' the-index computed: slot
  ' entry? choice: entry  ' /entry sized  true fat-entry when  holds-members
;layout

layout: fat-folder
  the cluster computed: folder-cluster
  [: the folder-cluster chain-from ;] derived: folder-chain
  fat-slot record: slots  [: what-follows getu8 ;] items-while
    ' slot-offset each-at  holds-members
;layout

private
: geometry-valid? ( -- flag )
  the bytes-per-sector dup pow2? swap 128 >= and
  the sectors-per-cluster pow2? and  the fat-count 0<> and
  the reserved-sectors 0<> and  table-size 0<> and ;
: volume-size ( -- bytes )
  the short-sector-count ?dup 0= if the long-sector-count then sectors>bytes ;
: data-offset ( -- offset )
  root-offset root-size the bytes-per-sector naligned + ;
: cluster-count ( -- n )  volume-size data-offset - 0 max the cluster-size / ;
: fat-bits ( -- n )
  fat32? if 32 else the cluster-count 4085 < if 12 else 16 then then ;
\ FAT32 can turn off the copies, and name the one table that counts.
: mirrored? ( -- flag )  fat32? if the flags $80 and 0= else true then ;
: active-table ( -- offset )
  mirrored? if 0 else the flags $f and then table-offset ;
: root-place ( -- offset )
  fat32? 0= if root-offset exit then
  the cluster cluster? 0= if "starts at no cluster" malformed then
  the cluster cluster>offset ;
: root-broken? ( -- flag )
  geometry-valid? fat32? and provided  the root.folder-chain broken? ;

65536 constant /piece ( -- bytes )
: same-bytes? ( offset1 offset2 length -- flag )
  {: first second length :}  length the-file nip min 0 ?do
    length i - /piece min {: size :}
    first i + size file-part summed  second i + size file-part
    str= 0= if false unloop exit then
  /piece +loop true ;
: tables-differ? ( -- flag )
  geometry-valid? provided
  mirrored? 0= 0 root-offset past-end? or if false exit then
  false  the fat-count 1 ?do
    0 table-offset i table-offset table-size same-bytes? 0= or
  loop ;
: backup-differs? ( -- flag )
  geometry-valid? fat32? and provided
  the backup-sector 1 the reserved-sectors within
  0 the backup-sector sectors>bytes 512 same-bytes? 0= and ;

\ Before DOS 4, code follows the geometry at once.
: signature-byte ( -- byte )  the-record fat32? if 66 else 38 then view+ getu8 ;
: has-id? ( -- flag )  signature-byte $28 $2a within ;
: has-label? ( -- flag )  signature-byte $29 = ;
: code-size ( -- bytes )
  510 the-bytes type-name + the-record drop - - ;
public

\ Free clusters keep what they held.
layout: fat  has-slack
  3#B bytes: jump
  8#B tag: oem-name
  2#B uint: bytes-per-sector
  1#B uint: sectors-per-cluster
  2#B uint: reserved-sectors
  1#B uint: fat-count
  2#B uint: root-entries
  2#B uint: short-sector-count
  1#B uint: media  in-hex
  2#B uint: short-fat-sectors
  2#B uint: sectors-per-track
  2#B uint: heads
  4#B uint: hidden-sectors
  4#B uint: long-sector-count
  4#B uint: long-fat-sectors  ' fat32? only-if
  2#B uint: flags  in-hex  ' fat32? only-if
  2#B uint: version  ' fat32? only-if
  4#B uint: root-cluster  ' fat32? only-if
  2#B uint: info-sector  ' fat32? only-if
  2#B uint: backup-sector  ' fat32? only-if
  12#B bytes: reserved  ' fat32? only-if
  1#B uint: drive  in-hex  ' has-id? only-if
  1#B uint: state  in-hex  1 flag: dirty  ' has-id? only-if
  1#B uint: boot-signature  in-hex  ' has-id? only-if
  4#B uint: volume-id  in-hex  ' has-id? only-if
  [: the-bytes label-bytes -trailing ['] .dos-text $tmp ;] computed-text: label
    ' has-label? only-if
  11#B tag: label-bytes  ' has-label? only-if
  8#B tag: type-name  ' has-label? only-if
  ' code-size bytes: code
  510#B at  2#B uint: signature  in-hex
  [: geometry-valid? 0= ;]
    damaged-if" has sizes of sectors or clusters that no volume has"

  [: the sectors-per-cluster sectors>bytes ;] computed: cluster-size  unshown
  ' data-offset computed: data-offset  unshown
  ' cluster-count computed: cluster-count  unshown
  ' active-table computed: active-table  unshown
  ' volume-size total-size
  ' fat-bits computed: bits  ' geometry-valid? only-if
  [: fat32? if the root-cluster else 0 then ;] computed: cluster
  ' table-size bytes: tables  the fat-count items
    [: 0 table-offset ;] found-at  ' geometry-valid? only-if
  fat-folder record: root  ' root-place found-at  ' geometry-valid? only-if
    holds-members
  ' root-broken? damaged-if" has a root whose chain of clusters is broken"
  [: geometry-valid? volume-size the-file nip > and ;]
    damaged-if" is shorter than its count of sectors says"
  ' tables-differ? odd-if" the copies of the table of clusters differ"
  ' backup-differs? odd-if" the backup of the boot sector differs from it"
;layout
fat is-format

: .fat ( v -- )
  \G Print the fields of a FAT volume, with all its folders.
  fat .summary ;
