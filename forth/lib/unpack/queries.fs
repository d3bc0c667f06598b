\ Finds the nodes that a path leads to. Where a path fans out, a part that lacks
\ a field is passed over. Only if nothing is found does the farthest miss count.

private
begin-structure /query ( -- u )
  2field: >path ( query -- addr )
  field: >found ( query -- addr )
  field: >miss-place ( query -- addr )  \ the end of the step that missed
  field: >miss ( query -- addr )        \ these three are strings
  field: >names-there ( query -- addr )
  field: >first-fault ( query -- addr )
end-structure
0 value query ( -- query|0 )

\ Gives true if no miss so far has been farther.
: farthest-miss? ( step -- flag )
  >step-end @ {: place :}
  query >found @ 0= place query >miss-place @ >= and  dup 0= ?exit
  place query >miss-place !@ place <> if
    query >miss $free  query >names-there $free
  then ;
: first-miss? ( step -- flag )  farthest-miss? query >miss $@len 0= and ;
: .place-of ( node -- )
  '`' emit dup root? if node-name type else .node-path then '`' emit ;
\ Each name has a comma after it, and a space before.
: note-name ( c-addr u -- )
  [: space type ',' emit ;] $tmp {: d: entry :}
  query >names-there $@ entry search nip nip ?exit
  entry query >names-there $+! ;
