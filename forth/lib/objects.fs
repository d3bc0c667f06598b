\ Gforth's object model with selectors, interfaces and scopes.
\
\ Every selector has a number of its own. A class or an interface starts with
\ its map: a string variable of cells, with the method for each number, or 0.
\ An object starts with the map of its class.

also internals

struct
  cell% field interface-map ( interface -- addr )
end-struct interface% ( -- align size )
  \G The type of an interface, with which a class starts too.
interface%
  cell% field class-parent ( class -- addr )
  cell% field class-wordlist ( class -- addr )
  double% field class-inst-size ( class -- addr )
end-struct class% ( -- align size )
  \G The type of a class. `class-inst-size 2@` gives the type of its objects.
struct
  cell% field object-map ( object -- addr )
end-struct object% ( -- align size )
  \G The type of an object without fields.

variable current-interface ( -- addr )
  \G The variable that holds the class or interface that is being defined.
0 value this ( -- object )
  \G The object that the running method was called for.
: to-this ( object -- )
  \G Set `this`.
  to this ;
: catch ( i*x xt -- j*x 0 | i*x n )
  \G `catch`, which also restores `this`.
  this >r catch r> to-this ;

\ Selectors

internal
variable #selectors ( -- addr )
: no-method ( -- )
  #abort-quote "this object has no method for that selector" fail ;
