\ Items of lists that are kept, with all that they have found. Expressions can
\ then take them in any order, and an item can build on those before it.

private
\ A table is a temporary. Its index counts the items, if they are kept in turn.
: table-of ( field -- node )
  slot >kept-items {: kept :}
  kept @ 0= if 0 new-temporary dup adopt kept ! then  kept @ ;
: widen-table ( bytes node -- )
  dup >room @ {: bytes table old :}
  table >buffer @ bytes resize throw dup table >buffer !  bytes table set-view
  table node-view old /string erase ;
: item-cell ( index field -- addr )
  table-of {: index table :}
  index cells table >room @ >= if index 1+ 2* cells table widen-table then
  table >address @ index cells + ;
: kept-before ( index field -- node|0 )
  {: index field :}
  index field table-of >room @ cell/ u< if index field item-cell @ else 0 then ;
: keep-item ( node -- )
  dup keep-helper  dup dup >index @ swap >field @ item-cell ! ;

: keep-next ( index field -- )
  dup table-of >index @ {: wanted field index :}  1 spend
  index if index 1- field kept-before pass-item else field first-position then
  {: position :}
  index position field has-item? 0= if wanted field no-item then
  index position field new-item keep-item  index 1+ field table-of >index ! ;
: kept-item ( index field -- node )
  {: index field :}  index 0< if index field no-item then
  scratch >r
  begin index field kept-before ?dup 0= while
    field reckonable? if index field nth-item dup ?whole keep-item
    else index field keep-next then
  repeat  r> release ;
