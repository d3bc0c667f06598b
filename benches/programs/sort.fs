\ Cells in memory, and branches that cannot be predicted: quicksort.
\ Prints: 1074609008872216
1000000 constant size ( -- n )
size cells allocate throw constant items ( -- addr )
: item ( i -- addr )  cells items + ;
: scramble ( -- )  1 size 0 do 1103515245 * 12345 + 2147483647 and dup i item ! loop drop ;
: exchange ( addr1 addr2 -- )  dup @ >r over @ swap ! r> swap ! ;
: partition ( left right -- left' right' )
  2dup over - 2/ -8 and + @ >r
  begin
    swap begin dup @ r@ < while cell+ repeat
    swap begin r@ over @ < while 8 - repeat
    2dup > 0= if 2dup exchange swap cell+ swap 8 - then
  2dup > until r> drop ;
: sort ( left right -- )
  2dup < 0= if 2drop exit then  2dup partition >r swap recurse r> recurse ;
: main ( -- )  scramble  0 item size 1- item sort  0 size 0 do i item @ i xor + loop . ;
