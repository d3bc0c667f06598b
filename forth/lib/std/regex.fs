\ Regular expressions over bytes, with the syntax of Rust's `regex` crate.

require std/text.fs
also internals  internal

[undefined] (regex) [if]
  #unsupported "this build of Octlet lacks the feature `regex`" fail
[then]

/record-head
  field: pattern-number ( record -- addr )
drop

: regex>number ( regex -- number )  regex-kind handle>record pattern-number @ ;

external

: regex ( c-addr u -- regex )
  \G Compile a pattern. A wrong one throws -24.
  (regex)  regex-kind new-handle {: number handle :}
  number handle regex-kind handle>record pattern-number !
  handle ;
: free-regex ( regex -- )
  \G Free a regex. Any later use of it throws.
  regex-kind handle>record  dup pattern-number @ (free-regex)  free-record ;

: regex-find ( c-addr u regex -- flag )
  \G Look for the first match in a text. `regex-group` then gives its parts.
  0 swap regex>number (regex-find) ;
: regex-groups ( regex -- n )
  \G How many groups in parentheses a pattern has.
  regex>number (regex-groups) 1- ;
: regex-group ( n regex -- c-addr u )
  \G The part of the text that group `n` took in the last match; for 0, all of
  \G the match. It is `0 0` if the group took no part, or nothing matched.
  {: n regex :}
  n regex regex-groups u> if
    n [: ." the pattern has no group " 0 dec.r ;] $tmp #out-of-range -rot fail
  then
  n regex regex>number (regex-group) ;

internal
\ The offsets of the start and the end of the first match from an offset on.
: match-from ( c-addr u offset regex -- start end true | false )
  {: text length offset regex :}
  offset length > if false exit then
  text length offset regex regex>number (regex-find) 0= if false exit then
  length 0= if 0 0 true exit then
  0 regex regex-group  swap text -  tuck +  true ;

\ Runs `on-gap` on the text before each match and after the last, and `on-match`
\ on each match. An empty match at the end of another is no match.
: each-stretch ( i*x c-addr u regex on-gap on-match -- j*x )
  0 0 false {: d: text regex xt: on-gap xt: on-match offset done matched? :}
  begin text offset regex match-from while
    {: start end :}
    end done = matched? and if
      end 1+ to offset
    else
      text drop start done /string on-gap
      text drop end start /string on-match
      end to offset  end to done  true to matched?
    then
  repeat
  text done /string on-gap ;

\ The text starts after a `$`.
: type-reference ( c-addr1 u1 regex -- c-addr2 u2 )
  {: d: rest regex :}
  rest nip if rest drop c@ else 0 then {: char :}
  char '0' '9' between if
    char '0' - regex regex-group type  rest +string exit
  then
  '$' emit
  rest char '$' = if +string then ;
: type-expanded ( c-addr u regex -- )
  {: regex :}
  begin 2dup "$" view-find while
    {: length :}
    over length type
    length 1+ /string regex type-reference
  repeat
  type ;
: type-substituted ( c-addr1 u1 c-addr2 u2 regex -- )
  {: d: text d: template regex :}
  text regex ['] type
  template regex [{: d: template regex :}l 2drop template regex type-expanded ;]
  each-stretch ;
external

: regex-each ( i*x c-addr u xt regex -- j*x )
  \G Run `xt ( c-addr u -- )` on each match in a text, from the left. It can
  \G use `regex-group`.
  swap ['] 2drop swap each-stretch ;
: regex-matches ( c-addr u regex -- strings )
  \G A new list of all matches in a text.
  [: swap regex-each ;] gather ;
: regex-split ( c-addr u regex -- strings )
  \G A new list of the parts of a text between the matches.
  [: ['] 2drop each-stretch ;] gather ;
: regex-replace ( c-addr1 u1 c-addr2 u2 regex -- c-addr u )
  \G The first string with the second in place of each match, on the heap, to
  \G `free`. In the second, `$0` to `$9` stand for groups, and `$$` for `$`.
  ['] type-substituted >string-execute ;
