\ Kaitai's byte arrays: their methods, their terminators, and `process`.

: .no-item ( index size -- )
  swap ." asks for item " dec. ." of only " .unsigned ;
: ?index ( index size -- index )
  2dup u< if drop else ['] .no-item $tmp unfit then ;
: byte-at ( v index -- byte )  swap ?index + c@ ;
: first-byte ( v -- byte )  0 byte-at ;
: last-byte ( v -- byte )  dup 1- byte-at ;
: least-byte ( v -- byte )  2dup first-byte -rot bounds do i c@ min loop ;
: greatest-byte ( v -- byte )  2dup first-byte -rot bounds do i c@ max loop ;

\ A terminator of several bytes only counts at a multiple of its size.
: find-terminator ( v str -- offset true | false )
  0 {: d: bytes d: terminator start :}
  begin bytes terminator start view-find-from while
    dup terminator nip mod 0= if true exit then  1+ to start
  repeat false ;
\ Without a terminator that it needs, an item is longer than its room.
: terminated-size ( v str consumed? needed? -- bytes )
  {: d: room d: terminator consumed? needed? :}
  room terminator find-terminator if consumed? else room nip needed? then
  terminator nip and + ;
: up-to-terminator ( v1 str included? -- v2 found? )
  {: d: bytes d: terminator included? :}
  bytes terminator find-terminator 0= if bytes false exit then
  bytes drop swap  included? terminator nip and +  true ;
\ For a terminator that is left for the next field, too.
: with-terminator ( v1 str -- v2 )
  {: addr length d: terminator :}
  addr length +  the-file + over - 0 max  terminator string-prefix?
  terminator nip and  length +  addr swap ;
: without-padding ( v1 byte -- v2 )
  {: byte :}  begin dup while 2dup + 1- c@ byte = while 1- repeat then ;

\ These give their result on the heap.
: heap-copy ( v1 -- v2 )
  dup 4 rshift spend  dup 1 max allocate throw swap 2dup 2>r move 2r> ;
: xor-byte ( v1 key -- v2 )
  {: key :}  heap-copy 2dup bounds ?do i c@ key xor i c! loop ;
: xor-bytes ( v1 v2 -- v3 )
  {: key length :}  key length first-byte drop
  heap-copy dup 0 ?do
    over i + dup c@  key i length mod + c@ xor  swap c!
  loop ;
: rotated ( v1 bits -- v2 )
  7 and {: bits :}
  heap-copy 2dup bounds ?do i c@ bits lshift dup 8 rshift or i c! loop ;
\ The walk pays for the result at its next step.
: inflated ( v1 -- v2 )  unzlib  dup 4 rshift negate +to steps-left ;
