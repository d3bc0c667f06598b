\ A reader gives a record as a bare view, and a later word must find out where
\ that belongs. So each layout has a list of the origins of its records: the
\ whereabouts of a node and of those around it. One serves a whole list.

private
begin-structure /origin ( -- u )
  field: >lowest ( origin -- addr )    \ the addresses that it stands for
  field: >highest ( origin -- addr )
  field: >steps ( origin -- addr )     \ how many follow, the root's first
end-structure
\ Past this, the older half are merged into origins that have only their root.
1024 constant most-origins ( -- n )

: step ( origin index -- step )  /whereabouts * + /origin + ;
: last-step ( origin -- step )  dup >steps @ 1- step ;
: origins-of ( layout -- addr )  >origins @ ;
: has-origins? ( layout -- flag )  origins-of @ 0<> ;
: #origins ( layout -- n )  origins-of $@len cell/ ;
: nth-origin ( index layout -- origin )
  origins-of $@ drop swap cells + @ ;
: root-only? ( origin -- flag )  >steps @ 1 = ;
: spans? ( addr origin -- flag )  dup >lowest @ swap >highest @ 1+ within ;
: widen ( addr origin -- )
  2dup >lowest @ min over >lowest !  tuck >highest @ max swap >highest ! ;

: same-step? ( node step -- flag )
  {: node step :}  node node-view step node-view d=
  node >field @ step >field @ = and  node >layout @ step >layout @ = and
  node >index @ step >index @ = and ;
: same-parents? ( node origin -- flag )
  {: node origin :}  node >depth @ 1+ origin >steps @ <> if false exit then
  begin node >parent @ dup to node while
    node origin node >depth @ step same-step? 0= if false exit then
  repeat true ;
: serves? ( node origin -- flag )
  over >field @ over last-step >field @ =
  if same-parents? else 2drop false then ;

: merge-root ( origin layout -- )
  {: origin layout :}  layout #origins 0 ?do
    i layout nth-origin {: other :}
    other root-only? if origin 0 step other 0 step same-step? if
      origin >lowest @ other widen  origin >highest @ other widen
      origin free throw  unloop exit
    then then
  loop
  1 origin >steps !  origin layout origins-of >stack ;
: thin-out ( layout -- )
  {: layout :}  0 layout origins-of !@ {: w^ old :}
  old $@ most-origins 2/ cells {: d: all half :}
  all drop half bounds do
    layout #origins most-origins 4 / < if i @ layout merge-root
    else i @ free throw then
  cell +loop
  all half /string layout origins-of $+!  old $free ;

: new-origin ( node -- origin )
  {: node :}  node >depth @ 1+ {: steps :}
  steps /whereabouts * /origin + allocate throw {: origin :}
  steps origin >steps !
  node >address @ dup origin >lowest ! origin >highest !
  node begin dup while
    dup origin over >depth @ step /whereabouts move
  >parent @ repeat drop origin ;
\ A program may step through a file's own list by the sizes of its items.
: span-file ( node origin -- )
  {: node origin :}  node >depth @ 1 = node >field @ list? and 0= ?exit
  node >parent @ node-view bounds origin widen  1- origin widen ;
\ Programs take turns between a few lists at most, so only those are tried.
8 constant recent-origins ( -- n )
: recent-origin ( node -- origin|0 )
  dup >layout @ {: node layout :}
  layout #origins dup recent-origins - 0 max swap 1- -[do
    i layout nth-origin  node over serves? if unloop exit then  drop
  -1 +loop 0 ;
: note-origin ( node -- )
  dup >layout @ {: node layout :}  layout 0= ?exit
  layout >needs-context @ 0= ?exit
  node recent-origin ?dup if {: origin :}
    node origin last-step /whereabouts move
    node >address @ origin widen  exit
  then
  layout #origins most-origins >= if layout thin-out then
  node new-origin  node over span-file  layout origins-of >stack ;

\ The newest origin that was last used for this very view, or else the deepest
\ that it may have come from.
: origin-of ( v layout -- origin|0 )
  0 {: d: record layout best :}
  0 layout #origins 1- -[do
    i layout nth-origin {: origin :}
    record drop origin spans? if
      origin last-step >address @ record drop = origin root-only? 0= and if
        origin unloop exit
      then
      best if origin >steps @ best >steps @ > else true then
      if origin to best then
    then
  -1 +loop best ;

: revive-step ( step parent|0 -- node )
  over >layout @ blank-node {: step parent node :}
  step node /whereabouts move
  parent if node parent attach then
  parent if step >field @ >place-stream @ if
    step >field @ parent ['] home-of within-node node >stream !
  then then
  step >origin @ if step >origin @ node begin-stream then
  node ;
: revive-parents ( origin -- node|0 )
  {: origin :}  0  origin >steps @ 1- 1 max 0 do
    origin i step swap revive-step  dup ['] arrive within-node
  loop ;
: move-to ( v node -- )
  {: d: record node :}
  record drop node >address @ <> if
    record drop node >parent @ >address @ - 8 * node >position !
    node >field @ list? if unknown-index node >index ! then
  then
  record node set-view ;
: revive ( v origin -- node )
  dup last-step swap revive-parents revive-step {: d: record node :}
  record node move-to  node ['] arrive within-node  node ;

\ With only the root to go by, the file is walked until the record is met.
variable quarry ( -- addr )
variable quarry-layout ( -- addr )
: spot ( node -- )
  {: node :}  node >address @ quarry @ =  node >layout @ quarry-layout @ = and
  if node note-origin  end-early then ;
visitor: tracker ( -- visitor )  ' spot does: >on-record  drop
: track-down ( v layout origin -- )
  {: addr length layout origin :}  addr quarry !  layout quarry-layout !
  origin revive-parents tracker tolerant walk drop ;

: bare-root ( v layout -- node )  third dup file-offset - new-root ;
\ The node of a record that is given as a view.
: view>node ( v layout -- node )
  {: d: record layout :}
  layout has-origins? 0= if record layout bare-root exit then
  record layout origin-of {: origin :}
  origin if origin root-only? if
    record layout origin track-down  record layout origin-of to origin
  then then
  origin if origin root-only? 0= if record origin revive exit then then
  record layout bare-root ;
