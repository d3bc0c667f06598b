\ Views, after Minilang's addresses: a range of bytes that is only read, and
\ never past its end.

\ Word set: Views

: view-length ( v -- u )
  \G The number of bytes in a view.
  nip ;
' view-length alias view-size ( v -- u )
  \G The number of bytes in a view.
: view-slice ( v1 offset n -- v2 )
  \G The `n` bytes at an offset in a view.
  >r view+ r> view-limit ;
: view- ( v1 v2 -- n )
  \G The offset of the first view in the second. It must start within that, or
  \G at its end.
  fourth third - 2dup u< third 0< or if
    drop 4 #invalid-address
    "the first view does not start within the second" refuse
  then
  >r 2drop 2drop r> ;
' compare alias view-compare ( v1 v2 -- -1|0|1 )
  \G Compare the bytes of two views.
: view= ( v1 v2 -- flag )
  \G True if two views hold the same bytes.
  compare 0= ;
: view<> ( v1 v2 -- flag )
  \G True if two views hold different bytes.
  compare 0<> ;
: view< ( v1 v2 -- flag )
  \G True if the first view's bytes sort before the second's.
  compare 0< ;
: view<= ( v1 v2 -- flag )
  \G True unless the first view's bytes sort after the second's.
  compare 0<= ;
: view> ( v1 v2 -- flag )
  \G True if the first view's bytes sort after the second's.
  compare 0> ;
: view>= ( v1 v2 -- flag )
  \G True unless the first view's bytes sort before the second's.
  compare 0>= ;
: view-find-from ( v needle start -- n true | false )
  \G The offset of the needle's first occurrence in a view, at or after `start`.
  >r 2swap r@ view+ 2swap (find) if r> + true else drop rdrop false then ;
: view-find ( v needle -- n true | false )
  \G The offset of the needle's first occurrence in a view.
  0 view-find-from ;
: gets ( v -- c-addr u )
  \G A copy of a view's bytes on the heap, to `free`.
  save-mem ;
: gets-n ( v n -- c-addr u )
  \G A copy of a view's first `n` bytes on the heap, to `free`.
  view-limit save-mem ;
: view-append ( v addr -- )
  \G Append a view's bytes to a string variable.
  $+! ;
: .view ( v -- )
  \G Print a view's length and bytes, as `<5:48656C6C6F>`, and a space.
  view '<' emit dup 0 dec.r ':' emit  bounds ?do i c@ 2 .hex loop ." > " ;

internal
2variable whole-file ( -- addr )  \ the view that `in-file` was last given
: file-offset ( addr -- bytes )
  dup whole-file 2@ >r - dup r> u<= if nip exit then drop
  dup (mapped-file) drop dup if - else nip then ;

create get ( v -- n )
  \G The signed integer of as many bits as the name says, at the start of a
  \G view. It is little-endian unless the name ends in `/be`.
create getu ( v -- u )
  \G The unsigned integer of as many bits as the name says, at the start of a
  \G view. It is little-endian unless the name ends in `/be`.
create getf ( v -- ) ( F: -- r )
  \G The float of as many bits as the name says, at the start of a view. It is
  \G little-endian unless the name ends in `/be`.

\ Compiles ( addr -- u ) and ( u1 -- u2 ) for 1, 2, 4 or 8 bytes.
: fetch, ( bytes -- )
  case
    1 of postpone c@ endof  2 of postpone w@ endof
    4 of postpone l@ endof  postpone @
  endcase ;
: flip, ( bytes -- )
  case
    2 of postpone wbflip endof  4 of postpone lbflip endof
    8 of postpone xbflip endof
  endcase ;
: getter ( pattern bits suffix-addr suffix-u -- )
  {: pattern bits d: suffix :}  bits 8 / {: bytes :}
  pattern dup name>string bits 0 <# #s #> suffixed suffix suffixed start-member
  bytes (literal) postpone view-limit postpone drop bytes fetch,
  suffix "/be" str= if bytes flip, then
  pattern ['] get = if bits true wrap, then
  pattern ['] getf = if
    bits 32 = if postpone (bits>sf) else postpone (bits>f) then
  then
  postpone ; ;
: getters ( pattern bits -- )  2dup "" getter  2dup "/le" getter  "/be" getter ;
external

' get  8 "" getter  ' get  16 getters  ' get  32 getters  ' get  64 getters
' getu 8 "" getter  ' getu 16 getters  ' getu 32 getters  ' getu 64 getters
                                       ' getf 32 getters  ' getf 64 getters
