\ Writes the value of an item. Its size stays, and no other bit changes.

private
: raw! ( node -- ) ( B: u -- )
  dup big-item? over >field @ >bits @ rot spanned-by
  {: big? bits addr bytes shift :}
  addr bytes big? load-big  0 shift bits big-sew
  big? (big>bytes) {: d: digits :}  addr bytes erase
  digits addr big? if bytes + over - then swap move ;

: misfit ( node -- )
  dup whereabouts rot item-bits
  [: ." holds " .bits ." , and the value does not fit" ;] $tmp
  too-large -rot blame ;
: fits? ( field -- flag ) ( B: n -- n )
  big-dup big-dup 0n big< over signed? {: field negative signed :}
  negative if -1n big-xor then
  big-xeb signed - field >bits @ <=  negative 0= signed or and ;
: integer! ( node -- ) ( B: n -- )
  dup >field @ {: node field :}
  field fits? 0= if big-drop node misfit then
  big-dup 0n big< if field >bits @ big-bex big+ then  node raw! ;

: finite? ( -- flag ) ( F: r -- )  fdup f- f0= ;
: single-bits ( node -- x ) ( F: r -- )
  {: node f: r :}  r (sf>bits)
  dup (bits>sf) finite? 0= r finite? and if node misfit then ;
: float! ( node -- ) ( F: r -- )
  dup >field @ >bits @ 64 = if (f>bits) else dup single-bits then
  u>big raw! ;

\ Text may be shorter than its field; zeros fill the rest.
: view! ( c-addr u v field -- fits? )
  {: source length addr bytes field :}
  length bytes field >kind @ text-kind = if u<= else = then
  dup if source addr length move  addr bytes length /string erase then ;
: encoded! ( i*x node -- )
  dup >field @ {: node field :}
  node item-view field  field >encode @ ?dup if execute else view! then
  0= if node misfit then ;

: unpacked? ( node -- flag )
  begin dup while dup >buffer @ 0= while >parent @ repeat then 0<> ;
: writable? ( node -- flag )
  dup >field @ {: node field :}
  field >computed @ field >unpacker @ or node unpacked? or 0=
  field >decode @ 0= field >encode @ 0<> or  and ;

defer before-write ( addr -- )
: item! ( i*x node -- )
  dup >field @ {: node field :}  node ?required
  node writable? 0= if
    node whereabouts #unsupported
    "is worked out from other bytes, so it cannot be written" blame
  then
  1 +to edition  node >address @ before-write
  field view? field >encode @ or if node encoded! exit then
  field integer? 0= if node float! exit then
  field wide? 0= if field cell>big then  node integer! ;
