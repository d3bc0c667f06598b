\ Prints what a path leads to: a value on a line, and a record or a list as a
\ line of JSON.

private
: .hex-digits ( v -- )
  0 to #output  bounds ?do i c@ put-byte loop  flush-output ;

\ JSON has line feeds only between its items, so they can be left out.
defer plain-type ( c-addr u -- )
: type-in-line ( c-addr u -- )
  begin dup while #lf $split 2swap plain-type repeat 2drop ;
: in-one-line ( i*x xt -- j*x )
  action-of type is plain-type  ['] type-in-line is type
  catch  action-of plain-type is type  throw ;

: put-record ( node -- )
  {: node :}  #open  node open-fields
  node json-printer thorough walk if
    fault-texts $[]# 0 ?do i fault-texts $[]@ trouble loop
  then
  close-to  fault-texts $[]free  note-texts $[]free ;
: put-value ( node -- )
  {: node :}
  node is-bytes? if node value-of put-hex exit then
  node is-text? if node value-string put-string exit then
  node "float" of-kind? if node value-of put-real exit then
  node value-string put ;
: put-item ( node -- )
  separate  dup is-record? if put-record else put-value then ;
: put-list ( node -- )
  open-array  ['] put-item ['] each-node tried if
    2drop last-message trouble
  then 0 close-to ;
: .json-line ( node -- )
  0 to #open  0 to #output
  [: dup is-list? if put-list else put-record then flush-output ;] in-one-line ;

\ A line feed in a text is escaped, so a line is always one value.
: .answer ( node -- )
  {: node :}  node is-value? 0= if node .json-line cr exit then
  node is-bytes? if node value-of .hex-digits else node value-string .text then
  cr ;
: .raw ( node -- )
  {: node :}  node is-null? ?exit
  node is-computed? node is-value? and if node value-string type exit then
  node root? node is-list? or node is-computed? or
  if node original-of node-bytes else node beside content-view then type ;
public

: .at-path ( node c-addr u -- )
  \G Print each value that a path leads to on a line, and records and lists as
  \G JSON. See `each-at-path`.
  ['] .answer each-at-path ;
: type-at-path ( node c-addr u -- )
  \G Type the bytes of each field that a path leads to.
  ['] .raw each-at-path ;
