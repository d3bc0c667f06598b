\ Marks of the stacks, and stacks that programs make.

\ Word set: Gforth

variable sp0 ( -- addr )
  \G The variable that holds what `sp@` gives for an empty stack.
variable fp0 ( -- addr )
  \G The variable that holds what `fp@` gives for an empty float stack.
variable lp0 ( -- addr )
  \G The variable that holds what `lp@` gives if there are no locals.
variable rp0 ( -- addr )  (empty-mark) rp0 !
  \G The variable that holds what `rp@` gives for an empty return stack.
' sp0 alias s0 ( -- addr )
  \G The variable `sp0`.
' rp0 alias r0 ( -- addr )
  \G The variable `rp0`.
: sp@ ( -- sp )
  \G A mark of the data stack's depth, for `sp!`. It is not an address.
  depth cells negate ;
: sp! ( sp -- )
  \G Give the data stack the depth that it had at `sp@`.
  negate cell / >r
  begin depth r@ u> while drop repeat
  depth r@ <> if r@ (set-depth) then  rdrop ;
: fp@ ( -- fp )
  \G A mark of the float stack's depth, for `fp!`. It is not an address.
  fdepth floats negate ;
: fp! ( fp -- ) ( F: i*r -- j*r )
  \G Give the float stack the depth that it had at `fp@`.
  negate float/
  begin dup fdepth < while fdrop repeat
  begin dup fdepth > while 0e repeat drop ;
: lp@ ( -- lp )
  \G A mark of the locals stack's depth. It is not an address.
  (locals-depth) cells negate ;
: fclearstack ( F: i*r -- )
  \G Empty the float stack.
  0 fp! ;
' i' alias r'@ ( -- x1 ) ( R: x1 x2 -- x1 x2 )
  \G Copy the second item of the return stack.
internal
: (rpick) ( u -- x ) ( R: x .. x0 -- x .. x0 )
  r> swap dup begin dup while r> -rot 1- repeat drop  ( return xu-1 .. x0 u )
  r@ swap begin dup while rot >r 1- repeat drop  swap >r ;
external
' (rpick) alias rpick ( u -- x )
  \G Copy the item that is `u` below the top of the return stack.
: ?stack ( -- )
  \G Do nothing, as every word checks its stacks.
   ;
variable csp ( -- addr )
  \G The variable in which `!csp` notes the depth of the stack.
: !csp ( -- )
  \G Note the depth of the stack.
  sp@ csp ! ;
: ?csp ( -- )
  \G Throw -22 unless the stack is as deep as at `!csp`.
  sp@ csp @ <> #control-mismatch and throw ;

\ A stack is a string variable whose bytes are its cells, the top last.
: stack ( n -- stack )
  \G Make an empty stack, which grows as needed.
  drop align here 0 , ;
: stack: ( n "name" -- )
  \G Define an empty stack, which grows as needed.
  drop variable ;
: stack# ( stack -- n )
  \G The number of cells on a stack.
  $@len cell/ ;
: >stack ( x stack -- )
  \G Put a cell on top of a stack.
  cell swap $+!len ! ;
: stack> ( stack -- x )
  \G Take the top cell from a stack, or give 0 if it is empty.
  dup $@len 0= if drop 0 exit then
  dup $@ + cell- @  swap dup $@len cell- swap $!len ;
internal
: insert-cell ( x stack offset -- )  2>r {: w^ x :}  x cell 2r> $ins ;
external
: >back ( x stack -- )
  \G Put a cell at the bottom of a stack.
  0 insert-cell ;
: back> ( stack -- x )
  \G Take the bottom cell from a stack, or give 0 if it is empty.
  dup $@len 0= if drop 0 exit then
  dup $@ drop @  swap 0 cell $del ;
: get-stack ( stack -- x1 .. xn n )
  \G Copy all cells of a stack, the top last, and their number.
  $@ dup cell/ >r bounds ?do i @ cell +loop r> ;
: set-stack ( x1 .. xn n stack -- )
  \G Make `n` cells the contents of a stack, the last its top.
  {: n stack :}  n cells stack $!len  0 n -do stack $@ drop i 1- th! 1 -loop ;
: -stack ( x stack -- )
  \G Remove each `x` from a stack.
  {: x stack :}  0 stack stack# -do
    stack $@ drop i 1- th@ x = if stack i 1- cells cell $del then
  1 -loop ;
: +after ( x1 x2 stack -- )
  \G Put `x1` below each `x2` in a stack.
  {: x1 x2 stack :}  0 stack stack# -do
    stack $@ drop i 1- th@ x2 = if x1 stack i 1- cells insert-cell then
  1 -loop ;

\ A node of a linked list starts with the address of the next.
' cell% alias list% ( -- align size )
  \G The type of a node of a list, for `field` to add to.
' noop alias list-next ( node -- addr )
  \G The cell of a node that holds the next one.
