\ Calls: the doubly recursive Fibonacci function.
\ Prints: 63245986
: fib ( n -- n' )  dup 2 < if exit then  dup 1- recurse swap 2 - recurse + ;
: main ( -- )  39 fib . ;
