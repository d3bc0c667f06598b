\ Tells the bundled formats by their contents, and loads each when it is needed. `--show`, `--json` and `--open` are here.

require layout.fs

also internals  layout-helpers >order  get-current  wordlist >order definitions
begin-structure /signature ( -- u )
  field: >next ( signature -- addr )
  2field: >format ( signature -- addr )
  field: >offset ( signature -- addr )
  2field: >magic ( signature -- addr )
  field: >confirm ( signature -- addr )  \ ( v -- flag )
end-structure
variable signatures ( -- addr )
signatures value last-link ( -- addr )
: signature ( offset c-addr u xt "format" -- )
  >r kept parse-name kept /signature zeroed, r> {: offset d: magic d: format entry confirm :}
  offset entry >offset !  magic entry >magic 2!  format entry >format 2!  confirm entry >confirm !
  entry last-link !  entry >next to last-link ;
: fits? ( v signature -- flag )
  {: d: file entry :}  file entry >offset @ entry >magic 2@ starts-with? dup if
    drop file entry >confirm @ catch if 2drop false then
  then ;

: always ( v -- true )  2drop true ;
: wave? ( v -- flag )  8 "WAVE" starts-with? ;
: pe? ( v -- flag )  2dup 60 view+ getu32 "PE\z\z" starts-with? ;
\ A Java class starts the same, with a version where this has a small count.
: universal? ( v -- flag )  4 view+ getu32/be 1 40 within ;
: jpeg? ( v -- flag )  3 view+ getu8 $c0 >= ;
: gzip? ( v -- flag )  3 view+ getu8 32 < ;
: fat? ( v -- flag )
  {: d: boot :}  boot 11 view+ getu16 dup pow2? swap 512 4097 within and  boot 13 view+ getu8 pow2? and
  boot 16 view+ getu8 1 3 within and  boot 21 view+ getu8 $f0 >= and ;
