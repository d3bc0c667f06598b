\ Locals and backtracking: matching a pattern with * and ? against lines of text.
\ Prints: 9952
100000 constant size ( -- n )
size allocate throw constant text ( -- addr )
: scribble ( -- )  1 size 0 do 1103515245 * 12345 + 2147483647 and dup 16 rshift 3 and 97 + text i + c! loop drop ;
: matches? ( pattern pattern-end text text-end -- flag )
  { p p-end t t-end }
  begin p p-end < while
    p c@ [char] * = if
      t-end 1+ t do p 1+ p-end i t-end recurse if true unloop exit then loop false exit
    then
    t t-end = if false exit then
    p c@ t c@ <> p c@ [char] ? <> and if false exit then
    p 1+ to p  t 1+ to t
  repeat t t-end = ;
: main ( -- )
  scribble 0 size 100 - 0 do s" *ab*c?d*dd?a*b" over + text i + dup 70 + matches? - loop . ;
