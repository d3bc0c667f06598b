\ Decompression, checksums, hashes and text encodings of views. Each result is on the heap, to `free`.

\ Word set: Views

variable inflate-limit ( -- addr )  1 30 lshift inflate-limit !
  \G The variable that holds the most bytes that `inflate`, `unzlib` and `gunzip` give: 1 GiB at first.

internal
: inflation-fault ( ior -- c-addr u )
  case
    #end-of-file of "the compressed data is cut short" endof
    #invalid-argument of "the compressed data is damaged" endof
    #out-of-range of "the result is larger than `inflate-limit` allows" endof
    "the result does not fit in memory (raise that with --memory)" rot
  endcase ;
: whole-result ( v used ior -- v )  nip ?dup if nip swap free drop  0 swap dup inflation-fault refuse then ;
external

: inflate ( v1 -- v2 )
  \G Decompress raw DEFLATE data, as in a ZIP file.
  inflate-limit @ (inflate) whole-result ;
: unzlib ( v1 -- v2 )
  \G Decompress a zlib stream, as in a PNG file.
  inflate-limit @ (unzlib) whole-result ;
: gunzip ( v1 -- v2 )
  \G Decompress a gzip file.
  inflate-limit @ (gunzip) whole-result ;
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
