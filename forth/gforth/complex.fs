\ Complex numbers: two floats, the imaginary part on top.
\ `lib/complex.fs` adds the words whose names programs use for other things.

\ Word set: Gforth

\ Stacks and memory

: zdup ( F: x y -- x y x y )
  \G Copy a complex number.
  fover fover ;
: zdrop ( F: x y -- )
  \G Remove a complex number.
  fdrop fdrop ;
: zover ( F: x1 y1 x2 y2 -- x1 y1 x2 y2 x1 y1 )
  \G Copy the second complex number to the top.
  ffourth ffourth ;
: zswap ( F: x1 y1 x2 y2 -- x2 y2 x1 y1 )
  \G Exchange two complex numbers.
  {: f: a f: b f: c f: d :}  c d a b ;
: zrot ( F: x1 y1 x2 y2 x3 y3 -- x2 y2 x3 y3 x1 y1 )
  \G Move the third complex number to the top.
  {: f: x f: y :}  zswap x y zswap ;
: z-rot ( F: x1 y1 x2 y2 x3 y3 -- x3 y3 x1 y1 x2 y2 )
  \G Move the top complex number to the third place.
  zrot zrot ;
: zpick ( u -- ) ( F: i*r -- i*r x y )
  \G Copy the complex number that is `u` below the top one.
  2* 1+ dup fpick fpick ;
: zdepth ( -- u )
  \G The number of complex numbers on the float stack.
  fdepth 2/ ;
