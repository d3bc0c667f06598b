\ Name tokens, and words that define or compile.

\ Word set: Gforth

: user ( "name" -- )
  \G Define a variable of which each task has its own.
  variable  latestxt >body (per-task) ;
' (literal) alias lit, ( x -- )
  \G Compile `x`, to be pushed when the definition runs.
' latestxt alias latestnt ( -- nt )
  \G The name token of the latest word.
' latest alias latest-name ( -- nt )
  \G The name token of the latest word, or 0 if it has no name.
' id. alias .id ( nt -- )
  \G Print a word's name and a space.
' words alias vlist ( -- )
  \G List the words of the first word list in the search order.
: look ( xt -- nt flag )
  \G The name token of a word, and whether it has one.
  >name dup 0<> ;
synonym [is] is ( xt "name" -- )
  \G Set what a deferred word runs.
' variable alias avariable ( "name" -- )
  \G Define a variable that holds an address.
' user alias auser ( "name" -- )
  \G Define a user variable that holds an address.
' constant alias aconstant ( addr "name" -- )
  \G Define a constant that is an address.
' value alias avalue ( addr "name" -- )
  \G Define a value that is an address.
' value alias varue ( x "name" -- )
  \G `value`, on which `addr` works anyway.
' 2value alias 2varue ( x1 x2 "name" -- )
  \G `2value`, on which `addr` works anyway.
' fvalue alias fvarue ( "name" -- ) ( F: r -- )
  \G `fvalue`, on which `addr` works anyway.
: udefer ( "name" -- )
  \G Define a deferred word that each task sets for itself.
  defer  latestxt >body (per-task) ;
: uvalue ( "name" -- )
  \G Define a value that is 0 at first, and of which each task has its own.
  0 value  latestxt >body (per-task) ;
synonym aliteral literal ( addr -- )
  \G Compile an address.
synonym <is> is ( xt "name" -- )
  \G Set what a deferred word runs.
' (2literal) alias 2lit, ( x1 x2 -- )
  \G Compile a pair.
' (fliteral) alias flit, ( F: r -- )
  \G Compile a float.
' (sliteral) alias slit, ( c-addr u -- )
  \G Compile a copy of a string.
: cliteral ( c-addr u -- )
  \G Compile a copy of a string, to be pushed as a counted one.
  here -rot s, (literal) ; compiler
' compile, alias xt, ( xt -- )
  \G Compile a use of a word.
0 constant nil ( -- 0 )
  \G The address that leads nowhere.
: defined ( "name" -- nt|0 )
  \G The name token of the next word, or 0 if there is none.
  parse-name find-name ;
' >name alias xt>name ( xt -- nt )
  \G The name token of a word.
' >name alias >head ( xt -- nt )
  \G The name token of a word.
' >name alias >head-noprim ( xt -- nt )
  \G The name token of a word.
' xt-see alias name-see ( nt -- )
  \G Print Forth that defines a word.
' (interpreter) alias name?int ( nt -- xt )
  \G The token that interpreting a word runs. Throws -14 if there is none.
' (word?) alias xt? ( x -- flag )
  \G True if a cell is an execution token.
' (word?) alias head? ( x -- flag )
  \G True if a cell is a name token.
: obsolete? ( nt -- flag )
  \G True if a word is going to be removed. None is.
  drop false ;
: name>link ( nt1 -- nt2|0 )
  \G The next older word of the same word list.
  dup (wordlist-of) (older) ;
: alias? ( nt -- flag )
  \G True if a word is another name for an older one.
  dup name>int <> ;
