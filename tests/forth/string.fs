\ Strings.

T{ "ab  " -trailing nip "abc" 1 /string "bc" compare "a" "ab" compare "b" "ab" compare -> 2 0 -1 1 }T
T{ "hello" "ll" search -rot "llo" str= "hello" "x" search nip nip "a" "" search nip nip -> true true false true }T
T{ "abcde" pad swap move pad pad 1+ 4 cmove pad 5 "aaaaa" str= -> true }T
T{ "abcde" pad swap move pad 1+ pad 4 cmove> pad 5 "eeeee" str= -> true }T
T{ pad 2 blank pad 2 -trailing nip [: [ "kept" ] sliteral ;] execute "kept" str= -> 0 true }T
"world" "who" replaces   "all" "WHO" replaces
T{ "hi %who%, 5%% %what% 1%" pad 80 substitute -rot "hi all, 5% %what% 1%" str= -> 1 true }T
T{ "%who%" pad 2 substitute nip nip -> -78 }T
T{ "5% of %x%" pad unescape "5%% of %%x%%" str= -> true }T
