\ What a member of a tar archive is, and what it holds. A sparse file has only
\ its pieces in the archive, and one of four kinds of map to place them.

private
: file-type ( -- type )
  "2" type? if S_IFLNK exit then
  "346" type? if S_IFCHR exit then
  "5D" type? the name "/" string-suffix? or if S_IFDIR else S_IFREG then ;
: checked-mode ( -- mode )
  the-bytes header header? 0= if
    "its header does not match its checksum" malformed
  then
  the header.mode $fff and file-type or ;
\ The number that a text starts with, and what comes after its delimiter.
: next-number ( str1 -- str2 u )
  0 0 2over ['] >number #10 base-execute {: d: text u high d: rest :}
  rest nip text nip = high or if "its map of pieces is damaged" malformed then
  rest 1 safe/string u ;
: modified ( -- seconds )
  "mtime" extended '.' $split 2drop parse-int 0= if the header.mtime then ;

: zeros-up-to ( offset -- )
  dup poured u< if "its pieces overlap, or go past its end" malformed then
  poured - pour-zeros ;
: pour-piece ( v1 offset size -- v2 )
  {: d: data offset size :}  size 0= if data exit then
  size data nip u> if "its pieces are larger than its data" malformed then
  offset zeros-up-to  data drop size pour  data size /string ;
\ GNU's own map is pairs of numbers, in the header and in blocks after it.
: pour-by-table ( v1 v2 -- v3 )
  bounds ?do i 12 number@ i 12 + 12 number@ pour-piece 24 +loop ;
: pour-old-pieces ( v1 -- v2 )
  the-bytes header 386 96 view-slice pour-by-table
  [: the pieces pour-by-table ;] the-each sparse ;
: pour-by-list ( v1 c-addr u -- v2 )
  begin dup while
    next-number -rot next-number -rot 2>r pour-piece 2r>
  repeat 2drop ;
\ In version 1.0, the data starts with a count and the list, a number on a line.
: pour-by-own-map ( v1 -- v2 )
  2dup next-number {: d: data d: list count :}
  list count 2* 0 ?do next-number drop loop drop {: end :}
  data end data drop - /block naligned safe/string
  list drop end over - pour-by-list ;
\ Version 0.0 repeats two keys of the pax header.
: pour-by-keys ( v1 -- v2 )
  the data 0 {: d: records offset :}
  begin records split-record 2swap to records dup while
    '=' $split {: d: key d: value :}
    key "GNU.sparse.offset" str= if value next-number nip nip to offset then
    key "GNU.sparse.numbytes" str= if
      offset value next-number nip nip pour-piece
    then
  repeat 2drop ;
: has-key? ( c-addr u -- flag )  extended nip 0<> ;
\ Gives false if the member is not sparse.
: pour-pieces ( -- flag )
  "S" type? if the data pour-old-pieces 2drop true exit then
  the-count extensions provided
  "GNU.sparse.major" has-key? if the data pour-by-own-map 2drop true exit then
  "GNU.sparse.map" has-key? if
    the data "GNU.sparse.map" extended pour-by-list 2drop true exit
  then
  "GNU.sparse.size" has-key? provided
  the data [: pax? if pour-by-keys then ;] the-each extensions 2drop true ;
: contents ( -- v )
  "M" type? if "it goes on from another volume" malformed then
  pour-pieces if the size zeros-up-to "" else the data then ;
