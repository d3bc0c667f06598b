\ Goes into a member by its name, and through any compression on the way.

private
\ Each step inwards. A later change goes back out through them.
begin-structure /level ( -- u )
  /contents +field >inside ( level -- contents )
  field: >around ( level -- addr )  \ the layout that it is a member of, or 0
end-structure
variable levels ( -- addr )
: #levels ( -- n )  levels $@len /level / ;
: level ( index -- level )  /level * levels $@ drop + ;
: new-level ( layout|0 -- level )
  #levels depth-limit @ >= if
    [: ." this lies deeper than " depth-limit @ dec.
      ." levels (raise that with --max-depth)" ;] refusal
  then
  /level levels $+!len dup /level erase  tuck >around ! ;
: leave-levels ( n -- )
  begin dup #levels < while
    #levels 1- dup level >inside free-contents  /level * levels $!len
  repeat drop ;

\ Neither `./` nor `/` at the start of a name counts, nor `/` at its end.
: bare-name ( str1 -- str2 )
  begin '/' skip 2dup "./" string-prefix? while 2 /string repeat
  2dup "/" string-suffix? + ;
\ What a path has after a name and a slash.
: after-name ( str1 str2 -- str3 true | false )
  bare-name {: d: path d: name :}
  path name string-prefix? name nip 0<> and provided
  path name nip /string {: d: rest :}  rest nip 0= if rest true exit then
  rest "/" string-prefix? provided  rest 1 /string true ;

0 0 2value sought ( -- c-addr u )
0 0 2value beyond ( -- c-addr u )
0 value chosen-member ( -- node|0 )
variable other-names ( -- addr )
variable listing-fault ( -- addr )
: member-type ( member -- type )  member-mode@ S_IFMT and ;
: note-other ( c-addr u -- )
  member-limit @ members-to-spare - most-shown > if 2drop exit then
  [: space .ticked ',' emit ;] other-names $exec ;
\ Of several members with a name the last counts, as it does in extraction.
: consider-member ( member -- )
  {: member :}  use-member
  member file-name $@ ['] .name-of-member printed {: d: name :}
  sought name after-name 0= if name note-other exit then  {: d: rest :}
  rest nip if member member-type S_IFREG <> ?exit then
  chosen-member ?dup if close-node then
  member keep-node to chosen-member  rest to beyond ;
: find-member ( node c-addr u -- member|0 )
  bare-name to sought  0 to chosen-member  member-limit @ to members-to-spare
  other-names $free  listing-fault $free
  dup [:
    ['] consider-member [: last-message listing-fault $! ;] each-member-or
  ;] rationed  chosen-member ;
: .no-member ( c-addr u -- )
  ." there is no member " .ticked
  other-names $@ dup if ." ; there are" 1- type else 2drop then
  member-limit @ members-to-spare - most-shown - dup 0> if
    ."  and " dec. ." more"
  else drop then
  listing-fault $@len if ." ; " listing-fault $. then ;

: ?file ( member -- )
  {: member :}  member member-type S_IFREG = ?exit
  member [: {: member :}  member member-name@ .ticked
    member member-type case
      S_IFDIR of ."  is a folder" endof
      S_IFLNK of ."  is a link to " member member-link@ .ticked endof
      ."  is a device"
    endcase
  ;] >string-execute invalid -rot fail ;
\ A hard link stands for the member that it names.
: linked ( node member1 -- member2 )
  {: node member :}  member member-link@ nip 0= if member exit then
  member member-link@ save-mem {: d: target :}  beyond 2>r
  node target find-member  2r> to beyond  target drop free throw
  dup if member close-node else drop member then ;
: open-member ( node member -- v )
  {: node member :}  member ?file  node member linked to member
  member ['] .member-path printed file-name $!
  node node-layout new-level >inside {: inside :}
  member inside get-contents  member close-node  throw  inside >bytes 2@ ;
\ What came before a fault is still of use.
: unwrap ( v layout -- v2 )
  dup new-level >inside {: inside :}
  open-file-node inside get-contents ?dup if
    dup damage? inside >bytes 2@ nip 0<> and 0= if throw then
    drop last-message trouble
  then
  file-name $@ ['] .unpacked-name $tmp file-name $!  inside >bytes 2@ ;

\ A find has a name such as `00001000.png`.
: find-named ( v c-addr u -- v2 str true | false )
  {: d: file d: path | find[ /find ] :}
  0 0 path ['] >number #16 base-execute 2drop drop {: offset :}
  path "." search nip nip offset file nip u< and provided
  file offset find[ find-from provided
  path find[ ['] .find-name $tmp after-name provided  {: d: rest :}
  find[ >find-bytes 2@ 2dup 0 new-level >inside >bytes 2!  rest true ;

: enter-step ( v1 str1 -- v2 str2 )
  {: d: file d: path :}  file known-layout {: layout :}
  other-names $free  listing-fault $free  member-limit @ to members-to-spare
  layout has-members? if
    file layout open-file-node dup path find-member
    ?dup if open-member beyond exit then drop
  then
  layout compression? if file layout unwrap path exit then
  file path find-named ?exit
  #no-such-file path ['] .no-member >string-execute fail ;
: enter ( v1 c-addr u -- v2 )
  begin ['] enter-step briefly dup 0= until 2drop ;
\ Goes on through compression, unless that is the format with a name.
: unwrapped ( v1 c-addr u -- v2 )
  {: d: format :}
  begin 2dup known-layout dup compression? while
    dup >layout-name 2@ format str= 0=
  while ['] unwrap briefly repeat then drop ;
public

: in-member ( v1 c-addr u -- v2 )
  \G The contents of the member with a name, which may go on into that, as in
  \G `inner.tar.xz/dot.png`. Compression is undone. The view lasts until
  \G `leave-members`.
  2over begin-limits  enter "" unwrapped ;
: leave-members ( -- )
  \G Free all that `in-member` has unpacked.
  0 leave-levels ;
