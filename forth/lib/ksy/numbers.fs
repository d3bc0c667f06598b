\ Kaitai's numbers. An integer is a cell that is known to be signed or not.

\ These make two signed cells that compare as the integers do.
: both-unsigned ( u1 u2 -- n1 n2 )  swap min.int/s xor swap min.int/s xor ;
: signed-first ( n u -- n1 n2 )  dup 0< if 2drop 0 1 then ;
: signed-second ( u n -- n1 n2 )  over 0< if 2drop 1 0 then ;

: unsigned>float ( u -- ) ( F: -- r )  0 d>f ;
: float-modulo ( F: r1 r2 -- r3 )  fover fover f/ floor f* f- ;
