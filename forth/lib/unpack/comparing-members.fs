\ Compares all that a recursive tour finds in two files. A find is known by its
\ format and its turn, and not by its offset, so it may have moved.

private
\ What the first file has at a path.
begin-structure /sighting ( -- u )
  32 +field >hash ( sighting -- addr )
  field: >seen-size ( sighting -- addr )
  field: >seen-mode ( sighting -- addr )
  field: >seen-path ( sighting -- addr )  \ a string
end-structure
0 value sightings ( -- hash|0 )

: .key-path ( entry -- )
  {: entry :}  entry >outer @ inner? if entry >outer @ recurse '/' emit then
  entry >member @ if entry entry-name bare-name type exit then
  entry >ordinal @ .unsigned  entry entry-name '.' scan type ;
: substance ( entry -- v )
  dup >has-contents @ if entry-bytes exit then
  dup entry-type S_IFLNK = if link-target else entry-link then ;
: sight ( entry -- sighting )
  /sighting allocate throw {: entry sighting :}  sighting /sighting erase
  entry substance dup sighting >seen-size !
  sha256 over swap sighting >hash swap move  free throw
  entry >mode @ sighting >seen-mode !
  entry ['] .entry-path sighting >seen-path $exec  sighting ;
: free-sighting ( sighting|0 -- )  ?dup if dup >seen-path $free free throw then ;
\ Takes what the first file has at the place of an entry.
: claim ( entry -- sighting|0 )
  ['] .key-path $tmp {: d: key :}
  key sightings hash@ 0= if 0 exit then  0 key sightings hash! ;
: remember-entry ( entry -- )
  dup claim free-sighting  dup sight swap ['] .key-path $tmp sightings hash! ;

: .about ( sighting -- )
  count-difference  (hide-progress)  >seen-path $@ .text ." : " ;
: .mode ( sighting -- )  >seen-mode @ [: 0 u.r ;] 8 base-execute ;
: compare-sightings ( sighting1|0 sighting2 -- )
  {: old new :}  old 0= if new .about ." added" cr exit then
  old >hash 32 new >hash 32 str= 0= if
    new .about ." differs"
    old >seen-size @ new >seen-size @ <> if
      ." , " old >seen-size @ dec. ." -> " new >seen-size @ dec. ." bytes"
    then cr
  then
  old >seen-mode @ new >seen-mode @ <> if
    new .about ." mode " old .mode ."  -> " new .mode cr
  then ;
: compare-entry ( entry -- )
  dup sight swap claim {: new old :}
  old new compare-sightings  old free-sighting  new free-sighting ;
: .removed ( sighting|0 c-addr u -- )
  2drop ?dup if dup .about ." removed" cr  free-sighting then ;
public

: .member-differences ( v1 v2 -- n )
  \G Print each member and each find, at any depth, that differs between two
  \G files, and give their number.
  {: d: old d: new :}  0 to #differences  new-hash to sightings
  old 0 true ['] remember-entry tour drop
  new 0 true ['] compare-entry tour drop
  ['] .removed sightings hash-each  sightings free-hash  #differences ;
