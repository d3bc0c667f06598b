\ Finds the numbers that must change when a field gets another length. Roles
\ tell of some. The rest are found by trial: a number is the size of a part, or
\ its offset, if a change of it changes that part's expression in step.

private
begin-structure /dependant ( -- u )
  field: >number-node ( dependant -- addr )
  field: >unit ( dependant -- addr )        \ the bytes that one more stands for
  2field: >counted ( dependant -- addr )    \ the view that it grows with
  field: >count-depth ( dependant -- addr ) \ see `counts-padding?`
end-structure
variable dependants ( -- addr )
0 0 2value replaced ( -- v )
: each-dependant ( i*x xt -- j*x )
  {: xt: action :}  dependants $@ bounds ?do i action /dependant +loop ;
: forget-dependants ( -- )
  [: >number-node @ close-node ;] each-dependant  dependants $free ;

\ Nodes of one file are the same if these are.
: place-key ( node -- c-addr u )
  {: node | key[ 3 cells ] :}  node >address @ key[ !
  node >field @ key[ cell+ !  node >position @ 7 and key[ 2 cells + !
  key[ 3 cells ['] type printed ;
0 value dependant-places ( -- hash|0 )
: dependant? ( node -- flag )
  place-key dependant-places hash@ dup if nip then ;
: add-dependant ( node unit v depth -- )
  {: node unit d: bytes depth :}  node dependant? ?exit
  true node place-key dependant-places hash!
  /dependant dependants $+!len {: new :}  node keep-node new >number-node !
  unit new >unit !  bytes new >counted 2!  depth new >count-depth ! ;

\ Roles.

\ Of a field that is empty, it is not clear whether it is in the view that starts
\ at the same place.
: encloses? ( v -- flag )
  {: start length :}  replaced drop {: first :}
  first start >=  replaced + start length + <= and
  replaced nip 0<> first start > or length 0= or  and ;
: consider-role ( node -- )
  dup >field @ role {: node role :}
  this unpacked? node is-computed? or ?exit
  role >grows-with @ if
    role >grows-with perform {: d: bytes :}
    bytes encloses? if node 1 bytes this >depth @ add-dependant then
  then
  role >points-to @ if
    the-file drop role >points-to perform {: d: before :}
    before nip 0> before encloses? and if node 1 before -1 add-dependant then
  then ;

\ Trials.

\ Runs `xt` while a number is greater by `n`. Gives false if it cannot be.
: with-number-changed ( x1 node n xt -- x2 true | false )
  third value-of {: x node n action old :}
  old n + node ['] node! tried if 2drop false exit then
  x action tried {: result fault :}  old node node!
  fault if false else result true then ;

\ The expression that is on trial, and the node that it is for.
0 value trial-node ( -- node|0 )
0 value trial-expression ( -- xt|0 )
: trial-value ( -- n )
  trial-node node-parent refresh
  trial-node trial-expression trial-node node-parent ['] at-start within-node ;
: response ( node n -- change true | false )
  trial-value -rot [: trial-value swap - ;] with-number-changed ;
: unit-by ( node step -- unit|0 )
  {: node step :}  node step response provided  step * {: unit :}
  unit 0> provided
  node step 2* response 0= if unit exit then  step * unit 2* = unit and ;
\ An expression may keep a size within its room, so both ways are tried.
: unit-of ( node -- unit|0 )  dup 1 unit-by ?dup if nip else -1 unit-by then ;

: triable? ( field -- flag )
  {: field :}  field named? field cell-valued? and field list? 0= and
  field >computed @ field >checksum @ or field >required? @ or 0= and ;
: inline-record? ( field -- flag )
  {: field :}  field record? field list? 0= and
  field >unpacker @ 0= and ;
\ Tries the numbers of a record, and of the records `levels` deep in it.
defer try-record ( record levels -- node unit | 0 )
: try-field ( record field levels -- node unit | 0 )
  {: record field levels :}
  field triable? field inline-record? levels 0> and or provided
  record refresh  record field child {: node :}  node provided
  field record? if node has-fields? provided  node levels 1- try-record exit then
  node unit-of dup if node swap then ;
:noname ( record levels -- node unit | 0 )
  {: record levels :}
  record node-layout >first-field @ begin ?dup while {: field :}
    record field levels ['] try-field catch dup damage? 0= if throw then
    if drop 2drop else ?dup ?exit then
    field >next-field @
  repeat 0 ; is try-record
\ Adds the number that an expression of a node's field goes by, if there is one.
: find-dependant ( node xt v depth -- )
  {: node expression d: bytes depth :}  node node-parent {: record :}
  node to trial-node  expression to trial-expression
  begin record while
    record 2 try-record ?dup if bytes depth add-dependant exit then
    record node-parent to record
  repeat ;

: find-size ( node -- )
  dup node-parent over >field @ {: node record field :}
  field >size @ if
    node field >size @ node node-bytes record >depth @ find-dependant
  then
  field >limit @ if
    record refresh  record to this
    node field >limit @ field field-view record >depth @ find-dependant
  then ;
: find-sizes ( node -- )
  begin dup root? 0= while dup find-size node-parent repeat drop ;

\ The parts that lie after the change are noted in a walk, and tried after it.
variable placed-parts ( -- addr )
: note-placed ( node -- )
  {: node :}  node >field @ >place @ 0<> node >index @ 0<= and
  this unpacked? 0= and 0= ?exit
  node >position @ address-at {: start :}
  node >field @ home-of >address @ start over - encloses? 0= ?exit
  node keep-node placed-parts >stack ;
: find-offset ( node -- )
  {: node :}  node beside >field @ home-of >address @ {: first :}
  node node >field @ >place @
  first node beside >position @ address-at first -  -1 find-dependant ;

\ A bundled format has roles for all its offsets.
false value trying-offsets? ( -- flag )
: consider-part ( node -- )  trying-offsets? if note-placed else drop then ;
visitor: role-finder ( -- visitor )
  [: dup consider-role consider-part ;] does: >on-value
  ' consider-part does: >on-record
drop

: find-dependants ( top node v -- )
  to replaced {: top node :}
  top node-layout >is-format @ 0= to trying-offsets?
  top refresh  top role-finder tolerant walk drop
  node find-sizes
  begin placed-parts stack# while
    placed-parts stack> dup ['] find-offset briefly close-node
  repeat ;
