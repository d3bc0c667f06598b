\ The search order.

vocabulary inner   : which 1 ;
also inner definitions  : which 2 ;  : at-once ; immediate  get-current constant inner-list
T{ which ' order "inner Forth Forth Root     inner " prints -> 2 true }T
inner-list previous definitions constant list
T{ which get-current -> 1 forth-wordlist }T
T{ "WHICH" list search-wordlist swap execute "at-once" list search-wordlist nip "dup" list search-wordlist -> -1 2 1 0 }T
T{ get-order list swap 1+ set-order which previous which -> 2 1 }T
T{ marker restore list >order definitions restore which get-current -> 1 forth-wordlist }T
: emptied get-order n>r 0 set-order ['] previous catch nr> set-order ;   T{ emptied -> -50 }T
T{ only forth get-order nip also definitions -> get-order drop 2drop 2 }T
T{ 5 ' set-current catch -> 5 -9 }T
table constant exact   get-current exact set-current 1 constant Aa set-current
T{ "Aa" exact find-name-in 0<> "aa" exact find-name-in -> true 0 }T