: (') ( "name" -- nt )
  \G The name token of the next word.
  (name) must-find ;
: ?found ( nt|0 -- nt )
  \G Throw -13 for 0.
  dup 0= #undefined-word and throw ;
: sfind ( c-addr u -- 0 | xt 1 | xt -1 )
  \G `find` for a string.
  find-name dup if found then ;

internal
variable last-cell ( -- addr )
: constant-action ( addr -- x )  @ ;
external
: last ( -- addr )
  \G A variable that holds a copy of `latest`.
  latest last-cell !  last-cell ;
: lastcfa ( -- addr )
  \G A variable that holds a copy of `latestxt`.
  latestxt last-cell !  last-cell ;
: create-from ( nt "name" -- )
  \G Define a word with an empty body that acts as another does. It is hidden
  \G until `reveal`.
  ['] constant-action (create-from) ;
: noname-from ( xt -- )
  \G Define a nameless word with an empty body that acts as another does.
  noname create-from ;
: reveal! ( xt wid -- )
  \G Put a word in a word list, under its own name.
  get-current >r set-current  dup name>string nextname alias  r> set-current ;
: header ( "name" -- )
  \G Define a word that is hidden until `reveal`.
  ['] last-cell create-from ;
' (set-compiler) alias set-compsem ( xt -- )
  \G Set what compiling the latest word runs.

internal
\ Starts a nameless definition that `xt` is to be given, with the word before it
\ as the latest.
: for-latest ( xt -- colon-sys )
  latestxt {: setter owner :}  :noname swap owner make-latest setter execute ;
external
: compsem: ( -- colon-sys )
  \G Start the code that compiling the latest word runs.
  ['] set-compsem for-latest ;
: opt: ( -- colon-sys )
  \G Start the code `( xt -- )` that `compile,` of the latest word runs.
  ['] set-optimizer for-latest ;
' opt: alias comp: ( -- colon-sys )
  \G `opt:`, by its older name.
: intsem: ( -- colon-sys )
  \G Start the code that interpreting the latest word runs. Compiling it runs
  \G what interpreting it did.
  ['] (set-interpreter) for-latest ;
: :is ( "name" -- colon-sys )
  \G Start a nameless definition, as the action of a deferred word.
  ' >r :noname swap r> defer! ;
: preserve ( "name" -- )
  \G Compile code that gives a deferred word the action that it has now.
  ' dup defer@ swap (2literal) postpone defer! ; compiler
: wrap-xt ( i*x xt1 xt2 xt3 -- j*x )
  \G Run `xt3` while the deferred word `xt2` has the action `xt1`.
  over defer@ {: action word code before :}
  action word defer!  code catch  before word defer!  throw ;

internal
variable inline-name ( -- addr )
: unresolved ( -- )
  #unsupported "this word was declared by `forward`, but has no definition yet"
  fail ;
: const-body, ( x1 .. xcells cells floats -- ) ( F: r1 .. rfloats -- )
  {: #cells #floats :}
  #floats 0 ?do (f>bits) loop  #floats 0 ?do (bits>f) (fliteral) loop
  0 #cells -do i 1- roll (literal) 1 -loop ;
\ The values lie below the colon-sys, so a copy of that waits on the return
\ stack.
: const-define ( i*x cells floats xt "name" -- ) ( F: j*r -- )
  >r : >r const-body, r> r> compile, postpone ; ;
external
: inline: ( "name" -- inline-sys )
  \G Start a definition whose code compiles what the word is to do.
  (name) inline-name $!  :noname ;
: ;inline ( inline-sys -- )
  \G End an `inline:`.
  postpone ; >r  inline-name $@ nextname : r> execute postpone ; ; compiler
: forward ( "name" -- )
  \G Declare a colon definition that comes later.
  defer ['] unresolved latestxt defer!  (forward) ;
: .unresolved ( -- )
  \G Print the words that `forward` has declared and that have no definition
  \G yet.
  [: dup (forward?) if cr id. ." is unresolved" else drop then true ;]
  get-current traverse-wordlist ;
: const-does> ( x1 .. xcells cells floats "name" -- ) ( F: r1 .. rfloats -- )
  \G Define a word that pushes these values, and then runs the code that
  \G follows.
  latestxt {: definer :}  cell allocate throw {: action :}
  action (literal) ]] @ const-define ; [[
  :noname swap action !
  definer make-latest ; compiler

internal
\ `xt2` runs `xt1` with the address of the latest word's data.
: with-latest-body ( xt1 -- xt2 )
  latestxt dup >body {: action owner body :}
  :noname body (literal) action compile, postpone ;  owner make-latest ;
: compile-with ( xt -- )  with-latest-body (set-compiler) ;
external
' create alias create-interpret/compile ( "name" -- )
  \G `create`, for a word that `interpretation>` and `compilation>` define.
: interpretation> ( -- quotation-sys )
  \G Start the code `( body -- )` that interpreting the created word runs.
  postpone [: ; compiler
: <interpretation ( quotation-sys -- )
  \G End an `interpretation>`.
  ]] ;] set-does> [[ ; compiler
: compilation> ( -- quotation-sys )
  \G Start the code `( body -- )` that compiling the created word runs.
  postpone [: ; compiler
: <compilation ( quotation-sys -- )
  \G End a `compilation>`.
  ]] ;] compile-with [[ ; compiler
