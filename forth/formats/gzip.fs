\ gzip files, after RFC 1952. `gunzip` gives their contents.

require layout.fs

get-current  also internals  wordlist >order definitions
\ Three fields need to know what the data holds, so the last answer is kept.
2variable surveyed ( -- addr )  variable used ( -- addr )  variable length ( -- addr )  variable sum ( -- addr )
variable fault ( -- addr )
: survey ( v -- )  2dup surveyed 2@ d= if 2drop exit then  2dup -1 (survey) fault ! sum ! length ! used !  surveyed 2! ;
: deflated-size ( v -- bytes )  0 0 surveyed 2!  survey used @ ;
: result ( addr -- x )  >r  the-bytes data drop the-file + over - survey  r> @ ;
set-current

layout: gzip-member
  2#B bytes: magic  "\x1f\x8b" must-match
  1#B uint: method  8 must-be  8 enum: deflate
  1#B uint: flags  1 flag: FTEXT  2 flag: FHCRC  4 flag: FEXTRA  8 flag: FNAME  16 flag: FCOMMENT
  4#B uint: mtime
  1#B uint: extra-flags
  1#B uint: os  0 enum: FAT  3 enum: Unix  7 enum: Macintosh  11 enum: NTFS  255 enum: unknown
  2#B uint: extra-length       [: the flags 4 and ;] only-if
  the extra-length bytes: extra  [: the flags 4 and ;] only-if
  zero-terminated: name        [: the flags 8 and ;] only-if
  zero-terminated: comment     [: the flags 16 and ;] only-if
  2#B uint: header-crc  in-hex  [: the flags 2 and ;] only-if
    [: the-record drop the-bytes header-crc drop over - crc32 $ffff and ;] checksum
  the-rest bytes: data  ' deflated-size measured-by
  [: fault result -24 = ;] damaged-if" has compressed data that is damaged"
  4#B uint: crc  in-hex  [: sum result ;] checksum
  4#B uint: size  [: length result $ffffffff and ;] checksum
;layout

layout: gzip
  gzip-member record: members  [: what-follows drop the-file drop =  what-follows "\x1f\x8b" string-prefix? or ;] items-while
  [: the-file nip 0= ;] damaged-if" is empty"
  the-rest bytes: trailing  [: the-bytes members nip the-file nip < ;] only-if
  [: is-present trailing ;] odd-if" there are bytes after the last member"
;layout

gzip is-format
: .gzip ( v -- )
  \G Print the fields of a gzip file.
  gzip .summary ;

previous previous
