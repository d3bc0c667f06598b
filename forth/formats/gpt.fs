\ Partition tables: the MBR with its logical partitions, and the GPT.

require layout.fs

layout: mbr-entry
  1#B uint: status  in-hex  $80 flag: bootable
  3#B bytes: first-chs
  1#B uint: type  in-hex
  3#B bytes: last-chs
  4#B uint: start
  4#B uint: sectors
;layout

layout: mbr
  440#B at  4#B uint: disk-id  in-hex
  446#B at  mbr-entry record: entries  4 items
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
  {: d: id :}  id guid.time-low 8 .hex ." -" id guid.time-middle 4 .hex ." -" id guid.time-high 4 .hex ." -"
  id guid.clock 4 .hex ." -" id guid.node 12 .hex ;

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

get-current  wordlist >order definitions
0 0 2value disk ( -- v )
512 value /sector ( -- u )
\ A chain of logical partitions that is longer than this goes in a circle.
1000 constant most-logical ( -- n )

: sectors ( sector length v reader -- v2 )
  {: sector length d: record reader :}  disk  sector /sector um* 0<> or  length record reader field-slice ;
: .unsigned ( u -- )  ['] u. #10 base-execute ;
: .extent ( n start sectors -- )  rot 3 dec.r  ."  start " swap .unsigned  ." sectors " .unsigned ;

: .mbr-entry ( n base v -- )
  {: d: entry :}  entry mbr-entry.start + entry mbr-entry.sectors .extent ." type " entry mbr-entry.type .0x
  entry mbr-entry.status mbr-entry.status.bootable and if ."  bootable" then cr ;
: extended? ( v -- flag )  mbr-entry.type dup $05 = over $0f = or swap $85 = or ;
\ Each logical partition has a table of its own, whose second entry leads to the next.
: .logical ( v -- )
  2dup mbr-entry.start dup 5 {: d: link first sector number :}  most-logical 0 do
    sector /mbr link ['] mbr-entry.start sectors mbr check-record {: d: table :}
    table 0 mbr.entries mbr-entry.sectors if number sector table 0 mbr.entries .mbr-entry  1 +to number then
    table 1 mbr.entries to link  link extended? 0= if unloop exit then
    first link mbr-entry.start + to sector
  loop link ['] mbr-entry.start "leads the logical partitions in a circle" field-error ;
: .mbr ( -- )
  ." MBR, disk " disk mbr.disk-id .0x cr
  4 0 do disk i mbr.entries mbr-entry.sectors if i 1+ 0 disk i mbr.entries .mbr-entry then loop
  4 0 do disk i mbr.entries extended? if disk i mbr.entries .logical leave then loop ;

: .code-point ( xchar -- )  dup $a0 < if {: c^ byte :} byte 1 .escaped else xemit then ;
: .utf-16 ( v -- )  56 72 view-slice false utf-16>text begin dup while xc@+? .code-point repeat 2drop ;
: .gpt-entry ( n v -- )
  {: d: entry :}  entry gpt-entry.first entry gpt-entry.last over - 1+ .extent .\" name \"" entry .utf-16 '"' emit cr
  ."     type " entry gpt-entry.type .guid ."  id " entry gpt-entry.id .guid cr ;
: check-crc ( crc v reader -- )
  {: d: header reader :}  header reader execute <> if header reader "does not match the bytes that it covers" field-error then ;
: check-header ( v -- )
  gpt-header check-record {: d: header :}
  header gpt-header.size /gpt-header < if header ['] gpt-header.size "is too small for the header" field-error then
  header gpt-header.entry-size /gpt-entry < if header ['] gpt-header.entry-size "is too small for an entry" field-error then
  header 0 header gpt-header.size header ['] gpt-header.size field-slice {: d: covered :}
  covered 16 view-limit crc32 "\z\z\z\z" crc32+ covered 20 view+ crc32+  header ['] gpt-header.crc check-crc ;
: from-sector ( sector -- v )  /sector * disk rot safe/string ;
: header-at? ( sector -- flag )  from-sector "EFI PART" string-prefix? ;
: last-sector ( -- sector )  disk nip /sector / 1- ;
\ Only where the headers lie tells how large a sector is.
: find-sector-size ( -- )
  13 9 do  1 i lshift to /sector  1 header-at? last-sector header-at? or if unloop exit then  loop  512 to /sector ;
: checked-entries ( v1 -- v2 )
  {: d: header :}  header check-header
  header gpt-header.entries-sector  header gpt-header.entry-count header gpt-header.entry-size *
  header ['] gpt-header.entries-sector sectors  2dup crc32 header ['] gpt-header.entries-crc check-crc ;
: sound? ( sector -- flag )  [: from-sector checked-entries 2drop ;] catch dup if nip then 0= ;
\ The backup serves if the primary header is damaged. If both are, it is the primary whose fault is reported.
: best-sector ( -- sector )  1 sound? 0= last-sector 1 > and if last-sector sound? if last-sector exit then then 1 ;
: used? ( v -- flag )  gpt-entry.type 0 skip nip ;
: .guid-table ( -- )
  best-sector dup 1 <> if ." the primary GPT is damaged, so this is its backup" cr then  from-sector {: d: header :}
  header checked-entries {: d: entries :}
  ." GPT, disk " header gpt-header.disk-id .guid ." , sectors of " /sector dec. ." bytes" cr
  header gpt-header.entry-count 0 ?do
    entries i header gpt-header.entry-size * view+  2dup used? if i 1+ -rot .gpt-entry else 2drop then
  loop ;
: protective? ( -- flag )  disk nip /mbr >= dup if drop false 4 0 do disk i mbr.entries mbr-entry.type $ee = or loop then ;
\ A volume without partitions has the same signature, but code or text where the entries would be.
: volume? ( -- flag )  false 4 0 do disk i mbr.entries mbr-entry.status $7f and or loop
  disk 54 "FAT" starts-with? disk 82 "FAT" starts-with? or  disk 446 64 view-slice 0 skip nip 0= and or ;

: own-crc ( -- crc )  the-record the header.size min {: d: covered :}
  covered 16 view-limit crc32 "\z\z\z\z" crc32+ covered 20 view+ crc32+ ;
: entries-view ( -- v )
  the header.entries-sector 1 40 lshift umin from-sector  the header.entry-count the header.entry-size * umin ;
: without-zeros ( v1 -- v2 )  begin dup while 2dup + 1- c@ 0= while 1- repeat then ;
: used-count ( -- n )
  the header.entry-size /gpt-entry < if 0 exit then
  entries-view without-zeros nip  the header.entry-size 1- +  the header.entry-size / ;
: extended-start ( -- sector|0 )
  0  4 0 do disk i mbr.entries extended? if drop disk i mbr.entries mbr-entry.start leave then loop ;
set-current

layout: gpt-partition
  gpt-entry record: entry
  56#B at  72#B utf-16: label
  [: the header.entry-size /gpt-entry - ;] padding
;layout

layout: gpt-table
  gpt-header record: header
  16#B at  4#B uint: header-crc  in-hex  ' own-crc checksum
  88#B at  4#B uint: table-crc  in-hex  [: entries-view crc32 ;] checksum
  gpt-partition record: partitions  ' used-count items  [: the header.entries-sector /sector * ;] found-at
;layout

layout: gpt-logical
  mbr record: table
  itself record: next  [: extended-start the table.entries[1].start + 512 * ;] found-at  [: the table.entries[1] extended? ;] only-if
;layout

layout: gpt
  [: the-record to disk  find-sector-size ;] on-entry
  mbr record: mbr
  ' volume? odd-if" this is the boot sector of a volume, not a partition table"
  ' /sector computed: sector-size
  gpt-table record: primary  ' /sector found-at  ' protective? only-if
  gpt-table record: backup  [: last-sector /sector * ;] found-at  [: protective? last-sector 1 > and last-sector header-at? and ;] only-if
  [: protective? is-present backup 0= and ;] odd-if" the last sector has no backup GPT, as in a part of a disk or one that has grown"
  gpt-logical record: logical  [: extended-start 512 * ;] found-at  [: volume? 0= extended-start and ;] only-if
;layout
gpt is-format

: .gpt ( v -- )
  \G Print the partitions of a disk image, from its GPT if it has one, else from its MBR.
  in-file mbr check-record to disk  512 to /sector
  protective? if find-sector-size .guid-table exit then
  volume? if ." no partition table: this is the boot sector of a volume" cr else .mbr then ;

previous
