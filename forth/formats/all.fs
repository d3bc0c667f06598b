\ Tells the bundled formats by their contents, and loads each when it is needed.
\ `--show`, `--json` and `--open` are here.

require layout.fs
also internals  layout-helpers >order  begin-format
require formats/all/signatures.fs

: first-named ( c-addr u -- signature|0 )
  0 [: {: d: name first entry :}
    name  first 0= entry >format 2@ name str= and entry and  first or
  ;] each-signature nip nip ;
: .format-name ( signature -- )
  {: entry :}  entry >format 2@ first-named entry <> ?exit
  entry signatures @ <> if ." , " then  entry >format 2@ type ;
: .formats ( -- )  ['] .format-name each-signature ;
: load-format ( c-addr u -- layout )
  2dup [: ." formats/" type ." .fs" ;] $tmp (require-bundled)
  whole-formats find-name-in execute ;

\ The start of a file tells as much as is needed here.
20000 constant trial-steps ( -- n )
: try-start ( -- )
  trial-steps to steps-left
  this-walk >top @ ['] visit-within guarded
  dup exhausted = if 2drop else throw then ;
: starts-soundly? ( v layout -- flag )
  [: checker tolerant verifying or ['] try-start walking 0= ;] with-file ;

variable candidates ( -- addr )  \ a stack of signatures, one for each format
: candidate ( index -- signature )  cells candidates $@ drop + @ ;
: candidate? ( c-addr u -- flag )
  {: d: name :}
  false candidates stack# 0 ?do i candidate >format 2@ name str= or loop ;
: consider ( v signature -- v )
  {: d: file entry :}  file
  entry >strength @ last-resort = candidates stack# and ?exit
  entry >format 2@ candidate? ?exit
  file entry fits? if entry candidates >stack then ;
: best-candidate ( v -- signature )
  {: d: file :}  candidates stack# 1 > if
    candidates stack# 0 do
      file i candidate >format 2@ load-format starts-soundly?
      if i candidate unloop exit then
    loop
  then 0 candidate ;

\ Formats that are not bundled may have a `.ksy` file in a folder of KSPATH.
[undefined] (ksy-named) [if]
  : (ksy-named) ( c-addr u -- c-addr 0 )  drop 0 ;
  : (ksy-candidates) ( v shortest -- c-addr 0 )  2drop 0 ;
[then]
\ Its words are not kept.
: load-ksy ( c-addr u -- layout )
  get-current >r  wordlist set-current  ['] included catch
  r> set-current throw  newest-layout ;
: sound-ksy ( v c-addr u -- layout|0 )
  ['] load-ksy attempt if 2drop 2drop 0 exit then
  dup >r starts-soundly? r> and ;
\ A zero byte ends each path.
: first-sound-ksy ( v c-addr u -- layout|0 )
  {: d: file d: paths :}  paths begin dup while
    0 $split 2swap file 2swap sound-ksy ?dup if nip nip exit then
  repeat nip ;
\ A short signature is often there by chance, so it cannot mean a damaged file.
2 constant shortest-signature ( -- bytes )
4 constant telling-signature ( -- bytes )
: ksy-of ( v -- layout|0 )
  2dup shortest-signature (ksy-candidates) save-mem {: d: file d: paths :}
  file paths ['] first-sound-ksy catch  paths drop free throw  throw
  dup paths nip 0= or ?exit  drop
  file telling-signature (ksy-candidates)
  dup if before-zero load-ksy else nip then ;

\ For `.embedded`, each strong signature has the start of its next match.
begin-structure /search ( -- u )
  field: >signature ( search -- addr )
  field: >match ( search -- addr )
end-structure
variable searches ( -- addr )
max.int/s constant no-match ( -- offset )
: next-match ( v start signature -- start2 )
  {: d: file start entry :}
  begin
    file entry >magic 2@ start entry >offset @ + file nip min view-find-from
  while
    entry >offset @ - to start
    file start view+ entry fits? if start exit then  1 +to start
  repeat no-match ;
: begin-search ( v signature -- v )
  {: d: file entry :}  file  entry >strength @ strong <> ?exit
  entry searches >stack  file 0 entry next-match searches >stack ;
: earliest ( -- search )
  searches $@ over -rot bounds do
    i >match @ over >match @ < if drop i then
  /search +loop ;
public

: identify ( v -- c-addr u )
  \G The name of the bundled format that a view seems to have. It is empty if
  \G there is none.
  0 candidates $!len  ['] consider each-signature
  candidates stack# if best-candidate >format 2@ else drop 0 then ;
: format-named ( c-addr u -- layout )
  \G The layout that a program has declared with this name, or else that of a
  \G bundled format or of a `.ksy` file in KSPATH, which is loaded.
  {: d: name :}  name own-layouts find-name-in ?dup if execute exit then
  name first-named if name load-format exit then
  name (ksy-named) dup if before-zero load-ksy exit then 2drop
  -13 name [:
    ." there is no format `" .escaped ." `: the bundled ones are " .formats
  ;] $tmp throw-message ;
: format-of ( v -- layout )
  \G The layout of the bundled format that a view seems to have, or else
  \G that of a `.ksy` file in KSPATH whose signature it has.
  2dup identify dup if 2nip load-format exit then 2drop
  ksy-of ?dup ?exit
  -24 [: ." the format of this file is not known: it is none of " .formats ;]
  $tmp throw-message ;
: .show ( v -- )
  \G Print the tree of a file in any bundled format.
  2dup format-of ['] .any with-file drop ;
: .json ( v -- )
  \G Print a file in any bundled format as JSON.
  2dup format-of ['] .document with-file drop ;
: .embedded ( v -- )
  \G Print the offset and the format of each file that seems to start somewhere
  \G in a view.
  {: d: file :}  0 searches $!len  file ['] begin-search each-signature 2drop
  fresh-line
  begin earliest dup >match @ no-match <> while
    dup >match @ over >signature @ {: search start entry :}
    file start .offset-in space  entry >format 2@ type cr
    file start 1+ entry next-match search >match !
  repeat drop ;

private
\ The command has mapped the file, or opened what cannot be mapped.
: read-whole ( fileid -- v )
  ['] slurp-fid catch dup #allocate-failed = over #resize-failed = or if
    "the stream does not fit in memory (raise that with --memory)" throw-message
  then throw ;
: contents ( v fileid|0 -- v2 )  ?dup if nip nip read-whole then in-file ;
\ The command has just loaded such a file.
: source-file? ( c-addr u -- flag )
  2dup ".fs" string-suffix? -rot ".ksy" string-suffix? or ;
: chosen-layout ( v c-addr u -- layout )
  dup 0= if 2drop format-of exit then  2nip
  2dup source-file? if 2drop newest-layout else format-named then ;
: prepare ( v fileid|0 c-addr u -- v2 layout )
  {: d: format :}  contents
  dup 0= format source-file? 0= and
  if -24 "the file is empty" throw-message then
  2dup format chosen-layout ;
: status ( faults -- )  if 1 (bye) then ;
(internals) set-current

: (show-file) ( v fileid|0 c-addr u -- )
  prepare  ." format: " dup >layout-name 2@ type cr  .tree status ;
: (json-file) ( v fileid|0 c-addr u -- )  prepare .json-as status ;
: (open-file) ( v fileid|0 c-addr u -- )
  2>r contents 2r> {: d: file d: format :}  file "file" nextname 2constant
  file identify nip format nip or 0= ?exit
  file format chosen-layout dup "format" nextname constant
  (interactive?) 0= if drop exit then
  ." `file` is a view of the file, and `format` the layout `"
  >layout-name 2@ type ." `. Try `file format .record`." cr ;
