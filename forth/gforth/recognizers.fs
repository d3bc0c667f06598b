\ Recognizers: the steps of the text interpreter, as words that a program can
\ add to and reorder. A recognizer takes a name and gives a translation: some
\ data and a token with three actions, or just 0. Until a program changes the
\ sequence, Rust does the work of the common ones, and comes here for the rest.

\ Word set: Gforth

0 constant translate-none ( -- translation )
  \G What a recognizer gives for a name that it does not know.
: translate: ( interpret-xt compile-xt postpone-xt "name" -- )
  \G Define a translation token. Each action takes the data of a translation.
  create rot , swap , , ;
: ?rec-found ( translation -- translation )
  \G Throw -13 if nothing was recognized.
  dup 0= #undefined-word and throw ;
: interpreting ( i*x translation -- j*x )
  \G Interpret a translation.
  ?rec-found perform ;
: compiling ( i*x translation -- j*x )
  \G Compile a translation.
  ?rec-found cell+ perform ;
: postponing ( i*x translation -- j*x )
  \G Postpone a translation.
  ?rec-found 2 cells + perform ;

internal
: run-name ( i*x nt -- j*x )  (interpreter) execute ;
: compile-name ( i*x nt -- j*x )  name>compile execute ;
: postpone-name ( nt -- )  name>compile postpone, ;
: postpone-cell ( x -- )  (literal) postpone (literal) ;
: postpone-pair ( x1 x2 -- )  (2literal) postpone (2literal) ;
: postpone-float ( F: r -- )  (fliteral) postpone (fliteral) ;
: complex, ( F: r1 r2 -- )  fswap (fliteral) (fliteral) ;
: postpone-complex ( F: r1 r2 -- )  complex, postpone complex, ;
: big, ( B: a -- )  align here 0 , dup big! (literal) postpone (big-literal) ;
: postpone-big ( B: a -- )  big, postpone big, ;
: postpone-string ( c-addr u -- )  (sliteral) postpone (sliteral) ;
: unescaped ( c-addr1 u1 -- c-addr2 u2 )  (unescape) drop ;
: environment, ( c-addr u -- )  (sliteral) postpone getenv ;
: postpone-environment ( c-addr u -- )  (sliteral) postpone environment, ;
: interpret-local ( c-addr u -- )
  [: ." `" type ." ` only works inside a definition" ;]
  $tmp #compile-only -rot fail ;
: local, ( c-addr u -- )  (local-fetch) (use-local) drop ;
: postpone-local ( c-addr u -- )  (local-postpone) (use-local) drop ;
: change-local, ( c-addr u how -- )  (use-local) drop ;
: run-to ( i*x way xt -- j*x )  swap access ;
: to, ( way xt -- )  swap access, ;
: postpone-to ( way xt -- )  (2literal) postpone to, ;

\ A string may go on past the name that starts it, so this reads on in the
\ input.
variable scanned ( -- addr )
: scan-string ( c-addr1 u1 -- c-addr2 u2 )
  2dup (unescape) ?dup if drop 2nip exit then 2drop
  tuck scanned $!  bl scanned c$+!  unparsed scanned $+!
  scanned $@ (unescape) ?dup 0= if
    #undefined-word "this string has no closing quote" fail
  then
  fourth - 1- >in +!  rot drop ;

[: drop interpret-local ;] ' change-local, dup
translate: translate-to-local ( c-addr u how -- translation )
external

' interpret-local ' local, ' postpone-local
translate: translate-local ( c-addr u -- translation )
  \G The translation of a local.
' run-name ' compile-name ' postpone-name
translate: translate-name ( nt -- translation )
  \G The translation of a word.
' noop ' (literal) ' postpone-cell
translate: translate-cell ( x -- translation )
  \G The translation of a cell.
' noop ' (2literal) ' postpone-pair
translate: translate-dcell ( xd -- translation )
  \G The translation of a double, or of any pair.
' noop ' (fliteral) ' postpone-float
translate: translate-float ( -- translation ) ( F: r -- r )
  \G The translation of a float.
' noop ' complex, ' postpone-complex
translate: translate-complex ( -- translation ) ( F: r1 r2 -- r1 r2 )
  \G The translation of two floats.
' noop ' big, ' postpone-big
translate: translate-big ( -- translation ) ( B: a -- a )
  \G The translation of a big integer.
[: unescaped save-mem ;] [: unescaped (sliteral) ;]
[: unescaped postpone-string ;]
translate: translate-string ( c-addr u -- translation )
  \G The translation of a string, which may have the escapes of `s\"`.
[: scan-string save-mem ;] [: scan-string (sliteral) ;]
[: scan-string postpone-string ;]
translate: scan-translate-string ( c-addr u -- translation )
  \G The translation of a string that goes on in the input, up to its closing
  \G quote.
' getenv ' environment, ' postpone-environment
translate: translate-env ( c-addr u -- translation )
  \G The translation of the environment variable with this name.
