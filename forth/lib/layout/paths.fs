\ Fields by their path, such as `entries[3].name`. Expressions reach fields in this way, with `the`.

private
: first-step ( c-addr u -- c-addr u1 c-addr2 u2 )
  2dup 2dup bounds ?do  i c@ '.' = i c@ '[' = or if drop i over - leave then  loop
  2swap third /string ;
: named ( c-addr u field -- flag )  name-of dup fourth = if capscompare 0= else 2drop 2drop false then ;
: declared ( c-addr u layout -- field|0 )
  {: d: name layout :}  layout >last-field @ begin dup while name third named 0= while >previous-field @ repeat then ;
\ Of several fields with one name, this gives the one that is present.
: field-named ( c-addr u -- field|0 )
  0 {: d: name absent :}  this >layout @ >last-field @ begin dup while
    name third named if dup present? ?exit  dup to absent then
  >previous-field @ repeat drop absent ;
: no-field ( c-addr u -- )
  [: ." there is no field `" .escaped ." ` in `" this >layout @ >layout-name 2@ type ." `" ;] $tmp #undefined-word -rot fail ;
: after-dot ( c-addr1 u1 -- c-addr2 u2 )  2dup "." string-prefix? negate /string ;
: explicit-index ( c-addr1 u1 -- n c-addr2 u2 )
  1 /string ']' $split 2swap parse-int 0= if invalid "an index in a path must be a number" fail then -rot ;

\ Runs `xt ( index position field -- )` in the record that has the last step of a path.
: follow ( i*x c-addr u xt -- j*x )
  -rot first-step {: action d: name d: rest :}
  name field-named ?dup 0= if name no-field then {: field :}
  rest "[" string-prefix? if
    field list? 0= if field start-of field invalid "is no list" blame then  rest explicit-index to rest
  then
  field locate  rest nip 0= if action execute exit then
  field record? if field layout-of else 0 then  ?dup 0= if rest no-field then
  enter-item  rest after-dot action recurse  leave-frame ;

: owner-of ( c-addr u -- frame )
  first-step 2drop {: d: name :}  this 0= if #unsupported "`the` only works while a layout is being read" fail then
  this begin dup while name third >layout @ declared 0= while >parent @ repeat exit then
  name [: ." no record around this one is known to have a field `" type ." `" ;] $tmp invalid -rot fail ;
: follow-outwards ( i*x c-addr u xt -- j*x )  this >r  third third owner-of to this  follow  r> to this ;
: outer@ ( i*x c-addr u -- j*x )  ['] value@ follow-outwards ;
: own@ ( i*x field -- j*x )  locate value@ ;
: whole-field ( field -- v )
  {: field :}  field start-of field end-of over - {: position bits :}
  position bits field ?fits  position address-at bits bits>bytes ;
: with-field ( c-addr u xt -- j*x )
  this >r  -rot 2dup owner-of to this  field-named swap execute  r> to this ;
: outer-bytes ( c-addr u -- v )  ['] whole-field with-field ;
: outer-present? ( c-addr u -- flag )  ['] present? with-field ;
: items-in ( field -- n )
  dup present? 0= if drop 0 exit then
  dup >repetition @ by-count = if count-of else ['] item-bits all-items drop then ;
: outer-count ( c-addr u -- n )  ['] items-in with-field ;

0 value the-layout ( -- layout|0 )  \ the one being declared
: kept ( c-addr1 u -- c-addr2 u )  here over 2swap mem, ;
: certain-field ( c-addr u -- field|0 )
  the-layout if the-layout declared dup if dup >condition @ 0= and then else 2drop 0 then ;
: the, ( "path" -- )
  (name) 2dup certain-field ?dup if nip nip ['] own@ compile-at else (sliteral) postpone outer@ then ;
: name-for, ( xt "name" -- )  (name) (sliteral) compile, ;
\ Outside a definition, a word such as `the` gives an expression that does nothing else.
: as-expression ( xt -- xt2 )  >r :noname r> execute postpone ; ;
public

: the ( "path" -- i*x )
  \G The value of a field of this record or of one around it. Outside a definition, an expression that gives it.
  \G A list without an index in the path takes one from the stack.
  ['] the, as-expression ;
' the, (set-compiler)
: the-bytes ( "name" -- v )
  \G In an expression, all the bytes of a field, as they are in the file.
  [: ['] outer-bytes name-for, ;] as-expression ;
[: ['] outer-bytes name-for, ;] (set-compiler)
: the-count ( "name" -- n )
  \G In an expression, the number of items in a list.
  ['] outer-count name-for, ; immediate compile-only
: is-present ( "name" -- flag )
  \G In an expression, true if an optional field is there.
  ['] outer-present? name-for, ; immediate compile-only

: field@ ( v layout c-addr u -- i*x )
  \G The value of the field with this path, such as `entries[3].name`.
  {: d: record layout d: path :}  path record layout [: ['] read-item follow ;] in-record ;
: field! ( i*x v layout c-addr u -- )
  \G Write the field with this path. Its size stays as it is.
  {: d: record layout d: path :}  path record layout [: ['] write-item follow ;] in-record ;
: field-bytes ( v layout c-addr u -- v2 )
  \G The bytes of the field with this path, as they are in the file.
  {: d: record layout d: path :}  path record layout [: ['] item-view follow ;] in-record ;
: field-record ( v layout c-addr u -- v2 layout2|0 )
  \G The field with this path, and its layout: for a choice the one that fits, and 0 if it is no record.
  {: d: record layout d: path :}  path record layout [:
    [: dup record? if dup >r value@ r> layout-of else item-view 0 then ;] follow
  ;] in-record ;
: item-count ( v reader -- n )
  \G The number of items in a list.
  field-of -rot third >owner @ ['] items-in in-record ;

private
variable item-action ( -- addr )
: act-on-item ( i*x index position field -- j*x bits )
  {: index position field :}  item-action @ {: action :}
  index position field read-item action execute  action item-action !  index position field item-bits ;
: act-on-items ( i*x field -- j*x )  dup present? if ['] act-on-item all-items 2drop else drop then ;
public

: each-item ( i*x v reader xt -- j*x )
  \G Run `xt` on the value of each item of a list, in one pass.
  item-action !  field-of -rot third >owner @ ['] act-on-items in-record ;
