\ Extended characters.

T{ $7f xc-size $80 xc-size $7ff xc-size $800 xc-size $ffff xc-size $10000 xc-size -> 1 2 2 3 3 4 }T
T{ $1f600 $20ac $e9 'a' pad xc!+ xc!+ xc!+ xc!+ pad tuck - "aé€😀" str= -> true }T
T{ pad xc@+ swap xc@+ swap xc@+ swap xc@+ swap pad - -> 'a' $e9 $20ac $1f600 10 }T
T{ pad 1+ xchar+ pad - pad 6 + xchar- pad - pad 3 + 7 x-size -> 3 3 3 }T
T{ "é€a" +x/string x\string- "€" str= "a€" 1- -trailing-garbage nip "a€" -trailing-garbage nip -> true 1 4 }T
T{ $20ac pad 2 xc!+? $20ac pad 4 xc!+? -> pad 2 false pad 3 + 1 true }T
T{ "a漢\u0301" x-width char € '€' [: [char] é ;] execute -> 3 $20ac $20ac $e9 }T
T{ [: $20ac xemit 5. <# #s $a3 xhold #> type ;] "€£5" prints here $e9 xc, here swap - -> true 2 }T
T{ "\xc3x" drop ' xc@+ catch nip -> -77 }T
T{ "\xe0\x80\x80" drop ' xc@+ catch nip "\xed\xa0\x80" drop ' xc@+ catch nip "\xf4\x90\x80\x80" drop ' xc@+ catch nip -> -77 -77 -77 }T
