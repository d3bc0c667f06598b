\ String arrays: string variables that hold string variables.

\ Word set: Gforth

' variable alias $variable ( "name" -- )
  \G Define a string variable.
: $[]# ( addr -- u )
  \G The number of items in a string array, which is a string variable that holds string variables.
  $@len cell / ;
: $[] ( index addr1 -- addr2 )
  \G An item of a string array, which grows to have it.
  {: index array :}  index 48 rshift if index 1 -24 "no array has such an index" refuse then
  index array $[]# u>= if array $@len  index 1+ cells array $!len  array $@ rot /string erase then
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
