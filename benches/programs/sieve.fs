\ Bytes in memory: the sieve of Eratosthenes.
\ Prints: 4153800
500000 constant size ( -- n )
size allocate throw constant flags ( -- addr )
: strike ( prime -- )  dup dup * begin dup size < while 0 over flags + c! over + repeat 2drop ;
: primes ( -- n )  flags size 1 fill  0 size 2 do flags i + c@ if 1+ i strike then loop ;
: main ( -- )  0 100 0 do primes + loop . ;
