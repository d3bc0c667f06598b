\ Finds where a record's fields are. Only what is asked for is worked out, and each size only once.
\ A frame stands for a record that is being read. Positions are in bits from the start of its record.

private
begin-structure /frame ( -- u )
  field: >parent ( frame -- addr )
  field: >layout ( frame -- addr )
  field: >start ( frame -- addr )
  field: >end ( frame -- addr )       \ of the view that it starts
  2field: >file ( frame -- addr )     \ the view that `found-at` counts in
  field: >index ( frame -- addr )
  field: >depth ( frame -- addr )
end-structure
\ A frame goes on with one of these for each field that has an expression.
begin-structure /slot ( -- u )
  field: >ending ( slot -- addr )     \ its end plus one, once that is known; -1 if it cannot be
  field: >bound ( slot -- addr )      \ the address that it may not pass, once that is known
  field: >known? ( slot -- addr )
  field: >value ( slot -- addr )      \ of a computed field
end-structure

64 constant deepest ( -- n )
1 20 lshift constant /arena ( -- u )
/arena allocate throw constant arena ( -- addr )
0 value this ( -- frame|0 )
arena value arena-top ( -- addr )
\ Thrown, without a message, for what depends on a fault that has been reported.
"a field depends on one that is damaged" exception constant lost ( -- n )
"the file's parts lead to each other too often to be followed" exception constant exhausted ( -- n )
variable steps-left ( -- addr )
variable upcoming ( -- addr )  \ where the next item would start

: record-start ( -- addr )  this >start @ ;
: address-at ( position -- addr )  3 arshift record-start + ;
: slot-of ( field -- slot )  >slot @ 1- /slot * /frame + this + ;
: blame ( position field n c-addr u -- )  2>r >r record-start -rot r> 2r> fault-at ;
: spend ( n -- )  negate steps-left +!  steps-left @ 0< exhausted and throw ;

: new-frame ( v layout -- frame )
  dup >slots @ /slot * /frame + arena-top {: addr length layout size frame :}
  frame size + arena /arena + u> if invalid "these layouts have too many fields to be nested so deeply" fail then
  frame size erase  size +to arena-top
  layout frame >layout !  addr frame >start !  addr length + frame >end !  this frame >parent !
  this if this >file 2@  this >depth @ 1+ else addr length 0 then  frame >depth !  frame >file 2!  frame ;
: arrive ( frame -- )  to this  this >layout @ >on-entry @ ?dup if execute then ;
: leave-frame ( -- )  this to arena-top  this >parent @ to this ;
\ Runs `xt`, and comes back to the present frame however that ends.
: catch-here ( i*x xt -- j*x 0 | i*x n )  this arena-top 2>r catch 2r> to arena-top to this ;

defer end-of ( field -- position )
: present? ( field -- flag )  >condition @ dup if execute 0<> else 0= then ;
: next-in-line ( field -- position )  dup >position @ swap >anchor @ ?dup if end-of + then ;
: as-bits ( bytes position field -- bits )
  third 56 rshift if rot [: ." has the impossible size " 0 dec.r ;] $tmp invalid -rot blame then  2drop 8 * ;
: placed ( field -- position )
  dup >place @ execute this >file 2@ {: field offset file length :}
  offset length u> if
    length offset [: ." lies at " .unsigned ."  of only " .unsigned ;] $tmp 2>r 0 field outside 2r> blame
  then file offset + record-start - 8 * ;
: start-of ( field -- position )  dup >place @ if placed else next-in-line then ;

: outer-bound ( field -- addr )  >place @ if this >file 2@ + else this >end @ then ;
: limited-end ( field -- position )  dup start-of swap  dup >limit @ execute third rot as-bits + ;
: bound-of ( field -- addr )
  dup >limit @ 0= if outer-bound exit then
  {: field :}  field slot-of >bound dup @ 0= if field limited-end address-at field outer-bound min over ! then @ ;
\ What is left for a field from a position on.
: rest-at ( position field -- v )  bound-of swap address-at over min tuck - ;
: ?fits ( position bits field -- )
  dup bound-of record-start - {: position bits field room :}
  position bits + bits>bytes dup room > if position field outside fourth room shortage blame then drop ;

: tag= ( x -1 | c-addr u choice -- flag )  >tag 2@ dup 0< if d= else str= then ;
: tag-of ( field -- x -1 | c-addr u )  >chooser @ depth >r execute depth r> = if -1 then ;
\ The layout of a record, or 0 if it is only bytes.
: layout-of ( field -- layout|0 )
  dup >chooser @ 0= if >nested @ exit then
  dup tag-of {: field d: tag :}
  field >choices @ begin dup while
    dup >tag 2@ nip 0< tag nip 0< = if tag third tag= if >chosen @ exit then then
  >next-choice @ repeat drop field >nested @ ;

: unpack ( v1 field -- v2 )
  {: field :}  field >unpacker @ execute  field >unpacked free-mem-var  2dup field >unpacked 2! ;
: enter-item ( index position field layout -- )
  {: index position field layout :}
  this >depth @ deepest >= if
    \ Parts that lead to each other in a circle would get here in countless ways.
    steps-left @ 2/ steps-left !  position field invalid "lies too deep within other records" blame
  then
  position field rest-at  field >unpacker @ if field unpack then
  2dup layout new-frame  field >unpacker @ if dup >r >file 2! r> else nip nip then
  index over >index !  arrive ;
: record-bits ( -- bits )
  this >layout @ {: layout :}  layout >layout-bits @
  layout >last-anchor @ ?dup if end-of layout >tail-bits @ + max then ;
