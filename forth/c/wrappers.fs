\ Gforth's interface to C. Each declaration adds a wrapper to a source text,
\ which is compiled at `end-c-library`, or else at the first call of one.
\
\ A wrapper takes its cells from the array `x` and its floats from `r`, and
\ leaves its results there.

\ Word set: C

require c/signatures.fs
internal

\ Between UTF-8 and wide strings, whatever the locale

\ A byte that starts no sequence stands for itself.
: .widen ( -- )
  ." static wchar_t *octlet_widen(const char *text, Cell size) {" cr
  ."   wchar_t *wide = calloc(size + 1, sizeof *wide), *out = wide;" cr
  ."   for (const char *end = text + size; wide && text < end; out++) {" cr
  ."     unsigned char first = *text++;" cr
  ."     int more = (first >= 0xc0) + (first >= 0xe0) + (first >= 0xf0);" cr
  ."     *out = more ? first & 0x3f >> more : first;" cr
  ."     while (more-- && text < end && (*text & 0xc0) == 0x80)" cr
  ."       *out = *out << 6 | (*text++ & 0x3f);" cr
  ."   }" cr
  ."   return wide;" cr
  ." }" cr ;
\ The result lasts until the library gives the next.
: .narrow ( -- )
  ." static void octlet_narrow(const wchar_t *wide, Cell *x) {" cr
  ."   static char *text;" cr
  ."   free(text);" cr
  ."   char *out = text = wide ? malloc(4 * wcslen(wide) + 1) : 0;" cr
  ."   for (; text && *wide; wide++) {" cr
  ."     int more = (*wide > 0x7f) + (*wide > 0x7ff) + (*wide > 0xffff);" cr
  ."     *out++ = more ? 0xff80 >> more | *wide >> 6 * more : *wide;" cr
  ."     while (more--) *out++ = 0x80 | (*wide >> 6 * more & 0x3f);" cr
  ."   }" cr
  ."   x[0] = (Cell)text; x[1] = out - text;" cr
  ." }" cr ;
: .wide-conversions ( -- )  ." #include <wchar.h>" cr  .widen .narrow ;

\ The library that is being declared

variable c-source ( -- addr )  \ string
variable c-options ( -- addr )  \ string
variable unbuilt-slots ( -- addr )
variable has-wide-strings ( -- addr )

\ Slots are on the heap, as a marker may remove their words before the build.
begin-structure /slot ( -- u )
  field: slot-function ( slot -- addr )
  field: earlier-slot ( slot -- addr )
  field: slot-number ( slot -- addr )
end-structure

: .wrapper-name ( slot -- )  ." octlet_wrapper_" slot-number @ 0 dec.r ;
: .prelude ( -- )
  ." #define _GNU_SOURCE 1" cr
  ." #include <stdint.h>" cr ." #include <stdio.h>" cr
  ." #include <stdlib.h>" cr ." #include <string.h>" cr
  ." typedef long Cell; typedef unsigned long UCell; typedef double Float;" cr
  has-wide-strings @ if .wide-conversions then ;
