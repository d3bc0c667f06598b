\ Compiles a field's reader and writer, which take a view. A number at a fixed
\ offset is read with a plain fetch, and needs no node.

private
: quick? ( field -- flag )
  {: field :}  field direct?
  field >required? @ field >anchor @ or field >condition @ or 0= and
  field list? 0=  field >items @ 0<> field >bits @ 7 and 0= and  or and
  field >stride @ 0= and
  field field-order fixed-order?  field >owner @ >order-test @ 0= or and ;
: general, ( field single-xt listed-xt -- )
  third list? if nip else drop then compile-at ;
: general-reader, ( field -- )  ['] read-field ['] read-listed general, ;
: general-writer, ( field -- )  ['] write-field ['] write-listed general, ;

\ These two compile the checks, and leave the address of the item.
: array-address, ( field -- )
  {: field :}
  ]] dup [[ field >items @ ]] literal u>= [[
  ]] third [[ field end-bits bits>bytes ]] literal < or if [[
    field ]] literal read-listed exit [[
  ]] then nip [[ field >bits @ 8 / ]] literal * + [[ ;
: single-address, ( field -- )
  {: field :}
  ]] dup [[ field end-bits bits>bytes ]] literal < if [[
    field ]] literal cut-short (never) [[
  ]] then drop [[ ;
: quick-reader, ( field -- )
  {: field :}
  \ A record that has come from another has the byte order of that.
  field field-order fixed-order? 0= if
    field >owner @ ]] literal has-origins? if [[
    field general-reader, ]] exit then [[
  then
  field field list? if array-address, else single-address, then
  field >distance @ 3 rshift ]] literal + [[ field ['] @ ordered@,
  field >kind @ float-kind = if
    field >bits @ 32 = if ]] (bits>sf) [[ else ]] (bits>f) [[ then
  then ;

create reader ( v -- i*x )
  \G Read a field of the record in a view. A list's reader takes an index
  \G after the view.
create writer ( i*x v -- )
  \G Write a field of the record in a view, unless the value does not fit. A
  \G list's writer takes an index after the view.
: start-accessor ( pattern field xt -- colon-sys )  $tmp align start-member ;
: define-reader ( field -- )
  {: field :}  ['] reader field ['] .full-name start-accessor  field ,
  field field quick? if quick-reader, else general-reader, then postpone ; ;
: define-writer ( field -- )
  {: field :}  ['] writer field [: .full-name '!' emit ;] start-accessor
  field general-writer, postpone ; ;
\ Optional fields that share a name share the words of the last.
: has-accessors? ( field -- flag )
  {: field :}  field named? field >is-unshown @ 0= and 0= if false exit then
  field >condition @ 0=  field >key @ field >owner @ field-keyed field = or ;
: define-accessors ( field -- )
  dup has-accessors? if dup define-reader define-writer else drop then ;
