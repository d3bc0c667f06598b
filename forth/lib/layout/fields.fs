\ What is known of a layout and its fields, and how a field reports a fault.

private
begin-structure /layout ( -- u )
  2field: >layout-name ( layout -- addr )
  field: >first-field ( layout -- addr )
  field: >last-field ( layout -- addr )
  field: >layout-bits ( layout -- addr )   \ as far as its fixed fields reach
  field: >last-anchor ( layout -- addr )   \ its last field of varying size, or 0
  field: >tail-bits ( layout -- addr )     \ what follows that
  field: >is-open ( layout -- addr )       \ true until its declaration has ended
  field: >slots ( layout -- addr )         \ how many of its fields have an expression
  field: >on-entry ( layout -- addr )
  field: >context ( layout -- addr )       \ see `remember-context`
end-structure

0 constant unsigned-kind ( -- kind )
1 constant signed-kind ( -- kind )
2 constant float-kind ( -- kind )
3 constant bytes-kind ( -- kind )
4 constant tag-kind ( -- kind )
5 constant text-kind ( -- kind )
6 constant record-kind ( -- kind )

0 constant just-once ( -- repetition )
1 constant by-count ( -- repetition )
2 constant to-the-end ( -- repetition )
3 constant while-true ( -- repetition )
4 constant until-true ( -- repetition )

\ An order is the address of a flag that is true if the most significant part comes first.
create little ( -- order )  false ,
create big ( -- order )  true ,

\ An expression is the token of a word that may use `the`. A field without a name is a gap or a remark.
begin-structure /field ( -- u )
  field: >next-field ( field -- addr )
  field: >previous-field ( field -- addr )
  field: >owner ( field -- addr )
  2field: >field-name ( field -- addr )
  field: >kind ( field -- addr )
  field: >anchor ( field -- addr )       \ the last field of varying size before it, or 0
  field: >position ( field -- addr )     \ in bits, from the end of that
  field: >slot ( field -- addr )         \ from 1 if it has an expression
  field: >bits ( field -- addr )         \ of one item, if that is fixed
  field: >size ( field -- addr )         \ else an expression for its bytes,
  field: >measure ( field -- addr )      \ or a word ( v -- bytes )
  field: >decode ( field -- addr )       \ ( v field -- i*x )
  field: >encode ( field -- addr )       \ ( i*x v field -- fits? )
  field: >prefix ( field -- addr )       \ the bytes of a text's length
  field: >computed ( field -- addr )     \ an expression for its value
  field: >repetition ( field -- addr )
  field: >items ( field -- addr )        \ 0 unless it is an array of fixed length
  field: >repeater ( field -- addr )     \ the expression of the repetition
  field: >condition ( field -- addr )
  field: >limit ( field -- addr )        \ an expression for the bytes of all its items
  field: >place ( field -- addr )        \ an expression for its offset in the file
  field: >byte-order ( field -- addr )
  field: >bit-order ( field -- addr )
  field: >nested ( field -- addr )       \ the layout of a record, unless a choice fits
  field: >chooser ( field -- addr )
  field: >choices ( field -- addr )
  field: >unpacker ( field -- addr )     \ ( v1 -- v2 )
  2field: >unpacked ( field -- addr )    \ its last result
  field: >checksum ( field -- addr )
  field: >labels ( field -- addr )
  field: >last-label ( field -- addr )
  field: >radix ( field -- addr )
  field: >shower ( field -- addr )       \ prints its value as text
  field: >required? ( field -- addr )
  2field: >required ( field -- addr )    \ a string, or a cell in the first half
  2field: >remark ( field -- addr )
  field: >is-damage ( field -- addr )
  field: >cursor-record ( field -- addr )  \ the item that was last looked up by its index
  field: >cursor-index ( field -- addr )
  field: >cursor-position ( field -- addr )
end-structure

\ A name for a value of a field, or for some of its bits.
begin-structure /label ( -- u )
  field: >next-label ( label -- addr )
  2field: >label-name ( label -- addr )
  field: >label-value ( label -- addr )
  field: >flag? ( label -- addr )
end-structure

begin-structure /choice ( -- u )
  field: >next-choice ( choice -- addr )
  2field: >tag ( choice -- addr )        \ a string, or a cell and -1
  field: >chosen ( choice -- addr )
end-structure

: bits>bytes ( bits -- bytes )  7 + 3 arshift ;
: name-of ( field -- c-addr u )  >field-name 2@ ;
: named? ( field -- flag )  name-of nip 0<> ;
: end-bits ( field -- bits )  dup >bits @ over >items @ 1 max * swap >position @ + ;
: integer? ( field -- flag )  >kind @ float-kind < ;
: signed? ( field -- flag )  >kind @ signed-kind = ;
: view? ( field -- flag )  >kind @ float-kind > ;
: record? ( field -- flag )  >kind @ record-kind = ;
: list? ( field -- flag )  >repetition @ just-once <> ;
: wide? ( field -- flag )  dup integer? over >bits @ 64 > and swap >decode @ 0= and ;
: varies? ( layout -- flag )  dup >last-anchor @ swap >is-open @ or 0<> ;
: order-at ( position field -- order )  tuck >bits @ or 7 and if >bit-order else >byte-order then @ ;
: each-field ( i*x layout xt -- j*x )
  {: xt: action :}  >first-field @ begin dup while dup >r action r> >next-field @ repeat drop ;

: .full-name ( field -- )  dup >owner @ >layout-name 2@ type  dup named? if '.' emit then  name-of type ;
: .bits ( bits -- )  dup 7 and if 0 dec.r ." #b" else 3 arshift 0 dec.r ." #B" then ;
: .unsigned ( u -- )  0 ['] u.r #10 base-execute ;

#invalid-address constant outside ( -- n )
#out-of-range constant too-large ( -- n )
#invalid-argument constant invalid ( -- n )
: .fault ( c-addr u addr position field -- )
  '`' emit .full-name ." ` at offset " swap file-offset 8 * + .bits space type ;
\ Throws `n` for a field that lies `position` bits into the record at `addr`.
: fault-at ( addr position field n c-addr u -- )
  {: n d: text :}  >r text 2swap r> ['] .fault $tmp n -rot fail ;
: fault ( addr field n c-addr u -- )  2>r >r dup >position @ swap r> 2r> fault-at ;
: shortage ( needed found -- c-addr u )
  swap [: ." is cut short: its record needs " .unsigned ."  bytes for it, but has " .unsigned ;] $tmp ;
: cut-short ( v field -- )  {: addr length field :}  addr field outside field end-bits bits>bytes length shortage fault ;
: field-of ( reader -- field )  >body @ ;

public

: in-file ( v -- v )
  \G Count the offsets in messages and tables from the start of this view, for records that lie in it.
  2dup whole-file 2! ;
: field-error ( v reader c-addr u -- )
  \G Throw -24 with a message that goes on from a field's name and offset: `is not a known version`.
  2>r nip field-of invalid 2r> fault ;
: field-slice ( v1 offset length v reader -- v2 )
  \G `view-slice` for a range that a field of the record `v` has given. If it is outside `v1`, that field is blamed.
  {: d: whole offset length d: record reader :}
  offset whole nip u>  length whole nip offset - u>  or if
    whole nip offset length [: ." leads to " .unsigned ."  bytes at " .unsigned ."  of only " .unsigned ;] $tmp
    2>r record drop reader field-of outside 2r> fault
  then whole offset length view-slice ;
: layout-size ( layout -- offset )
  \G The size of a layout's records, as far as that is fixed.
  >layout-bits @ dup 7 and if 1 else 3 rshift 8 then ;
