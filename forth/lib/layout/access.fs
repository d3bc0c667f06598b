\ Reading and writing any field. Bits go through big integers here; `generate.fs` has quicker readers for most.

private
\ The bytes that hold one item, and how many bits lie below it in the number that they make.
: item ( v index field -- addr bytes shift )
  {: addr length index field :}
  index field >items @ 1 max u>= if
    addr field -9 field >items @ index [: ." has no item " dec. ." among its " 0 dec.r ;] $tmp fault then
  field >position @ index field >bits @ * +  dup field >bits @ + {: start end :}
  length end bits>bytes < if addr length field cut-short then
  addr start 3 rshift +  end bits>bytes start 3 rshift -  field order-of @ if end negate else start then 7 and ;
: load-bytes ( addr bytes field -- ) ( B: -- u )  order-of @ if data-big else big-cord then ;
: raw@ ( v index field -- ) ( B: -- u )  dup >r item -rot r@ load-bytes  0 swap r> >bits @ big-cut ;
: raw! ( v index field -- ) ( B: u -- )
  dup {: field :} item {: addr bytes shift :}  addr bytes field load-bytes  0 shift field >bits @ big-sew
  addr bytes erase  field order-of @ if big-data addr bytes + over - else false (big>bytes) addr then swap move ;

: >signed ( bits -- ) ( B: u -- n )  big-dup big-xeb over = if big-bex big- else drop then ;
: integer@ ( v index field -- ) ( B: -- n )  dup >r raw@ r@ >kind @ signed-kind = if r@ >bits @ >signed then rdrop ;
: >cell ( field -- x ) ( B: n -- )  >kind @ signed-kind = if big>s else big>u then ;
: cell> ( x field -- ) ( B: -- n )  >kind @ signed-kind = if s>big else u>big then ;
: bits>float ( x field -- ) ( F: -- r )  >bits @ 32 = if (bits>sf) else (bits>f) then ;

\ A cell, a big integer, a float or a view, as the field's kind has it.
: value@ ( v index field -- i*x )
  {: field :}  field field >kind @ case
    field integer? ?of drop integer@ field wide? 0= if field >cell then endof
    float-kind of raw@ big>u field bits>float endof
    text-kind of item drop 2dup 0 scan nip - endof
    >r item drop r>
  endcase ;

: .number ( field -- ) ( B: n -- )
  big-dup 0n big< if '-' emit big-abs then
  >radix @ dup #16 = if ." 0x" then ['] (big>string) swap base-execute bounds ?do i c@ 32 or emit loop ;
: .required ( field -- )
  dup view? if '"' emit >required 2@ .escaped '"' emit else dup >required @ over cell> .number then ;
: as-required? ( i*x field -- i*x flag )  dup view? if >r 2dup r> >required 2@ str= else >required @ over = then ;
: not-as-required ( addr field -- )  -24 over [: ." must be " .required ;] $tmp fault ;
: check-value ( i*x addr field -- i*x )
  dup >required? @ if 2>r r@ as-required? 0= if 2r> not-as-required then 2rdrop else 2drop then ;
: read-item ( v index field -- i*x )  fourth over 2>r value@ 2r> check-value ;

: misfit ( addr field -- )  -11 over >bits @ [: ." holds " .bits ." , and the value does not fit" ;] $tmp fault ;
: fits? ( field -- flag ) ( B: n -- n )
  big-dup big-dup 0n big< over >kind @ signed-kind = {: field negative signed :}
  negative if -1n big-xor then  big-xeb signed - field >bits @ <=  negative 0= signed or and ;
: integer! ( v index field -- ) ( B: n -- )
  dup fits? 0= if big-drop nip nip misfit then
  big-dup 0n big< if dup >bits @ big-bex big+ then raw! ;
: finite? ( -- flag ) ( F: r -- )  fdup f- f0= ;
: float! ( v index field -- ) ( F: r -- )
  dup >bits @ 64 = if (f>bits) else
    fdup finite? (sf>bits) tuck (bits>sf) finite? 0= and if drop nip nip misfit then
  then u>big raw! ;
\ Text may be shorter than its field; zeros fill the rest.
: view! ( c-addr u v index field -- )
  fourth over {: record field :} item drop {: source length addr bytes :}
  length bytes field >kind @ text-kind = if u> else <> then if record field misfit then
  source addr length move  addr bytes length /string erase ;
: write-item ( i*x v index field -- )
  {: d: record index field :}  record drop field check-value  record index field
  field integer? if field wide? 0= if 4 roll field cell> then integer! exit then
  field view? if view! else float! then ;

: each-field ( i*x layout xt -- j*x )
  {: xt: action :} >first-field begin @ ?dup while dup >r action r> >next-field repeat ;

public

: check-record ( v layout -- v )
  \G Throw unless the view holds a whole record whose required values are right.
  {: d: record layout :}  layout >first-field begin @ ?dup while {: field :}
    record field >items @ 1- 0 max field item drop 2drop
    field >nested @ field >required? @ or if field >items @ 1 max 0 do
      record i field read-item field >nested @ if field >nested @ recurse then field view? if drop then drop
    loop then
  field >next-field repeat
  record nip layout >layout-bits @ bits>bytes < if
    layout [: ." a record of `" >layout-name 2@ type ." ` is cut short in its padding" ;] $tmp -9 -rot fail
  then record ;
