\ A tour meets each member of a file. A recursive one also meets the files that
\ it finds at any offset, and goes into all of them.

private
\ A member, or a find.
begin-structure /entry ( -- u )
  field: >outer ( entry -- addr )       \ the one that it is in, or 0
  field: >entry-name ( entry -- addr )  \ a string
  field: >member ( entry -- addr )      \ 0 for a find
  field: >ordinal ( entry -- addr )     \ of a find, among those beside it
  field: >#finds ( entry -- addr )
  field: >mode ( entry -- addr )
  field: >nesting ( entry -- addr )
  field: >has-contents ( entry -- addr )
  /contents +field >contents ( entry -- contents )
end-structure
0 value current-entry ( -- entry|0 )
false value recursive? ( -- flag )
defer meet ( entry -- )

: entry-name ( entry -- c-addr u )  >entry-name $@ ;
: entry-bytes ( entry -- v )  >contents >bytes 2@ ;
: entry-type ( entry -- type )  >mode @ S_IFMT and ;
: entry-link ( entry -- c-addr u )
  >member @ ?dup if member-link@ else "" then ;
: holds-bytes? ( entry -- flag )
  dup entry-type S_IFREG = if entry-link nip 0= else drop false then ;
\ The outermost entry stands for the file itself, and is no part of a path.
: inner? ( entry -- flag )  >outer @ 0<> ;
: .trail ( entry c-addr u -- )
  {: entry d: separator :}  entry >outer @ {: outer :}
  outer inner? if outer separator recurse separator type then
  entry entry-name type ;
