\ Kaitai's arrays. One is the node of a list, or a temporary that has two cells
\ for each item, and counts them in its index.

2 cells constant /item ( -- bytes )
: new-array ( size -- array )  /item * new-temporary ;
: append ( array -- array addr )
  dup >address @  1 third >index +!@ /item * + ;
: append-cell ( array x -- array )  swap append rot swap ! ;
: append-view ( array v -- array )  2>r append 2r> rot 2! ;
: append-float ( array -- array ) ( F: r -- )  append f! ;

: made? ( array -- flag )  ?node temporary? ;
: list-of ( array -- field node )
  dup list-node? ?value  dup >field @ swap >parent @ ;
: array-size ( array -- u )
  dup made? if >index @ else list-of ['] count-items within-node then ;
: item-of? ( node array -- flag )
  {: node array :}  node >field @ 0= if false exit then
  node >field @ >slot @ array >field @ >slot @ =
  node >parent @ array >parent @ twins? and ;
\ `field` is being read, and has that many items so far.
: size-so-far ( array field items -- u )
  {: array field items :}  array made? if array >index @ exit then
  array >field @ field =  array >parent @ this = and if items exit then
  this begin dup while
    dup original-of array item-of? if original-of index-of exit then
  context-of repeat drop  array array-size ;
: item-address ( array index -- addr )
  over >index @ ?index /item * swap >address @ + ;
\ Numbers of one size are as quick to find again as to keep.
: find-item ( index field -- node )
  dup reckonable? over view? 0= and if nth-item else kept-item then ;
: item-in ( array index -- node|0 )
  over made? if "mixes the items of an array with other types" unfit then
  swap list-of ['] find-item within-node unless-void ;

: cell-at ( array index -- x )
  over made? if item-address @ else scratch >r item-in cell-in r> release then ;
: pointer-at ( array index -- node|0 )
  over made? if item-address @ else item-in then ;
: view-at ( array index -- v )
  over made? if item-address 2@ else item-in view-in then ;
: float-at ( array index -- ) ( F: -- r )
  over made? if item-address f@ exit then
  scratch >r  item-in float-in  r> release ;
: array>bytes ( array -- v )
  dup array-size dup temporary {: array size addr length :}
  size 0 ?do array i cell-at addr i + c! loop  addr length ;

\ An order is a word ( array index1 index2 -- flag ), true if the first is less.
: both ( array index1 index2 xt -- i*x )
  {: array one other xt: value :}  array one value  array other value ;
[: ['] cell-at both < ;] constant signed-order ( -- order )
[: ['] cell-at both u< ;] constant unsigned-order ( -- order )
[: ['] float-at both f< ;] constant float-order ( -- order )
[: ['] view-at both compare 0< ;] constant view-order ( -- order )
: extreme-index ( array order greatest? -- index )
  0 {: array xt: less? greatest? best :}
  array array-size 0 ?do
    1 spend  array greatest? if best i else i best then less? if i to best then
  loop best ;
: least-index ( array order -- index )  false extreme-index ;
: greatest-index ( array order -- index )  true extreme-index ;
