\ Blocks: block n is the 1024 bytes at n*1024 of the blocks file.

internal
1024 constant /block ( -- u )
32 constant #buffers ( -- n )
begin-structure /buffer ( -- u )
  field: >block# ( buffer -- addr )  \ -1 if it holds none
  field: >dirty ( buffer -- addr )
  /block +field >contents ( buffer -- addr )
end-structure

0 value block-file ( -- fileid )
false value read-only? ( -- flag )
0 value buffers ( -- addr )  \ allocated on first use
0 value last-buffer ( -- buffer )
0 value victim ( -- n )

: each-buffer ( i*x xt -- j*x )
  {: xt: action :} buffers if
    buffers #buffers /buffer * bounds do i action /buffer +loop
  then ;
: empty ( buffer -- )  dup >block# on >dirty off ;
external

\ Word set: Gforth

variable block-offset ( -- addr )
  \G The variable that holds the number of the first block of the blocks file.

internal
: seek-block ( buffer -- c-addr u fileid )
  dup >block# @ block-offset @ - /block um* block-file reposition-file throw
  >contents /block block-file ;
variable unsynced? ( -- addr )
variable synced-at ( -- addr )  \ in microseconds
1000000 constant sync-interval ( -- microseconds )

: write-block ( buffer -- ior )
  unsynced? on  seek-block write-file  block-file flush-file
  over if drop else nip then ;
: try-save ( buffer -- ior )
  dup >dirty @ 0= if drop 0 exit then
  dup ['] write-block catch ?dup if nip then  tuck 0<> swap >dirty ! ;
: .unsaved ( buffer -- )
  dup >dirty @ if space >block# @ 0 dec.r else drop then ;
: .save-failure ( ior -- )
  ." cannot save block" ['] .unsaved each-buffer ." : "
  read-only? if
    drop ." the blocks file is read-only"
  else
    error-message type
  then ;
: ?saved ( ior -- )  ?dup if dup ['] .save-failure $tmp fail then ;
: sync ( -- )
  unsynced? @ if
    unsynced? off  utime drop synced-at !  block-file (sync-file) throw
  then ;
\ One block that fails does not keep the others from being saved.
: save-all ( -- ior )  0 [: try-save over if drop else nip then ;] each-buffer ;
external

\ Word set: Block

variable scr ( -- addr )
  \G The variable that holds the block last listed.
: save-buffers ( -- )
  \G Write the updated blocks, and sync them to the disk unless that was done
  \G within the last second.
  save-all  utime drop synced-at @ - sync-interval u> if sync then  ?saved ;
: empty-buffers ( -- )
  \G Forget what the buffers hold, without saving it.
  ['] empty each-buffer  0 to last-buffer ;
: flush ( -- )
  \G Save the updated blocks, and empty the buffers.
  save-buffers empty-buffers ;

internal
: open-block-file ( c-addr u -- fileid read-only? )
  2dup r/w open-file dup #no-such-file = if
    2drop r/w create-file throw false exit
  then
  if drop r/o open-file throw true else nip nip false then ;
external

\ Word set: Gforth

: open-blocks ( c-addr u -- )
  \G Make the named file the blocks file, and create it if need be. The default
  \G is `blocks.fb`.
  flush sync  open-block-file to read-only?
  block-file swap to block-file ?dup if close-file throw then ;
: use ( "name" -- )
  \G Make the named file the blocks file.
  (name) open-blocks ;

internal
: prepare ( -- )
  block-file 0= if "blocks.fb" open-blocks then
  buffers 0= if
    #buffers /buffer * allocate throw to buffers empty-buffers
  then ;
\ By the low bits of a block's number: the buffer that last held such a block,
\ or 0.
64 constant #hints ( -- n )
#hints cells buffer: hints ( -- addr )
: hint ( u -- addr )  #hints mod cells hints + ;
: holds-block? ( u buffer|0 -- flag )  dup if >block# @ = else nip then ;
: holding ( u -- buffer|0 )
  0 [: third over holds-block? if nip else drop then ;] each-buffer nip ;
: reuse ( u -- buffer )
  victim 1+ #buffers mod to victim
  buffers victim /buffer * + dup try-save ?saved tuck >block# ! ;
: read-block ( buffer -- )
  dup >contents /block blank  seek-block read-file throw drop ;
: fetch-block ( u -- buffer )
  dup 52 rshift if -35 throw then  prepare
  dup holding ?dup if nip exit then
  reuse dup ['] read-block catch if empty -33 throw then ;
external

\ Word set: Block

: block ( u -- addr )
  \G The address of a buffer that holds block `u`. A block past the end of the
  \G file is blank.
  dup hint {: u place :}
  u 0< u place @ holds-block? 0= or if u fetch-block place ! then
  place @ dup to last-buffer >contents ;
' block alias buffer ( u -- addr )
  \G The address of a buffer for block `u`.
: update ( -- )
  \G Mark the block last used as changed.
  last-buffer 0= if -35 "there is no block to update" fail then
  last-buffer >dirty on ;
: load ( i*x u -- j*x )
  \G Interpret a block.
  dup 0= if -35 throw then  dup block /block rot (load) ;
: thru ( i*x u1 u2 -- j*x )
  \G Interpret the blocks from `u1` to `u2`.
  1+ swap u+do i load loop ;
: list ( u -- )
  \G Print a block as sixteen lines.
  dup scr !  ." Screen " dup dec. cr  block
  16 0 do i 2 dec.r space dup i 64 * + 64 -trailing type cr loop drop ;

internal
: (block-text) ( u -- c-addr len )  block /block ;
: (at-exit) ( -- )  buffers if save-all sync ?saved then ;
external

\ Word set: Gforth

: +load ( i*x n -- j*x )
  \G Load the block `n` after the one being loaded.
  blk @ + load ;
: +thru ( i*x n1 n2 -- j*x )
  \G Load the blocks from `n1` to `n2` after the one being loaded.
  swap blk @ + swap blk @ + thru ;
: get-block-fid ( -- fileid )
  \G The blocks file, which is opened if need be.
  prepare block-file ;
: updated? ( u -- flag )
  \G True if a block has changes that are not saved.
  holding dup if >dirty @ then ;
: block-included ( i*x c-addr u -- j*x )
  \G Load block 1 of another blocks file, and go back to the present one.
  flush sync  block-file read-only? 2>r  0 to block-file
  [: open-blocks 1 load flush sync ;] catch
  empty-buffers  block-file ?dup if close-file drop then
  2r> to read-only? to block-file  throw ;
64 constant c/l ( -- n )
  \G The number of characters in a line of a block.
16 constant l/s ( -- n )
  \G The number of lines in a block.
1024 constant chars/block ( -- n )
  \G The number of characters in a block.
