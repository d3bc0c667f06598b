\ Paths, such as `entries[3].name`, and the nodes that they lead to.

private
: separator? ( char -- flag )  dup '.' = swap '[' = or ;
\ The first name of a path, on top of the rest.
: split-name ( str1 -- str2 str3 )
  {: d: path :}  path nip
  path nip 0 ?do path drop i + c@ separator? if drop i leave then loop
  path third /string  rot path drop swap ;
: split-index ( str1 -- str2 index true | str1 false )
  2dup "[" string-prefix? 0= if false exit then
  1 /string ']' $split 2swap parse-int ?dup ?exit
  invalid "an index in a path must be a number" fail ;
: after-dot ( str1 -- str2 )  2dup "." string-prefix? negate /string ;

: .no-field ( c-addr u node -- )
  ." there is no field `" -rot .escaped ." ` in `"
  dup >layout @ ?dup if nip >layout-name 2@ else >field @ name-of then
  type ." `" ;
: no-field ( c-addr u node -- )
  ['] .no-field $tmp #undefined-word -rot fail ;
: ?list ( field -- )
  dup list? if drop else dup start-of swap "is no list" reject then ;
: ?item ( node -- node )
  dup list-node? if "is a list, so it needs an index" reject-item then ;

: field-node ( field -- node )  dup list? if list-node else only-item then ;
\ Makes a node's parent the present record, as the words for items expect.
: beside ( node -- node )  dup >parent @ ?dup 0= if dup then to this ;
: field-named ( c-addr u node -- field )
  {: d: name node :}  node beside ?item drop
  node >layout @ dup if name name>key swap field-keyed then
  dup 0= if name node no-field then
  node to this  present-variant ;
: take-step ( node1 str1 -- node2 str2 )
  split-name {: node d: rest d: name :}
  name node field-named {: field :}
  rest split-index if
    field ?list  field marked-item
  else field field-node then
  -rot after-dot ;
: follow ( node1 str -- node2 )
  begin take-step dup 0= until 2drop ;

: .step ( node -- )
  dup >field @ name-of type
  dup >field @ list? over >index @ 0>= and if
    '[' emit >index @ .unsigned ']' emit
  else drop then ;
\ Prints the path to a node from one that it is in.
: .path-from ( node top -- )
  {: node top :}  node top = node >parent @ 0= or ?exit
  node >parent @ {: parent :}
  parent top <> parent >parent @ and if parent top recurse '.' emit then
  node .step ;
