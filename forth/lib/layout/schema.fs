\ The schema: what a layout and its fields are. Nothing here changes after
\ `;layout`. An expression is the token of a word that may use `the`.

private
begin-structure /layout ( -- u )
  2field: >layout-name ( layout -- addr )
  field: >is-open ( layout -- addr )      \ until its declaration has ended
  field: >first-field ( layout -- addr )
  field: >last-field ( layout -- addr )
  field: >field-count ( layout -- addr )
  2field: >names ( layout -- addr )       \ a hash table of fields, its mask
  field: >name-bits ( layout -- addr )    \ has the `key-bit` of each
  field: >layout-bits ( layout -- addr )  \ as far as its fixed fields reach
  field: >last-anchor ( layout -- addr )  \ its last field of varying size
  field: >tail-bits ( layout -- addr )    \ what follows that
  field: >total-size ( layout -- addr )   \ an expression, for a whole file
  field: >on-entry ( layout -- addr )
  field: >order-test ( layout -- addr )   \ an expression: is it big-endian?
  field: >decides ( layout -- addr )      \ the order that this stands for
  field: >has-slack ( layout -- addr )    \ if its gaps are no oddity
  field: >is-packed ( layout -- addr )    \ if it may start within a byte
  field: >family ( layout -- addr )       \ the top layout of its `.ksy` file
  field: >is-format ( layout -- addr )
  field: >members ( layout -- addr )      \ how it holds other files
  field: >needs-context ( layout -- addr )
  2field: >mentions ( layout -- addr )    \ see spelling.fs
  field: >slot-bytes ( layout -- addr )   \ what its nodes keep
  field: >parser ( layout -- addr )       \ ( -- ), see parser.fs
  field: >origins ( layout -- addr )      \ leads to a variable of origins.fs
end-structure

0 constant unsigned-kind ( -- kind )
1 constant signed-kind ( -- kind )
2 constant float-kind ( -- kind )
3 constant bytes-kind ( -- kind )
4 constant tag-kind ( -- kind )
5 constant text-kind ( -- kind )
6 constant record-kind ( -- kind )

0 constant just-once ( -- repetition )
1 constant by-count ( -- repetition )
2 constant to-the-end ( -- repetition )
3 constant while-true ( -- repetition )
4 constant until-true ( -- repetition )
5 constant up-to-last ( -- repetition )

\ An order is a variable that is true if the most significant part comes first.
create little ( -- order )  false ,
create big ( -- order )  true ,
create inherited ( -- order )  false ,

\ A field without a name is padding or a remark.
begin-structure /field ( -- u )
  field: >next-field ( field -- addr )
  field: >owner ( field -- addr )
  2field: >field-name ( field -- addr )
  field: >key ( field -- addr )           \ the hash of its name
  field: >namesake ( field -- addr )      \ the last one before with that name
  field: >slot ( field -- addr )          \ where nodes keep its facts, or 0
  2field: >json-key ( field -- addr )
  2field: >label-key ( field -- addr )
  field: >is-unshown ( field -- addr )
  field: >is-tentative ( field -- addr )  \ see tentative.fs
  field: >validator ( field -- addr )     \ ( node -- flag )

  \ Where it is.
  field: >condition ( field -- addr )
  field: >anchor ( field -- addr )        \ the last field of varying size
  field: >distance ( field -- addr )      \ in bits, from the end of that
  field: >drifts ( field -- addr )        \ if that may end within a byte
  field: >rounds-up ( field -- addr )     \ if it then starts at the next
  field: >place ( field -- addr )         \ an expression for its offset
  field: >place-stream ( field -- addr )  \ one for the stream of that
  field: >limit ( field -- addr )         \ one for the bytes of all its items
  field: >is-trailing ( field -- addr )

  \ Its items.
  field: >repetition ( field -- addr )
  field: >items ( field -- addr )         \ 0 unless their number is fixed
  field: >repeater ( field -- addr )      \ the expression of the repetition
  field: >scatter ( field -- addr )       \ ( index -- offset|-1 )

  \ The bytes of each.
  field: >bits ( field -- addr )          \ its size, if that is fixed
  field: >size ( field -- addr )          \ else an expression for its bytes,
  field: >measure ( field -- addr )       \ or a word ( v -- bytes )
  field: >stride ( field -- addr )        \ an expression for the room of each
  field: >encloses ( field -- addr )      \ if its size is all its room
  field: >trim ( field -- addr )          \ ( v1 -- v2 ), the part that counts
  field: >unpacker ( field -- addr )      \ ( v1 -- v2 )
  field: >is-processed ( field -- addr )  \ if the JSON has what that gives
  field: >is-stream ( field -- addr )
  field: >last-result ( field -- addr )   \ leads to a variable of nodes.fs

  \ Their values.
  field: >kind ( field -- addr )
  field: >is-span ( field -- addr )       \ see spans.fs
  field: >fetch ( field -- addr )         \ ( [index] field -- i*x )
  field: >byte-order ( field -- addr )
  field: >bit-order ( field -- addr )
  field: >decode ( field -- addr )        \ ( v field -- i*x )
  field: >encode ( field -- addr )        \ ( i*x v field -- fits? )
  field: >hides ( field -- addr )         \ ( v field -- flag ), for text
  field: >prefix ( field -- addr )        \ the bytes of a text's length
  field: >computed ( field -- addr )      \ an expression for its value
  field: >is-remembered ( field -- addr )
  field: >nested ( field -- addr )        \ the layout, unless a choice fits
  field: >chooser ( field -- addr )
  field: >choices ( field -- addr )
  field: >may-be-void ( field -- addr )   \ if it is nothing when none fits
  field: >arguments ( field -- addr )

  \ What is checked and shown.
  field: >role ( field -- addr )          \ what a change must keep true
  field: >checksum ( field -- addr )
  field: >is-lenient ( field -- addr )    \ if a wrong checksum is only odd
  field: >required? ( field -- addr )
  2field: >required ( field -- addr )     \ a string, or a cell in one half
  2field: >remark ( field -- addr )
  field: >is-damage ( field -- addr )
  field: >is-boolean ( field -- addr )
  field: >labels ( field -- addr )
  field: >last-label ( field -- addr )
  field: >enumeration ( field -- addr )   \ if its labels are shared
  field: >radix ( field -- addr )
  field: >shower ( field -- addr )        \ prints its value as text
