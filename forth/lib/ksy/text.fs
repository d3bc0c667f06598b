\ Kaitai's strings. They are UTF-8, and their methods count characters.

: joined ( str1 str2 -- str3 )
  {: d: first d: second :}  first nip second nip + temporary {: addr length :}
  first addr swap move  second addr first nip + swap move  addr length ;
: text-length ( str -- u )
  0 -rot begin dup while +x/string rot 1+ -rot repeat 2drop ;
: skip-characters ( str1 n -- str2 )
  0 max 0 ?do dup 0= ?leave +x/string loop ;
: substring ( str1 from to -- str2 )
  {: d: text from upto :}
  text from skip-characters  text upto skip-characters nip -  0 max ;
: reversed ( str1 -- str2 )
  dup temporary {: d: result :}
  begin dup while
    over >r +x/string  r> third over - {: start size :}
    start  over result drop +  size move
  repeat 2drop  result ;

: unsigned>text ( u -- str )  natural temporary-copy ;
: signed>text ( n -- str )
  dup 0< if "-" rot negate natural joined else unsigned>text then ;
: no-number ( str -- )
  [: ." cannot make an integer of `" 40 min .escaped ." `" ;] $tmp unfit ;
: text>integer ( str radix -- n )
  {: d: text radix :}  radix 2 37 within 0= if text no-number then
  text "-" string-prefix?  text "+" string-prefix? over or {: minus? signed? :}
  text signed? negate /string {: d: digits :}
  0 0 digits ['] >number radix base-execute nip or  digits nip 0= or
  if text no-number then
  minus? if negate then ;
: decimal>integer ( str -- n )  #10 text>integer ;

format-tools >order
: dos-encoding? ( str -- flag )
  2dup "IBM437" capscompare 0=  -rot "CP437" capscompare 0=  or ;
\ The text is in a transient buffer.
: transcoded ( v str1 -- str2 )
  third 4 rshift spend
  2dup dos-encoding? if 2drop ['] .dos-text $tmp else (decode) then ;
previous
: malformed? ( v field -- flag )
  dup >r trimmed r> decoded "\xef\xbf\xbd" search nip nip ;
