\ What a member of a ZIP archive is, and what it holds.

private
$5455 constant timestamp-id ( -- id )
: host ( -- n )  the version-made-by 8 rshift ;
\ Some programs for Windows write its own slashes.
: .slashed ( c-addr u -- )
  bounds ?do i c@ dup '\' = if drop '/' then emit loop ;
: entry-name ( -- c-addr u )
  the path host 0= if ['] .slashed $tmp then ;
: plain-mode ( c-addr u -- mode )
  "/" string-suffix? if S_IFDIR rwxr-xr-x or else rw-r--r-- then ;
\ Unix and macOS have their own mode in the upper half.
: entry-mode ( -- mode )
  entry-name plain-mode  the external-attributes 16 rshift {: plain own :}
  host 3 = host 19 = or  own $1ff and 0<> and 0= if plain exit then
  own S_IFMT and S_IFLNK = if own else own $fff and plain S_IFMT and or then ;
: entry-time ( -- seconds )
  the-bytes extra timestamp-id extra-part {: d: part :}
  part nip 5 >= if part getu8 1 and if part 1 view+ getu32 exit then then
  the date the time dos>seconds ;

: .unknown-method ( method -- )
  ." its method, " .unsigned ." , is not one that Octlet unpacks" ;
: method>codec ( method -- codec )
  case
    8 of deflate-codec endof  12 of bzip2-codec endof  93 of zstd-codec endof
    95 of xz-codec endof
    ['] .unknown-method $tmp malformed 0 0
  endcase ;
: ?crc ( crc1 crc2 -- )  <> if "it does not match its CRC" malformed then ;
\ Gives what is stored as it is, and pours all else.
: unpack-member ( v1 flags method size crc -- v2 )
  {: d: data flags method size crc :}
  flags 1 and if "it is encrypted" malformed then
  method 0= data nip 0= or if data crc32 crc ?crc  data exit then
  method 14 = if data zip-lzma-codec size pour-exactly
  else data method method>codec pour-through then
  poured-crc crc ?crc  "" ;
: entry-contents ( -- v )
  here? 0= if "it is in another part of the split archive" malformed then
  the local.data the flags the method the size the crc unpack-member ;
