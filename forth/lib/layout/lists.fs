\ The items of a list. Those of varying size are found by passing the ones
\ before them, from the last that was asked for.

private
2variable upcoming ( -- addr )  \ for the expression of `items-while`
defer item@ ( node -- i*x )

: find-count ( field -- n )
  {: field :}  field >items @ ?dup ?exit
  field >repeater perform dup 0< if
    field start-of field "has a negative number of items" reject
  then ;
: stated-count ( field -- n )  dup slot >count ['] find-count cached ;
: counted? ( field -- flag )
  dup >repetition @ by-count = swap slot >count known? or ;
\ The size of every item, if that is the same for all.
: even-bits ( field -- bits|0 )
  dup >scatter @ if drop 0 exit then
  dup >stride @ if stride-of 8 * else >bits @ then ;

: wanted-next? ( v field -- flag )
  upcoming 2@ 2>r  -rot upcoming 2!  >repeater perform 0<>
  2r> upcoming 2! ;
\ Whether an item follows those before it, which end at a position.
: has-item? ( index position field -- flag )
  {: index position field :}
  field counted? if index field stated-count < exit then
  position nowhere = if false exit then
  field >repetition @ up-to-last = if true exit then
  position field rest-at dup 0= if nip exit then
  field >repetition @ while-true = if field wanted-next? else 2drop true then ;
: scattered-position ( index field -- position )
  {: index field :}
  field counted? if index field stated-count >= if nowhere exit then then
  index field >scatter perform
  dup 0< if drop nowhere else field offset>position then ;
: first-position ( field -- position )
  dup >scatter @ if 0 swap scattered-position else start-of then ;

: run-in-item ( i*x node xt -- j*x )
  over >layout @ if within-node else >r item@ r> execute then ;
: ends-by-item? ( field -- flag )  >repetition @ until-true >= ;
: last-item? ( node -- flag )
  dup >field @ {: node field :}  node
  field >repetition @ until-true = if field >repeater @ run-in-item
  else node field >repeater @ at-end then 0<> ;
\ For an item of no size.
: ?ends ( position field -- )
  dup counted? over >scatter @ or  over >repetition @ up-to-last = or
  if 2drop exit then
  "has an item of no size, so it would never end" reject ;
\ Gives where the item after this one would be.
: pass-item ( node -- position )
  dup >field @ over >index @ 1+ {: node field next :}
  node item-bits 0= if node whereabouts ?ends then
  field >computed @ 0= if node ?whole then
  field ends-by-item? if
    node last-item? if next field slot >count remember then
  then
  field >scatter @ if next field scattered-position else node item-end then ;
: set-cursor ( index position field -- )
  slot tuck >cursor-position !  >cursor-index ! ;

\ The `xt` for when `x` is the action itself.
: apply ( i*x node xt -- j*x )  execute ;
\ Runs `xt ( node x -- )` on each item from one on, up to the index `end`.
\ Gives the index and the position that it has reached.
: items-between ( i*x index position end field x xt -- j*x index2 position2 )
  this scratch {: index position end field x xt: action record mark :}
  begin index end <> while index position field has-item? while
    1 spend
    index position field new-item {: node :}  node x action  record to this
    node pass-item to position  1 +to index  mark release
  repeat
    index field slot >count remember
  then index position ;
\ The same for spans, with `xt ( v field -- )`.
: spans-between ( index position end field xt -- index2 position2 )
  {: index position end field xt: action :}
  begin index end <> while index position field has-item? while
    1 spend
    index position field listed-span {: d: bytes :}  bytes field action
    bytes nip 0= if position field ?ends then
    bytes nip 8 * +to position  1 +to index
  repeat
    index field slot >count remember
  then index position ;
: skip-items ( index position end field -- index2 position2 )
  dup >is-span @ if [: drop 2drop ;] spans-between
  else 0 ['] 2drop items-between then ;
: from-first ( field -- index position end field )
  0 over first-position rot -1 swap ;
: each-listed ( i*x field x xt -- j*x )
  2>r from-first 2r> items-between 2drop ;
: count-items ( field -- n )
  dup present? 0= if drop 0 exit then
  dup counted? if stated-count else from-first skip-items drop then ;

: no-item ( index field -- )
  {: index field :}  field start-of field outside
  field count-items index
  [: ." has no item " dec. ." among its " 0 dec.r ;] $tmp blame ;
\ Where an item is if it exists, without a look at those before it.
: reckoned-position ( index field -- position )
  {: index field :}
  index field even-bits um* over 59 rshift or if index field no-item then
  field start-of + ;
: nearest-before ( index field -- index0 position0 )
  {: index field :}  field slot {: facts :}
  facts >cursor-index @ 1 index 1+ within if
    facts >cursor-index @ facts >cursor-position @
  else 0 field first-position then ;
: sought-position ( index field -- position )
  {: index field :}
  index field nearest-before index field skip-items
  swap index <> if index field no-item then
  index over field set-cursor ;
: reckonable? ( field -- flag )
  dup >repetition @ while-true < swap even-bits 0<> and ;
: item-position ( index field -- position )
  {: index field :}  index 0< if index field no-item then
  index field
  field reckonable? if reckoned-position else sought-position then
  index over field has-item? 0= if index field no-item then ;
: nth-item ( index field -- node )  2dup item-position swap new-item ;

\ The index of the item at a position, or 0 if there is none.
: index-at ( position field -- index )
  {: position field :}
  field reckonable? if position field start-of - field even-bits / exit then
  0 field first-position begin dup position <> while
    over >r  over 1+ field skip-items
    over r> = if 2drop 0 exit then
  repeat drop ;

: list-end ( field -- position )
  {: field :}
  field >repetition @ by-count <> field even-bits 0= or if
    field from-first skip-items nip exit
  then
  field stated-count field even-bits um* over 59 rshift or if
    field start-of field "has too many items" reject
  then
  field start-of + ;
: measure-field ( field -- position )
  {: field :}
  field present? 0= if field next-in-line exit then
  field >limit @ if field limited-end exit then
  field >scatter @ if field start-of exit then
  field list? if field list-end exit then
  field >bits @ if field start-of field >bits @ + exit then
  field >is-span @ if
    field start-of dup field rest-at field span-size field ?size 8 * + exit
  then
  scratch  field only-item item-end  swap release ;
' measure-field is measure-end
