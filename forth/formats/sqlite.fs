\ SQLite databases: the header, the pages and their rows, after SQLite's
\ "Database File Format". The reference is SQLite.

require layout.fs
also internals  begin-format  public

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

private
\ A varint is big-endian, with seven bits in each byte but the ninth.
: varint-size ( v -- bytes )
  8 min {: addr length :}
  length 0 ?do addr i + c@ $80 < if i 1+ unloop exit then loop  length 1+ ;
: varint ( v -- n )
  {: addr length :}
  0  length 8 min 0 do 7 lshift addr i + c@ $7f and or loop
  length 9 = if 8 lshift addr 8 + c@ or then ;

\ A serial type below 12 is a number or NULL. The others are blobs and texts,
\ whose kind is the encoding of the database.
0 constant null ( -- kind )
1 constant utf-8 ( -- kind )
2 constant utf-16le ( -- kind )
3 constant utf-16be ( -- kind )
4 constant integer ( -- kind )
5 constant real ( -- kind )
6 constant blob ( -- kind )
: value-kind ( -- kind )
  the serial-type {: type :}
  type 12 u>= if
    type 1 and if the text-encoding utf-8 max utf-16be min else blob then exit
  then
  type 7 = if real else type 1 10 within if integer else null then then ;
: value-size ( -- bytes )
  the serial-type dup 12 u< if "\z\1\2\3\4\6\10\10\z\z\z\z" drop + c@
  else 12 - 1 rshift then ;
\ The types 8 and 9 stand for 0 and 1.
: integer@ ( v -- n )
  dup 0= if 2drop the serial-type 8 - exit then
  over c@ c>s -rot 1 /string bounds ?do 8 lshift i c@ or loop ;
public

layout: sqlite-value  big-endian
  [: the-index the types ;] computed: serial-type  unshown
  ' value-kind computed: kind  unshown
  1#B int: integer  [: 2drop value-size ;] measured-by  ' integer@ decoded-by
    [: the kind integer = ;] only-if
  8#B float: real  [: the kind real = ;] only-if
  ' value-size tag: text  [: the kind utf-8 = ;] only-if
  ' value-size utf-16: text  /le  [: the kind utf-16le = ;] only-if
  ' value-size utf-16: text  [: the kind utf-16be = ;] only-if
  ' value-size bytes: blob  [: the kind blob = ;] only-if
;layout

layout: sqlite-row
  1#B uint: header-size  ' varint-size measured-by  ' varint decoded-by
  1#B uint: types  ' varint-size measured-by  ' varint decoded-by  items-to-end
    [: the header-size the-bytes header-size nip - ;] sized
  sqlite-value record: values  [: the-count types ;] items
;layout

private
13 constant leaf-table ( -- type )
: interior? ( -- flag )  the type 8 and 0= ;
: table? ( -- flag )  the type 1 and ;
: has-payload? ( -- flag )  the type 5 <> ;
: page? ( number -- flag )  1 the pages-in-use 1+ within ;
: page-view ( number -- v )  1- the page-bytes * the usable-bytes file-part ;
: tree-type? ( type -- flag )  8 or dup 10 = swap 13 = or ;
\ Gives 0 for a page that the file does not have.
: type-of-page ( number -- type )
  dup page? 0= if drop 0 exit then
  dup page-view rot 1 = 100 and safe/string if c@ else drop 0 then ;
: child? ( number -- flag )  type-of-page 8 or the type 8 or = ;

\ How much of a payload stays in its page.
: most-local ( -- bytes )
  the type leaf-table = if the usable-bytes 35 -
  else the usable-bytes 12 - 64 255 */ 23 - then ;
: overflows? ( -- flag )
  has-payload? provided  the payload-size the most-local u> ;
: local-size ( -- bytes )
  the usable-bytes 12 - 32 255 */ 23 - {: least :}
  the payload-size least - the usable-bytes 4 - umod least +
  dup the most-local > if drop least then ;
\ Each page of overflow starts with the number of the next.
: append-overflow ( addr -- )
  the overflow-page {: payload page :}
  begin the payload-size payload $@len - ?dup while
    page page? 0= if "has lost some of its overflow pages" malformed then
    page page-view summed 4 view+ rot umin payload $+!
    page page-view getu32/be to page
  repeat ;
: whole-payload ( v1 -- v2 )
  the payload-size the-file nip u> if "is larger than the file" malformed then
  [: dup >r $! r> append-overflow ;] gathered ;
: fits? ( -- flag )  has-payload? the overflows 0= and ;
public

layout: sqlite-cell  big-endian
  4#B uint: left-child  ' interior? only-if
  1#B uint: payload-size  ' varint-size measured-by  ' varint decoded-by
    ' has-payload? only-if
  1#B int: rowid  ' varint-size measured-by  ' varint decoded-by
    ' table? only-if
  ' overflows? computed: overflows  unshown
  sqlite-row record: payload  the payload-size sized  ' fits? only-if
  sqlite-row record: payload  ' local-size sized  the overflows only-if
    ' whole-payload unpacked-by
  4#B uint: overflow-page  the overflows only-if
  [: interior? provided  the left-child child? 0= ;]
    damaged-if" leads to a page that is no part of its tree"
;layout

private
: cell-offset ( -- offset )
  the offset dup the first-cell the usable-bytes within 0= if
    "leads outside the cells of its page" malformed
  then the page-offset + ;
public

layout: sqlite-cell-pointer  big-endian
  2#B uint: offset
  sqlite-cell record: cell  ' cell-offset found-at
;layout

private
: header-bytes ( -- bytes )  the number 1 = 100 and ;
: first-cell ( -- offset )
  header-bytes  interior? if 12 else 8 then +  the cell-count 2* + ;
