\ tar archives: POSIX ustar and pax, and GNU's long names and large sizes.

require layout.fs

get-current  wordlist >order definitions
512 constant /block ( -- bytes )
\ The checksum's own field counts as spaces.
: header-sum ( -- u )
  the-record /block view-limit {: d: header :}
  8 bl *  /block 0 do i 148 156 within 0= if header drop i + c@ + then loop ;
\ A number too large for its digits is binary, with the top bit set.
: binary? ( offset -- flag )  the-record rot view+ getu8 $80 and ;
: binary-number ( v -- u )  1 /string dup 8 - 0 max /string data-int ;
: zero-block? ( v -- flag )  /block min 0 skip nip 0= ;
: extension-follows? ( -- flag )
  what-follows 156 safe/string if c@ >r "LKx" r> scan nip else drop false then ;

\ Each record of a pax header is `LENGTH KEY=VALUE` and a line feed.
: pax-value ( v c-addr u -- c-addr2 u2 )
  {: d: records d: key :}  begin records nip while
    records bl $split 2drop parse-int 0= if 0 0 exit then  records nip umin 1 max {: length :}
    records length view-limit 1- bl $split 2nip '=' $split 2swap key str= ?exit 2drop
    records length view+ to records
  repeat 0 0 ;
: extended ( c-addr u type -- c-addr2 u2 )
  {: d: key type :}  0 0  the-count extensions 0 ?do
    i the extensions.header.type drop c@ {: kind :}
    kind type = if 2drop i the extensions.data 0 zero-terminated then
    kind 'x' = if i the extensions.data key pax-value dup if 2swap then 2drop then
  loop ;
: ustar-name ( -- c-addr u )
  the header.name  the header.magic "ustar" str= the header.prefix nip and 0= ?exit
  the header.prefix [: type '/' emit type ;] $tmp ;
: member-name ( -- c-addr u )
  "GNU.sparse.name" 0 extended dup ?exit 2drop  "path" 'L' extended dup ?exit 2drop  ustar-name ;
: member-size ( -- u )  "size" 0 extended dup if parse-int ?exit else 2drop then  the header.size ;
: has-data? ( -- flag )  the header.type drop c@ '1' '7' within 0= ;
\ The list of a sparse file's pieces starts in GNU's header, and may go on in further blocks.
: more-pieces? ( -- flag )  the header.type "S" str= dup if drop the-bytes header 482 view+ getu8 then ;
set-current

layout: tar-header
  100#B text: name
  8#B octal: mode
  8#B octal: uid  [: 108 binary? 0= ;] only-if
  116#B at  8#B octal: gid  [: 116 binary? 0= ;] only-if
  124#B at  12#B octal: size  [: 124 binary? 0= ;] only-if
  124#B at  12#B uint: size  ' binary-number decoded-by  [: 124 binary? ;] only-if
  136#B at  12#B octal: mtime  [: 136 binary? 0= ;] only-if
  148#B at  8#B octal: checksum  ' header-sum checksum
  1#B tag: type
  100#B text: link-name
  6#B text: magic
  2#B tag: version
  32#B text: user
  32#B text: group
  8#B text: device-major
  8#B text: device-minor
  155#B text: prefix
  12#B padding
;layout

layout: tar-extension
  tar-header record: header
  the header.size tag: data
  512#B aligned-to
;layout

layout: tar-pieces
  504#B bytes: pieces
  1#B uint: goes-on
  7#B padding
;layout

layout: tar-member
  tar-extension record: extensions  ' extension-follows? items-while
  tar-header record: header
  tar-pieces record: sparse  [: the goes-on 0= ;] items-until  ' more-pieces? only-if
  ' member-name computed-text: name
  [: "linkpath" 'K' extended dup 0= if 2drop the header.link-name then ;] computed-text: link-name
  ' member-size computed: size
  [: has-data? if the size else 0 then ;] bytes: data
  512#B aligned-to
;layout

layout: tar
  tar-member record: members  [: what-follows zero-block? 0= ;] items-while
  the-rest bytes: end
  [: the-file nip 0= ;] damaged-if" is empty"
  [: the end nip 1024 < ;] odd-if" the two blocks of zeros that should end the archive are missing"
;layout
tar is-format

: .tar ( v -- )
  \G List the members of an archive with their sizes.
  in-file ['] tar.members [: 2dup tar-member.size 10 dec.r 2 spaces tar-member.name .escaped cr ;] each-item ;

previous