: forget-declarations ( -- )  c-source $free  unbuilt-slots off ;
: fill-slots ( library slot -- )
  {: library slot :}
  begin slot while
    slot ['] .wrapper-name $tmp library (c-symbol)  slot slot-function !
    slot earlier-slot @ to slot
  repeat ;
: build-library ( -- )
  unbuilt-slots @ {: slot :}
  slot 0= if forget-declarations exit then
  [: .prelude c-source $@ type ;] $tmp  forget-declarations
  c-options $@ (build-c)  slot fill-slots ;
: built-wrapper ( slot -- function )
  build-library  slot-function @ ?dup ?exit
  #unsupported "the library of this word could not be built" fail ;
: wrapper-of ( slot -- function )
  dup slot-function @ if slot-function @ else built-wrapper then ;

: new-slot ( -- slot )
  unbuilt-slots @  /slot allocate throw {: earlier slot :}
  slot slot-function off  earlier slot earlier-slot !
  earlier if earlier slot-number @ 1+ else 0 then  slot slot-number !
  slot unbuilt-slots !  slot ;
: +c-option ( c-addr u prefix-addr prefix-u -- )
  (permit-c)  [: space type type ;] c-options $exec ;

\ Types

variable c-cells-taken ( -- addr )
variable c-floats-taken ( -- addr )
variable c-before ( -- addr )  \ string: statements before the call
variable c-call ( -- addr )  \ string: the expression
variable c-after ( -- addr )  \ string: statements after it

32 constant most-operands ( -- u )

: next-index ( counter -- u )
  dup @ most-operands = if
    #unsupported "a function of C takes at most 32 cells and 32 floats" fail
  then
  dup @  1 rot +! ;
: .cell ( u -- )  ." x[" 0 dec.r ." ]" ;
: .next-cell ( -- )  c-cells-taken next-index .cell ;
: .next-float ( -- )  ." r[" c-floats-taken next-index 0 dec.r ." ]" ;
: .string-name ( u -- )  ." s" 0 dec.r ;
\ The copier is a function of C, whose result must be freed.
: .copy-string ( u copier-addr copier-u -- )
  {: index copier length :}
  ." void *" index .string-name ."  = " index .cell ."  ? "
  copier length type ." ((char *)" index .cell ." , " index 1+ .cell
  ." ) : 0; " ;
: .next-string ( copier-addr copier-u -- )
  c-cells-taken next-index {: copier length index :}
  c-cells-taken next-index drop
  index .string-name
  index copier length ['] .copy-string c-before $exec
  index [: ." free(" .string-name ." ); " ;] c-after $exec ;

\ A type may have a cast in braces after it.
: split-cast ( c-addr u -- type-addr type-u cast-addr cast-u )
  '{' $split  dup if 1- then ;
: refuse-type ( c-addr u -- )
  "is none of the types n u a d ud r s ws t 0 func void" refuse-c ;
: .argument ( c-addr u -- )
  split-cast type {: kind size :}
  case
    kind size "n" str= ?of .next-cell endof
    kind size "u" str= ?of ." (UCell)" .next-cell endof
    kind size "a" str=  kind size "func" str= or
      ?of ." (void *)" .next-cell endof
    kind size "d" str=  kind size "ud" str= or
      ?of .next-cell  c-cells-taken next-index drop endof
    kind size "r" str= ?of .next-float endof
    kind size "s" str= ?of ." (char *)" "strndup" .next-string endof
    kind size "ws" str=
      ?of has-wide-strings on  "octlet_widen" .next-string endof
    kind size "0" str= ?of ." NULL" endof
    kind size refuse-type  0
  endcase ;
: c-type ( "type" -- c-addr u )
  parse-name dup ?exit
  #missing-name "the types end with `--` and that of the result" fail ;
: nothing? ( c-addr u -- flag )  2dup "void" str= -rot "..." str= or ;
: .arguments ( "types --" -- )
  false {: follows :}
  begin c-type 2dup "--" str= 0= while
    2dup nothing? if 2drop else
      follows if ." , " then  .argument  true to follows
    then
  repeat
  2drop ;

: .call ( -- )  c-call $@ type ." ; " ;
: .string-result ( -- )
  ." const char *text = (const char *)" .call
  ." x[0] = (Cell)text; x[1] = text ? strlen(text) : 0; " ;
: .wide-result ( -- )
  has-wide-strings on
  ." const wchar_t *text = " .call ." octlet_narrow(text, x); " ;
\ Prints the statement with the call, and gives how many results it has.
: .result ( c-addr u -- cells floats )
  split-cast {: kind size cast length :}
  case
    kind size "void" str= ?of .call  0 0 endof
    kind size "n" str=  kind size "u" str= or  kind size "a" str= or
    kind size "func" str= or
      ?of ." x[0] = (Cell)" .call  1 0 endof
    kind size "d" str=
      ?of ." x[0] = " .call ." x[1] = -(x[0] < 0); "  2 0 endof
    kind size "ud" str= ?of ." x[0] = " .call ." x[1] = 0; "  2 0 endof
    kind size "r" str= ?of ." r[0] = " .call  0 1 endof
    kind size "s" str= ?of .string-result  2 0 endof
    kind size "ws" str= ?of .wide-result  2 0 endof
    kind size "t" str= ?of cast length type .next-cell ."  = " .call  0 0 endof
    kind size refuse-type  0
  endcase ;

\ Declarations

variable wrapped-name ( -- addr )  \ string

: start-wrapper ( "forth-name" -- )
  (permit-c)  (name) wrapped-name $!
  c-cells-taken off  c-floats-taken off
  c-before $free  c-call $free  c-after $free ;
: .wrapper ( slot -- )
  ." void " .wrapper-name ." (Cell *x, double *r) { "
  c-before $@ type  c-after $@ type ." }" cr ;
: end-wrapper ( result-addr result-u -- )
  ['] .result c-before $exec {: cells-given floats-given :}
  new-slot {: slot :}
  slot ['] .wrapper c-source $exec
  wrapped-name $@ nextname  :
  slot postpone literal  postpone wrapper-of
  c-cells-taken @ c-floats-taken @ cells-given floats-given bljoin
  postpone literal
  postpone (call-wrapper)  postpone ; ;

: +callback-type ( signature1 c-addr u -- signature2 )
  split-cast 2drop {: kind size :}
  kind size nothing? ?exit
  kind size "r" str= if +c-double exit then
  kind size "n" str=  kind size "u" str= or  kind size "a" str= or
  kind size "func" str= or if +c-cell exit then
  kind size "is none of a callback's types n u a r func void" refuse-c ;
: callback-answer ( c-addr u -- kind )
  0 -rot +callback-type {: signature :}
  signature c-floats if double-answer exit then
  signature c-cells if cell-answer else no-answer then ;
: read-callback ( "types -- type" -- signature )
  0 begin c-type 2dup "--" str= 0= while +callback-type repeat 2drop
  c-type callback-answer +c-answer ;

external

: clear-libs ( -- )
  \G Forget the libraries and the options for the C compiler.
  c-options $free ;
: c-library-name ( c-addr u -- )
  \G Begin a library of wrappers. The name does not matter, as the cache goes
  \G by contents.
  (permit-c) 2drop  unbuilt-slots @ if build-library then ;
: c-library ( "name" -- )
  \G Begin a library of wrappers.
  (name) c-library-name ;
: end-c-library ( -- )
  \G Compile the wrappers that have been declared, or find them in the cache.
  (permit-c) build-library clear-libs ;
: write-c-prefix-line ( c-addr u -- )
  \G Add a line to the C source.
  (permit-c)  [: type cr ;] c-source $exec ;
: \c ( "line" -- )
  \G Add the rest of the line to the C source.
  10 parse write-c-prefix-line ;
' write-c-prefix-line alias save-c-prefix-line ( c-addr u -- )
  \G Gforth 0.7's name for `write-c-prefix-line`.
synonym c-lib forth ( -- )
  \G The vocabulary in which Gforth keeps `write-c-prefix-line`.
: add-lib ( c-addr u -- )
  \G Link with a library, named as for `-l`.
  "-l" +c-option ;
: add-libpath ( c-addr u -- )
  \G Look for libraries in a folder too.
  2dup "-L" +c-option  "-Wl,-rpath," +c-option ;
: add-incdir ( c-addr u -- )
  \G Look for headers in a folder too.
  "-I" +c-option ;
: add-cflags ( c-addr u -- )
  \G Give the C compiler some options, as text for the shell.
  "" +c-option ;
' add-cflags alias add-ldflags ( c-addr u -- )
  \G Give the linker some options, as text for the shell.

: c-function ( "forth-name" "c-name" "types" "--" "type" -- )
  \G Define a word that calls a function or a macro of C.
  start-wrapper
  [: (name) type ." (" .arguments ." )" ;] c-call $exec
  c-type end-wrapper ;
: c-funptr ( "forth-name" "{cast}" "types" "--" "type" -- )
  \G Define a word that calls the pointer on top of its operands. The cast
  \G makes a function of `ptr`.
  start-wrapper
  [: '{' parse 2drop  '}' parse type ." (" .arguments ." )" ;] c-call $exec
  [: ." Cell ptr = " .next-cell ." ; " ;] c-before $exec
  c-type end-wrapper ;
: c-value ( "forth-name" "c-name" "--" "type" -- )
  \G Define a word that gives the value of a constant or a variable of C.
  start-wrapper  (name) c-call $!
  ['] .arguments $tmp 2drop  c-type end-wrapper ;
: c-variable ( "forth-name" "c-name" -- )
  \G Define a word that gives the address of a variable of C.
  start-wrapper  "&" c-call $!  (name) c-call $+!  "a" end-wrapper ;
: c-callback ( "forth-name" "types" "--" "type" -- )
  \G Define a word `( xt -- addr )` that makes a function for C to call.
  (permit-c)  (name) wrapped-name $!  read-callback
  wrapped-name $@ nextname create ,
  does> ( xt -- addr )  @ (callback) ;
' c-callback alias c-callback-thread ( "forth-name" "types" "--" "type" -- )
  \G As `c-callback`. A call from another thread does nothing, and gives 0.
8 value callback# ( -- u )
  \G How many callbacks of a kind Gforth makes room for. It does not matter.

internal
variable library-error ( -- addr )  \ string
external

: lib-error ( -- c-addr u )
  \G Why `open-lib` or `lib-sym` last gave 0.
  library-error $@ ;
: open-lib ( c-addr u -- library )
  \G Load a shared library, or give 0.
  (permit-c)  ['] (open-library) catch ?dup 0= ?exit
  error-message library-error $!  2drop 0 ;
: lib-sym ( c-addr u library -- addr )
  \G The address of a symbol in a library, or 0.
  {: name length library :}
  name length library (c-symbol) ?dup ?exit
  name length [: ." undefined symbol: " type ;] $tmp library-error $!  0 ;
