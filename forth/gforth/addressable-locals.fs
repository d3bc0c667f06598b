\ Locals that have an address. The locals stack is outside memory, so each of
\ its cells has a shadow on the heap, and such a local is an ordinary one that
\ holds the address of its shadow.

internal
(locals-cells) (memory) 256 / min constant #shadows ( -- n )
variable shadows ( -- addr )
: first-shadow ( -- addr )
  shadows @ 0= if #shadows cells allocate throw shadows ! then  shadows @ ;
\ A word's shadows count down from the top of its locals, as their number is not
\ known yet.
: shadow ( cells-up-to-its-end -- addr )
  (locals-depth) dup #shadows > if
    #return-overflow
    "too many locals have an address (raise the limit with --memory)" fail
  then
  swap - cells first-shadow + ;

\ Declares a local with `n` cells of shadow, and compiles ( -- addr ).
: declare-shadow ( c-addr u n -- )
  1 max dup 1 ?do postpone 0 "" cell-local (declare-local) loop drop
  (local-cells) 1+ (literal) ]] shadow dup [[  cell-local (declare-local) ;
: declare-stored ( c-addr u without-value? kind cells store -- )
  {: d: name zero? kind size store :}
  kind zero? take-value  name size declare-shadow  store compile, ;
: declare-buffer ( c-addr u without-value? -- )
  drop 2dup + cell- @ {: size :}
  cell -  size aligned cell / declare-shadow
  size (literal) postpone erase ;
variable buffer-name ( -- addr )

local-types set-current
: w^ ( -- xt )  [: cell-local 1 ['] ! declare-stored ;] ;
: c^ ( -- xt )  [: cell-local 1 ['] c! declare-stored ;] ;
: d^ ( -- xt )  [: double-local 2 ['] 2! declare-stored ;] ;
: f^ ( -- xt )  [: float-local 1 ['] f! declare-stored ;] ;
\ The size travels behind the name until the local is declared.
"a buffer" nextname
: ( c-addr1 u1 "size ]" -- c-addr2 u2 xt )
  buffer-name $!  state @ >r state off  ']' parse evaluate  r> state !
  buffer-name $@len dup cell+ buffer-name $!len  buffer-name $@ drop + !
  buffer-name $@ ['] declare-buffer ;
external
