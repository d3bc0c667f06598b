\ Gforth's object model with a current object, to which all fields and methods
\ refer.
\
\ A class is a token for each method, after two cells with sizes. An object is
\ its fields, after a cell with its class.

require gforth/value-fields.fs
also internals

\ The current object

0 value o ( -- object )
  \G The current object.
: >o ( object -- ) ( R: -- previous )
  \G Make an object the current one, until `o>`.
  r> o >r >r  to o ;
: o> ( R: previous -- )
  \G Go back to the object that was current before `>o`.
  r> r> to o >r ;
: catch ( i*x xt -- j*x 0 | i*x n )
  \G `catch`, which after a throw also restores the current object.
  o {: before :}  catch  dup if before to o then ;

\ Classes

: >osize ( class -- addr )
  \G The cell that holds the size of the fields of a class.
  cell- ;
: >methods ( class -- addr )
  \G The cell that holds the size of the methods of a class.
  2 cells - ;

align 0 , 0 ,  here constant object ( -- class )
  \G The class from which all others descend.

internal
: current-class ( -- class )  o cell- @ ;
: method-cell ( class xt -- addr )  >body @ + ;
to-table: method-ways ! n/a [noop] @ !
' method-cell method-ways to-class: method-class ( -- class )
: method? ( xt -- flag )  (setter) ['] method-class = ;
: method-action ( i*x xt -- xt2 )
  dup method? if method-cell @ else defer@ then ;
external

: method ( methods1 fields "name" -- methods2 fields )
  \G Define a word that runs a method of the current object's class. At first
  \G that does nothing: `xt class is name` sets it.
  create over ,  cell under+  ['] method-class set-to
  does> @ current-class + perform ;
: :method ( class "name" -- colon-sys )
  \G Start a nameless definition, as a method of a class.
  ' method-cell >r  :noname swap r> ! ;
: defers ( "name" -- )
  \G Compile what a deferred word runs now; after `[ class ]`, its method.
  ' method-action compile, ; compiler

\ Fields

internal
\ Runs a word that defines a field, for a nameless one.
: nameless-field ( i*x definer -- fields xt )  noname execute latestxt ;
: own-field ( i*x definer "name" -- fields )
  nameless-field {: field :}
  : postpone o field compile, postpone ; ;
\ How `to` changes a field of the current object, from how it changes any.
: own-ways ( field-xt -- class-xt )
  class cell+ 2@ {: ways locate :}
  :noname ]] o swap [[ locate compile, postpone ;
  ways noname to-class: latestxt ;
: own-value ( fields1 definer "name" -- fields2 )
  nameless-field  dup own-ways {: field ways :}
  create field >body 2@ 2,  ways set-to
  does> 2@ o + swap execute ;

\ Between `class` and `end-class`, these stand in for the words of their names.
wordlist constant field-definers ( -- wid )
: stand-ins ( xt "names<eol>" -- )
  {: maker :}
  get-current  field-definers set-current
  begin parse-name dup while
    2dup find-name name>int {: definer :}
    nextname : definer (literal) maker compile, postpone ;
  repeat
  2drop set-current ;
' own-field stand-ins +field field: cfield: 2field: wfield: lfield: xfield:
' own-field stand-ins ffield: sffield: dffield:
' own-value stand-ins value: cvalue: wvalue: lvalue: scvalue: swvalue: slvalue:
' own-value stand-ins 2value: fvalue: sfvalue: dfvalue: zvalue: $value: defer:
' own-value stand-ins value[]: $value[]:

: leave-order ( wid -- )
  {: list :}
  get-order dup 0 ?do
    i 1+ pick list = if i 1+ roll drop 1- leave then
  loop set-order ;
external

: var ( methods fields1 u "name" -- methods fields2 )
  \G Define a word `( -- addr )` for `u` bytes of the current object.
  ['] +field own-field ;
: class ( parent -- parent methods fields )
  \G Start a class. Up to `end-class`, `field:`, `value:` and their like define
  \G fields of the current object.
  dup >methods @ over >osize @  field-definers >order ;
: end-class ( parent methods fields "name" -- )
  \G End a class, and define a word that gives it.
  {: parent methods fields :}
  field-definers leave-order
  parent >methods @ {: inherited :}
  align methods , fields ,  here
  parent inherited mem,
  methods inherited ?do ['] noop , cell +loop
  constant ;

\ Making objects

internal
: in-dictionary ( u -- addr )  align here swap allot ;
: on-the-heap ( u -- addr )  allocate throw ;
external

' in-dictionary constant static-a ( -- allocater )
  \G The `allocater` that puts objects in data space.
' on-the-heap constant dynamic-a ( -- allocater )
  \G The `allocater` that puts objects on the heap.
dynamic-a value allocater ( -- allocater )
  \G Where `new` puts objects: at first `dynamic-a`.
: with-allocater ( i*x xt allocater -- j*x )
  \G Run `xt` with another `allocater`.
  allocater {: before :}  to allocater  catch  before to allocater  throw ;
: new ( class -- object )
  \G Make an object whose fields are 0.
  dup >osize @ {: its-class size :}
  size cell+ allocater execute  its-class over !
  cell+ dup size erase ;
: clone ( -- object )
  \G Make a copy of the current object.
  current-class new  o over current-class >osize @ move ;
: dispose ( -- )
  \G Free the current object, and make 0 the current one.
  allocater dynamic-a = if o cell- free throw then  0 to o ;

\ `.word`

internal
: run-for ( i*x object nt -- j*x )  swap >o name>int execute o> ;
: run-for, ( nt -- )
  {: nt :}  postpone >o  nt name>compile execute  postpone o> ;
: postpone-run-for ( nt -- )  (literal) postpone run-for, ;
external

' run-for ' run-for, ' postpone-run-for
translate: translate-moof2 ( nt -- translation )
  \G The translation of a word that runs between `>o` and `o>`.
: rec-moof2 ( c-addr u -- translation )
  \G Recognize `.word`, for `>o word o>`.
  2dup "." string-prefix? 0= if rec-none exit then
  1 /string find-name dup if translate-moof2 then ;

' rec-moof2 ' rec-forth get-recs 1+ ' rec-forth set-recs
