\ Changes the fields of a copy of a file. Nothing is given out unless it is sound.

private
0 0 2value draft ( -- v )
0 value draft-layout ( -- layout|0 )
0 value #old-faults ( -- n )
: draft-node ( -- top )  draft draft-layout open-file-node ;
: replace-draft ( v -- )  draft free-spool  to draft  1 +to edition ;

: ?resizable ( top node -- )
  {: top node :}  top resizable? 0= if
    node top [: ." the value has another length, and a file of the format "
      node-name .ticked ."  has offsets that Octlet cannot be sure to mend"
    ;] $tmp refuse-to-set
  then
  #old-faults if
    node "the value has another length, and the file is damaged" refuse-to-set
  then ;
: fits-in-place? ( top node u -- flag )
  {: top node length :}  node >field @ {: field :}
  field >bits @ if true exit then
  field >trim @ 0<> field >size @ 0<> and length node node-bytes nip <= and ?dup ?exit
  node replaced-part length = swap 0= or if true exit then
  top resizable? 0=  field >kind @ text-kind = and  field >decode @ 0= and
  length node node-bytes nip < and ;
: set-string ( top node c-addr u -- )
  {: top node d: bytes :}
  top node bytes nip fits-in-place? if bytes node write-string exit then
  top node ?resizable
  top node node replaced-part bytes resized replace-draft ;
: set-node ( top node c-addr u -- )
  {: top node d: text :}  node ?settable
  node takes-string? if top node node text string-for set-string
  else node text write-number then ;

: ?read-back ( node c-addr u -- )
  {: node d: text :}  node takes-string? node has-fields? 0= and 0= ?exit
  node text string-for node value-of same-bytes? ?exit
  node "the value would not read back the same" refuse-to-set ;
: set-path ( str1 str2 -- )
  {: d: path d: text :}
  path text [: {: d: path d: text :}
    draft-node dup path at-path text set-node ;] briefly
  path text [: {: d: path d: text :}
    draft-node path at-path text ?read-back ;] briefly ;

: set-pending ( -- )
  draft-node dup pending-path $@ at-path pending-value $@ set-string ;
: mend-draft ( -- )
  most-rounds 0 do
    [: draft-node mend-round-by-round ;] briefly
    pending-path $@len 0= ?leave  ['] set-pending briefly
  loop ;

\ All that a path leads to is found before any of it is changed.
variable targets ( -- addr )
: note-target ( node -- )
  dup ?settable  draft-layout >is-format @ 0= if dup doubt-sums then
  path-of 2dup targets $+[]!  true -rot pinned hash! ;
: split-assignment ( c-addr u -- str1 str2 )
  steps stack# {: d: text mark :}  text parse-path {: d: rest :}  drop
  mark free-steps
  rest "=" string-prefix? 0= if "needs a `=` and a value" bad-path then
  text rest nip -  rest 1 /string ;
: assign ( c-addr u -- )
  split-assignment {: d: path d: text :}  targets $[]free
  path [: draft-node -rot ['] note-target each-at-path ;] briefly
  targets $[]# 0= if path [: .ticked ."  leads to no field" ;] refusal then
  targets $[]# 0 do
    draft drop  i targets $[]@ text set-path  draft drop <> if mend-draft then
  loop mend-draft ;

: study-draft ( -- )
  draft-node {: top :}  top ['] note-known inspect to #old-faults
  top ['] note-leader each-follower ;
: change-draft ( i*x xt -- j*x )
  ['] study-draft briefly  execute  [: draft-node ?as-sound ;] briefly ;
\ Runs `xt` to change the draft, and gives that as a spool.
: with-draft ( i*x v layout xt -- j*x v2 )
  >r to draft-layout  ['] pour spooled to draft
  new-hash to pinned  new-hash to baseline  new-hash to notes
  r> ['] change-draft guarded {: fault :}
  pinned free-hash  baseline free-hash  notes free-hash
  fault if draft free-spool fault throw then  draft ;

\ If a bundled format reads the file too, that knows better what must be mended.
: reviewer ( v layout -- layout2|0 )
  >is-format @ if 2drop 0 exit then
  2dup known-layout dup 0= if nip nip exit then
  dup >r ['] faults-in with-file 0= r> and ;
: review ( v -- )
  {: d: changed :}  changed nip draft nip <> if
    [: draft-node resizable? ;] briefly 0= if
      [: ." a file of the format " draft-layout >layout-name 2@ .ticked
        ."  has offsets that Octlet cannot be sure to mend" ;] refusal
    then
  then
  changed ['] pour spooled replace-draft  mend-draft ;
\ Runs `xt ( x -- )`, which is to `assign`, and gives the new file as a spool.
: changed ( v1 layout x xt -- v2 )
  {: d: file layout x action :}  file layout reviewer {: other :}  doubts $[]free
  other 0= if x action file layout [: execute ?no-doubts ;] with-draft exit then
  x file layout action with-draft {: d: first :}
  first file other ['] review ['] with-draft catch  first free-spool  throw ;
public

: with-field-set ( v1 layout c-addr u -- v2 )
  \G A copy of a file on the heap, with a change such as `chunks[0].data.x=16`.
  \G Sizes, offsets and checksums are mended. Throws -24 if that is not sure.
  {: | change[ 2 cells ] :}  change[ 2!  change[ [: 2@ assign ;] changed
  2dup save-mem 2swap free-spool ;
