\ What the command's options run. See `viewing.rs`.

private
variable file-names ( -- addr )
variable member-names ( -- addr )
variable paths ( -- addr )
variable assignments ( -- addr )
variable destination ( -- addr )
false value raw? ( -- flag )
false value deep? ( -- flag )

: unit-shift ( char -- bits|0 )
  toupper "KMGT" rot scan nip dup if 5 swap - 10 * then ;
: amount ( c-addr u -- n )
  {: d: text :}  text dup if + 1- c@ unit-shift else nip then {: shift :}
  text shift 0<> + >integer if
    dup max.int/s shift rshift u<= if shift lshift exit then drop
  then
  text [: ." a limit must be a number such as 100 or 4G, not " .ticked ;] refusal ;

: pour-stream ( fileid -- )
  {: file | piece[ 4096 ] :}
  begin piece[ 4096 file read-file throw ?dup while piece[ swap pour repeat ;
\ The command has mapped the file, or opened what cannot be mapped.
: input ( v fileid|0 -- v2 )
  ?dup if nip nip -1 (open-spool) pour-stream (close-outlet) then ;
: entered ( v1 str index -- v2 )
  {: d: format index :}  index file-names $[]@ file-name $!
  member-names $[]# 0= ?exit  2dup begin-limits  true (watch-progress)
  \ The layout of a file that `--format` has named must stay the newest.
  newest-layout {: named :}
  member-names $[]# 0 do i member-names $[]@ enter loop  format unwrapped
  named to newest-layout  false (watch-progress) ;
: innermost ( v fileid|0 str -- v2 )  2>r input 2r> 0 entered in-file ;
: layout-for ( v str -- layout )
  third 0= if invalid "the file is empty" fail then  chosen-layout ;
: layout-if-named ( v str -- layout|0 )
  dup if layout-for else 2drop 2drop 0 then ;
: exit-status ( -- )  #troubles status ;

: get-paths ( node -- )
  paths $[]# 0 do
    dup i paths $[]@ raw? if type-at-path else .at-path then
  loop drop ;

: .byte-differences ( v1 v2 -- n )
  2over 2over same-bytes? if 2drop 2drop 0 else .differences 1 then ;
: layout-if-known ( v str -- layout|0 )
  dup if layout-for exit then  2drop ['] format-of attempt if 2drop 0 then ;
: .field-differences ( v1 v2 str -- n )
  {: d: old d: new d: format :}
  old format layout-if-known  new format layout-if-known {: layout other :}
  layout 0= other 0= or if old new .byte-differences exit then
  layout >layout-name 2@ other >layout-name 2@ str= 0= if
    ." the formats differ: " layout >layout-name 2@ type ."  -> "
    other >layout-name 2@ type cr  1 exit
  then
  old layout open-node  new layout open-node .node-differences ;
: .differences-of ( v1 v2 str -- )
  {: d: old d: new d: format :}
  deep? if old new .member-differences else old new format .field-differences then
  ?exit  ." the files differ only outside their "
  deep? if ." members" else ." fields" then
  ." , from byte " old new first-difference .unsigned cr ;

: assign-all ( addr -- )  ['] assign $[]map ;
\ A changed member goes back into the file that it lay in.
0 0 2value patch ( -- v )
: put-back ( offset -- )
  draft drop + patch drop swap patch nip move  1 +to edition  mend-draft ;
: patched ( v1 level -- v2 )
  {: d: file level :}  level >inside >bytes 2@ {: d: place :}
  place drop file drop - {: offset :}
  level >inside >is-owned @ offset file nip u>= or if
    invalid "cannot set a field in a member that is compressed, or in pieces" fail
  then
  place nip patch nip <> if
    invalid "cannot give a field another length within a member" fail
  then
  level >around @ ?dup 0= if file layout-at-start then {: layout :}
  layout if offset file layout ['] put-back with-draft exit then
  file ['] pour spooled  over offset + patch drop swap patch nip move ;
: put-back-all ( v1 v2 -- v3 )
  to patch {: d: file :}
  -1 #levels 1- -do
    i if i 1- level >inside >bytes 2@ else file then  i level patched to patch
  1 -loop patch ;
: write-out ( v -- )
  destination $@ "-" str= if type else destination $@ save-view then ;
(internals) set-current

: (file-option) ( c-addr u -- )  file-names $+[]! ;
: (in-option) ( c-addr u -- )  member-names $+[]! ;
: (get-option) ( c-addr u -- )  paths $+[]! ;
: (set-option) ( c-addr u -- )  assignments $+[]! ;
: (extract-option) ( c-addr u -- )  destination $! ;
: (output-option) ( c-addr u -- )  destination $! ;
: (raw-option) ( -- )  true to raw? ;
: (hex-option) ( -- )  hex-offsets on ;
: (recursive-option) ( -- )  true to deep? ;
: (overwrite-option) ( -- )  overwriting on ;
: (max-size-option) ( c-addr u -- )  amount size-limit ! ;
: (max-members-option) ( c-addr u -- )  amount member-limit ! ;
: (max-depth-option) ( c-addr u -- )  amount depth-limit ! ;

\ Comes before `(show-file)` and its like.
: (enter-members) ( v fileid|0 str -- v2 0 str )
  {: d: format :}  format innermost 0 format ;
: (get-file) ( v fileid|0 str -- )
  {: d: format :}  format innermost {: d: file :}
  paths $[]# if file file format layout-for open-node get-paths
  else file type then  exit-status ;
: (list-file) ( v fileid|0 str -- )
  {: d: format :}  format innermost
  2dup format layout-if-named deep? .members drop  exit-status ;
: (extract-file) ( v fileid|0 str -- )
  {: d: format :}  format innermost
  2dup format layout-if-named deep? destination $@ extract-members drop
  exit-status ;
: (diff-file) ( v1 fileid1|0 v2 fileid2|0 str -- )
  {: d: format :}  input 2>r  input format 0 entered {: d: old :}
  \ The limit on depth is for each file.
  #levels depth-limit +!  2r> format 1 entered {: d: new :}
  old new same-bytes? {: same? :}
  same? 0= if old new format .differences-of then
  #troubles if 2 (bye) then  same? 0= status ;
: (set-file) ( v fileid|0 str -- )
  {: d: format :}  input 2dup format 0 entered {: d: file d: inner :}
  file  inner inner format layout-for assignments ['] assign-all changed
  put-back-all
  exit-status  write-out ;
