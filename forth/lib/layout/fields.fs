\ What is known of a layout and its fields, and how a field reports a fault.

private
begin-structure /layout ( -- u )
  2field: >layout-name ( layout -- addr )
  field: >first-field ( layout -- addr )
  field: >layout-bits ( layout -- addr )
end-structure

0 constant unsigned-kind ( -- kind )  1 constant signed-kind ( -- kind )  2 constant float-kind ( -- kind )
3 constant bytes-kind ( -- kind )     4 constant text-kind ( -- kind )    5 constant record-kind ( -- kind )

\ An order is the address of a flag that is true if the most significant part comes first.
create little ( -- order )  false ,
create big ( -- order )  true ,

begin-structure /field ( -- u )
  field: >next-field ( field -- addr )
  field: >owner ( field -- addr )
  2field: >field-name ( field -- addr )
  field: >kind ( field -- addr )
  field: >position ( field -- addr )    \ in bits
  field: >bits ( field -- addr )        \ of one item
  field: >items ( field -- addr )       \ 0 unless it is an array
  field: >byte-order ( field -- addr )
  field: >bit-order ( field -- addr )
  field: >nested ( field -- addr )      \ the layout of a record
  field: >labels ( field -- addr )
  field: >radix ( field -- addr )
  field: >required? ( field -- addr )
  2field: >required ( field -- addr )   \ a string, or a cell in the first half
end-structure

\ A name for a value of a field, or for some of its bits.
begin-structure /label ( -- u )
  field: >next-label ( label -- addr )
  2field: >label-name ( label -- addr )
  field: >label-value ( label -- addr )
  field: >flag? ( label -- addr )
end-structure

: bits>bytes ( bits -- bytes )  7 + 3 rshift ;
: end-bits ( field -- bits )  dup >bits @ over >items @ 1 max * swap >position @ + ;
: integer? ( field -- flag )  >kind @ float-kind < ;
: view? ( field -- flag )  >kind @ float-kind > ;
: wide? ( field -- flag )  dup integer? swap >bits @ 64 > and ;
: whole-bytes? ( field -- flag )  dup >position @ swap >bits @ or 7 and 0= ;
: order-of ( field -- order )  dup whole-bytes? if >byte-order else >bit-order then @ ;
: .full-name ( field -- )  dup >owner @ >layout-name 2@ type '.' emit >field-name 2@ type ;
: .bits ( bits -- )  dup 7 and if 0 dec.r ." #b" else 3 rshift 0 dec.r ." #B" then ;

2variable whole-file ( -- addr )
: file-offset ( addr -- bytes )  whole-file 2@ >r - dup r> u<= and ;
: .fault ( c-addr u addr field -- )
  '`' emit dup .full-name ." ` at offset " >position @ swap file-offset 8 * + .bits space type ;
\ Throws `n` for a field of the record at `addr`.
: fault ( addr field n c-addr u -- )  rot >r 2swap ['] .fault $tmp r> -rot fail ;
: cut-short ( v field -- )
  rot swap rot over end-bits bits>bytes
  [: ." is cut short: its record needs " dec. ." bytes for it, but has " 0 dec.r ;] $tmp -9 -rot fault ;
: field-of ( reader -- field )  >body @ ;

public

: in-file ( v -- v )
  \G Count the offsets in messages and tables from the start of this view, for records that lie in it.
  2dup whole-file 2! ;
: field-error ( v reader c-addr u -- )
  \G Throw -24 with a message that goes on from a field's name and offset: `is not a known version`.
  2>r nip field-of -24 2r> fault ;
: field-slice ( v1 offset length v reader -- v2 )
  \G `view-slice` for a range that a field of the record `v` has given. If it is outside `v1`, that field is blamed.
  {: d: whole offset length d: record reader :}
  offset whole nip u> length whole nip offset - u> or if
    record drop reader field-of -9 whole nip offset length
    [: ." leads to " 0 ['] ud. #10 base-execute ." bytes at " 0 ['] ud. #10 base-execute ." of only " 0 dec.r ;] $tmp fault
  then whole offset length view-slice ;
: layout-size ( layout -- offset )
  \G The size of a layout's records.
  >layout-bits @ dup 7 and if 1 else 3 rshift 8 then ;
: .escaped ( c-addr u -- )
  \G Print bytes as `s\"` would read them, so that no control character reaches the terminal.
  bounds ?do i c@ case
    dup '"' = over '\' = or ?of '\' emit emit endof
    dup bl 127 within ?of emit endof
    ." \x" dup 2 .hex
  endcase loop ;
: .0x ( u -- )
  \G Print a number as `0x1f`, without a space.
  ." 0x" [: 0 <<# #s #> bounds ?do i c@ 32 or emit loop #>> ;] #16 base-execute ;
: column ( i*x xt width -- j*x )
  \G Run `xt`, and pad what it prints with at least one space to a width.
  >r >string-execute 2dup type r> swap - 1 max spaces free throw ;
