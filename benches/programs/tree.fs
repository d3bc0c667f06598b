\ The heap: building, walking and freeing binary trees.
\ Prints: 6553400
: build ( depth -- tree )
  2 cells allocate throw swap dup if 1- dup recurse swap recurse else 0 then 2 pick 2! ;
: nodes ( tree -- n )  dup if 2@ recurse swap recurse + 1+ then ;
: release ( tree -- )  dup if dup 2@ recurse recurse free throw else drop then ;
: main ( -- )  0 200 0 do 14 build dup nodes swap release + loop . ;
