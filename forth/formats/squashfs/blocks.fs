\ The compressed blocks of SquashFS: those of metadata, of files, and of
\ fragments, which hold the ends of several files.

private
8192 constant /metadata ( -- bytes )
$8000 constant plain-metadata ( -- mask )
$1000000 constant plain-block ( -- mask )

: codec ( -- codec )
  the compression case
    1 of zlib-codec endof  2 of lzma-codec endof  3 of lzo-block-codec endof
    4 of xz-codec endof  5 of lz4-block-codec endof  zstd-codec swap
  endcase ;
: codec-unless ( plain? -- codec )  if stored-codec else codec then ;
\ Unpacks a block to an address, and gives its size.
: unpack-block ( v codec addr room -- bytes )
  {: target room :}  room (decompress) nip {: d: bytes ior :}
  bytes target swap move  bytes drop free throw
  ior #out-of-range = if "a block is larger than it may be" malformed then
  ior ?decoded  bytes nip ;

\ Each block of metadata has its size before it.
: metadata-size ( v -- bytes )
  dup 2 < if 2drop 3 else getu16 plain-metadata invert and 2 + then ;
: block-offsets ( v1 -- v2 )
  [: {: d: blocks offsets :}
    0 begin dup blocks nip < while
      1 spend  dup offsets >stack  blocks third /string metadata-size +
    repeat drop
  ;] gathered ;
: add-metadata ( v addr -- )
  /metadata swap $+!len {: d: block target :}  target /metadata erase
  block 2 /string  block getu16 plain-metadata and codec-unless
  target /metadata unpack-block drop ;
\ Every block gets 8 KiB, so its index tells where it is.
: unpack-metadata ( v1 -- v2 )
  [: {: d: rest unpacked :}
    begin rest nip while
      rest metadata-size {: size :}
      size rest nip > if "has a block that is cut short" malformed then
      /metadata 6 rshift spend  rest drop size unpacked add-metadata
      rest size /string to rest
    repeat
  ;] gathered ;
\ Where the block at an offset from the first is in the unpacked tables.
: block-place ( offset -- offset2 )
  the blocks cell / 0 {: offset offsets high low :}
  begin low high < while
    low high + 2/ dup cells offsets + @ {: middle start :}
    start offset = if middle /metadata * exit then
    start offset < if middle 1+ to low else middle to high then
  repeat "leads to no block of metadata" malformed ;
: inode-offset ( block offset -- offset2 )  swap block-place + ;
: folder-offset ( block offset -- offset2 )
  swap the folder-table the inode-table - + block-place + ;

\ Within the tables, `the-file` is those, and not the image.
: image-part ( offset size -- v )
  {: offset size :}  the image-address the image-size offset over umin /string
  dup size < if "has a block past the end of the file" malformed then
  drop size ;
: stored-size ( size-word -- bytes )  plain-block 1- and ;
: data-block ( offset size-word -- v codec )
  tuck stored-size image-part  rot plain-block and codec-unless ;

\ Files that follow each other share a fragment, so the last few are kept.
4 constant #cached ( -- n )
begin-structure /cached ( -- u )
  field: >fragment ( cached -- addr )
  field: >cached-size ( cached -- addr )
end-structure
: cached-size ( -- bytes )  /cached the block-size + ;
: cached-at ( addr index -- cached )  #cached mod cached-size * + ;
: new-cache ( -- v )
  #cached cached-size * dup allocate throw {: size cache :}
  #cached 0 do -1 cache i cached-at >fragment ! loop  cache size ;
: fragment ( index -- v )
  the cache drop over cached-at {: index cached :}
  cached >fragment @ index <> if
    -1 cached >fragment !
    index the fragments.entries.start  index the fragments.entries.size
    data-block cached /cached + the block-size unpack-block
    cached >cached-size !  index cached >fragment !
  then
  cached /cached + cached >cached-size @ ;
