\ Throwing and catching.

: maybe ( n -- n ) dup throw ;
T{ 0 ' maybe catch 7 ' maybe catch -> 0 0 7 7 }T
T{ 1 2 3 [: 2drop 5 6 7 9 throw ;] catch -> 1 5 6 9 }T
T{ 1 2 3 [: 2drop 9 throw ;] catch -> 1 0 0 9 }T
T{ 10 0 ' / catch -> 10 0 -10 }T
T{ 1e 2n [: fdrop big-drop 3e 4e 5n 6n abort ;] catch -> 3e 5n -1 }T
T{ [: 0 abort" no" 1 abort" yes" ;] catch dup error-message "yes" str= -> -2 true }T
T{ [: "1 nonsense" evaluate ;] catch source-id 0<> -> -13 true }T
T{ 5 catch -> -9 }T

testing try
: guarded {: n :} try n maybe drop 1 iferror 100 + then endtry n ;
T{ 0 guarded 5 guarded -> 1 0 105 5 }T
variable cleaned
: cleaning try dup throw 0 restore 1 cleaned +! endtry ;
T{ 0 cleaning 3 cleaning cleaned @ -> 0 0 3 3 2 }T
: passing try dup throw 1 endtry-iferror 1+ throw then ;
T{ 0 passing 4 ' passing catch -> 0 1 4 5 }T

: retrying 0 try 0 restore drop 1 cleaned +! cleaned @ 5 < throw endtry ;
T{ retrying cleaned @ -> 0 5 }T
: nested try try 1 2 3 throw endtry-iferror 4 + throw then iferror 10 + then endtry ;
T{ nested -> 17 }T
: often 0 swap 0 do i 1 and guarded drop + loop ;
T{ 100000 often -> 5100000 }T

testing assertions
: positive assert( dup 0> ) assert3( false ) ;
T{ 1 positive 0 ' positive catch -> 1 0 -2 }T
