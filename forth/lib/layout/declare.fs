\ Builds a layout: where it begins and ends, and how a field takes its room.
\ The words of `declaring` are in the search order only meanwhile.

private
wordlist constant declaring ( -- wid )
wordlist constant announced ( -- wid )
wordlist constant own-layouts ( -- wid )      \ those of the program
wordlist constant bundled-layouts ( -- wid )
0 value newest-layout ( -- layout )

\ The state of the declaration that is under way.
0 value last-field ( -- field|0 )
false value pending? ( -- flag )   \ whether that may still change its size
0 value anchor ( -- field|0 )
0 value distance ( -- bits )
false value drifting? ( -- flag )
0 value base-depth ( -- n )
little value byte-order ( -- order )
0 value bit-order ( -- order|0 )   \ 0: as the bytes
0 value ready-field ( -- field|0 )  \ has its name, and is declared next
0 value open-choice ( -- choice|0 )  \ the next field is its variant
0 value choosing ( -- field|0 )     \ the last field that is no variant
0 value next-start ( -- start )
1 constant at-next-byte ( -- start )
2 constant at-any-bit ( -- start )
3 constant at-no-place ( -- start )
false value was-announced? ( -- flag )

: unfit ( c-addr u -- )  invalid -rot fail ;
: kept ( c-addr1 u -- c-addr2 u )  here over 2swap mem, ;
: checked ( bits -- bits )
  dup 48 rshift if
    "a layout's sizes and positions must be from 0 to 2^48 bits" unfit
  then ;
: ?whole-bytes ( bits -- )
  7 and if "bytes, text and records must start and end on a byte" unfit then ;
: the-field ( -- field )
  last-field dup 0= if
    "this word describes the field before it, but there is none" unfit
  then ;
: expression? ( x -- flag )  (word?) ;
: ?expression ( xt -- xt )
  dup expression? ?exit
  "this word needs an expression, such as `the size` or `[: the size 4 - ;]`"
  unfit ;
: depends ( -- )  the-layout >needs-context on ;
\ Sets a part of the layout or of its last field to an expression.
: express ( xt addr -- )  swap ?expression swap !  depends ;

: advance ( bits -- )
  checked to distance  anchor ?exit
  distance the-layout >layout-bits @ max the-layout >layout-bits ! ;
: fixed? ( field -- flag )
  {: field :}  field >bits @ 0<>
  field >condition @ field >limit @ or field >stride @ or
  field >rounds-up @ or 0= and
  field list? 0= field >items @ 0<> or and ;
: become-anchor ( field -- )
  {: field :}  field >rounds-up @ 0<> field >condition @ 0= and
  if field >bits @ 7 and else field >bits @ distance or 7 and drifting? or then
  0<> to drifting?
  field to anchor  0 to distance ;
\ A field takes its room once all the words that describe it have run.
: settle ( -- )
  pending? 0= ?exit  false to pending?  choosing {: field :}
  field takes-room? 0= ?exit
  field fixed? if field end-bits advance else field become-anchor then ;

: link-field ( field -- )
  {: field :}  the-layout field >owner !  1 the-layout >field-count +!
  field the-layout >last-field !@
  ?dup if >next-field else the-layout >first-field then  field swap ! ;
: blank-field ( c-addr u -- field )
  kept /field zeroed, {: d: name field :}
  name field >field-name 2!  name name>key field >key !
  #10 field >radix !  field ;
: set-kind ( kind field -- )
  {: kind field :}  kind field >kind !  byte-order field >byte-order !
  bit-order ?dup 0= if byte-order then field >bit-order ! ;
: within-byte? ( -- flag )  distance 7 and drifting? or 0<> ;
: place-field ( kind field -- )
  {: kind field :}  settle  kind field set-kind
  next-start at-any-bit = if true to drifting? then
  next-start at-next-byte = within-byte? and field >rounds-up !
  anchor field >anchor !  distance field >distance !
  drifting? field >rounds-up @ or field >drifts !
  0 to next-start  field link-field ;
: add-field ( kind c-addr u -- field )  blank-field tuck place-field ;
: begin-field ( kind field -- )
  {: kind field :}  field to last-field
  open-choice if
    kind field set-kind  field open-choice >variant !  0 to open-choice exit
  then
  settle  kind float-kind > next-start 0= and if distance ?whole-bytes then
  kind field place-field  field to choosing  true to pending? ;
: new-field ( kind c-addr u -- )  blank-field begin-field ;
: named-field ( kind "name" -- )
  ready-field ?dup if 0 to ready-field begin-field else (name) new-field then ;
: nameless-field ( -- )  unsigned-kind 0 0 new-field ;

\ A record needs the ones around it if a record within it does.
: inherit-needs ( field -- )
  >nested @ {: inner :}  inner 0= ?exit
  inner >needs-context @ inner >is-open @ or if depends then ;
