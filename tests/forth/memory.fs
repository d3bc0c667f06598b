\ The heap.

0 value p
T{ 10 allocate swap to p p aligned p = -> 0 true }T
: pattern ( n -- ) 0 do i p i + c! loop ;
: intact? ( n -- flag ) true swap 0 do p i + c@ i 255 and = and loop ;
: grown ( old new -- flag ) p over resize throw to p swap intact? swap pattern ;
T{ 10 pattern 10 1000 grown 1000 100000 grown 100000 300000 grown 50 50 grown -> true true true true }T
T{ p -1 resize 50 intact? -> p -61 true }T
T{ p 1+ free p free p free p 10 resize -> -60 0 -60 p -61 }T
T{ 0 free 0 16 resize drop free -1 allocate -> 0 0 0 -59 }T
: churn 2000 0 do 100000000 allocate throw 5 allocate throw swap free throw free throw loop ;
T{ churn -> }T
: distinct 0 allocate throw 0 allocate throw <> ;   T{ distinct -> true }T
