\ Released programs require this file. Its words, `crc32` and `crc32+`, are
\ built in.
