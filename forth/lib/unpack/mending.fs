\ After a change: brings checksums and copies up to date, and tests the result.
\ Nodes are known by their paths here, since the file may have been made anew.

private
: path-of ( node -- c-addr u )  ['] .node-path printed ;
: has-path? ( node hash -- flag )  >r path-of r> hash@ dup if nip then ;
0 value pinned ( -- hash|0 )    \ what has been set, and stays as it is
0 value baseline ( -- hash|0 )  \ a digest of what each leader gave before

\ The expression that a field goes by.
: leader ( field -- xt|0 )
  dup role >follows @ ?dup if nip else >checksum @ then ;
: led? ( field -- flag )  leader 0<> this unpacked? 0= and ;
\ A sum that may be wrong stays as it is, unless what it sums has changed.
: only-follows? ( field -- flag )  dup role >follows @ swap >is-lenient @ or ;
: leader-digest ( node -- x )
  {: node :}  node >field @ leader execute
  node takes-string? if 0 -rot mix then ;

defer on-follower ( node -- )
: visit-follower ( node -- )
  dup >field @ led? if ['] on-follower tried if drop then else drop then ;
visitor: follower-finder ( -- visitor )
  ' visit-follower does: >on-value
  [: nip dup led? if as-value else drop then ;] does: >on-number
  ' visit-follower does: >on-record
drop
: each-follower ( top xt -- )
  is on-follower  dup forget-facts  follower-finder tolerant walk drop ;

: note-leader ( node -- )
  {: node :}  node >field @ only-follows? 0= ?exit
  node leader-digest node path-of baseline hash! ;
: stale? ( node -- flag )
  {: node :}  node >field @ only-follows? 0= if true exit then
  node leader-digest node path-of baseline hash@ if <> else drop false then ;

\ A copy that needs another length is left for the caller: its path and value.
variable pending-path ( -- addr )
variable pending-value ( -- addr )
: follow-string ( node c-addr u -- )
  {: node d: wanted :}  node has-fields? if node node-bytes else node value-of then
  2dup wanted str= if 2drop exit then
  nip wanted nip = node >field @ >bits @ or if wanted node write-string exit then
  wanted pending-value $!  node path-of pending-path $! ;
: follow ( node -- )
  {: node :}  node stale? 0= ?exit  node pinned has-path? ?exit
  node >field @ leader execute
  node takes-string? if node -rot follow-string exit then
  dup node value-of = if drop else node item! then ;
\ A checksum may cover others, which is why this takes several rounds.
: mend-round-by-round ( top -- )
  {: top :}  pending-path $free  most-rounds 0 do
    edition  top ['] follow each-follower  edition = ?leave
  loop ;

variable first-complaint ( -- addr )
0 value notes ( -- hash|0 )
\ Offsets and sizes in a note may have changed, so its digits do not count.
: .without-digits ( c-addr u -- )
  bounds ?do i c@ dup '0' '9' 1+ within if drop else emit then loop ;
: note-key ( str1 -- str2 )  ['] .without-digits printed ;
: keep-complaint ( c-addr u -- )
  first-complaint $@len if 2drop else first-complaint $! then ;
defer on-remark ( c-addr u -- )
visitor: inspector ( -- visitor )
  ' ?readable does: >on-value
  ' 2drop does: >on-number
  ' on-remark does: >on-note
  [: drop keep-complaint ;] does: >on-fault
drop
: inspect ( top xt -- faults )
  is on-remark  first-complaint $free  dup forget-facts
  inspector thorough walk ;
: note-known ( c-addr u -- )  true -rot note-key notes hash! ;
variable new-oddity ( -- addr )
: note-unless-known ( c-addr u -- )
  2dup note-key notes hash@ if drop 2drop else new-oddity $! then ;
: ?as-sound ( top -- )
  new-oddity $free  ['] note-unless-known inspect if
    [: ." the file would be damaged: " first-complaint $. ;] refusal
  then
  new-oddity $@len if
    [: ." the file would become odd: " new-oddity $. ;] refusal
  then ;
