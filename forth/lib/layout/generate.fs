\ Compiles a field's reader and writer.

private
: one-fetch? ( bytes -- flag )  dup dup 1- and 0= swap 8 <= and ;
\ Compiles ( addr -- u ) for up to 8 bytes.
: bytes@, ( bytes big? -- )
  {: bytes big? :}  bytes one-fetch? if bytes fetch, big? if bytes flip, then exit then
  ]] 0 [[ bytes 0 do
    ]] over [[ i ]] literal + c@ [[ big? if bytes 1- i - else i then 8 * ]] literal lshift or [[
  loop ]] nip [[ ;
: spanned ( field -- bytes )  dup >position @ 7 and swap >bits @ + bits>bytes ;
: bits@, ( field big? -- )
  {: field big? :}  field spanned big? bytes@,
  field >position @ big? if field >bits @ + negate then 7 and ?dup if ]] literal rshift [[ then
  field >position @ field >bits @ or 7 and field signed? or if field >bits @ field signed? wrap, then ;
: ordered@, ( field -- )
  dup >position @ over order-at {: field order :}  order little = order big = or if field order @ bits@, exit then
  order ]] literal @ if [[ field true bits@, ]] else [[ field false bits@, ]] then [[ ;

: quick? ( field -- flag )
  {: field :}  field view? field >required? @ or field >slot @ or field >anchor @ or field >decode @ or 0=
  field spanned 8 <= and  field >items @ 0= field >bits @ 7 and 0= or and ;
\ Optional fields may share a name, and then share their reader and writer.
: variant ( field -- field2 )  dup >condition @ if name-of field-named then ;
: read-field ( [index] v field -- i*x )  -rot third >owner @ [: variant locate read-item ;] in-record ;
: write-field ( i*x [index] v field -- )  -rot third >owner @ [: variant locate write-item ;] in-record ;
: read-listed ( v index field -- i*x )  2swap rot read-field ;
: write-listed ( i*x v index field -- )  2swap rot write-field ;
: quick-reader, ( field -- )
  {: field :}  field >items @ if
    ]] dup [[ field >items @ ]] literal u>= third [[ field end-bits bits>bytes ]] literal < or [[
    ]] if [[ field ]] literal read-listed exit then [[
    ]] nip [[ field >bits @ 8 / ]] literal * + [[
  else
    ]] dup [[ field end-bits bits>bytes ]] literal < if [[ field ]] literal cut-short (never) then drop [[
  then
  field >position @ 3 rshift ]] literal + [[ field ordered@,
  field >kind @ float-kind = if field >bits @ 32 = if ]] (bits>sf) [[ else ]] (bits>f) [[ then then ;
: general, ( field plain-xt listed-xt -- )  third list? if nip else drop then compile-at ;

create reader ( v -- i*x )
  \G Read a field of the record in a view. A list's reader takes an index after the view.
create writer ( i*x v -- )
  \G Write a field of the record in a view, unless the value does not fit. A list's writer takes an index after the view.
: start-accessor ( pattern field xt -- colon-sys )  $tmp align start-member ;
: namesake? ( field -- flag )  dup >condition @ if dup name-of third >owner @ declared <> else drop false then ;
: accessors ( field -- )
  {: field :}  field named? 0= ?exit  field namesake? ?exit
  ['] reader field ['] .full-name start-accessor  field ,
  field quick? if field quick-reader, else field ['] read-field ['] read-listed general, then postpone ;
  ['] writer field [: .full-name '!' emit ;] start-accessor
  field ['] write-field ['] write-listed general, postpone ; ;
