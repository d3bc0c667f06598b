\ Paths, folders, and search paths.

\ Word set: Gforth

: dirname ( c-addr u1 -- c-addr u2 )
  \G A path up to and with its last slash.
  '/' scan-back ;
: basename ( c-addr1 u1 -- c-addr2 u2 )
  \G A path after its last slash.
  2dup dirname nip /string ;
: absolute-file? ( c-addr u -- flag )
  \G True if a path starts with `/`, `~` or `./`, so that no search path applies
  \G to it.
  2dup "/" string-prefix? >r
  2dup "~" string-prefix? >r
  "./" string-prefix? r> or r> or ;
' close-file alias close-dir ( dirid -- ior )
  \G Close a folder that `open-dir` has opened.
: mkdir-parents ( c-addr u mode -- ior )
  \G Make a folder, and those that lead to it.
  {: name length mode :}
  length 1 +do  name i + c@ '/' = if name i mode =mkdir drop then  loop
  name length mode =mkdir ;
: +fmode ( fam1 permissions -- fam2 )
  \G Set the permissions of a file that `create-file` makes with this access
  \G method.
  invert $1ff and (denied-shift) lshift or ;

\ A search path other than `fpath` is a string variable with a zero byte after
\ each folder.
variable fpath ( -- path )
  \G The search path of `include` and `require`.
: path-allot ( u -- )
  \G Reserve an empty search path in data space.
  drop 0 , ;
: also-path ( c-addr u path -- )
  \G Add a folder to a search path.
  dup fpath = if drop (path+) else dup >r $+! 0 r> c$+! then ;
: clear-path ( path -- )
  \G Empty a search path.
  dup fpath = if drop (clear-path) else $free then ;
: path+ ( path "folder" -- )
  \G Add a folder to a search path.
  (name) rot also-path ;
: path= ( path "folder1|folder2" -- )
  \G Set a search path.
  {: path :}  path clear-path
  (name) begin dup while '|' $split 2swap path also-path repeat 2drop ;
: fpath+ ( "folder" -- )
  \G Add a folder to the search path of `include`.
  fpath path+ ;
: fpath= ( "folder1|folder2" -- )
  \G Set the search path of `include`.
  fpath path= ;
: .fpath ( -- )
  \G Print the search path of `include`.
  0 begin dup (path@) dup while type space 1+ repeat 2drop drop ;
: .path ( path -- )
  \G Print a search path.
  dup fpath = if drop .fpath else 0 [: type space ;] $iter then ;

internal
: exists? ( c-addr u -- flag )  file-status nip 0= ;
: in-folders ( c-addr1 u1 path -- c-addr2 u2 )
  $@ {: d: name d: folders :}
  name absolute-file? if name 2dup exists? and exit then
  begin folders nip while
    folders 0 $split to folders  name [: 2swap type ." /" type ;] $tmp
    2dup exists? ?exit 2drop
  repeat 0 0 ;
: on-path ( c-addr1 u1 path -- c-addr2 u2 )
  dup fpath = if drop (source-path) else in-folders then ;
external

: file>path ( c-addr1 u1 path -- c-addr2 u2 )
  \G The name under which a search path has a file. Throws -38 if it has none.
  on-path dup 0= #no-such-file and throw ;
: file>fpath ( c-addr1 u1 -- c-addr2 u2 )
  \G The name under which `include` finds a file.
  fpath file>path ;
: open-path-file ( c-addr1 u1 path -- fileid c-addr2 u2 0 | ior )
  \G Find a file on a search path, and open it for reading.
  on-path dup 0= if 2drop #no-such-file exit then
  2dup r/o open-file ?dup if nip nip nip else -rot 0 then ;
: open-fpath-file ( c-addr1 u1 -- fileid c-addr2 u2 0 | ior )
  \G `open-path-file` on the search path of `include`.
  fpath open-path-file ;
' require alias needs ( i*x "name" -- j*x )
  \G Interpret a file, unless it has been loaded already.

: (read-line) ( c-addr u1 fileid -- u2 more u3 ior )
  \G `read-line`, where `u3` also counts the bytes that ended the line.
  {: buffer room file :}
  file file-position 2drop {: start :}
  buffer room file read-line {: length more ior :}
  \ A pipe has no position, so there a line end counts as one byte.
  file file-position nip if
    drop length  more length room < and if 1+ then
  else
    start -
  then
  length more rot ior ;

internal
255 constant longest-entry ( -- u )
: each-entry ( i*x xt dirid -- j*x )
  {: xt: action folder | entry[ longest-entry ] :}
  begin entry[ longest-entry folder read-dir throw while
    entry[ swap  2dup "." str= >r 2dup ".." str= r> or if 2drop else action then
  repeat drop ;
external
: traverse-dir ( i*x c-addr u xt -- j*x )
  \G Run `xt ( c-addr u -- )` on each name in a folder.
  -rot open-dir throw {: folder :}
  folder ['] each-entry catch  folder close-dir drop  throw ;
: traverse-matched-dir ( i*x c-addr1 u1 c-addr2 u2 xt -- j*x )
  \G `traverse-dir` for the names that match the second string, such as `*.fs`.
  [{: d: pattern xt: action :}l
    2dup pattern filename-match if action else 2drop then
  ;] traverse-dir ;

internal
variable included-pairs ( -- addr )
2variable included-copy ( -- addr )
: forget-included ( -- )
  included-pairs $@ bounds ?do  i 2@ drop free throw  2 cells +loop
  included-pairs $free ;
: note-included ( c-addr u -- )  save-mem 2 cells included-pairs $+!len 2! ;
external
: included-files ( -- addr )
  \G A `2variable` with the address and the number of pairs, each of which is
  \G the path of a file that has been loaded. It is a copy.
  forget-included
  0 begin dup (included@) dup while note-included 1+ repeat 2drop
  included-pairs $@ drop swap included-copy 2!  included-copy ;
