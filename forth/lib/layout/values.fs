\ Reads the value of an item: a cell, a big integer, a float or a view.

private
: big-item? ( node -- flag )  whereabouts order-at big? ;
\ The bytes that hold an item of fixed size, and how many bits lie below it
\ in the number that they make.
: spanned-by ( node -- addr bytes shift )
  {: node :}  node >position @ node >field @ >bits @ {: position bits :}
  node ?whole  position address-at  position 7 and bits + bits>bytes
  node big-item? if position bits + negate else position then 7 and ;

: load-big ( addr bytes big? -- ) ( B: -- u )
  if data-big else big-cord then ;
: raw@ ( node -- ) ( B: -- u )
  {: node :}  node spanned-by -rot node big-item? load-big
  0 swap node >field @ >bits @ big-cut ;
: bits@ ( node -- u )
  {: node :}  node spanned-by {: addr bytes shift :}
  bytes cell > if node raw@ big>u exit then
  addr bytes node big-item? load-cell shift rshift
  -1 64 node >field @ >bits @ - rshift and ;

: >signed ( bits -- ) ( B: u -- n )
  big-dup big-xeb over = if big-bex big- else drop then ;
: wide@ ( node -- ) ( B: -- n )
  dup raw@  >field @ dup signed? if >bits @ >signed else drop then ;
: ?unpack ( node -- )
  {: node :}  node >field @ >unpacker @ 0<> node >buffer @ 0= and if
    node content-view node unpack
  then ;
: bytes@ ( node -- v )
  dup ?unpack  dup >buffer @ if node-view else content-view then ;
\ A record of varying size is not measured: its view is all its room.
: record@ ( node -- v )
  dup >field @ {: node field :}
  node void? if node >address @ 0 exit then
  node >layout @ 0= field >unpacker @ field >encloses @ or and if
    node bytes@ exit
  then
  field >bits @ 0<> field >encloses @ 0= and
  if node item-view else node node-view then ;

: run-computed ( field -- i*x )  >computed perform ;
: computed-cell ( field -- x )  dup slot >kept ['] run-computed cached ;
: computed-float ( field -- ) ( F: -- r )
  dup slot >kept [: run-computed (f>bits) ;] cached (bits>f) ;
: computed-view ( field -- v )
  dup slot {: field facts :}  facts >extent known? 0= if
    field ['] run-computed await  facts >extent remember  facts >kept !
  then  facts >kept @  facts >extent recall ;
\ The value of a node of any record.
: value-of ( node -- i*x )  dup >parent @ ['] item@ within-node ;
: computed@ ( node -- i*x )
  dup >field @ {: node field :}
  field record? if node record@ exit then
  node >original @ ?dup if value-of exit then
  field list? if node field >computed @ at-start exit then
  field field >fetch perform ;
: read-value ( node -- i*x )
  dup >field @ {: node field :}
  field >computed @ if node computed@ exit then
  field >decode @ if node bytes@ field decoded exit then
  field record? if node record@ exit then
  field view? if
    node bytes@  field >kind @ text-kind = if before-zero then  exit
  then
  field wide? if node wide@ else node bits@ field bits>value then ;
' read-value is item@
: drop-value ( i*x field -- )
  dup wide? if drop big-drop exit then
  dup view? if drop 2drop else integer? if drop else fdrop then then ;

: cell>big ( x field -- ) ( B: -- n )  signed? if s>big else u>big then ;
: .number ( field -- ) ( B: n -- )
  big-dup 0n big< if '-' emit big-abs then
  >radix @ dup #16 = if ." 0x" then  dup 8 = if ." 0o" then
  ['] (big>string) swap base-execute bounds ?do i c@ 32 or emit loop ;
: .required ( field -- )
  dup view? if '"' emit >required 2@ .escaped '"' emit
  else dup >required @ over cell>big .number then ;
: as-required? ( i*x field -- i*x flag )
  dup view? if >r 2dup r> >required 2@ str= else >required @ over = then ;
: ?required ( i*x node -- i*x )
  dup >field @ {: node field :}
  field >required? @ 0= ?exit  field as-required? ?exit
  node field [: ." must be " .required ;] $tmp reject-item ;
: checked@ ( node -- i*x )  dup >r item@ r> ?required ;

\ Optional fields may share a name. Gives the last of them that is present.
: variant ( field -- field2 )
  begin dup present? 0= while dup >namesake @ while >namesake @ repeat then ;
: present-variant ( field -- field2 )
  variant dup present? ?exit
  dup next-in-line swap "is not present in this record" reject ;
\ The child that expressions look into is kept, with all that it has found.
: helper-of ( field -- node )
  dup slot >kept {: field kept :}
  kept @ 0= if field only-item dup keep-helper kept ! then  kept @ ;

\ These are the ways in which `the` fetches a field, beside those that
\ parser.fs compiles.
: fetch-listed ( index field -- i*x )
  {: index field :}  field >is-span @ if
    index  index field item-position  field listed-span field span-value exit
  then
  scratch >r  index field nth-item item@  r> release ;
: fetch-single ( field -- i*x )
  dup >is-span @ if dup start-of over span-at rot span-value exit then
  scratch >r  only-item item@  r> release ;
: fetch-cell ( field -- x )  dup slot >kept ['] fetch-single cached ;
: fetch-unpacked ( field -- v )  helper-of item@ ;
: fetch-derived ( field -- v )
  helper-of {: node :}
  node >buffer @ 0= if
    node >field @ run-computed  over node >buffer !  node set-view
  then node node-view ;
: fetch ( [index] field -- i*x )
  dup >condition @ if present-variant then  dup >fetch perform ;
