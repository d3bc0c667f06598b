\ OpenBoot's address arithmetic and its IEEE 1275 companions. A doublet (w) is 2
\ bytes, a quadlet (l) 4, an octlet (x) 8, and n stands for a cell. Memory is
\ little-endian on every host.

\ Word set: Address

1 constant /c ( -- n )
  \G The size of a byte.
2 constant /w ( -- n )
  \G The size of a doublet.
4 constant /l ( -- n )
  \G The size of a quadlet.
8 constant /x ( -- n )
  \G The size of an octlet.
8 constant /n ( -- n )
  \G The size of a cell.
' chars alias /c* ( n1 -- n2 )
  \G The size of `n1` bytes.
' 2* alias /w* ( n1 -- n2 )
  \G The size of `n1` doublets, in bytes.
' cells alias /x* ( n1 -- n2 )
  \G The size of `n1` octlets, in bytes.
' cells alias /n* ( n1 -- n2 )
  \G The size of `n1` cells, in bytes.
' xa+ alias na+ ( addr1 index -- addr2 )
  \G Advance an address by `index` cells.
' char+ alias ca1+ ( addr1 -- addr2 )
  \G Advance an address by one byte.
' cell+ alias xa1+ ( addr1 -- addr2 )
  \G Advance an address by one octlet.
' cell+ alias na1+ ( addr1 -- addr2 )
  \G Advance an address by one cell.

: <w@ ( addr -- n )
  \G Fetch a signed doublet.
  w@ 16 (signed) ;
: <l@ ( addr -- n )
  \G Fetch a signed quadlet.
  l@ 32 (signed) ;
' @ alias x@ ( addr -- x )
  \G Fetch an octlet.
' ! alias x! ( x addr -- )
  \G Store an octlet.
: w, ( w -- )
  \G Append a doublet to data space.
  here /w allot w! ;
: l, ( l -- )
  \G Append a quadlet to data space.
  here /l allot l! ;
' , alias x, ( x -- )
  \G Append an octlet to data space.

: wbsplit ( w -- b.lo b.hi )
  \G Split a doublet into bytes.
  dup $ff and swap 8 rshift $ff and ;
: lwsplit ( l -- w.lo w.hi )
  \G Split a quadlet into doublets.
  dup $ffff and swap 16 rshift $ffff and ;
: xlsplit ( x -- l.lo l.hi )
  \G Split an octlet into quadlets.
  dup $ffffffff and swap 32 rshift ;
: lbsplit ( l -- b.lo b2 b3 b.hi )
  \G Split a quadlet into bytes.
  lwsplit >r wbsplit r> wbsplit ;
: xwsplit ( x -- w.lo w2 w3 w.hi )
  \G Split an octlet into doublets.
  xlsplit >r lwsplit r> lwsplit ;
: xbsplit ( x -- b.lo b2 b3 b4 b5 b6 b7 b.hi )
  \G Split an octlet into bytes.
  xlsplit >r lbsplit r> lbsplit ;
: bwjoin ( b.lo b.hi -- w )
  \G Join bytes into a doublet.
  $ff and 8 lshift swap $ff and or ;
: wljoin ( w.lo w.hi -- l )
  \G Join doublets into a quadlet.
  $ffff and 16 lshift swap $ffff and or ;
: lxjoin ( l.lo l.hi -- x )
  \G Join quadlets into an octlet.
  32 lshift swap $ffffffff and or ;
: bljoin ( b.lo b2 b3 b.hi -- l )
  \G Join bytes into a quadlet.
  bwjoin >r bwjoin r> wljoin ;
: wxjoin ( w.lo w2 w3 w.hi -- x )
  \G Join doublets into an octlet.
  wljoin >r wljoin r> lxjoin ;
: bxjoin ( b.lo b2 b3 b4 b5 b6 b7 b.hi -- x )
  \G Join bytes into an octlet.
  bljoin >r bljoin r> lxjoin ;
: lwflip ( l1 -- l2 )
  \G Exchange the two doublets of a quadlet.
  lwsplit swap wljoin ;
: xlflip ( x1 -- x2 )
  \G Exchange the two quadlets of an octlet.
  32 rol ;
: xwflip ( x1 -- x2 )
  \G Reverse the four doublets of an octlet.
  4 4 rot rev ;

internal
: whole-items ( addr len size -- end addr )
  2dup mod if
    3 #invalid-argument "the length is not a multiple of the item's size" refuse
  then  drop view bounds ;
: lflips ( addr len xt -- )
  -rot /l whole-items ?do i l@ over execute i l! /l +loop drop ;
: xflips ( addr len xt -- )
  -rot /x whole-items ?do i @ over execute i ! /x +loop drop ;
external
: wbflips ( addr len -- )
  \G `wbflip` each doublet in a range.
  /w whole-items ?do i w@ wbflip i w! /w +loop ;
: lbflips ( addr len -- )
  \G `lbflip` each quadlet in a range.
  ['] lbflip lflips ;
: lwflips ( addr len -- )
  \G `lwflip` each quadlet in a range.
  ['] lwflip lflips ;
: xbflips ( addr len -- )
  \G `xbflip` each octlet in a range.
  ['] xbflip xflips ;
: xwflips ( addr len -- )
  \G `xwflip` each octlet in a range.
  ['] xwflip xflips ;
: xlflips ( addr len -- )
  \G `xlflip` each octlet in a range.
  ['] xlflip xflips ;

internal
: number-in ( radix "number" -- n | d )
  (name) 2dup 2>r rot ['] snumber? swap base-execute
  ?dup 0= if 2r> (undefined) then 2rdrop
  state @ if 0< if (literal) else postpone 2literal then else drop then ;
external
: h# ( "number" -- n )
  \G Read the next number in base sixteen.
  #16 number-in ; immediate
: d# ( "number" -- n )
  \G Read the next number in base ten.
  #10 number-in ; immediate
: o# ( "number" -- n )
  \G Read the next number in base eight.
  #8 number-in ; immediate
: b# ( "number" -- n )
  \G Read the next number in base two.
  #2 number-in ; immediate
: .h ( n -- )
  \G Print a number in base sixteen, and a space.
  ['] . #16 base-execute ;
' dec. alias .d ( n -- )
  \G Print a number in base ten, and a space.
' lshift alias << ( x1 u -- x2 )
  \G Shift left.
' rshift alias >> ( x1 u -- x2 )
  \G Shift right, filling with zeros.
' arshift alias >>a ( n1 u -- n2 )
  \G Shift right, keeping the sign.
: between ( n min max -- f )
  \G True if `min <= n <= max`.
  third >= -rot >= and ;
: comp ( addr1 addr2 len -- n )
  \G Compare two ranges of bytes: -1, 0 or 1.
  tuck compare ;

\ Word set: Gforth

' w@ alias uw@ ( addr -- u )
  \G Fetch an unsigned doublet.
' <w@ alias sw@ ( addr -- n )
  \G Fetch a signed doublet.
' l@ alias ul@ ( addr -- u )
  \G Fetch an unsigned quadlet.
' <l@ alias sl@ ( addr -- n )
  \G Fetch a signed quadlet.
