\ Fields that give their value, and other words that `to` can change.

require gforth/complex.fs
require gforth/memory.fs

\ Word set: Gforth

' noop alias addressable: ( -- )
  \G Do nothing, as `addr` works for every value.
internal
: unsupported ( -- )  #unsupported "this word does not support that" fail ;
external
' unsupported alias n/a ( -- )
  \G Throw -21. It stands for a way to use a word that the word does not have.
: [noop] ( -- )
  \G Do nothing, also when compiled.
   ; immediate
: >addr ( i*x xt -- addr )
  \G The address of a value's data.
  addressing access ;
: addr ( i*x "name" -- addr )
  \G The address of the next word's data, which is a value.
  addressing access-next ;
[: ' addressing access, ;] (set-compiler)
: to-table: ( "name" "to" "+to" "addr" "action-of" "is" -- )
  \G Define a table of the five words that use the address of some data. Those
  \G left out are `n/a`, but `addr` works.
  create 5 0 do
    parse-name dup if
      must-find name>int
    else
      2drop i addressing = if ['] [noop] else ['] n/a then
    then ,
  loop ;
: to-class: ( xt table "name" -- )
  \G Define a class for `set-to`. `xt ( i*x word-xt -- addr )` gives the address
  \G that the words of the table use.
  create class-mark , swap , , ;
' (set-setter) alias set-to ( class-xt -- )
  \G Set how `to` and its like change the latest word.

internal
: field-address ( addr1 xt -- addr2 )  >body @ + ;
: item-address ( index addr1 xt -- addr2 )  field-address $[] ;

to-table: cell-ways ! +!
' field-address cell-ways to-class: cell-field ( -- class )
to-table: byte-ways c! c+!
' field-address byte-ways to-class: byte-field ( -- class )
to-table: doublet-ways w! w+!
' field-address doublet-ways to-class: doublet-field ( -- class )
to-table: quadlet-ways l! l+!
' field-address quadlet-ways to-class: quadlet-field ( -- class )
to-table: pair-ways 2! 2+!
' field-address pair-ways to-class: pair-field ( -- class )
to-table: float-ways f! f+!
' field-address float-ways to-class: float-field ( -- class )
to-table: single-ways sf! sf+!
' field-address single-ways to-class: single-field ( -- class )
to-table: complex-ways z! z+!
' field-address complex-ways to-class: complex-field ( -- class )
to-table: string-ways $! $+!
' field-address string-ways to-class: string-field ( -- class )
to-table: action-ways ! n/a [noop] @ !
' field-address action-ways to-class: action-field ( -- class )
' item-address cell-ways to-class: cells-field ( -- class )
' item-address string-ways to-class: strings-field ( -- class )

\ The body has the field's offset, and the word that reads the field at its
\ address.
: value-field ( offset1 size reader class "name" -- offset2 )
  {: size reader class :}  size cell min naligned
  create dup , reader , class set-to  size +  does> 2@ rot + swap execute ;
external

: value: ( offset1 "name" -- offset2 )
  \G Define a field that gives a cell, which `to` changes.
  cell ['] @ ['] cell-field value-field ;
: cvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a byte, which `to` changes.
  1 ['] c@ ['] byte-field value-field ;
: wvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a doublet, which `to` changes.
  2 ['] w@ ['] doublet-field value-field ;
: lvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a quadlet, which `to` changes.
  4 ['] l@ ['] quadlet-field value-field ;
: scvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a signed byte, which `to` changes.
  1 ['] sc@ ['] byte-field value-field ;
: swvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a signed doublet, which `to` changes.
  2 ['] sw@ ['] doublet-field value-field ;
: slvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a signed quadlet, which `to` changes.
  4 ['] sl@ ['] quadlet-field value-field ;
: 2value: ( offset1 "name" -- offset2 )
  \G Define a field that gives a pair, which `to` changes.
  2 cells ['] 2@ ['] pair-field value-field ;
: fvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a float, which `to` changes.
  float ['] f@ ['] float-field value-field ;
: sfvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a single-precision float, which `to` changes.
  4 ['] sf@ ['] single-field value-field ;
: dfvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives a double-precision float, which `to` changes.
  float ['] f@ ['] float-field value-field ;
: zvalue: ( offset1 "name" -- offset2 )
  \G Define a field that gives two floats, which `to` changes.
  2 floats ['] z@ ['] complex-field value-field ;
: $value: ( offset1 "name" -- offset2 )
  \G Define a field that gives a string, which `to` changes.
  cell ['] $@ ['] string-field value-field ;
: value[]: ( offset1 "name" -- offset2 )
  \G Define a field that gives a cell of an array, at the index below the
  \G address, which `to` changes.
  cell [: $[] @ ;] ['] cells-field value-field ;
: $value[]: ( offset1 "name" -- offset2 )
  \G Define a field that gives a string of an array, at the index below the
  \G address, which `to` changes.
  cell ['] $[]@ ['] strings-field value-field ;
: defer: ( offset1 "name" -- offset2 )
  \G Define a field that runs the token in it, which `is` changes.
  cell ['] perform ['] action-field value-field ;
: wfield: ( offset1 "name" -- offset2 )
  \G Define a field of one doublet, aligned.
  2 naligned 2 +field ;
: lfield: ( offset1 "name" -- offset2 )
  \G Define a field of one quadlet, aligned.
  4 naligned 4 +field ;
: xfield: ( offset1 "name" -- offset2 )
  \G Define a field of one octlet, aligned.
  8 naligned 8 +field ;
: extend-structure ( size "name" -- struct-sys size )
  \G Start a structure that has the fields of one of this size.
  >r begin-structure r> + ;
