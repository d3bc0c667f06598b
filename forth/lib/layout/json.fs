\ Prints a node as JSON. A value is read before anything of it is printed, so
\ that no fault spoils the syntax. A record's level is that of its brackets.

private
32 constant longest-hex ( -- bytes )  \ more are an offset and a size
100 constant most-listed ( -- n )     \ faults and notes, at the end
variable fault-texts ( -- addr )
variable note-texts ( -- addr )

\ The keys of fields are made ready with the layout.
: .name ( c-addr u -- )
  begin dup while
    over c@ literal? if over c@ emit 1 /string
    else xc@+? dup $ffff > if drop invalid-char then ." \u" 4 .hex then
  repeat 2drop ;
: .key ( c-addr u -- )  .\" ,\"" .name .\" \":" ;
: .label-key ( c-addr u -- )  .\" ,\"" .name .\" :name\":" ;
: ready-texts ( field -- )
  {: field :}  field name-of ['] .key printed kept field >json-key 2!
  field >labels @ field >choices @ or if
    field name-of ['] .label-key printed kept field >label-key 2!
  then ;
' ready-texts is prepare-json

\ The walk has passed the field, so this is known unless it cannot be.
: was-present? ( field -- flag )
  dup >condition @ 0= if drop true exit then
  slot >presence dup known? if recall else drop true then ;
\ How many fields before this one have its name, and are present.
: #namesakes ( field -- n )
  0 swap begin >namesake @ dup while
    dup was-present? negate under+
  repeat drop ;
: put-ordinal ( n -- )  ?dup if ':' put-char 1+ put-natural then ;
: key-for ( field c-addr u -- )
  {: field d: suffix :}  field #namesakes
  field >json-key 2@ 2 - put-separated  put-ordinal
  suffix put  "\":" put ;
: field-key ( field -- )
  dup >namesake @ if "" key-for else >json-key 2@ put-separated then ;
: begin-item ( field -- )  dup list? if drop separate else field-key then ;
\ A record may have several faults and notes that belong to no field.
: remark-key ( c-addr u n -- )
  separate  '"' put-char -rot put  put-ordinal  "\":" put ;

: put-place ( v -- )
  swap "offset" put-key this offset-in put-natural
  "size" put-key put-natural
  this >stream @ unpacked? if "unpacked" put-key "true" put then ;
: put-bytes ( v -- )
  dup longest-hex > if open-object put-place close else put-hex then ;
: put-label ( x field -- )
  tuck enum-label {: field label :}  label 0= field list? or ?exit
  field >namesake @ if field ":name" key-for
  else field >label-key 2@ put-padded then
  label >label-name 2@ put-string ;
: json-number ( x field -- )
  {: x field :}  field begin-item
  field >is-boolean @ if x if "true" else "false" then put exit then
  x field signed? if put-signed else put-natural then
  field >labels @ if x field put-label then ;

: utf-8? ( c-addr u -- flag )
  begin dup while
    over c@ over {: byte length :}  xc@+? drop
    byte $80 >= length third - 1 = and if 2drop false exit then
  repeat nip 0= ;
\ If a string does not tell its bytes, they follow it.
: json-lossy-text ( c-addr u v field -- )
  {: d: text d: bytes field :}  bytes nip spend  field begin-item
  field list? if
    open-object "text" put-key text put-string
    "bytes" put-key bytes put-hex close
  else text put-string  field ":bytes" key-for bytes put-hex then ;
: json-text ( c-addr u field -- )
  {: d: text field :}  text nip spend
  field list? if
    text utf-8? 0= if text text field json-lossy-text exit then
  then
  field begin-item  text put-text ?exit
  field ":bytes" key-for  text put-hex ;

: json-read-value ( i*x field -- )
  {: field :}
  field >shower @ if field >shower @ printed field json-text exit then
  field view? if field json-text exit then
  field cell-valued? if field json-number exit then
  field begin-item
  field wide? if ['] (big>string) #10 base-execute put else put-real then ;
: only-bytes? ( field -- flag )
  dup >kind @ bytes-kind = over record? or  swap >shower @ 0= and ;
: json-span ( v field -- )
  {: d: bytes field :}
  field only-bytes? if field begin-item bytes field trimmed put-bytes exit then
  field >hides @ if bytes field field >hides perform if
    bytes field span-value bytes field json-lossy-text exit
  then then
  bytes field span-value field json-read-value ;
: in-own-stream? ( v -- flag )
  this stream-of {: addr length start size :}
  addr start - size u<=  addr length + start - size u<= and ;
\ Bytes that are nowhere in the stream are given in full.
: put-any-bytes ( v -- )
  2dup in-own-stream? if put-bytes else dup 4 rshift spend put-hex then ;
: json-bytes ( node -- )
  dup >field @ {: node field :}
  field >computed @ field >is-processed @ or if
    node item@  field begin-item  put-any-bytes exit
  then
  node content-view  field begin-item
  node >buffer @ if this else node >stream @ then ['] put-bytes within-node ;
: json-value ( node -- )
  dup >field @ {: node field :}
  node void? if field begin-item "null" put exit then
  field >is-span @ if node item-view field json-span exit then
  field only-bytes? if node json-bytes exit then
  node item@ field json-read-value ;
: json-null ( field -- )  field-key "null" put ;
: open-fields ( node -- )  open-object  #open over >level !  >remarks off ;
: has-place-keys? ( layout -- flag )
  "offset" name>key over field-keyed  "size" name>key rot field-keyed  or 0<> ;
\ What is unpacked, or has `with-place`, says where its bytes are.
: tells-place? ( node -- flag )
  {: node :}  node >buffer @ if
    node >field @ >is-processed @  node >layout @ has-place-keys? or 0= exit
  then
  node >field @ >choices begin @ dup while
    dup >tells-place @ over >chosen @ node >layout @ = and 0=
  while >next-choice repeat then 0<> ;
: put-own-place ( node -- )
  {: node :}  node >position @ address-at node item-bits bits>bytes
  dup longest-hex > if put-place else 2drop then ;
\ Each item of the outermost lists starts a line.
: json-record ( node -- )
  dup >field @ {: node field :}  field begin-item
  field list? this this-walk >top @ = and if #lf put-char then
  node open-fields
  node tells-place? if node put-own-place then ;
: end-record ( node -- )  >level @ 1- close-to ;
: json-list ( field -- )  field-key open-array ;
: back-in-record ( -- )  this >level @ close-to ;
: json-gap ( v -- )
  #open this >level @ = if ":gaps" put-key open-array then
  separate open-object  2dup put-place
  dup longest-hex > if 2drop else "bytes" put-key put-hex then  close ;

: collect ( c-addr u addr -- )
  {: d: text list :}  list $[]# most-listed >= ?exit
  list $[]# 0 ?do text i list $[]@ str= if unloop exit then loop
  text list $+[]! ;
\ The low half of a node's remarks counts its faults, the high half its notes.
: next-fault ( -- n )  1 this >remarks +!@ $ffffffff and ;
: next-note ( -- n )  1 32 lshift this >remarks +!@ 32 rshift ;
: json-note ( c-addr u -- )
  {: d: text :}  back-in-record  ":note" next-note remark-key  text put-string
  text note-texts collect ;
: json-fault ( c-addr u field|0 -- )
  {: d: text field :}  text fault-texts collect  field 0= ?exit
  back-in-record
  field named? if field ":error" key-for
  else ":error" next-fault remark-key then
  text put-string ;

visitor: json-printer ( -- visitor )
  ' json-value does: >on-value
  ' json-number does: >on-number
  ' json-span does: >on-span
  ' json-record does: >on-record
  ' end-record does: >after-record
  ' json-list does: >on-list
  [: 2drop back-in-record ;] does: >after-list
  ' json-null does: >on-null
  ' json-gap does: >on-gap
  ' json-note does: >on-note
  ' json-fault does: >on-fault
drop

: put-remarks ( addr c-addr u -- )
  {: list d: name :}  list $[]# 0= ?exit
  ",\n" put  name put-string ':' put-char  open-array
  list $[]# 0 do separate i list $[]@ put-string loop  close ;
: put-document ( node -- faults )
  {: node :}  open-object
  "format" put-key node >layout @ >layout-name 2@ put-string
  "fields" put-key node open-fields
  node json-printer thorough walk  1 close-to
  fault-texts "errors" put-remarks  note-texts "notes" put-remarks  close ;
: .document ( node -- faults )
  0 to #open  0 to #output  fault-texts $[]free  note-texts $[]free
  put-document  flush-output cr ;
public

: .json-as ( v layout -- faults )
  \G Print a record as `{"format": NAME, "fields": ...}`, with any `errors` and
  \G `notes`, and give the number of faults.
  ['] .document with-view ;
: .node-json ( node -- faults )
  \G `.json-as` for the node of a record.
  [: ?record .document ;] with-node ;
