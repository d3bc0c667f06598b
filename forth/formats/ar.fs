\ ar archives, as static libraries and Debian's packages are, with the long names
\ of GNU and of BSD. The reference is GNU ar.

require layout.fs
also internals  begin-format

\ Digits stand at the left, and blanks fill the rest.
: left-digits! ( u v radix -- fits? )
  {: u d: room radix :}  u [: 0 u.r ;] radix ['] base-execute $tmp {: d: digits :}
  digits nip room nip <=  dup 0= ?exit
  room blank  digits room drop swap move ;
: decimal! ( u v -- fits? )  #10 left-digits! ;
: octal! ( u v -- fits? )  8 left-digits! ;

: short-name ( -- c-addr u )  the header.name -trailing ;
: number-after ( c-addr u -- n true | false )
  short-name 2over string-prefix? 0= if 2drop false exit then
  nip short-name rot /string dup 0= if nip exit then
  0 0 2swap ['] >number #10 base-execute nip nip if drop false else true then ;
\ BSD keeps a long name before the data.
: name-size ( -- bytes )  "#1/" number-after 0= if 0 then ;
\ GNU keeps them in a member of their own, among the first three.
: long-names ( -- v )
  3 0 do
    i the members.header.name -trailing "//" str= if
      i the members.data unloop exit
    then
  loop "has a long name, but the archive has no table of those" malformed ;
: long-name ( offset -- c-addr u )
  long-names rot safe/string 4096 min  #lf $split 2drop  0 $split 2drop ;
: special? ( -- flag )
  short-name "/" string-prefix? "/" number-after if drop 0= else 0<> then ;
: full-name ( -- c-addr u )
  name-size if the long-name exit then
  special? if short-name exit then
  "/" number-after if long-name else short-name then
  2dup "/" string-suffix? + ;
: file? ( -- flag )  special? the name "__.SYMDEF" string-prefix? or 0= ;
\ Microsoft's libraries have a second index, of another kind.
: index? ( -- flag )  short-name "/" str= the-index 0= and ;
: pad-size ( -- bytes )  the header.size 1 and ;
public

layout: ar-header
  16#B tag: name
  12#B decimal: time  ' decimal! encoded-by
  6#B decimal: uid  ' decimal! encoded-by
  6#B decimal: gid  ' decimal! encoded-by
  8#B octal: mode  ' octal! encoded-by
  10#B decimal: size  ' decimal! encoded-by
  2#B bytes: end  "`\n" must-match
;layout

layout: ar-place  big-endian
  4#B uint: offset  the offset points-to
;layout

layout: ar-index  big-endian
  4#B uint: count
  ar-place record: places  the count items
  the-rest bytes: names
;layout

layout: ar-member
  ar-header record: header
  ' name-size text: long-name  ' name-size only-if
  ' full-name computed-text: name
  ar-index record: index  the header.size sized  ' index? only-if
  [: the header.size name-size - ;] bytes: data  [: index? 0= ;] only-if
  [: pad-size the header.size 60 + left-after min ;] bytes: pad
    [: #lf pad-size ;] pads
  ' file? member-if
  the name member-name
  [: the header.size name-size - ;] member-size
  [: the header.mode $1ff and ?dup 0= if rw-r--r-- then ;] member-mode
  the header.time member-time
  [: the header.end 2drop the data ;] member-contents
;layout

private
: foreign-index? ( -- flag )  file? index? or short-name "//" str= or 0= ;
public

layout: ar
  8#B tag: magic  "!<arch>\n" must-match
  ar-member record: members  holds-members
    [: what-follows 58 "`\n" starts-with? ;] items-while
  trailing: trailing
  [: is-present trailing provided  the trailing "\n" str= 0= ;]
    damaged-if" has bytes that are no member's header"
  \ Only the offsets of GNU's index are known.
  [: true [: foreign-index? 0= and ;] the-each members ;] can-resize-if
;layout
ar is-format

: .ar ( v -- )
  \G Print the fields of an ar archive.
  ar .summary ;
