\ FAT12, FAT16 and FAT32 volumes with their folders and long names, after Microsoft's FAT specification.

require layout.fs

get-current  wordlist >order definitions
32 constant /entry ( -- bytes )
65536 constant most-entries ( -- n )  \ of one folder
: fat32? ( -- flag )  the short-fat-sectors 0= ;
: sectors>bytes ( sectors -- bytes )  the bytes-per-sector * ;
: geometry-valid? ( -- flag )
  the bytes-per-sector dup pow2? swap 128 >= and  the sectors-per-cluster pow2? and  the fat-count 0<> and ;
: fat-sectors ( -- n )  fat32? if the long-fat-sectors else the short-fat-sectors then ;
: root-offset ( -- offset )  the reserved-sectors the fat-count fat-sectors * + sectors>bytes ;
: total-sectors ( -- n )  the short-sector-count ?dup 0= if the long-sector-count then ;

\ What follows the chains of clusters works with copies of the volume's numbers.
0 value fat-bits ( -- n )  0 value cluster-size ( -- bytes )  0 value #clusters ( -- n )
0 value data-offset ( -- offset )  0 value fat-offset ( -- offset )
: note-geometry ( -- )
  the sectors-per-cluster sectors>bytes to cluster-size  the reserved-sectors sectors>bytes to fat-offset
  root-offset the root-entries /entry * the bytes-per-sector naligned + to data-offset
  total-sectors sectors>bytes data-offset - cluster-size / to #clusters
  fat32? if 32 else #clusters 4085 < if 12 else 16 then then to fat-bits ;
: cluster? ( n -- flag )  2 #clusters 2 + within ;
: next-cluster ( cluster -- next )
  {: cluster :}  the-file fat-offset cluster fat-bits * 8 / + view+
  fat-bits 32 = if getu32 $fffffff and exit then
  getu16 fat-bits 12 = if cluster 1 and 4 * rshift $fff and then ;

\ The last place in a chain is kept, since entries are asked for in order.
0 value chain ( -- cluster )  0 value chain-index ( -- n )  0 value chain-cluster ( -- cluster )
: nth-cluster ( first n -- cluster )
  {: first n :}  first chain <> n chain-index < or if first to chain  0 to chain-index  first to chain-cluster then
  begin chain-index n < chain-cluster cluster? and while
    chain-cluster next-cluster to chain-cluster  1 +to chain-index
  repeat chain-cluster ;
\ The folder's first cluster is 0 for the root of FAT12 and FAT16, which has a place of its own.
: entry-offset ( index -- offset|-1 )
  the folder-cluster 0= if dup the root-entries < if /entry * root-offset + else drop -1 then exit then
  /entry * cluster-size /mod the folder-cluster swap nth-cluster
  dup cluster? if 2 - cluster-size * + data-offset + else 2drop -1 then ;
: entry-view ( index -- v )  entry-offset the-file rot /entry view-slice ;
: in-use? ( index -- flag )  dup entry-offset 0< if drop false else entry-view getu8 0<> then ;
: entry-count ( -- n )  most-entries 0 do i in-use? 0= if i unloop exit then loop most-entries ;
: name-part? ( v -- flag )  11 view+ getu8 $3f and $f = ;

variable name-text ( -- addr )
: append-part ( v -- )
  {: d: part :}  part 1 10 view-slice name-text $+!  part 14 12 view-slice name-text $+!  part 28 4 view-slice name-text $+! ;
: short-sum ( -- u )  0 the-record 11 view-limit bounds do dup 1 and 7 lshift swap 2/ or i c@ + $ff and loop ;
: own-part? ( v -- flag )  2dup name-part? -rot 13 view+ getu8 short-sum = and ;
: .cased ( c-addr u lower? -- )  -rot -trailing bounds ?do i c@ over if dup 'A' '[' within 32 and or then emit loop drop ;
: .short-name ( -- )
  the attributes 8 and if the-record 11 view-limit -trailing type exit then
  the base-name the case 8 and .cased  the extension -trailing nip if '.' emit the extension the case 16 and .cased then ;
\ The parts of a long name stand before its entry, the first part last.
: full-name ( -- c-addr u )
  0 name-text $!len  the slot 21 min 1+ 1 +do
    the slot i - entry-view 2dup own-part? 0= if 2drop leave then  append-part
  loop name-text $@len if name-text $@ false utf-16>text else ['] .short-name $tmp then ;
: subfolder? ( -- flag )  the attributes $18 and $10 =  the-record getu8 '.' <> and  the cluster cluster? and ;
: slot-kind ( -- n )  the slot entry-view 2dup getu8 $e5 = -rot name-part? or ;
set-current

declare-layout fat-folder

layout: fat-entry
  8#B tag: base-name
  3#B tag: extension
  1#B uint: attributes  in-hex  1 flag: read-only  2 flag: hidden  4 flag: system  8 flag: label  16 flag: folder  32 flag: archive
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
  [: the cluster-low  fat-bits 32 = if the cluster-high 16 lshift or then ;] computed: cluster
  fat-folder record: folder  [: 0 ;] found-at  ' subfolder? only-if
;layout

\ Parts of long names and deleted entries stay bytes.
layout: fat-slot
  ' the-index computed: slot
  ' slot-kind choice: entry  ' /entry sized  [: the slot entry-offset ;] found-at  false fat-entry when
;layout

layout: fat-folder
  the cluster computed: folder-cluster
  fat-slot record: slots  ' entry-count items
;layout

layout: fat
  [: 0 to chain  the-record nip 512 >= if geometry-valid? if note-geometry then then ;] on-entry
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
  1#B uint: drive  in-hex
  1#B padding
  1#B uint: boot-signature  in-hex
  4#B uint: volume-id  in-hex
  [: the-bytes label-bytes -trailing ;] computed-text: label
  11#B tag: label-bytes
  8#B tag: type-name
  510#B at  2#B uint: signature  in-hex
  [: geometry-valid? 0= ;] damaged-if" has sizes of sectors or clusters that no volume has"
  ' fat-bits computed: bits  ' geometry-valid? only-if
  [: fat32? if the root-cluster else 0 then ;] computed: cluster
  fat-folder record: root  [: 0 ;] found-at  ' geometry-valid? only-if
  [: geometry-valid? total-sectors sectors>bytes the-file nip > and ;] damaged-if" is shorter than its count of sectors says"
;layout

fat is-format
: .fat ( v -- )
  \G Print the fields of a FAT volume, with all its folders.
  fat .summary ;

previous
