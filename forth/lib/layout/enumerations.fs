\ Names for values, which any number of fields can share.

public

: enumeration ( n -- enumeration )
  \G Make an empty set of labels that has room for about `n`.
  1 max 65536 min log2 1+ bex  /enumeration zeroed, {: entries set :}
  entries cells zeroed, entries 1- set >hashed 2!  set ;
: enumerate ( x c-addr u enumeration -- )
  \G Name a value in a set of labels.
  -rot kept /label zeroed, {: x set d: name label :}
  x label >label-value !  name label >label-name 2!
  label set >first-label !@ label >next-label !
  label x set label-cell !@ label >same-hash ! ;

private
2 enumeration constant truths ( -- enumeration )
0 "false" truths enumerate
1 "true" truths enumerate
: share-labels ( enumeration field -- )
  2dup >enumeration !  swap >first-label @ swap >labels ! ;
: make-boolean ( field -- )  dup >is-boolean on  truths swap share-labels ;

declaring set-current

: labelled-by ( enumeration -- )
  \G The values of the integer field before have the names in a set of labels.
  cell-field share-labels ;
: as-boolean ( -- )
  \G The integer field before, of 0 or 1, is `false` or `true` in the JSON.
  cell-field make-boolean ;