: .entry-path ( entry -- )  "/" .trail ;
: entry-trouble ( c-addr u -- )
  [: current-entry inner? if
    current-entry ['] .entry-path printed .ticked ." : "
  then type ;] >string-execute 2dup trouble drop free throw ;
: report-damage ( -- )  last-message entry-trouble ;

\ Runs `xt ( x -- )` with a new entry as the current one.
: within-entry ( x xt -- )
  current-entry {: outer | entry[ /entry ] :}  entry[ /entry erase
  outer entry[ >outer !  entry[ to current-entry
  outer if outer >nesting @ 1+ entry[ >nesting ! then
  [: tried if drop report-damage then ;] guarded
  entry[ >contents free-contents  entry[ >entry-name $free
  outer to current-entry  throw ;
: ?shallow-entry ( -- )
  current-entry >nesting @ depth-limit @ < ?exit
  [: ." what is in it would lie deeper than " depth-limit @ dec.
    ." levels (raise that with --max-depth)" ;] refusal ;

\ The name that a compressed file gives its contents, if it stores none.
variable file-name ( -- addr )
: without-folder ( str1 -- str2 )  2dup '/' scan-back nip /string ;
: .unpacked-name ( c-addr u -- )
  without-folder 2dup '.' scan-back 1- dup 0> if 2nip type
  else 2drop 2drop ." data" then ;
: .name-of-member ( member c-addr u -- )
  {: member d: outer :}  member member-name@
  member root? if without-folder then
  dup member root? 0= or if type else 2drop outer .unpacked-name then ;

defer tour-bytes ( v -- )
\ Nothing is made of the part of a member that came before a fault.
: load-entry ( -- )
  current-entry dup >member @ swap >contents get-contents throw
  current-entry >has-contents on ;
: meet-member ( member -- )
  current-entry {: member entry :}  member entry >member !
  member entry >outer @ entry-name ['] .name-of-member entry >entry-name $exec
  member member-mode@ entry >mode !
  member stated-size bytes-to-spare > if too-large-a-total then
  recursive? entry holds-bytes? and 0= if entry meet exit then
  load-entry  entry meet  entry entry-bytes tour-bytes ;

defer tour-file ( v layout -- )
defer search-between ( v first -- )
: meet-find ( find -- )
  current-entry {: find entry :}
  find ['] .find-name entry >entry-name $exec
  1 entry >outer @ >#finds +!@ entry >ordinal !
  S_IFREG rw-r--r-- or entry >mode !
  find >find-bytes 2@ entry >contents >bytes 2!  entry >has-contents on
  entry meet  entry entry-bytes find >find-layout @ tour-file ;
:noname ( v first -- )
  {: d: file first | find[ /find ] :}
  begin file first find[ find-from while
    ?shallow-entry  use-member  find[ ['] meet-find within-entry
    find[ >find-offset @ find[ >find-bytes 2@ nip + to first
  repeat ; is search-between

\ Refuses at once what says that it is too large.
: weigh-member ( member -- )  use-member  stated-size 0 max use-bytes ;
\ An archive that leaves compression to others holds about as much as its size.
: harmless? ( node -- flag )
  dup traits-of >often-compressed @ swap node-bytes nip bytes-to-spare u<= and ;
: weigh ( node -- )
  dup harmless? if drop exit then
  bytes-to-spare members-to-spare 2>r
  dup [: ['] weigh-member ['] noop each-member-or ;] rationed
  2r> to members-to-spare to bytes-to-spare ;
: tour-member ( member -- )  use-member  ['] meet-member within-entry ;
: tour-members ( node -- )
  {: node :}  ?shallow-entry  node weigh
  node dup [: ['] tour-member ['] report-damage each-member-or ;] rationed
  node node-layout compression? ?exit
  node ['] ?remarks tried if drop report-damage then ;

\ What lies between the members of a format with slack is searched too, such as
\ the boot loader before a partition. Members that are poured leave no trace.
variable member-places ( -- addr )
: note-place ( member -- )
  0 (open-counter)  ['] start-contents guarded  (close-outlet) 2drop
  if drop exhausted throw then  swap member-places >stack member-places >stack ;
: search-slack ( node -- )
  dup node-bytes {: node d: file :}  0 member-places $!len
  node dup [: ['] note-place ['] noop each-member-or ;] ['] rationed guarded
  if 2drop drop exit then
  member-places $@ save-mem {: d: places :}  1 {: first :}
  places bounds ?do
    i @ file drop - {: start :}
    file start 0 max min first search-between
    start i cell+ @ + first max to first
  2 cells +loop
  file first search-between  places drop free throw ;

: wrapped-layout ( node -- layout|0 )
  peek 2dup known-layout -rot free-spool
  dup if dup traits >often-compressed @ 0<> and then ;
defer tour-whole ( v layout -- )
\ The sound members of an archive come out even if its compression is damaged.
: tour-wrapped ( node layout -- )
  {: node layout | contents[ /contents ] :}
  node contents[ get-contents {: fault :}
  fault 0<> fault damage? and if report-damage 0 to fault then
  fault 0= if
    contents[ >bytes 2@ layout ['] tour-whole guarded dup to fault
    if drop 2drop then
  then
  contents[ free-contents  fault throw ;
: tour-node ( node -- )
  {: node :}  node node-layout {: layout :}
  layout compression? if
    node wrapped-layout ?dup if node swap tour-wrapped exit then
  then
  node tour-members
  recursive? layout >has-slack @ and if node search-slack then ;
:noname ( v layout -- )
  dup has-members? if [: open-file-node tour-node ;] briefly
  else drop 1 search-between then ; is tour-file
:noname ( v layout -- )
  {: d: file layout :}  recursive? 0= if file layout tour-file exit then
  layout has-members? 0= if file layout tour-file exit then
  file layout extent {: size :}
  file drop size layout tour-file  file size 1 max search-between ;
is tour-whole
:noname ( v -- )
  2dup layout-at-start ?dup if tour-whole else 0 search-between then ;
is tour-bytes

0 0 2value toured ( -- v )
: tour-top ( layout|0 -- )
  {: layout :}  file-name $@ current-entry >entry-name $!
  layout if toured layout tour-whole else toured tour-bytes then ;
: ?tourable ( v layout|0 -- layout|0 )
  {: d: file layout :}  recursive? if layout exit then
  layout 0= if file format-of to layout then
  file layout [: open-file-node ?archive drop ;] briefly  layout ;
\ Runs `xt ( entry -- )` on each entry, and gives the number of faults.
: tour ( v layout|0 recursive? xt -- faults )
  is meet  to recursive?  {: d: file layout :}
  file to toured  file begin-limits  0 to current-entry  #troubles
  file layout ?tourable  true (watch-progress)
  ['] tour-top ['] within-entry guarded  false (watch-progress)  throw
  #troubles swap - ;
