\ Arrays of cells that grow, with checked indexes.

require std/handles.fs
require std/sort.fs
also internals  internal

\ A row is the record of an array, or of a list of strings.
/record-head
  field: row-items ( row -- addr )
  field: row-length ( row -- addr )
  field: row-capacity ( row -- addr )
drop

: array>row ( array -- row )  array-kind handle>record ;
: row-cells ( row -- addr n )  dup row-items @ swap row-length @ ;
: row-item ( index row -- addr )
  2dup row-length @ check-index  row-items @ swap th ;

: grow-row ( n row -- )
  {: n row :}
  n address-bits u> if #resize-failed throw then
  n  row row-capacity @ 2* max  4 max {: capacity :}
  row row-items @ capacity cells resize throw row row-items !
  capacity row row-capacity ! ;
: reserve-row ( n row -- )
  2dup row-capacity @ u> if grow-row else 2drop then ;
: lengthen-row ( row -- )
  dup row-length @ 1+ over reserve-row  1 swap row-length +! ;
: push-row ( x row -- )  dup lengthen-row  row-cells 1- th! ;

\ The order may have used the row, so it is looked up again by its handle.
: sort-row ( order row -- )
  {: order row :}
  row record-handle @  row row-length @ {: handle length :}
  row row-cells order sorted-copy {: sorted :}
  row record-handle @ handle =  row row-length @ length =  and {: intact? :}
  intact? if sorted row row-cells cells move then
  sorted free throw
  intact? 0= if #unsupported "the order changed what it was sorting" fail then ;

: free-row ( row -- )  dup row-items @ free throw  free-record ;

external

: new-array ( -- array )
  \G Make an empty array of cells.
  array-kind new-handle ;
: free-array ( array -- )
  \G Free an array. Any later use of it throws.
  array>row free-row ;
: array-length ( array -- n )
  \G The number of cells in an array.
  array>row row-length @ ;
: array@ ( index array -- x )
  \G Fetch a cell of an array. The first has index 0.
  array>row row-item @ ;
: array! ( x index array -- )
  \G Change a cell of an array.
  array>row row-item ! ;
: array-cells ( array -- addr n )
  \G Where the cells of an array are, until its length changes.
  array>row row-cells ;

: array-push ( x array -- )
  \G Add a cell at the end of an array.
  array>row push-row ;
: array-pop ( array -- x )
  \G Take the last cell from an array.
  array>row {: row :}
  row row-length @ 0= if #out-of-range "the array is empty" fail then
  -1 row row-length +!
  row row-cells th@ ;
: array-insert ( x index array -- )
  \G Put a cell before the one at an index. The index may also be the length.
  array>row {: x index row :}
  row row-length @ {: length :}
  index length u> if index length refuse-index then
  row lengthen-row
  index row row-item {: item :}
  item  item cell+  length index - cells move
  x item ! ;
: array-remove ( index array -- x )
  \G Take the cell at an index from an array, and close the gap.
  array>row {: index row :}
  index row row-item {: item :}
  item @
  -1 row row-length +!
  item cell+  item  row row-length @ index - cells move ;
: array-resize ( n array -- )
  \G Set the length of an array. New cells are 0.
  array>row {: n row :}
  n 0< if #invalid-argument "a length cannot be negative" fail then
  n row reserve-row
  row row-cells th  n row row-length @ - 0 max cells erase
  n row row-length ! ;

: array-each ( i*x xt array -- j*x )
  \G Run `xt ( x -- )` on each cell of an array, from the first.
  0 {: xt: action array index :}
  begin index array array-length < while
    index array array@ action
    1 +to index
  repeat ;
: sort-array ( xt array -- )
  \G Sort an array, as `sort-cells` does.
  array>row sort-row ;