: record-bits-at ( index position field -- bits )
  {: index position field :}  field layout-of {: layout :}
  layout 0= if
    field >limit @ 0= if position field invalid "is of no known kind, so its size is not known" blame then
    position field rest-at nip 8 * exit
  then
  layout varies? 0= if layout >layout-bits @ exit then
  index position field layout enter-item record-bits leave-frame  7 + -8 and ;
: item-bits ( index position field -- bits )
  {: index position field :}  field >bits @ ?dup ?exit
  field >size @ if field >size @ execute position field as-bits exit then
  field >measure @ if position field rest-at field >measure @ execute position field as-bits exit then
  field record? if index position field record-bits-at else 0 then ;

defer last-item? ( index position field -- flag )
: count-of ( field -- n )
  dup >repetition @ by-count <> if drop -1 exit then
  dup >items @ ?dup if nip exit then
  dup >repeater @ execute dup 0< if drop dup start-of swap invalid "has a negative number of items" blame then nip ;
: goes-on? ( position field -- flag )
  {: position field :}  field >repetition @ by-count = if true exit then
  position field rest-at {: addr length :}  length 0= if false exit then
  field >repetition @ while-true = if addr upcoming !  field >repeater @ execute 0<> else true then ;
\ Runs `xt ( index position field -- bits )` on the items from one on, until it gives -1. Gives where it stopped.
: items-from ( i*x index position field xt -- j*x index2 position2 )
  over count-of {: index position field xt: action count :}
  begin index count <> if position field goes-on? else false then while
    1 spend  index position field action {: bits :}
    bits 0< if index position exit then
    bits 0= count 0< and if position field invalid "has an item of no size, so it would never end" blame then
    position bits field ?fits
    field >repetition @ until-true = if index position field last-item? if index 1+ to count then then
    1 +to index  bits +to position
  repeat index position ;
: all-items ( i*x field xt -- j*x count position )  2>r 0 i' start-of 2r> items-from ;

: uniform? ( field -- flag )  dup >repetition @ by-count = swap >bits @ 0<> and ;
: measured-end ( field -- position )
  {: field :}  field present? 0= if field next-in-line exit then
  field >limit @ if field limited-end exit then
  field start-of {: position :}
  field list? 0= if 0 position field item-bits position + exit then
  field uniform? 0= if field ['] item-bits all-items nip exit then
  field count-of field >bits @ um* over 59 rshift or if position field invalid "has too many items" blame then
  position + ;
: note-end ( position field -- )  dup >slot @ if slot-of >ending swap 1+ swap ! else 2drop then ;
:noname ( field -- position )
  dup >slot @ 0= if measured-end exit then
  dup slot-of >ending @ dup -1 = lost and throw  ?dup if nip 1- exit then
  dup measured-end tuck swap note-end ; is end-of

\ Items of varying size are found by walking, from the last one that was looked up if this is the next.
: resume ( index field -- index0 position0 )
  {: index field :}  field >cursor-record @ record-start =  index field >cursor-index @ - 2 u< and  index 0<> and
  field >repetition @ until-true <> and
  if field >cursor-index @ field >cursor-position @ else 0 field start-of then ;
: no-item ( index count field -- )
  -rot swap [: ." has no item " dec. ." among its " 0 dec.r ;] $tmp 2>r dup start-of swap outside 2r> blame ;
: until-wanted ( wanted found? index position field -- wanted found? bits )
  {: wanted found? index position field :}
  wanted index wanted = if true -1 else false index position field item-bits then ;
: item-position ( index field -- position )
  {: index field :}  field uniform? if
    index field count-of u>= if index field count-of field no-item then
    index 56 rshift if index field count-of field no-item then
    field start-of index field >bits @ * + exit
  then
  index false index field resume field ['] until-wanted items-from {: wanted found? reached position :}
  found? 0= if index reached field no-item then
  record-start field >cursor-record !  index field >cursor-index !  position field >cursor-position !  position ;

\ A reader gives a record as a bare view. So that `the` still reaches the records around it, its layout keeps a copy
\ of their frames, the outermost first, and then the record's address.
: remember-frames ( frame layout -- )  over if over >parent @ over recurse  >r /frame r> >context $+! else 2drop then ;
: remember-context ( addr layout -- )
  0 over >context $!len  this over remember-frames  >context >stack ;
: context-fits? ( addr layout -- flag )
  >context $@ dup 0= if nip nip exit then  + cell- {: addr last :}  last /frame - {: parent :}
  addr last @ =  parent >depth @ 0=  addr parent >file 2@ over + within and  or ;
: revive ( copy -- )
  {: copy :}  copy >start @ copy >end @ over - copy >layout @ new-frame
  copy >file 2@ third >file 2!  copy >index @ over >index !  arrive ;
: enter-record ( v layout -- )
  0 to this  third over context-fits? if dup >context $@ cell - bounds ?do i revive /frame +loop then
  new-frame arrive ;
\ Every public word that reads a record comes in through here.
: in-record ( i*x v layout xt -- j*x )
  this 0= if max.int/s steps-left ! then
  [: >r enter-record r> execute ;] catch-here throw ;

public

: the-file ( -- v )
  \G In an expression, the whole file; within a compressed part, all of that.
  this >file 2@ ;
: the-record ( -- v )
  \G In an expression, the view that the record starts.
  record-start this >end @ over - ;
: the-offset ( -- u )
  \G In an expression, the offset of the record in the file.
  record-start the-file drop - ;
: the-index ( -- n )
  \G In an expression, the index of the record in its list.
  this >index @ ;
: what-follows ( -- v )
  \G In the expression of `items-while`, the view that the next item would start.
  upcoming @ the-file + over - ;
