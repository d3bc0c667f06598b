\ Hashing: FNV-1a over the digits of numbers, counted in a table with open addressing.
\ Prints: 122999220
262143 constant mask ( -- n )
mask 1+ 2* cells allocate throw constant slots ( -- addr )
: digest ( u -- hash )
  2166136261 swap begin 10 /mod >r xor 16777619 * 4294967295 and r> dup 0= until drop ;
: slot ( key -- addr )
  dup digest begin mask and 2dup 2* cells slots + @ tuck <> swap 0<> and while 1+ repeat
  2* cells slots + tuck ! ;
: main ( -- )
  slots mask 1+ 2* cells erase
  0 6000000 0 do i 7919 * 150001 mod 1+ slot cell+ 1 over +! @ + loop . ;