\ The fourth column of the schema has the first page of a table or an index.
: note-root ( flag1 -- flag2 )
  the-count cell.payload.values 4 < ?exit
  is-present cell.payload.values[3].integer 0= ?exit
  the cell.payload.values[3].integer
  ?dup if type-of-page tree-type? 0= or then ;
: lacks-root? ( -- flag )
  the number 1 = the type leaf-table = and
  provided  false ['] note-root the-each cells ;
public

\ The free room of a page keeps what it held.
layout: sqlite-tree  big-endian  has-slack
  1#B uint: type
    2 enum: interior-index  5 enum: interior-table  10 enum: leaf-index
    13 enum: leaf-table
  2#B uint: first-free-block
  2#B uint: cell-count
  2#B uint: content-offset
  1#B uint: fragmented-bytes
  4#B uint: right-child  ' interior? only-if
  ' first-cell computed: first-cell  unshown
  ' most-local computed: most-local  unshown
  sqlite-cell-pointer record: cells  the cell-count items
  [: interior? provided  the right-child child? 0= ;]
    damaged-if" leads to a page that is no part of its tree"
  ' lacks-root? damaged-if" names a table whose first page is no tree"
;layout

private
\ The page that holds the byte at 1 GiB is never used.
: lock-page ( -- number )  1 30 lshift the page-bytes / 1+ ;
: pointer-map? ( number -- flag )
  {: page :}  the header.largest-root 0= page 2 < or if false exit then
  page  page 2 - the usable-bytes 5 / 1+ mod -
  dup lock-page = - page = ;

\ A free page keeps what it held. Each trunk of the free list has the next
\ trunk, a count, and that many pages. The set of them is a bit for each page.
: page-bit ( number set -- mask c-addr )
  over 3 rshift + swap 7 and bex swap ;
: mark-free ( number set -- )
  over page? if page-bit cset else 2drop then ;
: marked? ( number set -- flag )  page-bit c@ and 0<> ;
: mark-trunk ( number set -- next )
  over page-view {: trunk set d: page :}  trunk set mark-free
  page nip 8 < if 0 exit then
  page 8 view+ page 4 view+ getu32/be 4 * min -4 and bounds ?do
    i 4 getu32/be set mark-free
  4 +loop  page getu32/be ;
: find-free ( addr -- )
  the pages-in-use 8 / 1+ over $!len  $@ 2dup erase drop {: set :}
  the header.first-free-page
  begin dup page? while dup set marked? 0= while set mark-trunk repeat then
  drop ;
: free? ( number -- flag )  the free-pages drop marked? ;
: count-free ( -- n )
  0  the pages-in-use 1+ 1 ?do i free? - loop ;

\ Nothing in a page says that it holds overflow, but such a page starts with no
\ type of a b-tree.
: page-type ( -- type )
  the number free? the number pointer-map? or
  if 0 else the number type-of-page then ;
: content-size ( -- bytes )
  page-type tree-type? if the usable-bytes else the page-bytes then
  header-bytes - ;
: reserved-size ( -- bytes )  the page-bytes header-bytes - content-size - ;
public

layout: sqlite-page
  [: the-index 1+ ;] computed: number
  ' the-offset computed: page-offset  unshown
  ' header-bytes padding
  ' page-type choice: content  ' content-size sized
    2 sqlite-tree when  5 sqlite-tree when
    10 sqlite-tree when  13 sqlite-tree when
  ' reserved-size bytes: reserved  ' reserved-size only-if
  [: the number 1 = page-type tree-type? 0= and ;]
    damaged-if" does not hold the schema"
;layout

private
: page-bytes ( -- bytes )  the header.page-size dup 1 = if drop 65536 then ;
: page-size-valid? ( -- flag )
  page-bytes pow2?  page-bytes 512 >= and  the usable-bytes 480 >= and ;
: pages-in-file ( -- n )  the-record nip page-bytes + 1- page-bytes / ;
\ Old writers do not keep the count, which then fails to match the counter.
: stated-pages ( -- n )
  the header.change-counter the header.valid-for = the header.page-count and
  ?dup 0= if pages-in-file then ;
: database-size ( -- bytes )  stated-pages page-bytes * ;
: lacks-pages? ( -- flag )
  page-size-valid? provided  stated-pages pages-in-file > ;
: miscounts-free? ( -- flag )
  page-size-valid? provided  count-free the header.free-page-count <> ;
: has-surplus? ( -- flag )
  page-size-valid? provided  database-size the-record nip < ;
public

layout: sqlite
  sqlite-header record: header
  ' page-bytes computed: page-bytes
  [: page-bytes the header.reserved-bytes - ;] computed: usable-bytes  unshown
  [: stated-pages pages-in-file min ;] computed: pages-in-use  unshown
  the header.encoding computed: text-encoding  unshown
  [: ['] find-free gathered ;] derived: free-pages
  ' database-size total-size
  [: page-size-valid? 0= ;]
    damaged-if" has a page size that is no power of two from 512"
  sqlite-page record: pages  the pages-in-use items  the page-bytes each-sized
    [: 0 ;] found-at  ' page-size-valid? only-if
  [: the-record nip database-size - ;] bytes: trailing
    ' database-size found-at  ' has-surplus? only-if
  ' has-surplus? odd-if" there are bytes after the last page that is in use"
  ' lacks-pages? damaged-if" has fewer pages than its header says"
  ' miscounts-free?
    odd-if" the free list has another length than the header says"
;layout
sqlite is-format

: .sqlite ( v -- )
  \G Print the fields of an SQLite database.
  sqlite .summary ;
