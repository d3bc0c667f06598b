\ Regular expressions: std/regex.fs.

require std/regex.fs

: same ( c-addr1 u1 c-addr2 u2 -- flag )  fourth >r str=  r> free throw ;
: shown ( strings -- c-addr u )  dup "|" join rot free-strings ;
: matches ( c-addr1 u1 pattern u2 -- c-addr3 u3 )  regex regex-matches shown ;

testing finding and groups
"(\\w+)@(\\w+)(\\.org)?" regex constant mail
T{ 0 mail regex-group mail regex-groups -> 0 0 3 }T
T{ "to: ada@home." mail regex-find 0 mail regex-group "ada@home" str= -> true true }T
T{ 1 mail regex-group "ada" str= 2 mail regex-group "home" str= -> true true }T
T{ 3 mail regex-group "4 mail regex-group" throws -> 0 0 -11 }T
T{ "nobody" mail regex-find 1 mail regex-group -> false 0 0 }T
T{ 0 0 mail regex-find "0 9 mail regex-find" throws -> false -9 }T

testing every match
T{ "a1b22c333" "\\d+" matches "1|22|333" same -> true }T
T{ "abab" "a|ab" matches "a|a" same "aaa" "a+?" matches "a|a|a" same -> true true }T
T{ "abba" "b*" matches "|bb|" same "" "x*" regex regex-matches strings-length -> true 1 }T
T{ "aa a\na" "^a" matches "a" same "aa a\na" "(?m)^a" matches "a|a" same -> true true }T
T{ "cat concat cats cat" "\\b(cat)\\b" matches "cat|cat" same -> true }T
T{ "aA" "(?i)a$" matches "A" same -> true }T
T{ 0 "a@b c@dd" [: 2drop 2 mail regex-group nip + ;] mail regex-each -> 3 }T
T{ "a, b,c," ", *" regex regex-split shown "a|b|c|" same -> true }T

testing bytes
T{ "\xff\x00é" "\\xff\\x00." matches "\xff\x00\xc3" same -> true }T
T{ "aéb" "é" matches "é" same "aé" "(?u)." matches "a|é" same -> true true }T

testing replacing
T{ "a@b, c@d" "$2 at $1$3" mail regex-replace "b at a, d at c" same -> true }T
T{ "a@b" "$$1 $x $" mail regex-replace "$1 $x $" same -> true }T
T{ "abc" "-" "" regex regex-replace "-a-b-c-" same -> true }T
T{ "\"a@b\" \"$7\" mail regex-replace" throws -> -11 }T

testing long texts
1000000 constant /long
/long allocate throw /long 2constant long  long 'a' fill
T{ long "(a*)*b" regex regex-find -> false }T
"^(a)(a*)(a)$" regex constant ends
T{ long ends regex-find 2 ends regex-group -> true long 1 /string 1- }T

testing mistakes
T{ "\"a(\" regex" throws "\"\\xff\" regex" throws "\"(a{999}){999}\" regex" throws -> -24 -24 -24 }T
T{ mail free-regex "\"a@b\" mail regex-find" throws "mail free-regex" throws -> -9 -9 }T
