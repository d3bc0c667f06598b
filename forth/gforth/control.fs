\ Control structures beyond the common ones.

\ Word set: Gforth

: scope ( -- )
  \G Start a stretch whose locals are not visible after `endscope`.
  postpone true postpone if ; compiler
synonym endscope then ( -- )
  \G End a `scope`.
: unreachable ( -- )
  \G Do nothing. Locals are visible wherever every path has declared them.
   ; immediate
: assume-live ( orig -- orig )
  \G Do nothing. Locals are visible wherever every path has declared them.
   ; immediate
: but ( orig1 orig2 -- orig2 orig1 )
  \G Exchange two items of control structures.
  swap ; immediate
: yet ( dest -- dest dest )
  \G Copy an item of a control structure.
  dup ; immediate
internal
: reaches? ( n limit index -- index2 flag )
  {: n limit index :}  index n +  limit index - n 0< if negate then  n abs u<= ;
external
: s+loop ( n -- )
  \G As `+loop`, but the index never equals the limit, also when it counts down.
  ]] 2r@ reaches? swap rdrop >r [[  on-false end-loop ; compiler
: done ( do-sys -- )
  \G Make each `leave` of a loop lead here.
  dup $0080000000000000 and if counted then (leaves>) ; compiler
: -[do ( limit start -- )
  \G Start a loop that `+loop` counts down to the limit, or skip it if `start`
  \G is less.
  ['] <= guarded-do ; compiler
: u-[do ( limit start -- )
  \G `-[do` for unsigned numbers.
  ['] u<= guarded-do ; compiler
: delta-i ( -- n )
  \G The innermost loop's limit minus its index.
  ]] i' i - [[ ; compiler
: array>mem ( count size -- bytes size )
  \G The operands of `mem+do` for an array.
  tuck * swap ;
internal
\ The stride is a local that no name can reach.
: stride! ( -- )  " stride" cell-local (declare-local) ;
: stride@ ( -- )  " stride" (local-fetch) (use-local) drop ;
: end-mem-loop ( orig do-sys -- )  stride@ ]] +loop endscope [[ ;
external
: mem+do ( addr bytes stride -- )
  \G Start a loop whose index steps up through a range. It ends with `loop`.
  postpone scope stride!
  ]] bounds u+do [[
  ['] end-mem-loop own-ending ; compiler
: mem-do ( addr bytes stride -- )
  \G Start a loop whose index steps down through a range. It ends with `loop`.
  ]] scope negate dup [[ stride!
  ]] + over + -[do [[
  ['] end-mem-loop own-ending ; compiler
: execute-exit ( i*x xt -- j*x )
  \G Run `xt`, and return.
  ]] execute exit [[ ; compiler

' throw alias fast-throw ( n -- )
  \G `throw`.
' catch alias catch-nobt ( i*x xt -- j*x 0 | i*x n )
  \G `catch`.
: exceptions ( xt count -- n )
  \G Make throw codes from `n` downwards, whose messages
  \G `xt ( index -- c-addr u )` gives.
  {: xt: message count :}
  0 count 0 ?do i message exception i 0= if nip else drop then loop ;
: ?errno-throw ( flag -- )
  \G Throw -37 if the flag is not zero. Without a C interface, no error number
  \G is left to tell more.
  0<> #file-error and throw ;
: ?ior ( x -- )
  \G Throw -37 for -1.
  -1 = ?errno-throw ;
-544 constant broken-pipe-error ( -- ior )
  \G The I/O result of a write to a pipe that nobody reads.
: ?warning ( i*x flag xt -- j*x )
  \G If the flag is not zero and `warnings` is on, let `xt` print a warning.
  swap 0<> warnings @ and 0= if drop exit then
  [: ." warning: " execute cr ;] stderr outfile-execute ;
internal
: warn ( c-addr u -- )  warnings @ if true ['] type ?warning else 2drop then ;
external
: warning" ( flag "ccc<quote>" -- )
  \G If the flag is not zero, print the text as a warning.
  postpone if "text (sliteral) ]] warn then [[ ; compiler
: !!fixme!! ( -- )
  \G Throw -21, for code that is yet to be written.
  #unsupported "this code is not written yet" fail ;
defer pause ( -- )  ' noop is pause
  \G Let the other tasks run, once `tasker.fs` is loaded.
variable leave-sp ( -- addr )  leave-sp leave-sp !
  \G A variable with which programs reset Gforth's list of pending `leave`s.
  \G Octlet keeps that list by itself.
