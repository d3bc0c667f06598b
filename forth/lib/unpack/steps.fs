\ Turns a path, such as `chunks[type="IHDR"].data..width`, into a list of steps.

private
begin-structure /step ( -- u )
  field: >next-step ( step -- addr )
  field: >step-kind ( step -- addr )
  2field: >step-text ( step -- addr )   \ a name, or the value of a test
  field: >step-index ( step -- addr )
  field: >tested ( step -- addr )       \ the steps to what is tested
  field: >verdicts ( step -- addr )     \ the results of a comparison that pass
  field: >step-end ( step -- addr )     \ where its text ends in the path
end-structure
0 constant to-field ( -- kind )
1 constant to-any-depth ( -- kind )
2 constant to-item ( -- kind )
3 constant to-each-item ( -- kind )
4 constant to-passing-items ( -- kind )

1 constant less ( -- verdict )
2 constant same ( -- verdict )
4 constant greater ( -- verdict )

0 0 2value whole-path ( -- c-addr u )
0 0 2value unparsed ( -- c-addr u )
: bad-path ( c-addr u -- )
  [: ." the path " whole-path .ticked space type
    unparsed nip if ."  at " unparsed .ticked else ."  at its end" then
  ;] refusal ;
: skip-chars ( n -- )  unparsed rot safe/string to unparsed ;
: skipped? ( c-addr u -- flag )
  tuck unparsed 2swap string-prefix? tuck and skip-chars ;
: next-is? ( c-addr u -- flag )
  unparsed nip if unparsed drop c@ scan nip 0<> else 2drop false then ;
: skip-blanks ( -- )  unparsed bl skip to unparsed ;
\ Takes characters up to one of some.
: take-until ( c-addr1 u1 -- c-addr2 u2 )
  unparsed {: d: enders d: start :}
  begin unparsed nip 0<> enders next-is? 0= and while
    1 skip-chars
  repeat start unparsed nip - ;

: hex-byte ( c-addr u -- byte )
  {: digits length :}  0 0 digits length 2 min ['] >number #16 base-execute
  nip nip length 2 < or if
    invalid "`\\x` must have two hexadecimal digits after it" fail
  then ;
: .escape ( str1 -- str2 )
  over c@ {: char :}  1 /string  char case
    'n' of #lf emit endof
    'r' of #cr emit endof
    't' of #tab emit endof
    '0' of 0 emit endof
    'x' of 2dup hex-byte emit 2 /string endof
    dup emit
  endcase ;
: .unescaped ( c-addr u -- )
  begin dup while
    over c@ '\' = over 1 > and if 1 /string .escape
    else over c@ emit 1 /string then
  repeat 2drop ;
: quoted? ( c-addr u -- flag )
  dup 2 >= >r  2dup "\"" string-prefix? -rot "\"" string-suffix? and r> and ;
\ Text in quotes may have escapes. The result lasts until the next `$tmp`.
: unquoted ( str1 -- str2 )
  2dup quoted? if 1 /string 1- ['] .unescaped $tmp then ;
: take-quoted ( -- c-addr u )
  unparsed {: d: start :}  1 skip-chars
  begin "\"\\" take-until 2drop "\\" skipped? while
    1 skip-chars
  repeat
  "\"" skipped? 0= if "lacks a closing quote" bad-path then
  start unparsed nip - ;

\ The steps of the paths in use, which are freed together.
variable steps ( -- addr )
: new-step ( kind -- step )
  /step allocate throw {: kind step :}  step /step erase
  step steps >stack  kind step >step-kind !  step ;
: free-steps ( n -- )
  begin dup steps stack# < while steps stack> free throw repeat drop ;

: name-step ( kind -- step )
  new-step {: step :}  ".[]=!<> " take-until
  dup 0= if "needs a name" bad-path then  step >step-text 2!  step ;
: take-verdicts ( -- verdicts )
  "!=" skipped? if less greater or exit then
  "<=" skipped? if less same or exit then
  ">=" skipped? if greater same or exit then
  "<" skipped? if less exit then
  ">" skipped? if greater exit then
  "=" skipped? if "=" skipped? drop same exit then
  "needs an index, or a test such as `type=\"IHDR\"`," bad-path ;
defer take-steps ( -- step|0 )
: test-step ( -- step )
  to-passing-items new-step {: step :}
  take-steps step >tested !  skip-blanks
  take-verdicts step >verdicts !  skip-blanks
  "\"" next-is? if take-quoted else "]" take-until -trailing then
  step >step-text 2!  step ;
: index-step ( -- step )
  to-item new-step {: step :}
  "]" take-until parse-int 0= if "needs a number" bad-path then
  step >step-index !  step ;
: bracket-step ( -- step )
  skip-blanks
  "]" next-is? if to-each-item new-step else
    "-0123456789" next-is? if index-step else test-step then
  then
  skip-blanks "]" skipped? 0= if "lacks a `]`" bad-path then ;
: steps-end? ( -- flag )  unparsed nip 0= "]=!<> " next-is? or ;
: take-step ( first? -- step|0 )
  {: first? :}  steps-end? if 0 exit then
  "[" skipped? if bracket-step exit then
  ".." skipped? if to-any-depth name-step exit then
  "." skipped? first? or 0= if "needs a `.` or a `[`" bad-path then
  steps-end? first? and if 0 exit then
  "[" skipped? if bracket-step else to-field name-step then ;
:noname ( -- step|0 )
  0 {: w^ first :}  first {: link :}
  begin first @ 0= take-step ?dup while
    unparsed drop over >step-end !  dup link !  >next-step to link
  repeat first @ ; is take-steps

\ Takes a path from the start of a string, and gives what follows it.
: parse-path ( str1 -- step|0 str2 )
  2dup to whole-path to unparsed  take-steps unparsed ;
: path>steps ( c-addr u -- step|0 )
  parse-path nip if "makes no sense" bad-path then ;