end-structure

\ A name for a value of a field, or for some of its bits.
begin-structure /label ( -- u )
  field: >next-label ( label -- addr )
  2field: >label-name ( label -- addr )
  field: >label-value ( label -- addr )
  field: >flag? ( label -- addr )
  field: >same-hash ( label -- addr )     \ the next in its enumeration's table
end-structure

\ Labels that fields share.
begin-structure /enumeration ( -- u )
  field: >first-label ( enumeration -- addr )
  2field: >hashed ( enumeration -- addr )  \ a table of labels, and its mask
end-structure

begin-structure /argument ( -- u )
  field: >next-argument ( argument -- addr )
  field: >argument-xt ( argument -- addr )
end-structure

begin-structure /choice ( -- u )
  field: >next-choice ( choice -- addr )
  2field: >tag ( choice -- addr )         \ a string, or a cell and -1
  field: >chosen ( choice -- addr )
  field: >variant ( choice -- addr )      \ a field that takes its own place
  field: >tells-place ( choice -- addr )  \ in the JSON
end-structure

: bits>bytes ( bits -- bytes )  7 + 3 arshift ;
: name-of ( field -- c-addr u )  >field-name 2@ ;
: named? ( field -- flag )  name-of nip 0<> ;
: remark? ( field -- flag )  >remark @ 0<> ;
: integer? ( field -- flag )  >kind @ float-kind < ;
: signed? ( field -- flag )  >kind @ signed-kind = ;
: view? ( field -- flag )  >kind @ float-kind > ;
: record? ( field -- flag )  >kind @ record-kind = ;
: list? ( field -- flag )  >repetition @ just-once <> ;
: reference? ( field -- flag )  dup record? swap >computed @ 0<> and ;
: wide? ( field -- flag )
  dup integer? over >bits @ 64 > and swap >decode @ 0= and ;
: cell-valued? ( field -- flag )  dup integer? swap wide? 0= and ;
: takes-room? ( field -- flag )
  dup >computed @ over >place @ or swap remark? or 0= ;
\ For a field of fixed size, counted from its anchor.
: end-bits ( field -- bits )
  dup >bits @ over >items @ 1 max * swap >distance @ + ;
: varies? ( layout -- flag )
  dup >last-anchor @ over >is-open @ or swap >is-packed @ or 0<> ;
: order-at ( position field -- order )
  tuck >bits @ or 7 and if >bit-order else >byte-order then @ ;
: each-field ( i*x layout xt -- j*x )
  {: xt: action :}  >first-field @
  begin dup while dup >r action r> >next-field @ repeat drop ;

: label-cell ( x enumeration -- addr )
  >hashed 2@ rot $9e3779b97f4a7c15 * 32 rshift and cells + ;
: shared-label ( x enumeration -- label|0 )
  over swap label-cell
  begin @ dup while 2dup >label-value @ <> while >same-hash repeat then nip ;
: enum-label ( x field -- label|0 )
  dup >enumeration @ ?dup if nip shared-label exit then
  >labels begin @ dup while
    2dup >label-value @ = over >flag? @ 0= and 0=
  while >next-label repeat then nip ;

\ FNV-1a. As with words, case does not matter.
: name>key ( c-addr u -- key )
  $cbf29ce484222325 -rot bounds ?do i c@ toupper xor $100000001b3 * loop ;
\ The cell of the table that holds the last field with a name, or would.
: name-cell ( key layout -- addr )
  >names 2@ {: key table mask :}
  key begin
    mask and dup cells table + @ ?dup while >key @ key <> while 1+
  repeat then cells table + ;
: key-bit ( key -- mask )  1 swap 32 rshift 63 and lshift ;
: field-keyed ( key layout -- field|0 )
  over key-bit over >name-bits @ and if name-cell @ else 2drop 0 then ;
