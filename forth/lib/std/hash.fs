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
  field: hash-entries ( table -- addr )  \ one block, with the slots at its end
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

$9e3779b97f4a7c15 constant golden ( -- x )
\ No two cells give the same result.
: scramble ( x1 -- x2 )  golden *  dup 32 rshift xor ;
\ Up to eight bytes in a cell. The parts that are fetched may overlap.
: packed-bytes ( c-addr u -- x )
  {: start length :}
  length 4 >= if  start l@  start length + 4 - l@ 32 lshift or  exit then
  length 0= if 0 exit then
  start c@
  start length 2/ + c@ 8 lshift or
  start length + 1- c@ 16 lshift or ;
: key-code ( c-addr u table -- code )
  hash-seed @ over + scramble  -rot view {: code key length :}
  begin length cell u> while
    key @ code xor golden um* xor to code
    cell +to key  length cell- to length
  repeat
  key length packed-bytes code xor scramble scramble ;

\ Among keys of one length that fit in a cell, each has a code of its own.
: has-key? ( c-addr u code entry -- flag )
  {: key length code entry :}
  entry entry-code @ code <>  entry key-length @ length <> or if false exit then
  length cell u<= if true else key length entry entry-key str= then ;

: slot-at ( position table -- slot )
  {: position table :}  table hash-slots @  position table slot-mask @ and th ;
: find-entry ( c-addr u table -- entry|0 )
  {: d: key table :}
  key table key-code dup {: code position :}
  begin position table slot-at @ dup while
    key code fourth has-key? ?exit
    drop  1 +to position
  repeat ;
: empty-slot ( code table -- slot )
  {: position table :}
  begin position table slot-at dup @ while drop  1 +to position repeat ;

\ Copies an entry, whose key the table lacks, to the end of the entries.
: append-entry ( entry table -- )
  {: entry table :}
  table #entries @ table nth-entry {: copy :}
  entry copy /entry move
  copy  copy entry-code @ table empty-slot  !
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

: rebuild-from ( list table -- )
  {: list table :}
  table hash-entries @  table #entries @ {: old count :}
  table renew-block
  count 0 ?do
    list i th@ dup live? if table append-entry else drop then
  loop
  old free throw ;
\ The list has room for the address of each entry.
: sort-through ( list order hash -- )
  {: list order hash :}
  hash hash>table {: table :}
  table hash-version @ {: version :}
  table #entries @ 0 ?do  i table nth-entry list i th!  loop
  list table #entries @ order sort-cells
  version hash check-version
  list table rebuild-from ;
: sort-entries ( order hash -- )
  {: order hash :}
  hash hash>table {: table :}
  table close-gaps
  table #entries @ cells allocate throw {: list :}
  list order hash ['] sort-through catch
  list free drop  throw ;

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
  \G Put a table in the order of its keys.
  \G `xt ( c-addr1 u1 c-addr2 u2 -- flag )` says that the first comes before the
  \G second, as `str<` does.
  swap [{: xt: before? :}l  >r entry-key r> entry-key before? ;]
  swap sort-entries ;
