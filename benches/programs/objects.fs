\ Objects: late binding through tables of methods, with create and does>.
\ Prints: 13476576341744
: method ( offset "name" -- )  create cells ,  does> @ over @ + @ execute ;
0 method area ( shape -- n )   1 method grow ( shape -- )
: size ( shape -- addr )  cell+ ;
: bigger ( shape n -- )  over size @ + 1023 and swap size ! ;
:noname size @ dup * ;          :noname 1 bigger ;  create square ( -- class ) swap , ,
:noname size @ dup * 3 * ;      :noname 2 bigger ;  create circle ( -- class ) swap , ,
:noname size @ dup 1+ * 2/ ;    :noname 3 bigger ;  create triangle ( -- class ) swap , ,
:noname size @ ;                :noname 5 bigger ;  create line ( -- class ) swap , ,
create classes ( -- addr )  square , circle , triangle , line ,
create shapes ( -- addr )  2000 cells allot
: shape ( i -- shape )  2* cells shapes + ;
: main ( -- )
  1000 0 do i i 7 mod 3 and cells classes + @ i shape 2! loop
  0 30000 0 do 1000 0 do i shape dup grow area + loop loop . ;
