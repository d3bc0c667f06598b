\ Motorola's S-records. The references are objcopy and srec_cat.

require layout.fs
also internals  begin-format
require layout/hex-tools.fs
private

: address-digits ( -- n )  "4468046864" drop the type + c@ '0' - ;
: line-sum ( -- u )
  the-record 2 the count 2* view-slice digit-sum invert $ff and ;
: data? ( -- flag )  the type 1 4 within ;
public

layout: srec-record
  1#B tag: start  "S" must-match
  1#B decimal: type
    0 enum: header  1 enum: data-16  2 enum: data-24  3 enum: data-32
    5 enum: count-16  6 enum: count-24  7 enum: start-32  8 enum: start-24
    9 enum: start-16
  [: the type 4 = ;] damaged-if" is of no known type"
  2#B uint: count  ' hex@ decoded-by  ' hex! encoded-by
  4#B uint: address  in-hex  ' hex@ decoded-by  ' hex! encoded-by
    [: 2drop address-digits ;] measured-by
  [: the count 1- 2* address-digits - ;] tag: data
  2#B uint: checksum  in-hex  ' hex@ decoded-by  ' hex! encoded-by
    ' line-sum checksum
  the-rest bytes: line-end  ' line-end-size measured-by
;layout

private
: note-record ( addr -- addr )
  data? if the address the data the checksum line-sum = add-row then ;
: find-rows ( -- v )
  [: [: ['] note-record the-each records ;] attempt 2drop ;] gathered ;
\ Gives -1 from the first record on that tells a wrong count.
: count-record ( n1 -- n2 )
  dup 0< ?exit  data? if 1+ then
  the type 5 7 within if dup the address <> or then ;
public

layout: srec
  srec-record record: records  [: what-follows getu8 'S' = ;] items-while
  ' find-rows derived: rows
  [: the rows find-segments ;] derived: segment-starts
  hex-segment record: segments  ' #segments items  holds-members
  [: 0 ['] count-record the-each records 0< ;]
    damaged-if" has another number of records than it says"
  trailing: trailing
  [: is-present trailing provided  the trailing "\x1a" string-prefix? 0= ;]
    damaged-if" has a line that is no record"
;layout
srec is-format

: .srec ( v -- )
  \G Print the records of a file of S-records.
  srec .summary ;
