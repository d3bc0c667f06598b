\ Goes through the members of one archive, and gets their contents.

public
variable size-limit ( -- addr )  -1 size-limit !
  \G The variable that holds the most bytes that one word may unpack. With -1,
  \G that is 16 GiB, or 100 times the size of the file if that is more.
variable member-limit ( -- addr )  2 20 lshift member-limit !
  \G The variable that holds the most members that one word may go through.
variable depth-limit ( -- addr )  16 depth-limit !
  \G The variable that says how deep members may lie within members.

private
0 value most-bytes ( -- u )
0 value bytes-to-spare ( -- u )
0 value members-to-spare ( -- n )
: begin-limits ( v -- )
  nip 100 saturating* 16 30 lshift umax max.int/s umin
  size-limit @ 0>= if drop size-limit @ then  dup to most-bytes
  to bytes-to-spare  member-limit @ to members-to-spare ;
: too-large-a-total ( -- )
  [: ." this unpacks to more than " most-bytes dec.
    ." bytes (raise that with --max-size)" ;] $tmp too-much ;
' too-large-a-total is over-limit
: too-many ( -- )
  [: ." this has more than " member-limit @ dec.
    ." members (raise that with --max-members)" ;] $tmp too-much ;
: use-bytes ( u -- )
  dup bytes-to-spare u> if too-large-a-total then  negate +to bytes-to-spare ;
: use-member ( -- )
  members-to-spare 0<= if too-many then  -1 +to members-to-spare ;

: traits-of ( node -- traits )  node-layout traits ;
: has-members? ( layout|0 -- flag )  dup if traits >has-members @ 0<> then ;
: compression? ( layout|0 -- flag )  dup if traits >compresses @ 0<> then ;
\ Runs the expression that a cell of a node's traits holds, if it has one.
: ask ( node xt -- i*x true | false )
  over traits-of swap execute @ dup if within-node true else nip then ;
: member? ( node -- flag )
  dup traits-of >member-name @ 0= if drop false exit then
  ['] >member-test ask if 0<> else true then ;
: stated-size ( member -- u|-1 )  ['] >member-size ask 0= if -1 then ;
: member-time@ ( member -- seconds|-1 )  ['] >member-time ask 0= if -1 then ;
: member-link@ ( member -- c-addr u )  ['] >member-link ask 0= if "" then ;
: .own-name ( member -- )  ['] >member-name ask drop type ;
: .member-path ( member -- )
  dup begin node-parent dup while dup member? until recurse '/' emit
  else drop then  .own-name ;

\ Runs `xt ( member -- )` on the members in a record, at any depth.
defer visit-members ( node xt -- )
\ Is told of a fault, after which the search for members goes on.
defer on-damage ( -- )
: visit-held ( xt node -- xt )
  over ['] visit-members tried if 2drop on-damage then ;
: visit-holder ( xt record field -- )
  child dup 0= if 2drop exit then
  dup is-list? if ['] visit-held each-node else visit-held then drop ;
:noname ( node xt -- )
  {: node action :}  node has-fields? 0= ?exit  1 spend
  node traits-of >member-name @ if
    node member? 0= ?exit  node action execute
  then
  node node-layout has-members? 0= ?exit
  action node dup [: {: action record field :}
    field role >holds-members @ if
      action record field ['] visit-holder tried if drop 2drop on-damage then
    then action record
  ;] each-field-of 2drop ; is visit-members
\ Runs `xt1 ( member -- )` on each member, and `xt2 ( -- )` after each fault.
: each-member-or ( node xt1 xt2 -- )
  action-of on-damage {: outer :}  is on-damage
  swap ['] visit-held guarded  outer is on-damage  throw drop ;

: .no-members ( node -- )
  ." a file of the format " node-name .ticked
  ."  has no members (--recursive looks for files at any offset)" ;
: ?archive ( node -- node )
  dup node-layout has-members? 0= if ['] .no-members refusal then ;

\ Runs `xt` with an outlet that has been opened. Gives what that has kept.
: filled ( x xt -- v n )
  guarded noted dup if nip then  poured {: fault size :}
  (close-outlet)  size negate +to bytes-to-spare  fault ;
\ Pours a member's contents, but for a rest that it gives.
: start-contents ( member -- v )  ['] >member-contents ask 0= if "" then ;
: pour-contents ( member -- )  start-contents pour ;
: free-spool ( v -- )
  over (mapped-file) nip if unmap-file else drop free throw then ;

\ Contents that lie in the archive as they are need no copy, so nothing owns them.
begin-structure /contents ( -- u )
  2field: >bytes ( contents -- addr )
  field: >is-owned ( contents -- addr )
end-structure
: free-contents ( contents -- )
  dup >is-owned @ if dup >bytes 2@ free-spool then  >is-owned off ;
0 0 2value stored-bytes ( -- v )
: spool-contents ( member -- )
  start-contents poured if pour else to stored-bytes then ;
\ After a fault, the contents are what came before it.
: get-contents ( member contents -- n )
  {: member contents :}  "" to stored-bytes
  bytes-to-spare (open-spool)  member ['] spool-contents filled {: fault :}
  dup 0<> contents >is-owned !
  dup 0= if free-spool stored-bytes then  contents >bytes 2!  fault ;
: counted-size ( member -- u )
  bytes-to-spare {: before :}  before (open-counter)
  ['] pour-contents filled throw 2drop  before bytes-to-spare - ;
\ The start of a member, on the heap.
4096 constant /peek ( -- bytes )
: peek ( member -- v )
  bytes-to-spare swap  /peek (open-spool)  ['] pour-contents filled
  ?interrupt  rot to bytes-to-spare ;

\ A program's own action may throw anything, and that is no damage.
0 value own-action ( -- xt|0 )
0 value own-fault ( -- n )
: act-on-member ( member -- )
  own-action guarded noted ?dup if
    nip to own-fault  last-message too-much
  then ;
: stop-at-damage ( -- )
  invalid to own-fault  last-message too-much ;
: act-on-members ( node -- )
  dup [: ['] act-on-member ['] stop-at-damage each-member-or ;] rationed ;
public

: each-member ( node xt -- )
  \G Run `xt ( member -- )` on each member of the archive that a node stands
  \G for. A member is a node too. The first fault ends this.
  own-action {: outer :}  to own-action  0 to own-fault
  ?archive ['] act-on-members ['] with-node catch  outer to own-action
  dup exhausted = own-fault and if own-fault last-message fail then  throw ;
: member-name@ ( member -- c-addr u )
  \G The path of a member in its archive, until the next `$tmp`.
  ['] .member-path $tmp ;
: member-mode@ ( member -- u )
  \G The type and the permissions of a member, as Unix has them.
  ['] >member-mode ask 0= if rw-r--r-- then
  dup S_IFMT and 0= if S_IFREG or then ;
: member-size@ ( member -- u )
  \G The number of bytes in a member.
  dup stated-size dup 0< if drop "" begin-limits counted-size else nip then ;
