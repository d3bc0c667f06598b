\ Fetching and storing in a given width and byte order.

\ Word set: Gforth

: sc@ ( addr -- n )
  \G Fetch a signed byte.
  c@ c>s ;
' @ alias ux@ ( addr -- u )
  \G Fetch an unsigned octlet.
' @ alias sx@ ( addr -- n )
  \G Fetch a signed octlet.
' xd@ alias uxd@ ( addr -- ud )
  \G Fetch an unsigned octlet as a double.
: sxd@ ( addr -- d )
  \G Fetch a signed octlet as a double.
  @ s>d ;

' wbflip alias w>< ( u1 -- u2 )
  \G Reverse the bytes of a doublet.
' lbflip alias l>< ( u1 -- u2 )
  \G Reverse the bytes of a quadlet.
' xbflip alias x>< ( u1 -- u2 )
  \G Reverse the bytes of an octlet.

: be-uw@ ( addr -- u )
  \G Fetch a big-endian doublet.
  w@ wbe ;
: be-ul@ ( addr -- u )
  \G Fetch a big-endian quadlet.
  l@ lbe ;
: be-ux@ ( addr -- u )
  \G Fetch a big-endian octlet.
  @ xbe ;
: be-uxd@ ( addr -- ud )
  \G Fetch a big-endian octlet as a double.
  be-ux@ 0 ;
: be-w! ( x addr -- )
  \G Store a big-endian doublet.
  swap wbe swap w! ;
: be-l! ( x addr -- )
  \G Store a big-endian quadlet.
  swap lbe swap l! ;
: be-x! ( x addr -- )
  \G Store a big-endian octlet.
  swap xbe swap ! ;
: be-xd! ( ud addr -- )
  \G Store the low cell of a double as a big-endian octlet.
  nip be-x! ;

' w@ alias le-uw@ ( addr -- u )
  \G Fetch a little-endian doublet.
' l@ alias le-ul@ ( addr -- u )
  \G Fetch a little-endian quadlet.
' @ alias le-ux@ ( addr -- u )
  \G Fetch a little-endian octlet.
' xd@ alias le-uxd@ ( addr -- ud )
  \G Fetch a little-endian octlet as a double.
' w! alias le-w! ( x addr -- )
  \G Store a little-endian doublet.
' l! alias le-l! ( x addr -- )
  \G Store a little-endian quadlet.
' ! alias le-x! ( x addr -- )
  \G Store a little-endian octlet.
' xd! alias le-xd! ( ud addr -- )
  \G Store the low cell of a double as a little-endian octlet.
