\ Blocks.

"blocks" scratch 2dup 2constant name open-blocks
: fill-block ( c-addr u block -- ) block dup 1024 blank swap move update ;
T{ 5 block 1024 -trailing nip -> 0 }T
T{ "1 blk @ -->" 1 fill-block  "2 \\ comment" 2 fill-block  "3 " 2 block 64 + swap move update -> }T
T{ 1 load blk @ -> 1 1 2 3 0 }T   T{ 2 2 thru -> 2 3 }T
T{ flush name slurp-file nip -> 3072 }T
T{ "lost" 2 fill-block empty-buffers 2 block c@ -> '2' }T
: many 100 3 do i 0 <# #s #> i fill-block loop  0 100 3 do i load + loop ;
T{ many -> 4947 }T
T{ 2 ' list $tmp "Screen 2 \n 0 2 \\ comment\n 1 3\n" string-prefix? scr @ -> true 2 }T
T{ -1 ' block catch 0 ' load catch -> -1 -35 0 -35 }T
