\ Handles: cells that stand for an array, a hash table or the like, and that no
\ longer work once it is freed.
\
\ A handle holds a kind, a generation and the address of a record, which starts
\ with a copy of the handle. A record never goes back to the heap. It serves
\ again in its next generation, so an old handle cannot come to mean a new
\ thing.

also internals  internal

1 44 lshift constant one-generation ( -- x )
1 60 lshift constant one-kind ( -- x )
one-generation 1- constant address-bits ( -- mask )
one-kind one-generation - constant generation-bits ( -- mask )
one-kind negate constant kind-bits ( -- mask )

one-kind 1 * constant array-kind ( -- kind )
one-kind 2 * constant strings-kind ( -- kind )
one-kind 3 * constant hash-kind ( -- kind )
one-kind 4 * constant regex-kind ( -- kind )

begin-structure /record-head ( -- u )
  field: record-handle ( record -- addr )  \ without its kind, once it is freed
  field: next-spare ( record -- addr )
end-structure
10 cells constant /record ( -- u )
variable spare-records ( -- addr )

: zeroed ( u -- addr )  dup allocate throw  tuck swap erase ;
: fresh-record ( -- record )  /record zeroed  dup dup record-handle ! ;
: claim-record ( -- record )
  spare-records @ {: record :}
  record 0= if fresh-record exit then
  record next-spare @ spare-records !
  record /record /record-head /string erase
  one-generation record record-handle +!
  record ;

\ The fields after the head are 0.
: new-handle ( kind -- handle )  claim-record record-handle  tuck +!  @ ;

: kind-name ( kind -- c-addr u )
  case
    array-kind of "array" endof
    strings-kind of "list of strings" endof
    hash-kind of "hash table" endof
    "regex" rot
  endcase ;
: refuse-kind ( x kind -- )
  [: swap dec. ." is no " kind-name type ;] $tmp
  #invalid-argument -rot fail ;
: refuse-freed ( kind -- )
  [: ." this " kind-name type ."  has been freed" ;] $tmp
  #invalid-address -rot fail ;

: handle>record ( handle kind -- record )
  {: handle kind :}
  handle kind-bits and kind <> if handle kind refuse-kind then
  handle address-bits and
  dup record-handle @ handle <> if kind refuse-freed then ;

: last-generation? ( record -- flag )
  record-handle @ generation-bits and generation-bits = ;
: free-record ( record -- )
  {: record :}
  record record-handle @ kind-bits invert and record record-handle !
  record last-generation? ?exit
  spare-records @ record next-spare !
  record spare-records ! ;

: refuse-index ( index length -- )
  [: ." index " swap dec. ." is out of range: the length is " 0 dec.r ;] $tmp
  #out-of-range -rot fail ;
: check-index ( index length -- )  2dup u< if 2drop else refuse-index then ;
