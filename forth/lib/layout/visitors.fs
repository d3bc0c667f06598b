\ A walk goes through every field of a record and of those within it, and tells
\ a visitor of each. Trees, JSON and checks are visitors.

private
\ Each action runs with the record that has the item as the present one.
begin-structure /visitor ( -- u )
  field: >on-value ( visitor -- addr )      \ ( node -- )
  field: >on-number ( visitor -- addr )     \ ( x field -- )
  field: >on-span ( visitor -- addr )       \ ( v field -- )
  field: >on-padding ( visitor -- addr )    \ ( node -- )
  field: >on-record ( visitor -- addr )     \ ( node -- ), before its fields
  field: >after-record ( visitor -- addr )  \ ( node -- )
  field: >on-list ( visitor -- addr )       \ ( field -- )
  field: >after-list ( visitor -- addr )    \ ( count|0 field -- )
  field: >on-null ( visitor -- addr )       \ ( field -- ), if it has failed
  field: >on-gap ( visitor -- addr )        \ ( v -- )
  field: >on-note ( visitor -- addr )       \ ( c-addr u -- )
  field: >on-fault ( visitor -- addr )      \ ( c-addr u field|0 -- )
end-structure

1 constant tolerant ( -- manner )
2 constant verifying ( -- manner )   \ required values, checksums and remarks
4 constant accounting ( -- manner )  \ looks for gaps
7 constant thorough ( -- manner )
8 constant rehearsing ( -- manner )  \ passes over tentative fields

/coverage
  field: >visitor ( walk -- addr )
  field: >manner ( walk -- addr )
  field: >top ( walk -- addr )       \ the node that it began with
  field: >faults ( walk -- addr )
  field: >stalls ( walk -- addr )
constant /walk ( -- u )
: this-walk ( -- walk )  coverage ;
: visitor ( -- visitor )  this-walk >visitor @ ;
: manner? ( manner -- flag )  this-walk >manner @ and 0<> ;
: #faults ( -- n )  this-walk >faults @ ;

: as-value ( field -- )
  scratch >r  only-item visitor >on-value perform  r> release ;
: does: ( visitor xt "action" -- visitor )  over ' execute ! ;
\ Defines a visitor that does nothing, and leaves it for `does:` to fill in.
\ Without an action for spans, it gets their nodes.
: visitor: ( "name" -- visitor )
  create here /visitor allot {: new :}
  ['] drop new >on-value !  [: nip as-value ;] new >on-number !
  new >on-span off  ['] drop new >on-padding !
  ['] drop new >on-record !  ['] drop new >after-record !
  ['] drop new >on-list !  ['] 2drop new >after-list !
  ['] 2drop new >on-gap !  ['] 2drop new >on-note !
  ['] drop new >on-null !  [: drop 2drop ;] new >on-fault !  new ;

: note ( c-addr u -- )  visitor >on-note perform ;
: complain ( c-addr u field|0 -- )
  1 this-walk >faults +!  visitor >on-fault perform ;
