\ Floats: the Mandelbrot set.
\ Prints: 53217698
fvariable real ( -- addr )  fvariable imaginary ( -- addr )
: steps ( -- n )
  0e 0e 200 0 do
    fover fdup f* fover fdup f* fover fover f+ 4e f< 0= if fdrop fdrop fdrop fdrop i unloop exit then
    f- real f@ f+ frot frot f* fdup f+ imaginary f@ f+
  loop fdrop fdrop 200 ;
: scaled ( n -- ) ( F: -- r )  s>d d>f 400e f/ ;
: main ( -- )
  0 400 -400 do i scaled imaginary f!  200 -800 do i scaled real f! steps + loop loop . ;
