\ Layouts that stand for a whole file.

require layout/members.fs
require layout/roles.fs
require layout/completing.fs

private
wordlist constant whole-formats ( -- wid )
: ?no-faults ( faults -- )  if invalid "the file is damaged" fail then ;
public

: is-format ( layout -- )
  \G Make a layout the one that stands for a whole file of the bundled format
  \G with its name.
  dup >is-format on  whole-formats register ;
: .summary ( v layout -- )
  \G `.tree` of a whole file. Throws -24 afterwards if that is damaged.
  ['] .any with-file-view ?no-faults ;
: starts-with? ( v offset c-addr u -- flag )
  \G True if a view has these bytes at an offset.
  2>r over umin /string 2r> string-prefix? ;
: zero-terminated ( v offset -- c-addr u )
  \G The text from an offset in a view up to a zero byte, or the view's end. It
  \G is empty if the offset is outside.
  over umin /string  2dup "\z" view-find if nip then  dup 4 rshift spend ;
