\ Gforth's smallest object model: classes with variables and methods.
\
\ A class is the size of its objects, its own size, and a token for each method.
\ An object starts with its class.

also internals

create object ( -- class )  cell ,  2 cells ,
  \G The class from which all others descend.
: class ( parent -- parent class-size object-size )
  \G Start a class.
  dup 2@ ;
: var ( class-size object-size1 u "name" -- class-size object-size2 )
  \G Define a word `( object -- addr )` for `u` bytes in each object.
  +field ;
: method ( class-size1 object-size "name" -- class-size2 object-size )
  \G Define a word `( i*x object -- j*x )` that runs the method of the object's
  \G class, with the object still on the stack. At first that does nothing.
  create over ,  cell under+
  does> @ over @ + perform ;
: end-class ( parent class-size object-size "name" -- )
  \G End a class, and define a word that gives it.
  {: parent class-size object-size :}
  parent cell+ @ {: inherited :}
  create object-size , class-size ,
  parent inherited 2 cells /string mem,
  class-size inherited ?do ['] noop , cell +loop ;

internal
: method-place ( class "name" -- addr )  ' >body @ + ;
external

: defines ( xt class "name" -- )
  \G Set a method of a class.
  method-place ! ;
: :: ( class "name" -- )
  \G Compile a method of a class, whatever the class of the object is.
  method-place @ compile, ;
: new ( class -- object )
  \G Make an object in data space.
  align here  over @ allot  tuck ! ;
