\ Partition tables: the MBR with its logical partitions, and the GPT.

require layout.fs
require crc32.fs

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
  guid record: disk-id
  8#B uint: entries-sector
  4#B uint: entry-count
  4#B uint: entry-size
  4#B uint: entries-crc  in-hex
;layout

layout: gpt-entry
  guid record: type
  guid record: id
  8#B uint: first
  8#B uint: last
  8#B uint: attributes  in-hex
  2#B uint: name  36 items  \ UTF-16
;layout

: .guid ( v -- )
  \G Print a GUID in its usual form.
  {: d: id :}  id guid.time-low 8 .hex ." -" id guid.time-middle 4 .hex ." -" id guid.time-high 4 .hex ." -"
  id guid.clock 4 .hex ." -" id guid.node 12 .hex ;

get-current  wordlist >order definitions
0 0 2value disk ( -- v )
512 value /sector ( -- u )
\ A chain of logical partitions that is longer than this goes in a circle.
1000 constant most-logical ( -- n )

: sectors ( sector length record reader -- v )  2>r 2>r /sector um* 0<> or disk rot 2r> 2r> field-slice ;
: .extent ( n start sectors -- )  rot 3 dec.r  ."  start " swap 0 ['] ud. #10 base-execute  ." sectors " 0 ['] ud. #10 base-execute ;

: .mbr-entry ( n base entry -- )
  {: d: entry :}  entry mbr-entry.start + entry mbr-entry.sectors .extent ." type " entry mbr-entry.type .0x
  entry mbr-entry.status mbr-entry.status.bootable and if ."  bootable" then cr ;
: extended? ( entry -- flag )  mbr-entry.type dup $05 = over $0f = or swap $85 = or ;
\ Each logical partition has a table of its own, whose second entry leads to the next.
: .logical ( extended -- )
  2dup mbr-entry.start dup {: d: link first sector :}  most-logical 5 do
    sector /mbr link ['] mbr-entry.start sectors mbr check-record {: d: table :}
    table 0 mbr.entries mbr-entry.sectors if i sector table 0 mbr.entries .mbr-entry then
    table 1 mbr.entries to link  link extended? 0= if unloop exit then  first link mbr-entry.start + to sector
  loop link ['] mbr-entry.start "leads the logical partitions in a circle" field-error ;
: .mbr ( -- )
  ." MBR, disk " disk mbr.disk-id .0x cr
  4 0 do disk i mbr.entries mbr-entry.sectors if i 1+ 0 disk i mbr.entries .mbr-entry then loop
  4 0 do disk i mbr.entries extended? if disk i mbr.entries .logical leave then loop ;

: .code-point ( xchar -- )
  dup $a0 < if pad c! pad 1 .escaped else dup $d800 $e000 within if ." \u" 4 .hex else xemit then then ;
: .utf-16 ( entry -- )
  {: d: entry :}  36 0 do
    entry i gpt-entry.name ?dup 0= ?leave
    dup $d800 $dc00 within i 35 < and if entry i 1+ gpt-entry.name else 0 then
    dup $dc00 $e000 within if $3ff and swap $3ff and 10 lshift or $10000 + 2 else drop 1 then
  swap .code-point +loop ;
: .gpt-entry ( n entry -- )
  {: d: entry :}  entry gpt-entry.first entry gpt-entry.last over - 1+ .extent .\" name \"" entry .utf-16 '"' emit cr
  ."     type " entry gpt-entry.type .guid ."  id " entry gpt-entry.id .guid cr ;
: check-crc ( crc header reader -- )
  {: d: header reader :}  header reader execute <> if header reader "does not match the bytes that it covers" field-error then ;
: check-header ( header -- )
  gpt-header check-record {: d: header :}
  header gpt-header.size /gpt-header < if header ['] gpt-header.size "is too small for the header" field-error then
  header gpt-header.entry-size /gpt-entry < if header ['] gpt-header.entry-size "is too small for an entry" field-error then
  header 0 header gpt-header.size header ['] gpt-header.size field-slice {: d: covered :}
  covered 16 view-limit crc32 "\z\z\z\z" crc32+ covered 20 view+ crc32+  header ['] gpt-header.crc check-crc ;
: header-at? ( offset -- flag )  disk rot over min view+ "EFI PART" string-prefix? ;
: .guid-table ( -- )
  512 header-at? 0= 4096 header-at? and if 4096 to /sector then
  disk /sector over min view+ {: d: header :}  header check-header
  header gpt-header.entries-sector header gpt-header.entry-count header gpt-header.entry-size *
  header ['] gpt-header.entries-sector sectors {: d: entries :}
  entries crc32 header ['] gpt-header.entries-crc check-crc
  ." GPT, disk " header gpt-header.disk-id .guid ." , sectors of " /sector dec. ." bytes" cr
  header gpt-header.entry-count 0 ?do
    i 1+ entries i header gpt-header.entry-size * view+  2dup gpt-entry.type 0 skip nip if .gpt-entry else 2drop drop then
  loop ;
: protective? ( -- flag )  false 4 0 do disk i mbr.entries mbr-entry.type $ee = or loop ;
set-current

: .gpt ( v -- )
  \G Print the partitions of a disk image, from its GPT if it has one, else from its MBR.
  in-file mbr check-record to disk  512 to /sector  protective? if .guid-table else .mbr then ;

previous
