require std/hash.fs
require std/text.fs

new-hash constant counts
: tally ( c-addr u -- )  1 -rot counts hash+! ;
: tally-line ( c-addr u -- )  2dup lowercase  ['] tally each-word ;
: .commonest ( n -- )
  ['] > counts sort-by-value
  counts hash-count min 0 ?do  i counts hash-entry type space . cr  loop ;

next-arg ' tally-line each-file-line
10 .commonest bye
