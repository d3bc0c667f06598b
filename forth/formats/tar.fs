\ tar archives: POSIX ustar and pax, and the extensions of GNU and Solaris. The
\ reference is GNU tar.

require layout.fs
also internals  begin-format

512 constant /block ( -- bytes )

\ A number is octal digits. One that these cannot hold is binary, with the top
\ bit set, and the next as its sign.
: binary? ( v -- flag )  getu8 $80 and ;
: binary@ ( v -- n )
  over c@ 57 lshift 57 arshift -rot  1 /string bounds ?do
    dup 55 arshift 1+ 1 u> if "has a number that is too large" malformed then
    8 lshift i c@ or
  loop ;
: octal? ( v -- u true | false )
  2dup "\z" string-prefix? negate /string bl skip
  0 0 2swap ['] >number 8 base-execute
  if c@ dup bl = swap 0= or else drop true then
  nip dup 0= if nip then ;
: number@ ( v -- n )
  2dup binary? if binary@ exit then
  octal? 0= if "has a character that is no digit" malformed then ;
: binary! ( n v -- fits? )
  {: n addr length :}  length 8 > n 56 arshift 1+ 2 u< or  dup 0= ?exit
  length 0 do n length 1- i - 8 * 63 min arshift addr i + c! loop
  addr c@ $80 or addr c! ;
: number! ( n v -- fits? )  2dup binary? if binary! else 8 digits! then ;

\ Adds up the bytes of some cells, in four lanes of 16 bits.
$00ff00ff00ff00ff constant lanes ( -- mask )
: byte-sum ( v -- u )
  0 -rot bounds ?do i @ dup lanes and swap 8 rshift lanes and + + cell +loop
  dup $0000ffff0000ffff and swap 16 rshift $0000ffff0000ffff and +
  dup $ffffffff and swap 32 rshift + ;
\ The checksum's own field counts as spaces.
: unsigned-sum ( v -- u )
  drop dup /block byte-sum  swap 148 + 8 byte-sum -  8 bl * + ;
\ Old writers summed signed bytes.
: signed-sum ( v -- n )
  drop {: block :}  8 bl *
  /block 0 do i 148 156 within 0= if block i + c@ c>s + then loop ;
: header? ( v -- flag )
  {: d: block :}  block nip /block < if false exit then
  block 148 8 view-slice octal? provided  {: stated :}
  block unsigned-sum stated = ?dup ?exit  block signed-sum stated = ;
: header-sum ( -- u )
  the-record header? if the checksum exit then
  the-record /block view-limit unsigned-sum ;
: zero-block? ( v -- flag )  /block min all-zero? ;
public

layout: tar-header
  100#B text: name
  8#B uint: mode  ' number@ decoded-by  ' number! encoded-by
  8#B uint: uid  ' number@ decoded-by  ' number! encoded-by
  8#B uint: gid  ' number@ decoded-by  ' number! encoded-by
  12#B uint: size  ' number@ decoded-by  ' number! encoded-by
    the-bytes data grows-with
  12#B int: mtime  ' number@ decoded-by  ' number! encoded-by
  8#B uint: checksum  ' number@ decoded-by  ' number! encoded-by
    ' header-sum checksum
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

private
: type? ( c-addr u -- flag )  the header.type search nip nip ;
: pax? ( -- flag )  "xXg" type? ;
\ Each record of a pax header is `LENGTH KEY=VALUE` and a line feed. This gives
\ an empty record for one that is not.
: split-record ( v1 -- v2 str )
  {: d: records :}  records 21 min bl $split 2drop {: d: digits :}
  0 0 digits ['] >number #10 base-execute nip or {: length wrong :}
  wrong digits nip 0= or  length digits nip 3 + records nip 1+ within 0= or
  if records records drop 0 exit then
  records length /string  records drop length digits nip 1+ /string
  2dup "\n" string-suffix? if 1- else drop 0 then ;
\ The last value of the key `str2`, or else `str1`.
: pax-value ( str1 str2 -- str3 )
  the data {: d: value d: key d: records :}
  begin records split-record 2swap to records dup while
    '=' $split 2swap key str= if to value else 2drop then
  repeat 2drop  value ;
: pax-malformed? ( -- flag )
  pax? provided
  the data begin 2dup all-zero? 0= while
    split-record '=' scan nip 0= if 2drop true exit then
  repeat 2drop false ;
public

layout: tar-extension
  tar-header record: header
  the header.size tag: data
  512#B aligned-to
  ' pax-malformed? damaged-if" has a pax record that is malformed"
;layout

layout: tar-pieces
  504#B bytes: pieces
  1#B uint: goes-on
  7#B padding
;layout

private
: type-of ( v -- char )  156 safe/string if c@ else drop 0 then ;
: extension-follows? ( -- flag )  "LKxXg" what-follows type-of scan nip ;
\ The value that the last pax header of a member gives a key, or else none.
: extended ( c-addr1 u1 -- c-addr2 u2 )
  "" [: "xX" type? if 2drop "" 2over pax-value then ;]
  the-each extensions 2nip ;
: long-text ( c-addr1 u1 -- c-addr2 u2 )
  "" [: 2over type? if 2drop the data 0 zero-terminated then ;]
  the-each extensions 2nip ;
: pax-number ( c-addr u1 -- u2 true | false )
  extended dup 0= if nip exit then
  parse-int ?dup 0= if "has a pax size that is no number" malformed then ;

: ustar-name ( -- c-addr u )
  the header.name
  the header.magic "ustar" str= the header.prefix nip and 0= ?exit
  the header.prefix [: type '/' emit type ;] $tmp ;
: full-name ( -- c-addr u )
  "GNU.sparse.name" extended dup ?exit 2drop
  "path" extended dup ?exit 2drop
  "L" long-text dup ?exit 2drop  ustar-name ;
: link-name ( -- c-addr u )
  "linkpath" extended dup ?exit 2drop
  "K" long-text dup ?exit 2drop  the header.link-name ;

\ The list of a sparse file's pieces starts in GNU's header, and may go on in
\ further blocks.
: more-pieces? ( -- flag )
  "S" type? provided  the-bytes header 482 view+ getu8 ;
: stored-size ( -- bytes )  "size" pax-number 0= if the header.size then ;
: file-size ( -- bytes )
  "S" type? if the-bytes header 483 12 view-slice number@ exit then
  "GNU.sparse.realsize" pax-number ?exit
  "GNU.sparse.size" pax-number ?exit  stored-size ;

: boundary? ( v -- flag )  2dup header? -rot zero-block? or ;
: before-header ( v -- bytes )
  {: d: rest :}
  rest nip 0 ?do rest i /string header? if i unloop exit then /block +loop
  rest nip ;
\ After a damaged header, its size only counts if it leads to another.
: skipped-size ( v -- bytes )
  {: d: rest :}  the-bytes header 124 12 view-slice octal? if {: size :}
    rest size /block naligned safe/string boundary?  size rest nip <=  and
    if size exit then
  then rest before-header ;
\ Links, devices and folders have no data, whatever size some writers give them.
: data-size ( v -- bytes )
  the-bytes header header? 0= if skipped-size exit then
  "123456" type? if boundary? if 0 exit then else 2drop then  stored-size ;
require formats/tar/members.fs
public

layout: tar-member
  tar-extension record: extensions  ' extension-follows? items-while
  tar-header record: header
  tar-pieces record: sparse  [: the goes-on 0= ;] items-until
    ' more-pieces? only-if
  ' full-name computed-text: name
  ' link-name computed-text: link-name
  ' file-size computed: size
  the-rest bytes: data  ' data-size measured-by
  512#B aligned-to  [: 0 stored-size negate /block mod ;] pads
  [: "V" type? 0= ;] member-if
  the name member-name
  [: file-type S_IFREG = "1" type? 0= and the size and ;] member-size
  ' checked-mode member-mode
  ' modified member-time
  [: "12" type? if the link-name else "" then ;] member-link
  ' contents member-contents
;layout

private
\ A global header may be all that an archive has.
: after-global ( v1 -- v2 )
  2dup type-of 'g' <> ?exit
  2dup 124 12 view-slice octal? 0= ?exit
  /block naligned /block + safe/string ;
: member-follows? ( -- flag )  what-follows after-global zero-block? 0= ;
: global-follows? ( -- flag )
  the-record the-bytes members nip /string type-of 'g' = ;
: zeros-size ( -- bytes )  the end zeros-at-start /block negate and ;
\ Writers fill the last record of 20 blocks with zeros.
: archive-size ( -- bytes )
  the end drop the-record drop - {: used :}
  used 2 /block * +  dup negate 20 /block * mod +  used zeros-size + min ;
public

layout: tar  can-resize  often-compressed
  tar-member record: members  ' member-follows? items-while  holds-members
  tar-extension record: global  ' global-follows? only-if
  the-rest bytes: end
  ' archive-size total-size
  [: the-record nip 0= ;] damaged-if" is empty"
  [: the end nip 2 /block * < ;]
    odd-if" the two blocks of zeros that should end the archive are missing"
  [: the end tuck zeros-at-start > ;]
    odd-if" more follows the block of zeros that ends the archive"
;layout
tar is-format

private
: .member ( node -- )
  dup "size" path@ 10 dec.r 2 spaces  "name" path@ .escaped cr ;
: .members ( file -- )  "members" ['] .member each-in ;
public

: .tar ( v -- )
  \G List the members of an archive with their sizes.
  tar [: ['] .members print-and-check ;] with-file ;
