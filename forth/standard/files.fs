\ Files: what builds on the words that talk to the operating system.

\ Word set: File

(r/o) constant r/o ( -- fam )
  \G The access method for reading.
(r/w) constant r/w ( -- fam )
  \G The access method for reading and writing.
(w/o) constant w/o ( -- fam )
  \G The access method for writing.
: bin ( fam1 -- fam2 )
  \G Mark an access method as binary. All files are.
  1 or ;
: write-line ( c-addr u fileid -- ior )
  \G Write a string and a line feed to a file.
  dup >r write-file ?dup 0= if newline r@ write-file then rdrop ;

\ Word set: Gforth

(stdin) constant stdin ( -- fileid )
  \G Standard input.
(stdout) constant stdout ( -- fileid )
  \G Standard output.
(stderr) constant stderr ( -- fileid )
  \G Standard error.
: outfile-id ( -- fileid )
  \G The file that `type` and `emit` write to.
  (outfile) @ ;
[: drop (outfile) ! ;] (set-setter)
: infile-id ( -- fileid )
  \G The file that `key` and `accept` read from.
  (infile) @ ;
[: drop (infile) ! ;] (set-setter)
: infile-execute ( i*x xt fileid -- j*x )
  \G Run `xt` with its keys coming from a file.
  infile-id >r (infile) ! catch r> (infile) ! throw ;
: outfile-execute ( i*x xt fileid -- j*x )
  \G Run `xt` with its output going to a file.
  outfile-id >r (outfile) ! catch r> (outfile) ! throw ;

internal
\ The size is only a first guess, since pipes and the files of /proc have none.
: size-guess ( fileid -- u )
  dup file-size 2drop swap file-position 2drop - 0 max 1+ 4096 max ;
: with-file ( i*x c-addr u xt -- j*x )
  -rot r/o open-file throw dup >r swap catch r> close-file swap throw throw ;
: read-up-to ( limit fileid -- addr u )
  {: limit file | addr used :}  file size-guess
  begin limit umin {: size :}
    addr size resize ?dup if nip addr free drop throw then to addr
    addr size used /string file read-file ?dup if
      addr free drop throw
    then +to used
    used size = used limit u< and
  while size 2* repeat addr used ;
external
: slurp-fid ( fileid -- addr u )
  \G The rest of an open file, on the heap.
  -1 swap read-up-to ;
: slurp-file ( c-addr1 u1 -- c-addr2 u2 )
  \G The contents of the named file, on the heap.
  ['] slurp-fid with-file ;

\ Word set: Views

: slurp-window ( c-addr u offset length -- v )
  \G Read `length` bytes at `offset` of the named file to the heap. The view is
  \G shorter if the file ends first.
  2dup or 0< if
    2 #invalid-argument "an offset or length cannot be negative" refuse
  then
  swap 2swap [: tuck 0 swap reposition-file throw read-up-to ;] with-file ;
