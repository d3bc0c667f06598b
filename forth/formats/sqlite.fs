\ SQLite databases: the header, the pages, and the rows that lie whole in a page. After SQLite's "Database File Format".

require layout.fs

get-current  wordlist >order definitions
\ A varint is big-endian, with seven bits in each byte but the ninth.
: varint-size ( v -- bytes )  8 min {: addr length :}  length 0 ?do addr i + c@ $80 < if i 1+ unloop exit then loop length 1+ ;
: varint ( v -- n )  {: addr length :}  0 length 0 do i 8 = if 8 lshift addr i + c@ else 7 lshift addr i + c@ $7f and then or loop ;
: page-bytes ( -- bytes )  the header.page-size dup 1 = if drop 65536 then ;
: page-size-valid? ( -- flag )  page-bytes dup pow2? swap 512 >= and ;
: usable ( -- bytes )  page-bytes the header.reserved-bytes - ;
: pointer-map? ( page -- flag )  2 - usable 5 / 1+ mod 0=  the header.largest-root 0<> and ;
: header-bytes ( -- bytes )  the-index 0= 100 and ;
\ Nothing in a page says that it holds overflow, but such a page starts with no type of a b-tree.
: page-type ( -- type )  the number pointer-map? if 0 else the-record header-bytes view+ getu8 then ;
\ A free page keeps what it held. Each trunk of the free list has the next trunk, a count, and that many pages.
variable free-pages ( -- addr )  \ a byte for each page, once they are known
: mark-free ( page -- )  dup free-pages $@len u< if free-pages $@ drop + 1 swap c! else drop then ;
: marked? ( page -- flag )  dup free-pages $@len u< if free-pages $@ drop + c@ else drop true then ;
: note-trunk ( page -- next )
  dup mark-free  1- page-bytes * the-file rot safe/string page-bytes min {: d: trunk :}  trunk nip 8 < if 0 exit then
  trunk 8 view+ trunk 4 view+ getu32/be 4 * min -4 and bounds ?do i 4 getu32/be mark-free 4 +loop  trunk getu32/be ;
: find-free ( -- )
  the-file nip page-bytes / 2 + free-pages $!len  free-pages $@ erase  0 mark-free
  the header.first-free-page begin dup marked? 0= while note-trunk repeat drop ;
: free? ( -- flag )  free-pages $@len 0= if find-free then  the number marked? ;
: interior? ( -- flag )  the type 8 and 0= ;
: has-payload? ( -- flag )  the type 5 <> ;
: most-local ( -- bytes )  the type 13 = if usable 35 - else usable 12 - 64 255 */ 23 - then ;
: overflows? ( -- flag )  has-payload? dup if drop the payload-size most-local u> then ;
: local-size ( -- bytes )
  overflows? 0= if the payload-size exit then
  usable 12 - 32 255 */ 23 - {: least :}  the payload-size least - usable 4 - mod least +
  dup most-local > if drop least then ;
: serial-type ( -- n )  the-index the types ;
: value-size ( -- bytes )
  serial-type dup 12 u< if "\z\1\2\3\4\6\10\10\z\z\z\z" drop + c@ else 12 - 1 rshift then ;
: integer ( -- n )
  serial-type 8 >= if serial-type 8 - exit then
  the-record value-size view-limit dup >r data-int  64 r> 8 * - tuck lshift swap arshift ;
: text? ( -- flag )  serial-type 12 > serial-type 1 and and ;
: utf-8? ( -- flag )  the header.encoding 2 < ;
set-current

layout: sqlite-header  big-endian
  16#B text: magic  "SQLite format 3" must-match
  2#B uint: page-size
  1#B uint: write-version  1 enum: journal  2 enum: WAL
  1#B uint: read-version  1 enum: journal  2 enum: WAL
  1#B uint: reserved-bytes
  1#B uint: most-payload  64 must-be
  1#B uint: least-payload  32 must-be
  1#B uint: leaf-payload  32 must-be
  4#B uint: change-counter
  4#B uint: page-count
  4#B uint: first-free-page
  4#B uint: free-page-count
  4#B uint: schema-cookie
  4#B uint: schema-format
  4#B int: cache-size
  4#B uint: largest-root
  4#B uint: encoding  1 enum: UTF-8  2 enum: UTF-16le  3 enum: UTF-16be
  4#B int: user-version
  4#B uint: incremental-vacuum
  4#B uint: application-id  in-hex
  20#B padding
  4#B uint: valid-for
  4#B uint: sqlite-version
;layout

layout: sqlite-value  big-endian
  ' integer computed: integer  [: serial-type 1 10 within serial-type 7 <> and ;] only-if
  ' value-size padding  [: serial-type 7 < ;] only-if
  8#B float: real  [: serial-type 7 = ;] only-if
  ' value-size tag: text  [: text? utf-8? and ;] only-if
  ' value-size utf-16: text  /le  [: text? the header.encoding 2 = and ;] only-if
  ' value-size utf-16: text  [: text? the header.encoding 2 > and ;] only-if
  ' value-size bytes: blob  [: serial-type 12 >= text? 0= and ;] only-if
;layout

layout: sqlite-row
  1#B uint: header-size  ' varint-size measured-by  ' varint decoded-by
  1#B uint: types  ' varint-size measured-by  ' varint decoded-by  items-to-end
    [: the header-size the-bytes header-size nip - ;] sized
  sqlite-value record: values  [: the-count types ;] items
;layout

layout: sqlite-cell  big-endian
  4#B uint: left-child  ' interior? only-if
  1#B uint: payload-size  ' varint-size measured-by  ' varint decoded-by  ' has-payload? only-if
  1#B int: rowid  ' varint-size measured-by  ' varint decoded-by  [: the type 1 and ;] only-if
  ' overflows? choice: payload  ' local-size sized  ' has-payload? only-if  false sqlite-row when
  4#B uint: overflow-page  ' overflows? only-if
;layout

layout: sqlite-cell-pointer  big-endian
  2#B uint: offset
  sqlite-cell record: cell  [: the number 1- page-bytes * the offset + ;] found-at
;layout

layout: sqlite-tree  big-endian
  1#B uint: type  2 enum: interior-index  5 enum: interior-table  10 enum: leaf-index  13 enum: leaf-table
  2#B uint: first-free-block
  2#B uint: cell-count
  2#B uint: content-offset
  1#B uint: fragmented-bytes
  4#B uint: right-child  ' interior? only-if
  sqlite-cell-pointer record: cells  the cell-count items
;layout

layout: sqlite-page
  [: the-index 1+ ;] computed: number
  ' header-bytes padding
  [: free? if 0 else page-type then ;] choice: content  [: page-bytes header-bytes - ;] sized
    2 sqlite-tree when  5 sqlite-tree when  10 sqlite-tree when  13 sqlite-tree when
;layout

layout: sqlite
  [: free-pages $free ;] on-entry
  sqlite-header record: header
  [: page-size-valid? 0= ;] damaged-if" has a page size that is no power of two from 512"
  sqlite-page record: pages  items-to-end  [: 0 ;] found-at  ' page-size-valid? only-if
  [: the header.change-counter the header.valid-for =  the header.page-count page-bytes * the-file nip > and ;]
    damaged-if" has fewer pages than its header says"
;layout

sqlite is-format
: .sqlite ( v -- )
  \G Print the fields of an SQLite database.
  sqlite .summary ;

previous
