\ What an expression can ask about the record that it runs in.
\ `the a.b` is compiled to steps, each with its name and that name's key.

private
0 value the-layout ( -- layout|0 )  \ the one being declared
defer mention ( c-addr u first? -- )

: ?reading ( -- )
  this 0= if
    #unsupported "`the` only works while a layout is being read" fail
  then ;
: .unknown ( c-addr u -- )
  ." no record around this one is known to have a field `" type ." `" ;
\ Goes out to the nearest record that has a field.
: outer-field ( c-addr u key -- field )
  {: d: name key :}  ?reading
  this begin dup while
    key over >layout @ field-keyed ?dup if swap to this exit then
  context-of repeat
  invalid name ['] .unknown $tmp fail ;
\ Goes into a record, and gives a field of that.
: inner-field ( [index] field c-addr u key -- field2 )
  {: d: name key :}  present-variant
  dup list? if nth-item else helper-of then {: node :}
  node >layout @ dup if key swap field-keyed then
  dup 0= if name node no-field then  node to this ;

: return-to ( node -- )  to this ;
: name, ( c-addr u -- )  2dup (sliteral) name>key (literal) ;
: latest-named ( key -- field|0 )
  0 the-layout [: third over >key @ = if nip else drop then ;] each-field
  nip ;
\ A field that is always there, earlier in the layout being declared.
: certain-field ( c-addr u -- field|0 )
  the-layout 0= if 2drop 0 exit then
  name>key latest-named dup if dup >condition @ 0= and then ;
\ The expression of `items-until` runs in the item, which has another layout.
: first-step, ( c-addr u -- )
  {: d: name :}  name true mention
  name certain-field {: field :}
  field 0= if name name, postpone outer-field exit then
  ]] this if this >layout @ else 0 then [[ the-layout ]] literal = if [[
  field ]] literal else [[ name name, ]] outer-field then [[ ;
: index, ( str1 -- str2 )
  split-index if ]] literal swap [[ then  after-dot ;
: inner-steps, ( xt str -- )
  ]] scratch >r [[
  begin split-name 2dup false mention name, postpone inner-field index,
  dup 0= until 2drop
  compile,  ]] r> release [[ ;
\ Compiles code that runs `xt ( [index] field -- i*x )` at the end of a path.
: path, ( xt "path" -- )
  ]] this >r [[  (name) split-name first-step, index,
  dup if inner-steps, else 2drop compile, then
  ]] r> return-to [[ ;
\ Outside a definition, a word such as `the` gives an expression.
: expression ( xt "path" -- xt2 )  >r :noname r> path, postpone ; ;

: variant-view ( field -- v )
  variant dup present? if field-view else next-in-line address-at 0 then ;
: variant-count ( field -- n )
  variant dup list? if count-items else present? negate then ;
: variant-present? ( field -- flag )  variant present? ;
: variant-each ( i*x xt field -- j*x )
  variant dup present? 0= if 2drop exit then
  dup ?list  swap ['] run-in-item each-listed ;
: find-index ( node -- index )
  dup whereabouts rot >parent @ ['] index-at within-node ;
: index-of ( node -- index )
  {: node :}
  node >index @ unknown-index = if node find-index node >index ! then
  node >index @ ;
: nth-argument ( n field|0 -- xt )
  dup if >arguments @ then
  begin 2dup 0<> and while >next-argument @ -1 under+ repeat nip
  dup 0= if invalid "needs an argument that it has not been given" fail then
  >argument-xt @ ;
public

: the ( "path" -- i*x )
  \G The value of a field of this record or of one around it. Outside a
  \G definition, an expression that gives it. A list without an index in the
  \G path takes one from the stack.
  ['] fetch expression ;
[: ['] fetch path, ;] (set-compiler)
: the-bytes ( "path" -- v )
  \G In an expression, all the bytes of a field, as they are in the file.
  ['] variant-view expression ;
[: ['] variant-view path, ;] (set-compiler)
: the-count ( "path" -- n )
  \G In an expression, the number of items in a list.
  ['] variant-count path, ; immediate compile-only
: is-present ( "path" -- flag )
  \G In an expression, true if an optional field is there.
  ['] variant-present? path, ; immediate compile-only
: the-each ( i*x xt "path" -- j*x )
  \G In an expression, run another in each item of a list. If the items are
  \G no records, it takes their values.
  ['] variant-each path, ; immediate compile-only
: inside? ( layout -- flag )
  \G In an expression, true if a record of this layout is around this one.
  ?reading this begin context-of dup while 2dup >layout @ = until then nip 0<> ;

: the-node ( -- node )
  \G In an expression, the node of the record.
  ?reading this ;
: the-file ( -- v )
  \G In an expression, the bytes of the record's stream: the whole file, or
  \G all of a compressed part.
  the-node stream-of ;
: the-record ( -- v )
  \G In an expression, the view that the record starts.
  the-node node-view ;
: the-offset ( -- u )
  \G In an expression, the offset of the record in its stream.
  the-record drop the-file drop - ;
: the-index ( -- n )
  \G In an expression, the index of the record in its list.
  the-node original-of index-of ;
: the-item-index ( -- n )
  \G In an expression for each item of a list, such as its size, the index of
  \G that item.
  item-index ;
: the-argument ( n -- i*x )
  \G In an expression, what the `with-argument` of this number gives for the
  \G record. The first is 0.
  the-node original-of tuck >field @ nth-argument {: node argument :}
  node index-of drop  node argument  node >parent @
  node enclosed? if ['] at-end else ['] at-start then within-node ;
: what-follows ( -- v )
  \G In the expression of `items-while`, the view that the next item would
  \G start.
  upcoming 2@ ;
