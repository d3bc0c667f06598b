\ Closures: quotations that take values from the stacks where they are made, and
\ push them again when they run. Each is a nameless word whose body is a record
\ on the heap. Records are used again, and so are their words.

internal
\ A site is one place in the source that makes closures.
begin-structure /site ( -- u )
  field: site-cells ( site -- addr )    \ how many it captures
  field: site-floats ( site -- addr )
  field: site-free ( site -- addr )     \ a list of records
  field: site-local ( site -- addr )    \ those of its local closures in use
end-structure

begin-structure /closure ( -- u )
  field: closure-link ( closure -- addr )
  field: closure-word ( closure -- addr )
  field: closure-site ( closure -- addr )  \ 0 once it has been freed
  field: closure-mark ( closure -- addr )  \ `rp@` when a local one was made
end-structure

\ The captured cells follow the record, and then the floats.
: cell-offset ( index -- u )  cells /closure + ;
: float-offset ( index site -- u )  site-cells @ + cell-offset ;
: record-size ( site -- u )  dup site-floats @ swap float-offset ;
: allocate-zeros ( u -- addr )  dup allocate throw tuck swap erase ;

: unlink ( list -- closure|0 )
  dup @ dup if dup closure-link @ rot ! else nip then ;
: link ( closure list -- )  2dup @ swap closure-link !  ! ;
: release ( closure -- )
  dup closure-site @  over closure-site off  site-free link ;
: ?alive ( closure -- closure )
  dup closure-site @ 0= if
    #invalid-address "this closure has been freed" fail
  then ;

: take-record ( site -- closure )
  dup site-free unlink ?dup if nip else record-size allocate-zeros then ;
: with-word {: action closure -- closure :}
  \ A new record has no word, and a marker may have removed that of an old one.
  closure closure-word @ (word?) 0= if
    closure action (closure) closure closure-word !
  then  closure ;
: on-heap ( action site -- closure )
  dup take-record  tuck closure-site !  with-word ;
: for-once ( action site -- closure )  on-heap ;

\ The local closures that a site has made at this depth or deeper are done with.
: stale? ( closure|0 mark -- flag )
  over if swap closure-mark @ >= else drop then ;
: new-in-frame {: action site mark -- closure :}
  site site-local {: in-use :}
  begin in-use @ mark stale? while in-use unlink release repeat
  action site on-heap  mark over closure-mark !  dup in-use link ;
: made-at? ( closure|0 mark -- flag )
  over if swap closure-mark @ = else drop then ;
: in-frame ( action site -- closure )
  rp@  over site-local @  2dup swap made-at?
  if nip nip with-word else drop new-in-frame then ;

\ Compiles ( closure -- i*x closure ) ( F: -- j*r ).
: unpack, {: site -- :}
  site site-floats @ 0 ?do
    postpone dup  i site float-offset (literal)  postpone + postpone f@
  loop
  site site-cells @ 0 ?do
    postpone dup  i cell-offset (literal)  postpone + postpone @ postpone swap
  loop ;
\ Compiles ( i*x closure -- closure ) ( F: j*r -- ).
: pack, {: site -- :}
  0 site site-floats @ -do
    postpone dup  i 1- site float-offset (literal)  postpone + postpone f!
  1 -loop
  0 site site-cells @ -do
    postpone tuck  i 1- cell-offset (literal)  postpone + postpone !
  1 -loop ;

\ What the words of a site's closures do with their records.
: new-action {: code site maker -- action :}
  postpone [:  postpone ?alive  site unpack,
  maker ['] for-once = if postpone release else postpone drop then
  code compile,  (end-quotation) ;
: make, {: action site maker -- :}
  action site (2literal)  maker compile,  site pack,
  postpone closure-word postpone @ ;
: new-site ( cells floats -- site )
  /site allocate-zeros  tuck site-floats !  tuck site-cells ! ;

\ The quotation is begun as if by the interpreter, so that its end gives a
\ token.
: open-code ( -- state quotation-sys )  state @  postpone [ postpone [: ;
: end-closure ( state quotation-sys site maker -- | xt )
  {: site maker :}  (end-quotation) site maker new-action {: compiling action :}
  compiling if
    ]  action site maker make,
  else
    postpone [:  action site maker make,  (end-quotation) execute
  then ;
: closure-sys ( state quotation-sys cells floats maker -- closure-sys )
  >r new-site r>  ['] end-closure own-ending ;
: start-closure ( cells floats maker -- closure-sys )
  {: #cells #floats maker :}  open-code  #cells #floats maker closure-sys ;
: named-maker ( c-addr u -- xt )
  2dup ":}l" str= if 2drop ['] in-frame exit then
  2dup ":}h1" str= if 2drop ['] for-once exit then
  2dup ":}h" str= -rot ":}d" str= or if ['] on-heap exit then
  #control-mismatch
  "the locals of a closure end with `:}l`, `:}h`, `:}h1` or `:}d`" fail ;
external

\ Word set: Gforth

: [{: ( "locals :}h" -- closure-sys )
  \G Start a closure that captures these locals. `:}l` ends them for one that
  \G lasts until the word returns, `:}h` until `free-closure`, `:}h1` until it
  \G has run, and `:}d` for good. `;]` ends its code.
  open-code  cells-taken off floats-taken off  0 closer-text c!  postpone {:
  cells-taken @ floats-taken @ closer-text count
  named-maker closure-sys ; immediate
: free-closure ( xt -- )
  \G Free a closure that is on the heap.
  dup (body?) dup if 2dup closure-word @ = and then
  dup if dup closure-site @ 0<> and then
  ?dup 0= if
    1 #invalid-address "that is no closure, or it has been freed" refuse
  then  release drop ;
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
