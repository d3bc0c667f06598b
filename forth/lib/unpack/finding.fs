\ Finds files at any offset. A signature is only a guess, so a find must also
\ start soundly, or at least give up a member.

private
variable magics ( -- addr )  \ those of the strong signatures, as counted strings
: add-magic ( signature -- )
  dup >strength @ strong <> if drop exit then
  >magic 2@ dup magics c$+!  magics $+! ;
' add-magic each-signature

: open-file-node ( v layout -- node )  third new-root ;
: stated-extent ( v layout -- bytes )
  {: d: bytes layout :}
  bytes layout open-file-node ['] >embedded-size ask if ?dup ?exit then
  bytes layout ['] size-of-record with-file ;
\ How much of a view the file takes that starts it.
: extent ( v layout -- bytes )
  over >r  ['] stated-extent tried if drop nip then  r> umin ;

false value has-sound-member? ( -- flag )
: note-member ( member -- )
  dup member-name@ 2drop  dup member-mode@ drop
  dup node-layout compression? if peek tuck free-spool /peek = else drop true then
  if true to has-sound-member?  exhausted throw then ;
: yields-member? ( v layout -- flag )
  dup has-members? 0= if drop 2drop false exit then
  false to has-sound-member?
  [: open-file-node dup
    [: ['] note-member [: exhausted throw ;] each-member-or ;] rationed
  ;] guarded ?dup if
    ?interrupt drop 2drop
  then has-sound-member? ;

\ What has been found: where it starts, its bytes and its layout.
begin-structure /find ( -- u )
  field: >find-offset ( find -- addr )
  2field: >find-bytes ( find -- addr )
  field: >find-layout ( find -- addr )
end-structure
: confirmed? ( v signature find -- flag )
  {: d: rest entry find :}  rest entry fits? provided
  entry >format 2@ load-format {: layout :}
  rest drop rest layout extent {: d: bytes :}  bytes nip provided
  bytes find >find-bytes 2!  layout find >find-layout !
  bytes layout yields-member? ?dup ?exit
  bytes layout starts-soundly? ;
\ Tries each strong signature whose magic is at an offset.
: found-there? ( v first offset find -- flag )
  {: d: file first offset find :}
  signatures @ begin ?dup while {: entry :}
    offset entry >offset @ - {: start :}
    entry >strength @ strong = start first >= and if
      file start /string entry find confirmed? if
        start find >find-offset !  true exit
      then
    then
    entry >next @
  repeat false ;
\ Finds the first file that starts in a view at or after an offset.
: find-from ( v offset find -- flag )
  over {: d: file first find offset :}
  begin file offset safe/string magics $@ (find-any) while
    +to offset  file first offset find found-there? if true exit then
    1 +to offset
  repeat drop false ;
: .find-name ( find -- )
  dup >find-offset @ [: .lower-hex ;] printed 8 over - 0 max 0 ?do '0' emit loop
  type '.' emit  >find-layout @ >layout-name 2@ type ;

\ The layout of what starts a view. What is only told by its end does not count.
: layout-at-start ( v -- layout|0 )
  identify dup 0= if nip exit then
  0 candidate >strength @ last-resort = if 2drop 0 else load-format then ;
: known-layout ( v -- layout|0 )  identify dup if load-format else nip then ;