' run-to ' to, ' postpone-to translate: translate-to ( way xt -- translation )
  \G The translation of `to`, `+to`, `addr`, `action-of` or `is`, which are ways
  \G 0 to 4, for a word.

true value .-is-dcell? ( -- flag )
  \G Whether `rec-number` takes a number with a point for a double.
[: (usual-recognizer) off ! ;] (set-setter)
: rec-none ( c-addr u -- translation )
  \G Recognize nothing.
  2drop 0 ;
: rec-local ( c-addr u -- translation )
  \G Recognize a local.
  2dup (local-check) (use-local) if translate-local else rec-none then ;

internal
: name-translation ( nt|0 -- translation )  dup if translate-name then ;
: drop-literal ( i*x kind -- )
  case
    cell-literal of drop endof
    float-literal of fdrop endof
    big-literal of big-drop endof
    dup if nip nip then
  endcase ;
: only-kind ( c-addr u kind token -- translation )
  {: kind token :}
  (literal?) dup kind = if drop token else drop-literal 0 then ;
: after-prefix ( c-addr1 u1 c-addr2 u2 -- c-addr3 u3 flag )
  {: d: name d: prefix :}  name prefix string-prefix?  name nip prefix nip > and
  if name prefix nip /string true else name false then ;
: vocabulary>wordlist ( nt|0 -- wid|0 )
  dup if (body?) then
  dup if @ ['] (wordlist-name) over swap catch if drop 0 then 0<> and then ;
: find-scoped ( c-addr u wid -- nt|0 )
  >r ':' $split dup 0= if 2drop r> find-name-in exit then
  2swap r> find-name-in vocabulary>wordlist ?dup if recurse else 2drop 0 then ;
external

: rec-name ( c-addr u -- translation )
  \G Recognize a local, or a word of the search order.
  2dup (local-check) (use-local) if
    translate-local
  else
    find-name name-translation
  then ;
: rec-scope ( c-addr u -- translation )
  \G Recognize `vocabulary:word`.
  ':' $split dup 0= if 2drop rec-none exit then
  2swap find-name vocabulary>wordlist ?dup if
    find-scoped name-translation
  else
    rec-none
  then ;
: rec-number ( c-addr u -- translation )
  \G Recognize a cell, a character or a double.
  2dup cell-literal translate-cell only-kind ?dup if 2nip exit then
  .-is-dcell? if double-literal translate-dcell only-kind else rec-none then ;
: rec-float ( c-addr u -- translation )
  \G Recognize a float.
  2dup '.' scan nip base @ #10 = and .-is-dcell? 0= and if
    >float translate-float and exit
  then
  float-literal translate-float only-kind ;
: rec-big ( c-addr u -- translation )
  \G Recognize a big integer.
  big-literal translate-big only-kind ;
: rec-offset ( c-addr u -- translation )
  \G Recognize an offset.
  offset-literal translate-dcell only-kind ;
: rec-string ( c-addr u -- translation )
  \G Recognize a string in quotes.
  2dup "\"" string-prefix? if
    1 /string scan-translate-string
  else
    rec-none
  then ;

internal
\ The imaginary part starts at the last sign that leaves a float on each side.
: split-complex? ( c-addr u at -- flag ) ( F: -- j*r )
  {: text length at :}
  text at + c@ dup '+' = swap '-' = or 0= if false exit then
  text at rec-float 0= if false exit then
  text length at /string rec-float if true else fdrop false then ;
: way-prefixes ( -- c-addr u )  "-+'@=" ;  \ in the order of the ways' numbers
: changing? ( c-addr u -- way true | false )
  {: d: name :}
  name dup 1 umin /string ">" string-prefix? 0= if false exit then
  way-prefixes name drop 1 (find) dup 0= if nip then ;
: local-change ( way -- how )
  case
    adding of (local-add) endof
    fetching-action of (local-action) endof
    (local-store) swap
  endcase ;
: forth-name ( c-addr u -- nt|0 )
  2dup find-name ?dup if nip nip else rec-scope dup if drop then then ;
external

: rec-complex ( c-addr u -- translation )
  \G Recognize a complex number, such as `1e+2ei`.
  2dup "i" string-suffix? 0= if rec-none exit then  1-
  dup 1 +do
    2dup i split-complex? if 2drop translate-complex unloop exit then
  loop rec-none ;
: rec-to ( c-addr u -- translation )
  \G Recognize `->value` for `to`, `+>value` for `+to`, `'>value` for `addr`,
  \G `@>word` for `action-of`, and `=>word` for `is`.
  2dup changing? 0= if rec-none exit then  -rot 2 /string
  2dup (local-check) (use-local) if
    rot local-change translate-to-local exit
  then
  forth-name ?dup if name>int translate-to else drop 0 then ;
: rec-dtick ( c-addr u -- translation )
  \G Recognize two backquotes and a name, for the word's name token.
  "``" after-prefix if
    forth-name dup if translate-cell then
  else
    rec-none
  then ;
: rec-tick ( c-addr u -- translation )
  \G Recognize a backquote and a name, for the word's execution token.
  "`" after-prefix if
    forth-name dup if name>int translate-cell then
  else
    rec-none
  then ;
: rec-body ( c-addr u -- translation )
  \G Recognize `<word>` and `<word+n>`, for an address in the word's data.
  "<" after-prefix >r 2dup ">" string-suffix? r> and 0= if rec-none exit then
  1- 2dup forth-name ?dup if nip nip >body translate-cell exit then
  2dup '+' scan-back dup 0= if 2drop rec-none exit then
  tuck 1- forth-name {: word :}
  /string cell-literal true only-kind 0= if 0 exit then
  word if word >body + translate-cell else drop 0 then ;
: rec-env ( c-addr u -- translation )
  \G Recognize `${NAME}`, for the value of an environment variable.
  "${" after-prefix >r 2dup "}" string-suffix? r> and if
    1- translate-env
  else
    rec-none
  then ;
: rec-meta ( c-addr u -- translation )
  \G Recognize `kind?text` as `rec-kind` recognizes the text.
  '?' $split dup 0= if 2drop rec-none exit then
  2swap "rec-" 2swap s+ over >r find-name r> free throw
  ?dup if name>int execute else rec-none then ;

internal
\ A sequence has a mark, and a stack of recognizers whose top is tried first.
$7d00000000000003 constant sequence-mark ( -- x )
: try-each ( c-addr u sequence -- translation )
  cell+ {: d: name stack :}  0 stack stack# -do
    i stack stack# <= if
      name stack $@ drop i 1- th@ execute ?dup if unloop exit then
    then
  1 -loop 0 ;
: sequence? ( xt -- flag )  (body?) dup if @ sequence-mark = then ;
: behind-defers ( xt1 -- xt2 )  100 0 do dup (deferred?) if defer@ then loop ;
: recognizers ( xt -- stack )
  behind-defers dup sequence? 0= if
    1 #unsupported "that is no sequence of recognizers" refuse
  then
  >body cell+ ;
external

: rec-sequence: ( xtu .. xt1 u "name" -- )
  \G Define a recognizer that tries these in turn, `xt1` first.
  create sequence-mark , here 0 , set-stack  does> try-each ;
: get-recs ( xt -- xtu .. xt1 u )
  \G The recognizers of a sequence.
  recognizers get-stack ;

\ They are listed from the last that is tried to the first.
depth >r
' rec-meta ' rec-env ' rec-body ' rec-tick ' rec-dtick ' rec-to ' rec-string
' rec-offset ' rec-big ' rec-complex ' rec-float
' rec-number ' rec-scope ' rec-name
depth r> - rec-sequence: rec-default ( c-addr u -- translation )
  \G The usual sequence of recognizers.
defer rec-forth ( c-addr u -- translation )  ' rec-default is rec-forth
  \G The recognizer that the text interpreter uses.
' rec-forth >body (recognizer) !  ' rec-default (usual-recognizer) !

: set-recs ( xtu .. xt1 u xt -- )
  \G Set the recognizers of a sequence.
  dup behind-defers ['] rec-default = if (usual-recognizer) off then
  recognizers set-stack ;
: rec-filter ( c-addr u filter-xt rec-xt -- translation )
  \G Run a recognizer, and keep its result only if
  \G `filter-xt ( translation -- translation flag )` gives true.
  depth 4 - fdepth {: xt: wanted? xt: recognize cells floats :}
  recognize dup 0= ?exit  wanted? ?exit
  cells (set-depth)  fdepth floats +do fdrop loop  0 ;
: rec-forth-nt? ( c-addr u -- nt|0 )
  \G The word that the text interpreter takes a name for, or 0.
  [: dup translate-name = ;] ['] rec-forth rec-filter dup if drop then ;
: recs ( -- )
  \G Print the recognizers of the text interpreter, the first one first.
  ['] rec-forth get-recs 0 ?do id. loop ;

: no.extensions ( c-addr u -- )
  \G Throw -13 for a name.
  (undefined) (never) ;
defer interpreter-notfound1 ( c-addr u -- i*x xt )
  \G What gives the action for an interpreted name that nothing recognizes.
defer compiler-notfound1 ( c-addr u -- i*x xt )
  \G What gives the action for a compiled name that nothing recognizes.
' no.extensions dup is interpreter-notfound1 is compiler-notfound1

internal
: unrecognized ( i*x c-addr u -- j*x )
  state @ if compiler-notfound1 else interpreter-notfound1 then execute ;
\ A word to interpret is left to the caller.
: (interpret-name) ( i*x c-addr u -- j*x nt|0 )
  2dup {: d: name :}  rec-forth {: token :}
  token 0= if name unrecognized 0 exit then
  state @ if token compiling 0 exit then
  token translate-name <> if token interpreting 0 then ;
: (postpone-name) ( c-addr u -- 0 )
  2dup {: d: name :}  rec-forth
  dup 0= if name no.extensions then  postponing 0 ;
external