: new-layout ( c-addr u -- layout )
  kept /layout zeroed, {: d: name layout :}
  name layout >layout-name 2!  layout >is-open on
  cell zeroed, layout >origins !  layout index-names
  ['] noop layout >parser !  layout ;
: name-layout ( layout -- )  dup >layout-name 2@ nextname constant ;
: register ( layout wid -- )
  get-current warnings @ 2>r  set-current warnings off
  name-layout  2r> warnings ! set-current ;
: announced-layout ( c-addr u -- layout|0 )
  announced find-name-in dup 0= ?exit
  execute dup >is-open @ over >first-field @ 0= and and ;
: declaring-on-top? ( -- flag )
  get-order over declaring = >r 0 ?do drop loop r> ;
: define-size ( layout -- )
  dup >layout-bits @ bits>bytes
  swap [: '/' emit >layout-name 2@ type ;] $tmp nextname constant ;
defer keep-mentions ( layout -- )
defer prepare-json ( field -- )
defer finish-variants ( field -- )

: begin-layout ( layout -- )
  to the-layout  0 to last-field  false to pending?
  0 to ready-field  0 to open-choice  0 to next-start
  0 to anchor  0 to distance  false to drifting?
  little to byte-order  0 to bit-order  depth to base-depth ;
: finish-layout ( -- )
  settle  the-layout {: layout :}  layout ['] inherit-needs each-field
  anchor layout >last-anchor !  distance layout >tail-bits !
  layout >is-open off  0 to the-layout
  layout keep-mentions  layout compile-fetchers  layout compile-parser
  layout ['] prepare-json each-field  layout ['] finish-variants each-field ;
: publish ( layout -- )
  {: layout :}  layout ['] define-accessors each-field
  layout to newest-layout
  layout (library?) if bundled-layouts else own-layouts then register ;
public

: declare-layout ( "name" -- )
  \G Define the name of a layout that is described later, so that layouts can
  \G contain each other.
  (name) new-layout dup name-layout announced register ;
: layout: ( "name" -- )
  \G Start to describe a record. The name gives the layout, and starts the
  \G names of its fields' words.
  (name) 2dup announced-layout dup 0<> to was-announced?
  ?dup if nip nip else new-layout then begin-layout
  declaring-on-top? 0= if declaring >order then  declaring (guard-order) ;

declaring set-current

: ;layout ( -- )
  \G End a layout, and define its words.
  the-layout {: layout :}
  previous  0 (guard-order)  finish-layout  layout publish
  was-announced? 0= if layout name-layout then  layout define-size ;
: itself ( -- layout )
  \G The layout that is being described, for a record that contains its own
  \G kind.
  the-layout ;
: on-entry ( xt -- )
  \G Run an expression whenever a record is begun.
  the-layout >on-entry express ;
: total-size ( xt -- )
  \G An expression gives the bytes of the whole record or file, for
  \G `record-size`.
  the-layout >total-size express ;
: has-slack ( -- )
  \G It is no oddity if this record holds bytes that no field covers.
  the-layout >has-slack on ;

: bit-packed ( -- )
  \G This record may start and end within a byte. It must come first.
  the-layout >is-packed on  true to drifting?  depends ;
: byte-aligned ( -- )
  \G The next field, if it is present, starts at the next whole byte.
  at-next-byte to next-start ;
: unaligned ( -- )
  \G The next field is a record or a choice that may start and end within a
  \G byte, being `bit-packed`.
  at-any-bit to next-start ;

: little-endian ( -- )
  \G The fields that follow have their least significant byte first. This is
  \G the default.
  little to byte-order ;
: big-endian ( -- )
  \G The fields that follow have their most significant byte first.
  big to byte-order ;
: endian-from ( addr -- )
  \G The fields that follow are big-endian whenever the variable is true, unless
  \G a record around them has decided with `big-endian-if`.
  to byte-order  depends ;
: outer-endian ( -- )
  \G The fields that follow have the byte order that `big-endian-if` has given
  \G a record around them.
  inherited to byte-order  depends ;
: big-endian-if ( xt -- )
  \G The fields that follow are big-endian if an expression is true when the
  \G record is begun. So are those of `outer-endian` within it, or of the
  \G variable that `endian-from` has just named, which is set.
  byte-order fixed-order? if inherited to byte-order then
  the-layout >order-test express  byte-order the-layout >decides ! ;
: lsb-first ( -- )
  \G The bit fields that follow fill each byte from its least significant bit,
  \G whatever the byte order.
  little to bit-order ;
: msb-first ( -- )
  \G The bit fields that follow fill each byte from its most significant bit,
  \G whatever the byte order.
  big to bit-order ;
: bit-order-from ( addr -- )
  \G The bit fields that follow are as with `msb-first` whenever the variable
  \G is true.
  to bit-order  depends ;