: find-method ( number map -- xt )
  $@ cell/ {: number methods count :}
  number count u< if methods number th@ ?dup ?exit then  ['] no-method ;
: new-map ( align size -- addr )  2dup %allot  dup rot erase  nip ;
: defined-map ( -- map )  current-interface @ interface-map ;
external

: class->map ( class -- map )
  \G The map of a class, which `object-map` of its objects holds.
  interface-map ;
: class-override! ( xt selector-xt map -- )
  \G Set the method for a selector in a map.
  swap >body @ swap $[] ! ;
: overrides ( xt "selector" -- )
  \G Set the method for a selector in the current class.
  ' defined-map class-override! ;
: method ( xt "name" -- )
  \G Define a selector `( i*x object -- j*x )`, with its method in the current
  \G class.
  create #selectors @ ,  1 #selectors +!
  latestxt defined-map class-override!
  does> @ over object-map @ find-method execute ;
: selector ( "name" -- )
  \G Define a selector `( i*x object -- j*x )` that has no method yet.
  0 method ;

\ Binding early

: <bind> ( class selector-xt -- xt )
  \G The method of a class for a selector.
  >body @ swap class->map find-method ;
: bind' ( "class" "selector" -- xt )
  \G The method of a class for a selector.
  ' execute ' <bind> ;
: bind ( i*x "class" "selector" -- j*x )
  \G Run the method of a class for a selector.
  bind' execute ;
: [bind] ( "class" "selector" -- )
  \G Compile the method of a class for a selector.
  bind' compile, ; compiler
: current' ( "selector" -- xt )
  \G The method of the current class for a selector.
  current-interface @ ' <bind> ;
: [current] ( "selector" -- )
  \G Compile the method of the current class for a selector.
  current' compile, ; compiler
: [parent] ( "selector" -- )
  \G Compile the method of the current class's parent for a selector.
  current-interface @ class-parent @ ' <bind> compile, ; compiler

\ Interfaces

: interface ( -- )
  \G Start an interface: selectors that unrelated classes can share.
  interface% new-map current-interface ! ;
: end-interface-noname ( -- interface )
  \G End an interface, and give it.
  current-interface @ ;
: end-interface ( "name" -- )
  \G End an interface, and define a word that gives it.
  end-interface-noname constant ;
: implementation ( interface -- )
  \G Give the current class the selectors and methods of an interface.
  interface-map $@ cell/ {: methods count :}
  count 0 ?do  methods i th@ ?dup if i defined-map $[] ! then  loop ;

\ Scopes

variable public-wordlist ( -- addr )
  \G The variable that holds the word list that `public` goes back to.
: protected ( -- )
  \G Let only the current class and its descendants see the words that follow.
  current-interface @ class-wordlist @ {: own :}
  get-current own <> if get-current public-wordlist !  own set-current then ;
: public ( -- )
  \G End `protected`.
  public-wordlist @ ?dup if set-current then ;
: class>order ( class -- )
  \G Put the word lists of a class and its ancestors first in the search order.
  dup class-parent @ ?dup if recurse then  class-wordlist @ >order ;
: class-previous ( class -- )
  \G Undo `class>order`.
  begin ?dup while previous class-parent @ repeat ;
' class>order alias push-order ( class -- )
  \G `class>order`, by its older name.
' class-previous alias drop-order ( class -- )
  \G `class-previous`, by its older name.

\ Classes

: methods ( class -- )
  \G Make a class the current one again, to override more of its methods.
  dup current-interface !  class>order ;
: end-methods ( -- )
  \G End `methods`.
  current-interface @ class-previous ;

internal
: new-class ( parent -- class )
  class% new-map {: parent child :}
  parent child class-parent !
  wordlist child class-wordlist !
  child ;
external

: class ( parent -- align offset )
  \G Start a class. The results are for `field` and `inst-var`.
  dup new-class {: parent child :}
  parent class->map $@ child class->map $!
  child methods
  parent class-inst-size 2@ ;
: end-class-noname ( align offset -- class )
  \G End a class, and give it.
  current-interface @ {: finished :}
  over naligned finished class-inst-size 2!
  get-current finished class-wordlist @ = if public then
  end-methods finished ;
: end-class ( align offset "name" -- )
  \G End a class, and define a word that gives it.
  end-class-noname constant ;

\ Methods that use `this`

internal
: enter-method, ( -- )  ]] this >r to-this [[ ;
: leave-method, ( -- )  ]] r> to-this [[ ;
: protected-field ( align1 offset1 align size "name" -- align2 offset2 )
  get-current >r
  current-interface @ class-wordlist @ set-current  create-field
  r> set-current ;
external

: m: ( -- xt colon-sys )
  \G Start a nameless method, which takes its object from the stack as `this`.
  :noname enter-method, ;
: :m ( "name" -- colon-sys )
  \G As `m:`, with a name.
  : enter-method, ;
: exitm ( -- )
  \G Return from a method.
  leave-method, postpone exit ; compiler
: ;m ( colon-sys -- )
  \G End a method.
  leave-method, postpone ; ; compiler
: inst-var ( align1 offset1 align size "name" -- align2 offset2 )
  \G Define a protected word that gives the address of a field of `this`.
  protected-field  does> @ this + ;
: inst-value ( align1 offset1 "name" -- align2 offset2 )
  \G Define a protected word that gives a cell of `this`.
  cell% protected-field  does> @ this + @ ;
: <to-inst> ( x xt -- )
  \G Change an `inst-value` of `this`.
  >body @ this + ! ;
: [to-inst] ( "name" -- )
  \G Compile a change of an `inst-value` of `this`.
  ' >body @ (literal) ]] this + ! [[ ; compiler

\ Objects

0 new-class constant object ( -- class )
  \G The class from which all others descend.
object% object class-inst-size 2!
object current-interface !

internal
: .object ( object -- )  ." object:" dup . ." class:" object-map @ . ;
external

' drop method construct ( i*x object -- )
  \G The selector that sets up a new object. For `object` it does nothing.
' .object method print ( object -- )
  \G The selector that prints an object. For `object` it prints two addresses.
selector equal ( object1 object2 -- flag )
  \G The selector that compares two objects. `object` has no method for it.

: init-object ( i*x class object -- )
  \G Make memory an object of a class: clear it, and run `construct`.
  {: its-class fresh :}
  fresh its-class class-inst-size 2@ %size erase
  its-class class->map fresh object-map !
  fresh construct ;
: xt-new ( i*x class xt -- object )
  \G Make an object in the memory that `xt ( align size -- addr )` gives.
  over class-inst-size 2@ rot execute {: fresh :}
  fresh init-object  fresh ;
: dict-new ( i*x class -- object )
  \G Make an object in data space.
  ['] %allot xt-new ;
: heap-new ( i*x class -- object )
  \G Make an object on the heap.
  ['] %alloc xt-new ;