: note-names ( record -- )
  dup [: {: record field :}  record to this
    field ['] shown? tried if drop true then
    if field name-of note-name then  record
  ;] each-field-of drop ;
: .no-such-field ( node step -- )
  {: node step :}
  ." there is no field " step >step-text 2@ .ticked ."  in " node .place-of
  node is-list? if ." , which is a list: add `[]`, or an index" then
  node is-value? if ." , which is a value" then ;
: miss-field ( node step -- )
  {: node step :}
  step first-miss? if node step ['] .no-such-field query >miss $exec then
  step farthest-miss? node has-fields? and if node note-names then ;
: miss ( node step c-addr u -- )
  {: node step d: reason :}  step first-miss? 0= ?exit
  node reason [: 2>r .place-of space 2r> type ;] query >miss $exec ;

\ Runs `xt ( node -- )` on what the steps lead to.
defer take-path ( node step|0 xt -- )
: go-on ( node step xt -- )  swap >next-step @ swap take-path ;
\ Damage in one branch does not keep the others from being searched.
: note-fault ( -- )
  query >first-fault $@len 0= if last-message query >first-fault $! then ;
: branch ( x1 x2 x3 xt -- )  tried if drop 2drop note-fault then ;

: step-to-field ( node step xt -- )
  {: node step action :}
  node has-fields? if node step >step-text 2@ child-named else 0 then
  ?dup if step action go-on else node step miss-field then ;

: step-named? ( field step -- flag )  >step-text 2@ name>key swap >key @ = ;
defer search-within ( node step xt -- )
: search-field ( record field step xt -- )
  {: record field step action :}  field named? 0= ?exit
  field step step-named? {: wanted? :}
  wanted? field record? or 0= ?exit
  record field child {: node :}  node 0= ?exit
  wanted? if node step action go-on then
  node step action search-within ;
:noname ( node step xt -- )
  {: node step action :}
  node is-list? if
    node >field @ record? 0= ?exit
    step action node [: third third search-within ;] each-node 2drop exit
  then
  node has-fields? 0= ?exit
  node node-layout >first-field @ begin ?dup while {: field :}
    node field step action ['] search-field tried if
      2drop 2drop note-fault
    then
    field >next-field @
  repeat ; is search-within
: step-to-any-depth ( node step xt -- )
  {: node step action :}  node step action search-within
  step first-miss? 0= ?exit
  node step [: ." there is no field " >step-text 2@ .ticked ."  anywhere in "
    .place-of ;] query >miss $exec ;

\ Tells whether a list has an item, without counting those after it.
: has-index? ( list index -- flag )
  swap beside >field @ {: index field :}  index 0< if false exit then
  field counted? if index field stated-count < exit then
  0 field first-position index field skip-items
  over index = if field has-item? else 2drop false then ;
: step-to-item ( list step xt -- )
  {: list step action :}  step >step-index @ {: index :}
  index 0< if list node-count +to index then
  list index has-index? if list index item-of step action go-on exit then
  list step  list node-count step >step-index @
  [: ." has no item " dec. ." among its " 0 dec.r ;] $tmp miss ;

\ Gives false for what is not all digits, which `parse-int` would make do with.
: >integer ( c-addr u -- n true | false )
  2dup "-" string-prefix? >r 2dup r> negate /string
  dup if drop c@ '0' '9' 1+ within else nip then
  if parse-int else 2drop false then ;
: sign>verdict ( n -- verdict )
  dup 0< if drop less else if greater else same then then ;
: compare-cell ( node n negative? -- verdict )
  {: node n negative? :}  node value-of {: x :}
  x 0< node "signed" of-kind? and {: below? :}
  below? negative? <> if below? if less else greater then exit then
  x n = if same else x n u< if less else greater then then ;
: compare-real ( node -- verdict ) ( F: r -- )
  value-of {: f: given f: r :}
  r given f= if same else r given f< if less else greater then then ;
: compare-bytes ( node c-addr u -- verdict )
  {: node d: given :}
  given quoted? if node value-of given unquoted compare sign>verdict exit then
  given hex>view {: d: bytes :}
  node value-of bytes compare sign>verdict  bytes drop free throw ;
: compare-with ( node c-addr u -- verdict )
  {: node d: given :}
  node is-cell? if
    given >integer if node swap given "-" string-prefix? compare-cell exit then
    node label-of given unquoted str= if same else less greater or then exit
  then
  node is-bytes? if node given compare-bytes exit then
  node "float" of-kind? if given >float if node compare-real exit then then
  node value-string given unquoted compare sign>verdict ;

0 value test ( -- step|0 )
false value passed? ( -- flag )
: apply-test ( node -- )
  {: node :}  node is-value? 0= if
    node test "is no value, so it cannot be tested" miss exit
  then
  node test >step-text 2@ compare-with
  test >verdicts @ invert and 0= if true to passed? exit then
  test first-miss? 0= ?exit
  [: ." no item passes the test in "
    query >path 2@ drop test >step-end @ over - .ticked
  ;] query >miss $exec ;
: passes? ( node step -- flag )
  test passed? {: node step outer-test outer-passed? :}
  step to test  false to passed?
  node step >tested @ ['] apply-test ['] take-path branch
  passed?  outer-test to test  outer-passed? to passed? ;
: try-item ( node step xt -- )
  {: node step action :}
  step >step-kind @ to-passing-items = if node step passes? 0= ?exit then
  node step action go-on ;
: step-to-items ( list step xt -- )
  {: list step action :}
  step action list [: third third ['] try-item branch ;] each-node 2drop
  step >step-kind @ to-passing-items = if
    list node-count 0= if list step "has no items" miss then
  then ;

:noname ( node step|0 xt -- )
  {: node step action :}  step 0= if node action execute exit then
  step >step-kind @ {: kind :}
  kind to-field = if node step action step-to-field exit then
  kind to-any-depth = if node step action step-to-any-depth exit then
  node is-list? 0= if node step "is no list" miss exit then
  node step action  kind to-item = if step-to-item else step-to-items then ;
is take-path

: .miss ( -- )
  query >miss $.
  query >names-there $@ dup if ." ; it has" 1- type else 2drop then ;
: ?answered ( -- )
  query >first-fault $@len if
    invalid query >first-fault $@ fail
  then
  query >found @ 0= query >miss $@len and if
    #undefined-word ['] .miss $tmp fail
  then ;
0 value answer ( -- xt|0 )
: count-and-answer ( node -- )  1 query >found +!  answer execute ;
: run-query ( node -- )
  query >path 2@ path>steps ['] count-and-answer take-path  ?answered ;
public

: each-at-path ( node c-addr u xt -- )
  \G Run `xt ( node -- )` on each node that a path leads to, such as
  \G `chunks[].type`, `chunks[type="IHDR"]`, `chunks[-1]` or `..width`. Throws
  \G -13 if there is none, and -24 at the end if damage has hidden some.
  query answer steps stack#
  {: node d: path action outer-query outer-answer mark | new[ /query ] :}
  new[ /query erase  path new[ >path 2!  new[ to query  action to answer
  node [: dup ['] run-query rationed ;] ['] with-node catch
  query >miss $free  query >names-there $free  query >first-fault $free
  mark free-steps  outer-query to query  outer-answer to answer  throw ;
