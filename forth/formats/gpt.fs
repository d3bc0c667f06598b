\ Partition tables: the MBR with its logical partitions, and the GPT of the
\ UEFI specification. The reference is sfdisk.

require layout.fs
also internals  begin-format

512 constant /sector ( -- bytes )  \ of a disk that has only an MBR
: extended-type? ( type -- flag )  dup $05 = over $0f = or swap $85 = or ;
: .partition-name ( number -- )  ." partition" .unsigned ;
: sectors-at ( offset bytes -- v )
  2dup past-end? if "it goes past the end of the file" malformed then
  file-part ;
\ The table of a logical partition, and the disk, say where their entries count
\ from, and which number their first has.
: mbr-member? ( -- flag )
  the sectors 0<> the type extended-type? 0= and  the first-number 0<> and ;
: mbr-contents ( -- v )
  the start the first-sector + /sector *  the sectors /sector * sectors-at ;
public

layout: mbr-entry
  1#B uint: status  in-hex  $80 flag: bootable
  3#B bytes: first-chs
  1#B uint: type  in-hex
  3#B bytes: last-chs
  4#B uint: start
  4#B uint: sectors
  ' mbr-member? member-if
  [: the first-number the-index + ['] .partition-name $tmp ;] member-name
  [: the sectors /sector * ;] member-size
  ' mbr-contents member-contents
;layout

layout: mbr
  440#B bytes: code
  4#B uint: disk-id  in-hex
  2#B uint: protection  in-hex
  mbr-entry record: entries  4 items  holds-members
  2#B uint: signature  in-hex  $aa55 must-be
;layout

layout: guid
  4#B uint: time-low  in-hex
  2#B uint: time-middle  in-hex
  2#B uint: time-high  in-hex
  2#B uint: clock  in-hex /be
  6#B uint: node  in-hex /be
;layout

: .guid ( v -- )
  \G Print a GUID in its usual form.
  {: d: id :}
  id guid.time-low 8 .hex ." -" id guid.time-middle 4 .hex ." -"
  id guid.time-high 4 .hex ." -" id guid.clock 4 .hex ." -"
  id guid.node 12 .hex ;

layout: gpt-header
  8#B text: signature  "EFI PART" must-match
  4#B uint: revision  in-hex
  4#B uint: size
  4#B uint: crc  in-hex
  4#B padding
  8#B uint: this-sector
  8#B uint: backup-sector
  8#B uint: first-usable
  8#B uint: last-usable
  guid record: disk-id  ' .guid shown-by
  8#B uint: entries-sector
  4#B uint: entry-count
  4#B uint: entry-size
  4#B uint: entries-crc  in-hex
;layout

layout: gpt-entry
  guid record: type  ' .guid shown-by
  guid record: id  ' .guid shown-by
  8#B uint: first
  8#B uint: last
  8#B uint: attributes  in-hex
  2#B uint: name  36 items  \ UTF-16
;layout

private
: sectors>bytes ( sectors -- bytes )  the sector-size saturating* ;
: used? ( -- flag )  the entry.type all-zero? 0= ;
: unusable? ( -- flag )
  the entry.first the header.first-usable u<
  the entry.last the header.last-usable u> or
  the entry.last the entry.first u< or ;
: partition-size ( -- bytes )  the entry.last the entry.first - 1+ sectors>bytes ;
\ The same entry in the other table.
: twin ( -- v )
  the header.this-sector 1 = if the backup.header.entries-sector
  else the primary.header.entries-sector then sectors>bytes
  the-index the header.entry-size * +  /gpt-entry file-part ;
public

layout: gpt-partition
  gpt-entry record: entry  ' twin follows
  56#B at  72#B utf-16: label
  [: the header.entry-size /gpt-entry - ;] padding
  [: used? unusable? and ;]
    odd-if" a partition lies outside the sectors that may be used"
  [: used? the header.this-sector the best-sector = and ;] member-if
  [: the-index 1+ ['] .partition-name $tmp ;] member-name
  ' partition-size member-size
  [: the entry.first sectors>bytes partition-size sectors-at ;] member-contents
;layout

private
: own-crc ( -- crc )
  the-record the header.size min summed {: d: covered :}
  covered 16 min crc32 "\z\z\z\z" crc32+ covered 20 safe/string crc32+ ;
: entries-offset ( -- offset )  the header.entries-sector sectors>bytes ;
: entries-size ( -- bytes )  the header.entry-count the header.entry-size * ;
: entries-view ( -- v )  entries-offset entries-size file-part summed ;
: without-zeros ( v1 -- v2 )
  begin dup while 2dup + 1- c@ 0= while 1- repeat then ;
: used-count ( -- n )
  the header.entry-size /gpt-entry < if 0 exit then
  entries-view without-zeros nip
  the header.entry-size 1- +  the header.entry-size / ;
public

layout: gpt-table
  gpt-header record: header
  ' own-crc computed: own-crc  unshown
  16#B at  4#B uint: header-crc  in-hex  the own-crc checksum
  88#B at  4#B uint: table-crc  in-hex  [: entries-view crc32 ;] checksum
  [: the header.size /gpt-header the sector-size 1+ within 0= ;]
    damaged-if" has a size that no header has"
  [: the header.entry-size /gpt-entry < ;]
    damaged-if" has entries that are too small"
  [: the header.this-sector sectors>bytes the-offset <> ;]
    damaged-if" is not in the sector that it says"
  [: entries-offset entries-size past-end? ;]
    damaged-if" has entries past the end of the file"
  gpt-partition record: partitions  ' used-count items
    the header.entry-size each-sized  ' entries-offset found-at  holds-members
;layout

private
: extended? ( v -- flag )
  2dup mbr-entry.sectors 0<> -rot mbr-entry.type extended-type? and ;
\ Where the first extended partition of a table starts, or 0.
: link-in ( v -- sector )
  {: d: table :}  4 0 do
    table i mbr.entries extended? if
      table i mbr.entries mbr-entry.start unloop exit
    then
  loop 0 ;
: next-table ( -- offset )  the extended-start the table link-in + /sector * ;
: logical-number ( -- n )
  3 the-node begin node-parent dup while 1 under+ repeat drop 1+ ;
public

\ Each logical partition has a table of its own, which leads to the next.
layout: gpt-logical
  mbr record: table  holds-members
  itself record: next  ' next-table found-at  [: the table link-in ;] only-if
    holds-members
  [: the-offset /sector / ;] computed: first-sector  unshown
  ' logical-number computed: first-number  unshown
;layout

private
: header-at? ( offset -- flag )  the-file rot "EFI PART" starts-with? ;
: last-sector ( size -- offset )  the-file nip over / 1- * ;
\ Only where the headers lie tells how large a sector is.
: find-sector-size ( -- bytes )
  13 9 do i bex header-at? if i bex unloop exit then loop
  13 9 do i bex last-sector header-at? if i bex unloop exit then loop
  /sector ;
: protective? ( -- flag )
  false [: the type $ee = or ;] the-each mbr.entries ;
: has-gpt? ( -- flag )
  protective?  the-file 510 "\x55\xaa" starts-with? 0=
  the sector-size header-at? and  or ;
\ A volume without partitions has the same signature, but code or text where
\ the entries would be.
: volume? ( -- flag )
  false [: the status $7f and or ;] the-each mbr.entries
  the-file 54 "FAT" starts-with? the-file 82 "FAT" starts-with? or
  the-bytes mbr.entries all-zero? and  or
  the-file 3 "NTFS    " starts-with? or  the-file 3 "EXFAT   " starts-with? or ;

\ The last sector is only a guess, for want of a header that tells.
: primary-sound? ( -- flag )
  the sector-size header-at?  the sector-size /gpt-header past-end? 0= and
  provided  the primary.header-crc the primary.own-crc = ;
: backup-offset ( -- offset )
  primary-sound? if the primary.header.backup-sector sectors>bytes
  else the sector-size last-sector then ;
: has-backup? ( -- flag )
  has-gpt? provided
  backup-offset dup the sector-size u> swap header-at? and ;
: backup-differs? ( -- flag )
  has-backup? primary-sound? and provided
  the primary.table-crc the backup.table-crc <>
  the-bytes primary.header 40 32 view-slice
  the-bytes backup.header 40 32 view-slice str= 0=  or ;
: best-sector ( -- sector )
  has-backup? primary-sound? 0= and if the backup.header.this-sector else 1 then ;
: grown? ( -- flag )
  has-backup? provided  backup-offset the sector-size last-sector <> ;

: extended-start ( -- sector )  volume? if 0 else the mbr link-in then ;
: first-table ( -- offset )  the extended-start /sector * ;
\ An extended partition may have no table yet.
: has-logical? ( -- flag )
  the extended-start 0<> first-table /mbr file-part all-zero? 0= and ;
: note-end ( sector1 -- sector2 )
  the sectors 0<> the type $ee <> and if the start the sectors + max then ;
: mbr-size ( -- bytes )  1 ['] note-end the-each mbr.entries /sector * ;
: disk-size ( -- bytes )
  has-gpt? if backup-offset the sector-size + else mbr-size then ;
public

\ The partitions themselves are gaps.
layout: gpt  has-slack
  mbr record: mbr  holds-members
  ' volume? computed: is-volume  unshown
  the is-volume
    odd-if" this is the boot sector of a volume, not a partition table"
  ' find-sector-size computed: sector-size
  ' extended-start computed: extended-start  unshown
  [: 0 ;] computed: first-sector  unshown
  [: volume? has-gpt? or 0= 1 and ;] computed: first-number  unshown
  ' best-sector computed: best-sector  unshown
  ' disk-size total-size
  gpt-table record: primary  the sector-size found-at  ' has-gpt? only-if
    holds-members
  gpt-table record: backup  ' backup-offset found-at  ' has-backup? only-if
    holds-members
  [: has-gpt? has-backup? 0= and ;]
    odd-if" the backup GPT is missing, as in a part of a disk"
  ' grown? odd-if" the backup GPT is not in the last sector: the disk has grown"
  ' backup-differs? odd-if" the backup GPT differs from the primary one"
  [: has-gpt? 0= the sector-size header-at? and ;]
    odd-if" a GPT follows the MBR, which does not mention it"
  [: volume? 0= mbr-size the-file nip > and ;]
    odd-if" a partition lies past the end of the file"
  gpt-logical record: logical  ' first-table found-at  ' has-logical? only-if
    holds-members
;layout
gpt is-format

private
: .extent ( number start sectors -- )
  rot 3 dec.r ."  start " swap .unsigned ."  sectors " .unsigned space ;
: .mbr-entry ( number base node -- )
  {: number base entry :}
  number  entry "start" path@ base +  entry "sectors" path@ .extent
  ." type " entry "type" path@ .0x
  entry "status" path@ mbr-entry.status.bootable and if ."  bootable" then cr ;
: empty? ( node -- flag )  "sectors" path@ 0= ;
: .primary ( node -- )
  dup empty? if drop else dup node-index 1+ 0 rot .mbr-entry then ;
: .logical ( number1 node -- number2 )
  {: number entry :}
  entry empty?  entry "type" path@ 0= entry node-index 0<> and or
  entry node-bytes extended? or if number exit then
  entry node-parent node-offset offset>bytes /sector / {: base :}
  number base entry .mbr-entry  number 1+ ;
: .logicals ( node -- )
  5 swap begin {: link :}
    link "table" at-path dup ?undamaged "entries" ['] .logical each-in
    link "next" has-field?
  while link "next" at-path repeat drop ;
: .mbr ( disk -- )
  {: disk :}  ." MBR, disk " disk "mbr.disk-id" path@ .0x cr
  disk "mbr" at-path "entries" ['] .primary each-in
  disk "logical" has-field? if disk "logical" at-path .logicals then ;

: .code-point ( xchar -- )
  dup $a0 < if {: c^ byte :} byte 1 .escaped else xemit then ;
: .label ( c-addr u -- )  begin dup while xc@+? .code-point repeat 2drop ;
: .partition ( node -- )
  dup "entry" path@ {: partition d: entry :}
  entry gpt-entry.type all-zero? ?exit
  partition node-index 1+
  entry gpt-entry.first entry gpt-entry.last over - 1+ .extent
  .\" name \"" partition "label" path@ .label '"' emit cr
  ."     type " entry gpt-entry.type .guid
  ."  id " entry gpt-entry.id .guid cr ;
: table-sound? ( disk c-addr u -- flag )
  third third third has-field? if at-path sound? else 2drop drop false then ;
\ The backup serves if the primary table is damaged. If both are, it is the
\ primary whose fault is reported.
: best-table ( disk -- table )
  {: disk :}
  disk "primary" table-sound? 0= disk "backup" table-sound? and if
    ." the primary GPT is damaged, so this is its backup" cr
    disk "backup" at-path
  else disk "primary" at-path dup ?undamaged then ;
: .guid-table ( disk -- )
  dup best-table {: disk table :}
  ." GPT, disk " table "header.disk-id" path@ .guid
  ." , sectors of " disk "sector-size" path@ dec. ." bytes" cr
  table "partitions" ['] .partition each-in ;
: .disk ( disk -- )
  {: disk :}  disk "primary" has-field? if disk .guid-table exit then
  disk "mbr" at-path ?undamaged
  disk "is-volume" path@ if
    ." no partition table: this is the boot sector of a volume" cr
  else disk .mbr then ;
public

: .gpt ( v -- )
  \G Print the partitions of a disk image, from its GPT if it has one, else from
  \G its MBR.
  gpt ['] .disk with-file ;
