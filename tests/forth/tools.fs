\ Programming tools.

T{ 1 [if] 2 [else] 3 [then] 0 [IF] 4 1 [if] 5 [else] 6 [then]
   [else] 7 [then] -> 2 7 }T
T{ [defined] dup [undefined] dup [ifdef] nothing 1 [else] 2 [then] [ifundef] nothing 3 [endif] -> true false 2 3 }T
: saved n>r 99 nr> ;   T{ 1 2 3 3 saved -> 99 1 2 3 3 }T
synonym when if   synonym twice 2*   T{ :noname when 3 twice then ; 1 swap execute -> 6 }T
T{ "dup" find-name dup name>interpret swap name>compile -> ' dup ' dup ' compile, }T
T{ "if" find-name dup name>interpret swap name>compile nip -> 0 ' execute }T
wordlist constant few   get-current few set-current : a ; : bb ; : ccc ; set-current
T{ [: name>string nip dup 2 <> ;] few traverse-wordlist -> 3 2 }T
T{ : first ; : second ; forget first [defined] second "forget dup" throws -> false -15 }T
T{ 1 -2 ' .s "<2> 1 -2 " prints -> 1 -2 true }T
T{ 1.5e 7n [: f.s big.s ;] "<1> 1.5 <1> 7 " prints -> 1.5e 7n true }T
T{ "Hi\n" ' dump $tmp 10 /string "48 69 0A                                         Hi.\n" str= -> true }T
T{ [: ~~ ;] $tmp "tools.fs:16: <0> \n" string-suffix? -> true }T
T{ [: "time: 1 2 +" evaluate ;] $tmp " ms" string-suffix? -> 3 true }T
T{ 3 0 [do] [i] 2 0 [do]
   [i] 10 * [loop] [loop] 0 0 [?do] 99 [loop] 0 4 [do] [i] -2 [+loop] -> 0 0 10 1 0 10 2 0 10 4 2 0 }T
T{ 2 [for] [i] [next]  0 0 [?do] 1 [for] [next] [begin] [until] 99 [LOOP] -> 2 1 0 }T
T{ 3 [begin] dup [while] dup 1-
   1 0 [do] [loop] [repeat] -> 3 2 1 0 }T
T{ 2 0 [do] "9 7 [do] 1 throw [loop]" throws  "[i]" evaluate [loop] "[i]" throws -> 1 0 1 1 -22 }T
T{ "0 0 [?do] 1" throws -> -22 }T
T{ ' dup ' xt-see $tmp "is a primitive" search nip nip  ' words $tmp nip 0> -> true true }T
