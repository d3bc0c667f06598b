\ The rest of Gforth's `complex.fs`. Most of its words are built in.

: complex' ( n -- bytes )
  \G The size of `n` complex numbers.
  2* floats ;
: complex+ ( addr1 -- addr2 )
  \G Step past a complex number.
  1 complex' + ;
: Real ( F: x y -- x )
  \G The real part of a complex number.
  fdrop ;
: Imag ( F: x y -- y )
  \G The imaginary part of a complex number.
  fnip ;
: Re ( F: x y -- x 0e )
  \G The real part of a complex number, as a complex number.
  Real 0e ;
: Im ( F: x y -- y 0e )
  \G The imaginary part of a complex number, as a complex number.
  Imag 0e ;
: x+ ( F: x1 y r -- x2 y )
  \G Add a float to a complex number.
  frot f+ fswap ;
: x- ( F: x1 y r -- x2 y )
  \G Subtract a float from a complex number.
  fnegate x+ ;
: zr- ( F: x1 y1 x2 y2 -- x y )
  \G Subtract the first complex number from the second.
  zswap z- ;
' zln alias pln ( F: x1 y1 -- x y )
  \G The principal natural logarithm of a complex number.
pi f2/ fconstant pi/2 ( F: -- r )
  \G A right angle.
5e fsqrt 1e f+ f2/ fconstant phi ( F: -- r )
  \G The golden ratio.
' f. alias fc. ( F: r -- )
  \G Print a part of a complex number.
