\ String arrays: string variables that hold string variables.

\ Word set: Gforth

' variable alias $variable ( "name" -- )
  \G Define a string variable.
: $[]# ( addr -- u )
  \G The number of items in a string array, which is a string variable that
  \G holds string variables.
  $@len cell / ;
: $[] ( index addr1 -- addr2 )
  \G An item of a string array, which grows to have it.
  {: index array :}  index 48 rshift if
    index 1 #invalid-argument "no array has such an index" refuse
  then
  index array $[]# u>= if
    array $@len  index 1+ cells array $!len  array $@ rot /string erase
  then
  array $@ drop index th ;
: $[]@ ( index addr -- c-addr u )
  \G The string at an index of a string array.
  2dup $[]# u< if $[] $@ else 2drop 0 0 then ;
: $[]! ( c-addr u index addr -- )
  \G Store a string at an index of a string array.
  $[] $! ;
: $+[]! ( c-addr u addr -- )
  \G Append a string to a string array.
  dup $[]# swap $[]! ;
' variable alias $[]variable ( "name" -- )
  \G Define a string array.
: $[]+! ( c-addr u index addr -- )
  \G Append to the string at an index of a string array.
  $[] $+! ;
: $[]map ( i*x addr xt -- j*x )
  \G Run `xt ( c-addr u -- )` on each string of a string array.
  {: array xt: action :}  array $[]# 0 ?do i array $[]@ action loop ;
: $[]. ( addr -- )
  \G Print each string of a string array on a line.
  [: type cr ;] $[]map ;
: $[]free ( addr -- )
  \G Empty a string array, and free its strings.
  dup $@ bounds ?do i $free cell +loop $free ;
' $[]free alias $[]off ( addr -- )
  \G Empty a string array, and free its strings.

: $+!len ( u addr1 -- addr2 )
  \G Lengthen a string variable by `u` bytes, and give the first of them.
  dup $@len {: more text old :}  old more + text $!len  text $@ drop old + ;
: $over ( c-addr u addr offset -- )
  \G Write a string over part of a string variable, which grows if need be.
  {: d: new text offset :}  offset new nip + text $@len - dup 0> if
    dup text $+!len swap erase
  else
    drop
  then
  new text $@ drop offset + swap move ;
: $+slurp ( fileid addr -- )
  \G Append the rest of an open file to a string variable.
  >r slurp-fid over swap r> $+! free throw ;
: $slurp ( fileid addr -- )
  \G Put the rest of an open file in a string variable.
  dup $free $+slurp ;
: $+slurp-file ( c-addr u addr -- )
  \G Append the named file to a string variable.
  -rot [: swap $+slurp ;] with-file ;
: $slurp-file ( c-addr u addr -- )
  \G Put the named file in a string variable.
  -rot [: swap $slurp ;] with-file ;
internal
: without-return ( c-addr u1 -- c-addr u2 )  2dup "\r" string-suffix? + ;
external
: $[]slurp ( fileid addr -- )
  \G Put the lines of the rest of an open file in a string array.
  {: array :}  array $[]free  slurp-fid over >r
  begin dup while #lf $split 2swap without-return array $+[]! repeat
  2drop r> free throw ;
: $[]slurp-file ( c-addr u addr -- )
  \G Put the lines of the named file in a string array.
  -rot [: swap $[]slurp ;] with-file ;
2variable sh$ ( -- addr )
  \G The variable that holds the output of the last `sh-get`.
: sh-get ( c-addr1 u1 -- c-addr2 u2 )
  \G Run a shell command, and give its output. `$?` has its status.
  sh$ free-mem-var  r/o open-pipe throw {: pipe :}
  pipe ['] slurp-fid catch  pipe close-pipe throw to $?  throw  2dup sh$ 2! ;
