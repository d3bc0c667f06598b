\ Gives a field another length. The new file is the old with some splices: one
\ for the field, and one for each padding after it that must change too.

private
begin-structure /splice ( -- u )
  2field: >old-part ( splice -- addr )
  field: >new-length ( splice -- addr )
  field: >filler ( splice -- addr )        \ the character of padding
  field: >splice-depth ( splice -- addr )  \ that of its record
end-structure
variable splices ( -- addr )  \ in their order in the file
0 0 2value replacement ( -- v )
: add-splice ( v length char depth -- )
  /splice splices $+!len {: d: part length char depth new :}
  part new >old-part 2!  length new >new-length !
  char new >filler !  depth new >splice-depth ! ;
: padding? ( splice -- flag )  splices $@ drop <> ;
: growth ( splice -- bytes )  dup >new-length @ swap >old-part 2@ nip - ;
: splice-start ( splice -- addr )  >old-part 2@ drop ;

\ Padding that was empty lies at the very end of the view that a size counts. It
\ is within that if it belongs to a record further in.
: counts-padding? ( dependant splice -- flag )
  over >counted 2@ + {: dependant splice end :}
  splice splice-start end <
  splice >old-part 2@ + end =
  splice >splice-depth @ dependant >count-depth @ > and  or ;
: dependant-growth ( dependant -- bytes )
  {: dependant :}  0 splices $@ bounds do
    i padding? if dependant i counts-padding? else true then
    if i growth + then
  /splice +loop ;
: shift-of ( addr -- bytes )
  0 splices $@ bounds do
    over i >old-part 2@ + >= if i growth + then
  /splice +loop nip ;

: pour-splice ( splice -- )
  {: splice :}  splice padding? 0= if replacement pour exit then
  splice >filler @ {: c^ char :}
  splice >new-length @ 0 ?do char 1 pour loop ;
: pour-spliced ( v -- )
  over + {: from end :}  splices $@ bounds do
    from i splice-start over - pour  i pour-splice  i >old-part 2@ + to from
  /splice +loop
  from end over - pour ;
: spooled ( v1 xt -- v2 )
  -1 (open-spool)  guarded {: fault :}  (close-outlet)
  fault if free-spool fault throw then ;

\ A number is written in the old file, where its node is, and copied from there.
0 0 2value old-file ( -- v )
0 0 2value new-file ( -- v )
0 value resized-node ( -- node|0 )
: new-address ( addr1 -- addr2 )  dup shift-of + old-file drop - new-file drop + ;
: copy-number ( node -- x )  node-bytes over new-address swap move  0 ;
: refuse-number ( node c-addr u -- )
  [: 2>r .place-of space 2r> type ;] $tmp resized-node -rot refuse-to-set ;
: adjust ( dependant -- )
  dup >number-node @ over dependant-growth rot >unit @ {: node bytes unit :}
  bytes unit mod if
    node unit [: ." counts in units of " dec. ." bytes" ;] printed refuse-number
  then
  node node bytes unit / ['] copy-number with-number-changed
  if drop else node "cannot hold the new size or offset" refuse-number then ;
\ Counted text has its length in its own first bytes.
: adjust-prefix ( -- )
  resized-node >field @ {: field :}  field >prefix @ {: width :}  width 0= ?exit
  width cell < replacement nip width 8 * rshift and if
    resized-node "the text is too long for its length" refuse-to-set
  then
  resized-node node-bytes drop old-file drop - new-file drop + {: start :}
  resized-node beside drop  field big-field? {: big? :}
  width 0 do
    replacement nip big? if width 1- i - else i then 8 * rshift start i + c!
  loop ;
: forget-new-file ( -- )  new-file drop if new-file free-spool then  0 0 to new-file ;
: build ( -- )
  forget-new-file  old-file ['] pour-spliced spooled to new-file
  ['] adjust each-dependant  adjust-prefix  1 +to edition ;

\ The node at the same path in the new file.
: counterpart ( node1 -- node2 )
  {: node :}  node root? if new-file node node-layout open-file-node exit then
  node node-parent recurse to this
  node >field @ dup list? if node index-of swap nth-item else only-item then ;
: pads? ( field -- flag )
  dup role >pads @ 0<>  over named? 0= rot >size @ 0<> and  or ;
: wanted-padding ( field -- char n )
  dup role >pads @ ?dup if nip execute else 0 swap >size perform then ;
: old-padding ( record field -- v )
  swap dup refresh to this  variant-view ;
: repad-field ( record field -- )
  {: record field :}  record field old-padding {: d: old :}
  record counterpart to this  field wanted-padding {: char length :}
  length old nip = ?exit
  old length char record >depth @ add-splice  build ;
: repad ( node -- )
  {: node :}  begin node root? 0= while
    node >field @ begin >next-field @ dup while
      dup pads? if node node-parent over ['] repad-field briefly then
    repeat drop
    node node-parent to node
  repeat ;

\ Whatever the roles and the trials have said, only those numbers may differ.
: same-node? ( node1 node2 -- flag )
  over >address @ over >address @ =  -rot >field @ swap >field @ =  and ;
: within-resized? ( node -- flag )
  begin dup while dup resized-node same-node? 0= while node-parent repeat then
  0<> ;
: may-differ? ( node -- flag )
  {: node :}  node within-resized? node dependant? or node is-computed? or
  node >field @ role >pads @ 0<> or ;
variable side-effect ( -- addr )
: note-side-effect ( node1|0 node2|0 -- )
  {: old new :}  side-effect $@len ?exit
  old if old may-differ? ?exit then
  old if old else new then ['] .place-of side-effect $exec ;
: ?nothing-else ( top -- )
  {: top :}  side-effect $free  false to pairing?
  ['] note-side-effect is on-difference
  [: "what follows it" side-effect $! ;] is on-unreadable
  top refresh  top top counterpart compare-all
  side-effect $@len 0= ?exit
  resized-node [: ." with another length, " side-effect $.
    ."  would no longer read the same" ;] $tmp refuse-to-set ;

: resizable? ( top -- flag )
  dup node-layout >is-format @ 0= if drop true exit then
  ['] >can-resize ask if 0<> else false then ;
: splice-field ( top v -- )
  {: top d: part :}
  part replacement nip 0 max.int/s add-splice
  top resized-node part find-dependants
  build  resized-node repad  top ?nothing-else ;
\ Gives the file with a string in the place of a part of a field, as a spool.
: resized ( top node v c-addr u -- v2 )
  to replacement {: top node d: part :}
  node to resized-node  top node-bytes to old-file  0 0 to new-file
  splices $free  new-hash to dependant-places
  top part ['] splice-field guarded noted {: fault :}
  forget-dependants  dependant-places free-hash
  fault 0= if new-file exit then  forget-new-file
  fault damage? 0= last-message "cannot set" string-prefix? or if fault throw then
  node [: ." with another length, " last-message type ;] $tmp refuse-to-set ;
