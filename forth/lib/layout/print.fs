\ Prints fields, and records as a tree of offset, size, name and value.

private
\ A tree shows this many bytes of a field, and this many items of a list. Text may be longer.
16 constant most-shown ( -- n )
200 constant longest-text ( -- u )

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
: .quoted ( v -- )  tuck longest-text min '"' emit .text '"' emit  longest-text swap .more ;

: .item ( index position field -- )
  {: index position field :}  index position field value@
  field >shower @ if field >shower @ $tmp .text exit then
  field integer? if
    field wide? if field .number else dup field cell>big field .number field .labels then exit
  then
  field >kind @ case
    float-kind of ['] f. $tmp -trailing type endof
    text-kind of .quoted endof
    tag-kind of .quoted endof
    -rot .bytes
  endcase ;
: .listed ( index position field -- bits )
  {: index position field :}  index most-shown = if ."  ..." -1 exit then
  index if ." , " then  index position field .item  index position field item-bits ;
: .unmet ( field -- )
  {: field :}  0 field start-of field value@ field as-required? 0= if ."  (must be " field .required ." )" then
  field drop-value ;
: .items ( field -- )
  {: field :}  field list? if field ['] .listed all-items 2drop else 0 field start-of field .item then
  field >required? @ verifying? 0= and if field .unmet then ;

0 value level ( -- n )       \ of indentation
0 value hiding ( -- n )      \ how many of the open records are past the shown part of their list
variable row ( -- addr )
variable value-text ( -- addr )
: narrow? ( -- flag )  cols 60 < ;
: .clipped ( c-addr u -- )
  -trailing  cols 80 < if begin 2dup x-width cols >= while x\string- repeat then  type cr ;
: .name ( index field -- )
  level 2* narrow? if 2/ then spaces  dup name-of type  list? over 0>= and if '[' emit 0 dec.r ']' emit else drop then ;
: .size ( bits|-1 -- )  dup 0< if drop ." ?" else .bits then ;
: .row-start ( index position field bits|-1 -- )
  {: index position field bits :}
  field >computed @ if narrow? if 7 else 16 then spaces else
    position place-in-file ['] .bits narrow? if 7 else 9 then column
    narrow? 0= if bits ['] .size 7 column then
  then  index field ['] .name narrow? if 14 else 20 then column ;
: .row ( index position field bits|-1 -- )
  0 row $!len  ['] .row-start row $exec  value-text $@ row $+!  row $@ .clipped ;
: size-of ( index position field -- bits|-1 )
  [: dup >limit @ 0<> over list? 0= and if limited-end swap - nip else item-bits then ;] catch-here if drop 2drop -1 then ;

: show-value ( index position field -- )
  {: index position field :}  hiding index most-shown >= or field list? field record? 0= and or if index position field check-bounds exit then
  0 value-text $!len  index position field list? if field ['] .item else 2drop field ['] .items then value-text $exec
  index position field index position field item-bits .row ;
: show-record ( index position field -- )
  {: index position field :}  hiding index most-shown >= or if 1 +to hiding exit then
  0 value-text $!len  index position field index position field size-of .row  1 +to level ;
: end-record ( -- )  hiding if -1 +to hiding else -1 +to level then ;
: show-list ( field -- )
  {: field :}  hiding field record? or ?exit
  0 value-text $!len  field [: value-text ['] .items swap $exec ;] catch-here if drop then
  -1 field start-of field field ['] end-of catch-here if drop -1 else third - then .row ;
: end-list ( field -- )
  {: field :}  hiding field record? 0= or ?exit
  field ['] items-in catch-here if drop exit then  most-shown - dup 0> if
    narrow? if 7 else 16 then level 2* + spaces  ." ... " dec. ." more" cr
  else drop then ;
\ A file may be damaged in every record, so only the first faults are shown.
100 constant most-remarks ( -- n )
0 value #remarks ( -- n )
: show-remark ( c-addr u field|0 damage? -- )
  nip {: damage? :}  damage? hiding 0= or #remarks most-remarks < and 0= if 2drop exit then  1 +to #remarks
  damage? if 1 foreground ." error: " else 3 foreground ." note: " then plain-text  .text cr ;
' show-value ' show-record ' end-record ' show-list ' end-list ' show-remark visitor: tree-printer ( -- visitor )

: .heading ( -- )
  fresh-line narrow? if ." offset name          value" else ." offset   size   name                value" then cr ;
: .fields ( v layout tolerant? -- faults )
  >r  0 to level  0 to hiding  0 to #remarks  .heading  tree-printer r> dup walk ;

public

: .record ( v layout -- )
  \G Print a record as a tree of offset, size, name and value. Throws if it is cut short.
  false .fields drop ;
: .tree ( v layout -- faults )
  \G As `.record`, but mark each fault, show all that can still be read, and give the number of faults.
  true .fields ;
: .field ( v reader -- )
  \G Print a field's value as `.record` does.
  verifying? >r false to verifying?  field-of -rot third >owner @ ['] .items ['] in-record catch  r> to verifying? throw ;
: .enum ( v reader -- )
  \G Print the name of an integer field's value, or the number if it has none.
  dup field-of {: reader field :}  reader execute dup field enum-name if type drop else field cell>big field .number then ;