: z>r ( F: x y -- ) ( R: -- y x )
  \G Move a complex number to the return stack.
  ]] f>r f>r [[ ; compiler
: zr> ( F: -- x y ) ( R: y x -- )
  \G Move a complex number back from the return stack.
  ]] fr> fr> [[ ; compiler
: z@ ( addr -- ) ( F: -- x y )
  \G Fetch a complex number.
  dup f@ float+ f@ ;
: z! ( addr -- ) ( F: x y -- )
  \G Store a complex number.
  dup float+ f! f! ;
: z+! ( addr -- ) ( F: x y -- )
  \G Add to a complex number in memory.
  dup float+ f+! f+! ;
: zvariable ( "name" -- )
  \G Define a word that pushes the address of a complex number, at first 0.
  create 0e f, 0e f, ;
: zvalue ( "name" -- ) ( F: x y -- )
  \G Define a word that pushes a complex number, until `to` changes it.
  create fswap f, f,  ['] z! (set-setter)  does> z@ ;
: zliteral ( F: x y -- )
  \G Compile a complex number.
  fswap (fliteral) (fliteral) ; compiler

\ Arithmetic

: z+ ( F: x1 y1 x2 y2 -- x y )
  \G Add complex numbers.
  {: f: a f: b f: c f: d :}  a c f+  b d f+ ;
: z- ( F: x1 y1 x2 y2 -- x y )
  \G Subtract complex numbers.
  {: f: a f: b f: c f: d :}  a c f-  b d f- ;
: z* ( F: x1 y1 x2 y2 -- x y )
  \G Multiply complex numbers.
  {: f: a f: b f: c f: d :}  a c f* b d f* f-  a d f* b c f* f+ ;
: zscale ( F: x1 y1 r -- x y )
  \G Multiply a complex number by a float.
  {: f: x f: y f: r :}  x r f*  y r f* ;
: znegate ( F: x1 y1 -- x y )
  \G Change the sign of a complex number.
  fswap fnegate fswap fnegate ;
: zconj ( F: x1 y1 -- x y )
  \G The conjugate of a complex number.
  fnegate ;
: z*i ( F: x1 y1 -- x y )
  \G Multiply a complex number by i.
  fnegate fswap ;
: z/i ( F: x1 y1 -- x y )
  \G Divide a complex number by i.
  fswap fnegate ;
: z2* ( F: x1 y1 -- x y )
  \G Double a complex number.
  2e zscale ;
: z2/ ( F: x1 y1 -- x y )
  \G Halve a complex number.
  0.5e zscale ;
: zsqabs ( F: x y -- r )
  \G The square of the magnitude of a complex number.
  f**2 fswap f**2 f+ ;
: |z| ( F: x y -- r )
  \G The magnitude of a complex number.
  fabs fswap fabs  zdup fmax {: f: y f: x f: larger :}
  larger f0= larger infinity f= or if larger exit then
  \ The squares themselves might not fit in a float.
  x larger f/  y larger f/  zsqabs fsqrt larger f* ;
: zabs ( F: x1 y1 -- x y )
  \G The magnitude of a complex number, as a complex number.
  |z| 0e ;
: 1/z ( F: x1 y1 -- x y )
  \G The reciprocal of a complex number.
  zdup zsqabs {: f: x f: y f: square :}  x square f/  y fnegate square f/ ;
: z/ ( F: x1 y1 x2 y2 -- x y )
  \G Divide complex numbers.
  1/z z* ;
: z0= ( -- flag ) ( F: x y -- )
  \G True if a complex number is zero.
  f0= f0= and ;

\ Powers and logarithms

: >polar ( F: x y -- magnitude angle )
  \G The polar form of a complex number.
  {: f: x f: y :}  x y |z|  y x fatan2 ;
: polar> ( F: magnitude angle -- x y )
  \G The complex number that has a polar form.
  fsincos fswap frot zscale ;
: zexp ( F: x1 y1 -- x y )
  \G e to a complex power.
  fswap fexp fswap polar> ;
: zln ( F: x1 y1 -- x y )
  \G The principal natural logarithm of a complex number.
  >polar fswap fln fswap ;
: z** ( F: x1 y1 x2 y2 -- x y )
  \G The first complex number to the power of the second.
  zover z0= if zswap zdrop z0= if 1e else 0e then 0e exit then
  zswap zln z* zexp ;
: zsqrt ( F: x1 y1 -- x y )
  \G The principal square root of a complex number.
  zdup z0= ?exit
  {: f: x f: y :}
  x y |z| x fabs f+ f2/ fsqrt {: f: larger :}
  y fabs larger f/ f2/ {: f: smaller :}
  x f0< if smaller larger else larger smaller then
  y f0< if fnegate then ;

\ Trigonometry

: zsinh ( F: x1 y1 -- x y )
  \G The hyperbolic sine of a complex number.
  {: f: x f: y :}  x fsinh y fcos f*  x fcosh y fsin f* ;
: zcosh ( F: x1 y1 -- x y )
  \G The hyperbolic cosine of a complex number.
  {: f: x f: y :}  x fcosh y fcos f*  x fsinh y fsin f* ;
: ztanh ( F: x1 y1 -- x y )
  \G The hyperbolic tangent of a complex number.
  zdup zsinh zswap zcosh z/ ;
: zsin ( F: x1 y1 -- x y )
  \G The sine of a complex number.
  z*i zsinh z/i ;
: zcos ( F: x1 y1 -- x y )
  \G The cosine of a complex number.
  z*i zcosh ;
: ztan ( F: x1 y1 -- x y )
  \G The tangent of a complex number.
  z*i ztanh z/i ;
: zasinh ( F: x1 y1 -- x y )
  \G The inverse of `zsinh`.
  zdup zdup z* 1e 0e z+ zsqrt z+ zln ;
: zacosh ( F: x1 y1 -- x y )
  \G The inverse of `zcosh`.
  {: f: x f: y :}  x 1e f+ y zsqrt  x 1e f- y zsqrt z*  x y z+ zln ;
: zatanh ( F: x1 y1 -- x y )
  \G The inverse of `ztanh`.
  {: f: x f: y :}  1e x f+ y zln  1e x f- y fnegate zln z- z2/ ;
: zacoth ( F: x1 y1 -- x y )
  \G The inverse hyperbolic cotangent of a complex number.
  1/z zatanh ;
: zasin ( F: x1 y1 -- x y )
  \G The inverse of `zsin`.
  z*i zasinh z/i ;
: zacos ( F: x1 y1 -- x y )
  \G The inverse of `zcos`.
  pi f2/ 0e zswap zasin z- ;
: zatan ( F: x1 y1 -- x y )
  \G The inverse of `ztan`.
  z*i zatanh z/i ;
: zacot ( F: x1 y1 -- x y )
  \G The inverse cotangent of a complex number.
  1/z zatan ;

\ Output

: z. ( F: x y -- )
  \G Print a complex number, without a part that is zero.
  {: f: x f: y :}
  x y z0= if ." 0 " exit then
  x f0<> if  x f.  y f0> if '+' emit then  then
  y f0<> if y f. ." i " then ;
: z.s ( -- )
  \G Print the complex numbers on the float stack, the top one first.
  zdepth 0 ?do i zpick z. loop ;
