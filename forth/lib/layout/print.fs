\ Printing fields and records.

private
\ A table shows this many bytes of a field, and this many items of an array.
16 constant most-shown ( -- n )

: enum-name ( x field -- c-addr u true | false )
  >labels begin @ dup while
    2dup >label-value @ = over >flag? @ 0= and if nip >label-name 2@ true exit then >next-label
  repeat nip ;
: .flags ( x field -- )
  >labels begin @ ?dup while
    2dup >label-value @ tuck and = over >flag? @ and if space dup >label-name 2@ type then >next-label
  repeat drop ;
: .labels ( x field -- )  2dup enum-name if space type then .flags ;
: .more ( shown all -- )  < if ."  ..." then ;
: .bytes ( v -- )  tuck most-shown min bounds ?do i c@ 2 .hex i 1+ i' < if space then loop  most-shown swap .more ;

: .item ( v index field -- )
  {: d: record index field :}  record index field
  field integer? if
    integer@ field wide? if field .number else big-dup field .number field >cell field .labels then exit
  then
  value@ field >kind @ case
    float-kind of ['] f. $tmp -trailing type endof
    text-kind of '"' emit .escaped '"' emit endof
    -rot .bytes
  endcase ;
: .items ( v field -- )
  {: d: record field :}  field >items @ 1 max most-shown min 0 do i if ." , " then record i field .item loop
  most-shown field >items @ .more
  field >required? @ if record 0 field value@ field as-required? 0= if ."  (must be " field .required ." )" then
    field view? if drop then drop
  then ;

: .row ( bits size depth xt -- )
  2>r swap ['] .bits 9 column  ['] .bits 7 column  2r> [: swap 2* spaces execute ;] 20 column ;
: .field-name ( field -- )  >field-name 2@ type ;
: .fields ( v layout origin depth -- )
  {: d: record layout origin depth :}  layout >first-field begin @ ?dup while {: field :}
    field >nested @ if
      field >items @ 1 max most-shown min 0 do
        record i field item drop {: d: inner :}
        i field  inner drop origin - 8 * field >bits @ depth
        [: dup .field-name >items @ if '[' emit 0 dec.r ']' emit else drop then ;] ['] .row $tmp -trailing type cr
        inner field >nested @ origin depth 1+ recurse
      loop
      field >items @ most-shown > if ." ..." cr then
    else
      record field >items @ 1- 0 max field item drop 2drop
      field  record drop origin - 8 * field >position @ +  field end-bits field >position @ - depth ['] .field-name .row
      record field .items cr
    then
  field >next-field repeat ;

public

: .record ( v layout -- )
  \G Print a record as a table of offset, size, name and value.
  fresh-line ." offset   size   name                value" cr  third dup file-offset - 0 .fields ;
: .field ( v reader -- )
  \G Print a field's value as `.record` does.
  field-of .items ;
: .enum ( v reader -- )
  \G Print the name of an integer field's value, or the number if it has none.
  dup field-of {: reader field :}  reader execute dup field enum-name if type drop else field cell> field .number then ;
