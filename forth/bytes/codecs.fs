\ Decompression, checksums, hashes and text encodings of views. Each result is on the heap, to `free`.

\ Word set: Views

variable inflate-limit ( -- addr )  1 30 lshift inflate-limit !
  \G The variable that holds the most bytes that `inflate`, `gunzip`, `unxz` and
  \G their like give: 1 GiB at first.

internal
\ In the order of `Codec::ALL`.
0 constant stored-codec ( -- codec )
1 constant deflate-codec ( -- codec )
2 constant zlib-codec ( -- codec )
3 constant gzip-codec ( -- codec )
4 constant xz-codec ( -- codec )
5 constant lzma-codec ( -- codec )
6 constant zip-lzma-codec ( -- codec )
7 constant zstd-codec ( -- codec )
8 constant bzip2-codec ( -- codec )
9 constant lz4-codec ( -- codec )
10 constant lz4-block-codec ( -- codec )
11 constant lzo-block-codec ( -- codec )

: inflation-fault ( ior -- c-addr u )
  case
    #end-of-file of "the compressed data is cut short" endof
    #invalid-argument of "the compressed data is damaged" endof
    #out-of-range of "the result is larger than `inflate-limit` allows" endof
    #unsupported of "this codec needs a build with the feature `unpack`" endof
    "the result does not fit in memory (raise that with --memory)" rot
  endcase ;
: decompressed ( v1 codec -- v2 )
  inflate-limit @ (decompress) nip ?dup if
    nip swap free drop  0 swap dup inflation-fault refuse
  then ;
external

: inflate ( v1 -- v2 )
  \G Decompress raw DEFLATE data, as in a ZIP file.
  deflate-codec decompressed ;
: unzlib ( v1 -- v2 )
  \G Decompress a zlib stream, as in a PNG file.
  zlib-codec decompressed ;
: gunzip ( v1 -- v2 )
  \G Decompress a gzip file.
  gzip-codec decompressed ;
: unxz ( v1 -- v2 )
  \G Decompress an xz file.
  xz-codec decompressed ;
: unlzma ( v1 -- v2 )
  \G Decompress a file of LZMA, with its header of 13 bytes.
  lzma-codec decompressed ;
: unzstd ( v1 -- v2 )
  \G Decompress a file of Zstandard.
  zstd-codec decompressed ;
: bunzip2 ( v1 -- v2 )
  \G Decompress a bzip2 file.
  bzip2-codec decompressed ;
: unlz4 ( v1 -- v2 )
  \G Decompress a file of LZ4 frames, also those of Linux.
  lz4-codec decompressed ;
' (crc32+) alias crc32+ ( crc1 v -- crc2 )
  \G Extend a CRC-32 over more bytes.
: crc32 ( v -- crc )
  \G The CRC-32 of zlib, PNG and GPT.
  0 -rot crc32+ ;
' (sha256) alias sha256 ( v1 -- v2 )
  \G The 32 bytes of a view's SHA-256.
' (>hex) alias view>hex ( v -- c-addr u )
  \G A view's bytes as hexadecimal digits.
' (hex>) alias hex>view ( c-addr u -- v )
  \G The bytes that hexadecimal digits stand for. White space is skipped.
' (>base64) alias view>base64 ( v -- c-addr u )
  \G A view's bytes in base64.
' (base64>) alias base64>view ( c-addr u -- v )
  \G The bytes that base64 stands for, in either alphabet. White space is skipped.
