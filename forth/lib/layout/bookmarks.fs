\ A word that takes a view starts with a new node each time. So that reading a
\ list by rising index is still linear, the last few cursors are kept here.
\ The bytes may have changed since, so each has a fingerprint of them.

private
begin-structure /bookmark ( -- u )
  field: >marked-field ( bookmark -- addr )
  field: >list-address ( bookmark -- addr )
  field: >item-address ( bookmark -- addr )
  field: >marked-index ( bookmark -- addr )
  field: >fingerprint ( bookmark -- addr )
end-structure
16 /bookmark * constant /bookmarks ( -- u )
create bookmarks ( -- addr )  here /bookmarks dup allot erase
0 value next-bookmark ( -- offset )
\ Up to here, it is as quick to pass the items again.
8 constant first-marked ( -- index )
\ A fingerprint has this much from each end of the items that were passed.
8192 constant sampled ( -- bytes )

: passed-bytes ( bookmark -- v )
  dup >list-address @ swap >item-address @ over - 0 max ;
: fingerprint ( bookmark -- x )
  passed-bytes {: d: passed :}
  passed sampled min crc32
  passed passed nip sampled - sampled max safe/string crc32+
  this >room @ 32 lshift xor  this >layout @ >parser @ xor ;

: marks? ( field bookmark -- flag )
  2dup >marked-field @ = 0= if 2drop false exit then
  >list-address @ swap start-of address-at = ;
: unused-bookmark ( -- bookmark )
  next-bookmark /bookmark + /bookmarks mod to next-bookmark
  bookmarks next-bookmark +  dup >marked-field off ;
: bookmark-for ( field -- bookmark )
  bookmarks /bookmarks bounds do
    dup i marks? if drop i unloop exit then
  /bookmark +loop
  drop unused-bookmark ;

: resume-at ( field bookmark -- )
  {: field mark :}  mark >marked-field @ 0= ?exit
  mark fingerprint mark >fingerprint @ <> ?exit
  mark >marked-index @  mark >item-address @ this >address @ - 8 *
  field set-cursor ;
: mark-item ( node bookmark -- )
  over whereabouts {: node mark position field :}
  position 7 and ?exit
  field mark >marked-field !  node >index @ mark >marked-index !
  field start-of address-at mark >list-address !
  position address-at mark >item-address !
  mark fingerprint mark >fingerprint ! ;
\ `nth-item` for a record that has just been opened.
: marked-item ( index field -- node )
  {: index field :}
  index first-marked <  field slot >cursor-index @ or
  field reckonable? or if index field nth-item exit then
  field bookmark-for {: mark :}  field mark resume-at
  index field nth-item  dup mark mark-item ;

: drop-bookmarks ( addr -- )
  bookmarks /bookmarks bounds do
    dup i passed-bytes over + within if i >marked-field off then
  /bookmark +loop drop ;
' drop-bookmarks is before-write
