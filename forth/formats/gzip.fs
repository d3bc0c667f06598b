\ gzip files, after RFC 1952. The reference is GNU gzip. `gunzip` gives their
\ contents.

require layout.fs
also internals  begin-format

: flag? ( mask -- flag )  the flags and ;
: header-sum ( -- u )
  the-record drop the-bytes header-crc drop over - crc32 $ffff and ;
: survey-data ( -- v )
  the-record the-bytes header-crc + the-record drop - /string survey-deflate ;
: survey ( -- survey )  the survey drop ;
: whole? ( -- flag )  survey >verdict @ 0= ;
\ Where a damaged stream was meant to end is not known.
: data-size ( v -- bytes )
  whole? if 2drop survey >packed-size @ else nip then ;
public

layout: gzip-member
  2#B bytes: magic  "\x1f\x8b" must-match
  1#B uint: method  8 must-be  8 enum: deflate
  1#B uint: flags
    1 flag: FTEXT  2 flag: FHCRC  4 flag: FEXTRA  8 flag: FNAME
    16 flag: FCOMMENT
  [: $e0 flag? ;] damaged-if" has flags that are reserved"
  4#B uint: mtime
  1#B uint: extra-flags
  1#B uint: os
    0 enum: FAT  3 enum: Unix  7 enum: Macintosh  11 enum: NTFS
    255 enum: unknown
  2#B uint: extra-length         [: 4 flag? ;] only-if
  the extra-length bytes: extra  [: 4 flag? ;] only-if
  zero-terminated: name          [: 8 flag? ;] only-if
  zero-terminated: comment       [: 16 flag? ;] only-if
  2#B uint: header-crc  in-hex   [: 2 flag? ;] only-if  ' header-sum checksum
  ' survey-data derived: survey
  the-rest bytes: data  ' data-size measured-by
  [: survey >verdict @ -24 = ;] damaged-if" has compressed data that is damaged"
  [: survey >verdict @ -39 = ;] damaged-if" is cut short in its compressed data"
  4#B uint: crc  in-hex  ' whole? only-if  [: survey >plain-crc @ ;] checksum
  4#B uint: size  ' whole? only-if
    [: survey >plain-size @ $ffffffff and ;] checksum
;layout

private
: member-follows? ( -- flag )
  what-follows drop the-record drop =
  what-follows "\x1f\x8b" string-prefix? or ;
: stored-name ( -- c-addr u )
  is-present members[0].name if the members[0].name else "" then ;
: stored-time ( -- seconds|-1 )  the members[0].mtime ?dup 0= if -1 then ;
public

layout: gzip  can-resize
  gzip-member record: members  ' member-follows? items-while
  [: the-record nip 0= ;] damaged-if" is empty"
  trailing: trailing
  [: is-present trailing ;] odd-if" there are bytes after the last member"
  is-compression  ' stored-name member-name  ' stored-time member-time
  [: the-file gzip-codec pour-through "" ;] member-contents
;layout
gzip is-format

: .gzip ( v -- )
  \G Print the fields of a gzip file.
  gzip .summary ;
