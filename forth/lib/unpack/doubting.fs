\ A layout that is not bundled may not know all that depends on a field: a `.ksy`
\ file has no way to declare a checksum. So a name such as `crc` is a warning.

private
variable doubts ( -- addr )  \ the paths of the fields that may be sums
: name-has? ( field c-addr u -- flag )  rot name-of 2swap capssearch nip nip ;
: sum-like? ( field -- flag )
  {: field :}  field leader field >computed @ or 0= field list? 0= and provided
  field "crc" name-has? field "checksum" name-has? or  field "hash" name-has? or ;
: doubt ( node -- )  path-of doubts $+[]! ;
: doubt-sums-in ( record -- )
  dup [: {: record field :}
    field sum-like? if record field child ?dup if doubt then then  record
  ;] each-field-of drop ;
\ A sum is likely to be in a record around the field, or in a header of that.
: doubt-sums ( node -- )
  begin node-parent ?dup while {: record :}
    record doubt-sums-in
    record node-layout >first-field @ {: first :}
    first inline-record? if
      record first child dup if dup has-fields? and then ?dup if doubt-sums-in then
    then record
  repeat ;

: .doubt ( c-addr u -- )
  .ticked ."  may be a checksum, and the layout does not say of what: set it too,"
  ."  if only to the value that it has" ;
: ?no-doubts ( -- )
  doubts $[]# 0 ?do
    i doubts $[]@ pinned hash@ if drop else i doubts $[]@ ['] .doubt refusal then
  loop ;