\ The oldest archives have no magic, only a checksum.
: old-tar? ( v -- flag )
  512 view-limit {: d: header :}  8 bl *  512 0 do i 148 156 within 0= if header drop i + c@ + then loop
  0 0 header 148 8 view-slice bl skip ['] >number 8 base-execute 2drop drop = ;
: ends-as-zip? ( v -- flag )  dup 65557 - 0 max /string "PK\x05\x06" search nip nip ;

\ The first that fits wins.
0 "\x7fELF" ' always signature elf
0 "\x89PNG" ' always signature png
0 "\xd0\x0d\xfe\xed" ' always signature fdt
0 "SQLite format 3\z" ' always signature sqlite
0 "\zasm" ' always signature wasm
0 "PK\x03\x04" ' always signature zip
257 "ustar" ' always signature tar
0 "\x1f\x8b\x08" ' gzip? signature gzip
0 "\xff\xd8\xff" ' jpeg? signature jpeg
0 "RIFF" ' wave? signature wav
0 "RIFX" ' wave? signature wav
0 "RF64" ' wave? signature wav
0 "\xd4\xc3\xb2\xa1" ' always signature pcap
0 "\xa1\xb2\xc3\xd4" ' always signature pcap
0 "\x4d\x3c\xb2\xa1" ' always signature pcap
0 "\xa1\xb2\x3c\x4d" ' always signature pcap
0 "\xcf\xfa\xed\xfe" ' always signature macho
0 "\xce\xfa\xed\xfe" ' always signature macho
0 "\xfe\xed\xfa\xce" ' always signature macho
0 "\xfe\xed\xfa\xcf" ' always signature macho
0 "\xca\xfe\xba\xbe" ' universal? signature macho
0 "\xca\xfe\xba\xbf" ' universal? signature macho
0 "MZ" ' pe? signature pe
4 "ftyp" ' always signature mp4
512 "EFI PART" ' always signature gpt
\ These are too weak to be looked for inside other data.
last-link constant first-weak ( -- addr )
4 "styp" ' always signature mp4
4 "moov" ' always signature mp4
4 "mdat" ' always signature mp4
4 "wide" ' always signature mp4
4 "free" ' always signature mp4
0 "\xeb" ' fat? signature fat
0 "\xe9" ' fat? signature fat
510 "\x55\xaa" ' always signature gpt
0 "" ' old-tar? signature tar
0 "" ' ends-as-zip? signature zip
0 "MZ" ' always signature pe

: first-with-name ( c-addr u -- signature|0 )
  {: d: name :}  signatures @ begin dup while dup >format 2@ name str= 0= while >next @ repeat then ;
: .formats ( -- )
  signatures @ begin ?dup while {: entry :}
    entry >format 2@ first-with-name entry = if  entry signatures @ <> if ." , " then  entry >format 2@ type  then
  entry >next @ repeat ;
: own-layout ( c-addr u -- layout|0 )  own-layouts find-name-in dup if execute then ;
: load-format ( c-addr u -- layout )
  2dup [: ." formats/" type ." .fs" ;] $tmp (require-bundled)  whole-formats find-name-in execute ;

variable findings ( -- addr )  \ a stack of offsets and signatures
: note-finding ( v signature offset -- v signature )
  over >offset @ - {: d: file entry start :}
  start 0>= if file start view+ entry fits? if start findings >stack  entry findings >stack then then  file entry ;
: finding ( index -- addr )  2* cells findings $@ drop + ;
: earliest ( -- index )  0  findings stack# 2/ 0 ?do i finding @ over finding @ < if drop i then loop ;
set-current

: identify ( v -- c-addr u )
  \G The name of the bundled format that a view seems to have. It is empty if there is none.
  {: d: file :}  signatures @ begin dup while file third fits? if >format 2@ exit then >next @ repeat 0 ;
: format-named ( c-addr u -- layout )
  \G The layout that a program has declared with this name, or else that of a bundled format, which is loaded.
  {: d: name :}  name own-layout ?dup ?exit  name first-with-name if name load-format exit then
  -13 name [: ." there is no format `" .escaped ." `: the bundled ones are " .formats ;] $tmp throw-message ;
: format-of ( v -- layout )
  \G The layout of the bundled format that a view seems to have.
  identify dup if load-format exit then
  -24 [: ." the format of this file is not known: it is none of " .formats ;] $tmp throw-message ;
: .show ( v -- )
  \G Print the tree of a file in any bundled format.
  in-file 2dup format-of .tree drop ;
: .json ( v -- )
  \G Print a file in any bundled format as JSON.
  in-file 2dup format-of .json-as drop ;
: .embedded ( v -- )
  \G Print the offset and the format of each file that seems to start somewhere in a view.
  {: d: file :}  0 findings $!len
  signatures begin dup first-weak <> while @ {: entry :}
    file entry  file entry >magic 2@ ['] note-finding each-match  drop 2drop
  entry >next repeat drop
  fresh-line  begin findings stack# while
    earliest dup finding 2@  file rot .offset-in space >format 2@ type cr  findings swap 2* cells 2 cells $del
  repeat ;

get-current definitions
\ A pipe cannot be mapped, so that is read whole.
: contents ( c-addr u -- v )
  2dup ['] map-file catch dup -37 = if drop 2drop slurp-file else throw 2nip then
  dup 0= if -24 "the file is empty" throw-message then  in-file ;
: chosen-layout ( v c-addr u -- layout )
  dup 0= if 2drop format-of exit then  2nip
  2dup ".fs" string-suffix? if included newest-layout else format-named then ;
: prepare ( c-addr1 u1 c-addr2 u2 -- v layout )  2swap contents 2tuck 2swap chosen-layout ;
: status ( faults -- )  if 1 (bye) then ;
drop (internals) set-current

: (show-file) ( c-addr1 u1 c-addr2 u2 -- )  prepare  ." format: " dup >layout-name 2@ type cr  .tree status ;
: (json-file) ( c-addr1 u1 c-addr2 u2 -- )  prepare .json-as status ;
: (open-file) ( c-addr1 u1 c-addr2 u2 -- )
  2swap map-file in-file {: d: format d: file :}  file "file" nextname 2constant
  file identify nip format nip or 0= ?exit
  file format chosen-layout dup "format" nextname constant  >layout-name 2@
  (interactive?) if ." `file` is a view of the file, and `format` the layout `" type ." `. Try `file format .record`." cr else 2drop then ;
