\ Intel HEX, after Intel's "Hexadecimal Object File Format Specification". The
\ references are objcopy and srec_cat.

require layout.fs
also internals  begin-format
require layout/hex-tools.fs
private

: line-sum ( -- u )
  the-record 1 the count 4 + 2* view-slice digit-sum negate $ff and ;
: wrong-count? ( -- flag )
  the type case
    1 of 0 endof  2 of 2 endof  3 of 4 endof  4 of 2 endof  5 of 4 endof
    the count swap
  endcase the count <> ;
public

layout: ihex-record
  1#B tag: start  ":" must-match
  2#B uint: count  ' hex@ decoded-by  ' hex! encoded-by
  4#B uint: address  in-hex  ' hex@ decoded-by  ' hex! encoded-by
  2#B uint: type  ' hex@ decoded-by  ' hex! encoded-by
    0 enum: data  1 enum: end  2 enum: segment  3 enum: segment-start
    4 enum: linear  5 enum: linear-start
  [: the count 2* ;] tag: data
  2#B uint: checksum  in-hex  ' hex@ decoded-by  ' hex! encoded-by
    ' line-sum checksum
  the-rest bytes: line-end  ' line-end-size measured-by
  [: the type 5 > ;] damaged-if" is of no known type"
  ' wrong-count? damaged-if" has another count than its type needs"
;layout

private
: note-record ( addr base1 -- addr base2 )
  {: base :}  the type case
    0 of base the address + the data the checksum line-sum = add-row base endof
    2 of the data hex@ 4 lshift endof
    4 of the data hex@ 16 lshift endof
    base swap
  endcase ;
: find-rows ( -- v )
  [: [: 0 ['] note-record the-each records ;] attempt 0= if drop then drop ;]
  gathered ;
: ended? ( -- flag )  false [: drop the type 1 = ;] the-each records ;
public

layout: ihex
  ihex-record record: records  [: the type 1 = ;] items-until
  ' find-rows derived: rows
  [: the rows find-segments ;] derived: segment-starts
  hex-segment record: segments  ' #segments items  holds-members
  [: ended? 0= ;] odd-if" the record that should end the file is missing"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the last record"
;layout
ihex is-format

: .ihex ( v -- )
  \G Print the records of a file of Intel HEX.
  ihex .summary ;
