\ Hash tables from strings to cells.
\
\ The entries lie side by side, in the order in which their keys were added. A
\ table of slots, at most half full, leads to them by linear probing. A deleted
\ entry stays, with a length that no key has, until the table is next rebuilt.

require std/handles.fs
require std/sort.fs
also internals  internal

begin-structure /entry ( -- u )
  field: entry-code ( entry -- addr )
  field: entry-value ( entry -- addr )
  field: key-address ( entry -- addr )
  field: key-length ( entry -- addr )
end-structure

/record-head
  field: hash-entries ( table -- addr )  \ one block: the entries, then the slots
  field: hash-slots ( table -- addr )    \ each is 0 or the address of an entry
  field: slot-mask ( table -- addr )
  field: #entries ( table -- addr )      \ with the deleted ones
  field: #keys ( table -- addr )
  field: hash-seed ( table -- addr )
  field: hash-version ( table -- addr )  \ counts additions and rebuilds
drop

: hash>table ( hash -- table )  hash-kind handle>record ;
: entry-key ( entry -- c-addr u )  dup key-address @ swap key-length @ ;
: entry-data ( entry -- x c-addr u )  dup entry-value @ swap entry-key ;
: live? ( entry -- flag )  key-length @ 0>= ;
: nth-entry ( index table -- entry )  hash-entries @ swap /entry * + ;
: entry-bounds ( table -- end start )
  dup hash-entries @ swap #entries @ /entry * bounds ;
: entry-room ( table -- n )  slot-mask @ 1+ 2/ ;

: scramble ( x1 -- x2 )  $9e3779b97f4a7c15 um* xor ;
: packed-bytes ( c-addr u -- x )  0 -rot bounds ?do 8 lshift i c@ or loop ;
: key-code ( c-addr u table -- code )
  hash-seed @ over + scramble {: key length code :}
  begin length cell u> while
    key @ code xor scramble to code
    cell +to key  length cell- to length
  repeat
  key length packed-bytes code xor scramble scramble ;

\ The slot that leads to a key, or else the empty one where it belongs.
: find-slot ( c-addr u code table -- slot )
  {: d: key code table :}
  code {: position :}
  begin
    table hash-slots @  position table slot-mask @ and th {: slot :}
    slot @ 0= if slot exit then
    slot @ entry-code @ code = if
      slot @ entry-key key str= if slot exit then
    then
    1 +to position
  again ;
: find-entry ( c-addr u table -- entry|0 )
  {: d: key table :}
  key  key table key-code  table find-slot @ ;

\ Copies an entry, whose key the table lacks, to the end of the entries.
: append-entry ( entry table -- )
  {: entry table :}
  table #entries @ table nth-entry {: copy :}
  entry copy /entry move
  copy  copy entry-key copy entry-code @ table find-slot  !
  1 table #entries +! ;

\ Gives a table a new, empty block, in which its keys can double.
: renew-block ( table -- )
  {: table :}
  table #keys @ 2* 4 max >pow2 {: room :}
  room /entry *  room 2* cells +  zeroed  table hash-entries !
  room table nth-entry table hash-slots !
  room 2* 1- table slot-mask !
  table #entries off
  1 table hash-version +! ;
: rebuild ( table -- )
  {: table :}
  table entry-bounds {: end start :}
  table renew-block
  end start ?do  i live? if i table append-entry then  /entry +loop
  start free throw ;
: close-gaps ( table -- )
  dup #entries @ over #keys @ = if drop else rebuild then ;

: add-entry ( c-addr u table -- entry )
  {: d: key table :}
  table #entries @ table entry-room = if table rebuild then
  table #entries @ table nth-entry {: entry :}
  key save-mem  entry key-length !  entry key-address !
  key table key-code entry entry-code !
  entry table append-entry
  1 table #keys +!
  1 table hash-version +!
  entry ;
\ A new key has the value 0.
: value-cell ( c-addr u hash -- addr )
  hash>table {: d: key table :}
  key table find-entry ?dup 0= if key table add-entry then  entry-value ;

: check-version ( version hash -- )
  hash>table hash-version @ <> if
    #unsupported "the hash table was added to or rearranged meanwhile" fail
  then ;

\ Leaves the addresses of the entries in `list`, sorted.
: order-entries ( list order hash -- )
  {: list order hash :}
  hash hash>table {: table :}
  table #entries @ 0 ?do  i table nth-entry list i th!  loop
  table hash-version @
  list table #entries @ order sort-cells
  hash check-version ;
: rebuild-from ( list table -- )
  {: list table :}
  table hash-entries @  table #entries @ {: old count :}
  table renew-block
  count 0 ?do
    list i th@ dup live? if table append-entry else drop then
  loop
  old free throw ;
: sort-entries ( order hash -- )
  {: order hash :}
  hash hash>table {: table :}
  table close-gaps
  table #entries @ cells allocate throw {: list :}
  list order hash [: third over 2>r order-entries 2r> hash>table rebuild-from ;]
  catch  list free drop  throw ;

external

: new-hash ( -- hash )
  \G Make an empty hash table. Its keys are strings, and its values cells.
  hash-kind new-handle {: hash :}
  hash hash>table renew-block
  \ The author of a file cannot foresee this, and so cannot make keys collide.
  utime drop hash + hash hash>table hash-seed !
  hash ;
: free-hash ( hash -- )
  \G Free a hash table and its keys. Any later use of it throws.
  hash>table {: table :}
  table entry-bounds ?do  i key-address @ free throw  /entry +loop
  table hash-entries @ free throw
  table free-record ;
: hash-count ( hash -- n )
  \G The number of keys in a hash table.
  hash>table #keys @ ;

: hash! ( x c-addr u hash -- )
  \G Give a key a value. The table keeps a copy of a new key.
  value-cell ! ;
: hash+! ( n c-addr u hash -- )
  \G Add to the value of a key, which is 0 if the key is new.
  value-cell +! ;
: hash@ ( c-addr u hash -- x true | false )
  \G The value of a key, if the table has it.
  hash>table find-entry dup if entry-value @ true then ;
: hash-delete ( c-addr u hash -- flag )
  \G Remove a key, and tell whether the table had it.
  hash>table {: table :}
  table find-entry {: entry :}
  entry 0= if false exit then
  entry key-address @ free throw
  entry key-address off  -1 entry key-length !
  -1 table #keys +!
  true ;

: hash-each ( i*x xt hash -- j*x )
  \G Run `xt ( x c-addr u -- )` on each value and its key, in the table's order:
  \G at first that of adding. It may change and delete, but not add.
  {: xt: action hash :}
  hash hash>table {: table :}
  table hash-version @ {: version :}
  table entry-bounds ?do
    i live? if  i entry-data action  version hash check-version  then
  /entry +loop ;
: hash-entry ( index hash -- x c-addr u )
  \G The value and the key at an index in the table's order.
  hash>table {: index table :}
  index table #keys @ check-index
  table close-gaps
  index table nth-entry entry-data ;
: sort-by-value ( xt hash -- )
  \G Put a table in the order of its values. `xt` is as for `sort-cells`.
  swap [{: xt: before? :}l  swap entry-value @ swap entry-value @ before? ;]
  swap sort-entries ;
: sort-by-key ( xt hash -- )
  \G Put a table in the order of its keys. `xt ( c-addr1 u1 c-addr2 u2 -- flag )`
  \G says that the first comes before the second, as `str<` does.
  swap [{: xt: before? :}l  >r entry-key r> entry-key before? ;]
  swap sort-entries ;
