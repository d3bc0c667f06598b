\ Closures: quotations that take values from the stacks where they are made, and push them again when they run.
\ Each is a nameless word whose body is a record on the heap. Records are used again, and so are their words.

internal
begin-structure /closure ( -- u )
  field: closure-link ( closure -- addr )
  field: closure-word ( closure -- addr )
  field: closure-code ( closure -- addr )
  field: closure-once? ( closure -- addr )
  field: closure-mark ( closure -- addr )    \ for a local one, `rp@` when it was made
  field: closure-cells ( closure -- addr )   \ a stack
  field: closure-floats ( closure -- addr )  \ a stack
end-structure
variable free-closures ( -- addr )

: unlink ( list -- closure|0 )  dup @ dup if dup closure-link @ rot ! else nip then ;
: link ( closure list -- )  2dup @ swap closure-link !  ! ;
: release ( closure -- )  dup closure-code off  free-closures link ;
: push-captured ( closure -- i*x ) ( F: -- j*r )
  dup closure-floats $@ bounds ?do i f@ float +loop  closure-cells $@ bounds ?do i @ cell +loop ;
: run-closure ( i*x closure -- j*x )
  dup >r push-captured  r@ closure-code @
  dup 0= if #invalid-address "this closure has been freed" fail then
  r@ closure-once? @ if r@ release then  rdrop execute ;

: new-record ( -- closure )  /closure allocate throw dup /closure erase ;
\ A marker may have removed the word of a record.
: with-word ( closure -- closure )
  dup closure-word @ (word?) 0= if dup ['] run-closure (closure) over closure-word ! then ;
: capture ( i*x cells floats code closure -- xt ) ( F: j*r -- )
  with-word {: #cells #floats code closure :}
  code closure closure-code !  closure closure-once? off
  #cells closure closure-cells set-stack
  #floats 0 ?do (f>bits) loop  #floats 0 ?do i roll loop  #floats closure closure-floats set-stack
  closure closure-word @ ;

: on-heap ( i*x code cells floats -- xt )  rot free-closures unlink ?dup 0= if new-record then capture ;
: for-once ( i*x code cells floats -- xt )  on-heap dup >body closure-once? on ;
\ Each place that makes local closures keeps a list of them. Those made at this depth or deeper are done with.
: stale? ( closure|0 mark -- flag )  over if swap closure-mark @ >= else drop then ;
: in-frame ( i*x code cells floats list -- xt )
  rp@ {: list mark :}  begin list @ mark stale? while list unlink release repeat
  on-heap  mark over >body closure-mark !  dup >body list link ;

: maker, ( cells floats maker -- )
  -rot (2literal)  dup ['] in-frame = if cell allocate throw dup off (literal) then  compile, ;
: end-closure ( cells floats maker quotation-sys -- | xt )
  swap >r -rot 2>r (end-quotation) 2r> r>
  state @ if maker, else dup ['] in-frame = if drop ['] on-heap then execute then ;
: closure-sys ( quotation-sys cells floats maker -- closure-sys )  3 roll ['] end-closure own-ending ;
: start-closure ( cells floats maker -- closure-sys )  >r 2>r postpone [: 2r> r> closure-sys ;
: named-maker ( c-addr u -- xt )
  2dup ":}l" str= if 2drop ['] in-frame exit then
  2dup ":}h1" str= if 2drop ['] for-once exit then
  2dup ":}h" str= -rot ":}d" str= or if ['] on-heap exit then
  #control-mismatch "the locals of a closure end with `:}l`, `:}h`, `:}h1` or `:}d`" fail ;
external

\ Word set: Gforth

: [{: ( "locals :}h" -- closure-sys )
  \G Start a closure that captures these locals. `:}l` ends them for one that lasts until the word returns,
  \G `:}h` until `free-closure`, `:}h1` until it has run, and `:}d` for good. `;]` ends its code.
  postpone [:  cells-taken off floats-taken off  0 closer-text c!  postpone {:
  cells-taken @ floats-taken @ closer-text count named-maker closure-sys ; immediate
: free-closure ( xt -- )
  \G Free a closure that is on the heap.
  dup (body?) dup if 2dup closure-word @ = and then  dup if dup closure-code @ 0<> and then
  ?dup 0= if 1 #invalid-address "that is no closure, or it has been freed" refuse then  release drop ;
: [n:l ( -- closure-sys )
  \G Start a closure that captures a cell, and lasts until the word returns.
  1 0 ['] in-frame start-closure ; immediate
: [d:l ( -- closure-sys )
  \G Start a closure that captures a double, and lasts until the word returns.
  2 0 ['] in-frame start-closure ; immediate
: [f:l ( -- closure-sys )
  \G Start a closure that captures a float, and lasts until the word returns.
  0 1 ['] in-frame start-closure ; immediate
: [n:d ( -- closure-sys )
  \G Start a closure that captures a cell, and lasts for good.
  1 0 ['] on-heap start-closure ; immediate
: [d:d ( -- closure-sys )
  \G Start a closure that captures a double, and lasts for good.
  2 0 ['] on-heap start-closure ; immediate
: [f:d ( -- closure-sys )
  \G Start a closure that captures a float, and lasts for good.
  0 1 ['] on-heap start-closure ; immediate
: [n:h ( -- closure-sys )
  \G Start a closure that captures a cell, and lasts until `free-closure`.
  1 0 ['] on-heap start-closure ; immediate
: [d:h ( -- closure-sys )
  \G Start a closure that captures a double, and lasts until `free-closure`.
  2 0 ['] on-heap start-closure ; immediate
: [f:h ( -- closure-sys )
  \G Start a closure that captures a float, and lasts until `free-closure`.
  0 1 ['] on-heap start-closure ; immediate
: [n:h1 ( -- closure-sys )
  \G Start a closure that captures a cell, and lasts until it has run.
  1 0 ['] for-once start-closure ; immediate
: [d:h1 ( -- closure-sys )
  \G Start a closure that captures a double, and lasts until it has run.
  2 0 ['] for-once start-closure ; immediate
: [f:h1 ( -- closure-sys )
  \G Start a closure that captures a float, and lasts until it has run.
  0 1 ['] for-once start-closure ; immediate
