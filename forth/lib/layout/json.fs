\ Prints a record as JSON. A value is read before anything of it is printed, so that no fault spoils the syntax.

private
32 constant longest-hex ( -- bytes )  \ a longer run of bytes is an offset and a size
100 constant most-listed ( -- n )     \ faults and notes, in the lists at the end
false value first? ( -- flag )        \ whether nothing stands in the innermost brackets yet
variable faults-text ( -- addr )
variable notes-text ( -- addr )
0 value #notes ( -- n )

: .u-escape ( u -- )  ." \u" 4 .hex ;
: .xchar-escape ( xchar -- )
  dup $ffff > if $10000 - dup 10 rshift $d800 or .u-escape  $3ff and $dc00 or then  .u-escape ;
: plain? ( char -- flag )  dup bl 127 within over '"' <> and swap '\' <> and ;
: plain-run ( c-addr u -- u2 )  {: addr length :}  length 0 ?do addr i + c@ plain? 0= if i unloop exit then loop length ;
\ A byte that is not UTF-8 stands for the character that it is in Latin-1.
: .special ( c-addr1 u1 -- c-addr2 u2 )
  over c@ >r xc@+?  dup invalid-char = r@ $ef <> and if drop r@ then  rdrop .xchar-escape ;
: .string ( c-addr u -- )
  '"' emit  begin 2dup plain-run >r over r@ type r> /string dup while .special repeat  2drop '"' emit ;

24 buffer: numeral ( -- addr )
: .natural ( u -- )
  numeral 24 + swap begin  10 u/mod swap '0' + rot 1- tuck c! swap  ?dup 0= until  numeral 24 + over - type ;
: .integer ( x field -- )  signed? over 0< and if '-' emit negate then .natural ;
: .real ( F: r -- )
  fdup finite? 0= if ['] f. $tmp -trailing .string exit then
  fdup f0= if fdrop ." 0" exit then
  precision fdup (shortest) 2 max set-precision  ['] fs. $tmp -trailing type  set-precision ;
: .run ( v position -- )
  over longest-hex > if .\" {\"offset\":" place-in-file 3 arshift .natural .\" ,\"size\":" .natural '}' emit drop exit then
  drop '"' emit bounds ?do i c@ 2 .hex loop '"' emit ;

: separate ( -- )  first? if false to first? else ',' emit then ;
: .key ( field c-addr u -- )  separate  rot '"' emit name-of 2dup plain-run over = if type else .escaped then  type .\" \":" ;
: begin-item ( field -- )  dup list? if drop separate else "" .key then ;
: open ( char -- )  emit true to first? ;
: close ( char -- )  emit false to first? ;

: .enum-name ( x field -- )  dup list? if 2drop exit then  tuck enum-name if rot ":name" .key .string else drop then ;
: json-bytes ( index position field -- )
  {: index position field :}  index position field item-view  field begin-item position .run ;
: json-value ( index position field -- )
  {: index position field :}
  field >kind @ bytes-kind = field record? or field >shower @ 0= and if index position field json-bytes exit then
  index position field value@
  field >shower @ if field >shower @ $tmp  field begin-item .string exit then
  field begin-item  field wide? if ['] (big>string) #10 base-execute type exit then
  field integer? if dup field .integer  field >labels @ if field .enum-name else drop then exit then
  field view? if .string else .real then ;
: json-record ( index position field -- )  nip nip  dup begin-item  list? this >depth @ 0= and if cr then  '{' open ;
: json-list ( field -- )  "" .key '[' open ;
: collect ( c-addr u addr -- )  dup >r $@len if ',' r@ c$+! then  ['] .string r> $exec ;
: json-remark ( c-addr u field|0 damage? -- )
  {: d: text field damage? :}  damage? 0= if
    1 +to #notes  #notes most-listed <= if text notes-text collect then exit
  then
  #faults most-listed <= if text faults-text collect then
  field if field ":error" .key text .string then ;
' json-value ' json-record [: '}' close ;] ' json-list [: drop ']' close ;] ' json-remark
visitor: json-printer ( -- visitor )
: .list ( addr c-addr u -- )  third $@len if .\" ,\n\"" type .\" \":[" $. ']' emit else 2drop drop then ;

public

: .json-as ( v layout -- faults )
  \G Print a record as `{"format": NAME, "fields": ...}`, with any `errors` and `notes`, and give the number of faults.
  0 faults-text $!len  0 notes-text $!len  0 to #notes
  .\" {\"format\":" dup >layout-name 2@ .string .\" ,\"fields\":" '{' open
  json-printer true true walk  '}' close
  faults-text "errors" .list  notes-text "notes" .list  '}' emit cr ;
