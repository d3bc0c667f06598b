\ Finds the names after `the` that can lead to no field. A name may belong to
\ a layout that is declared later, so `--check` asks for this at the end.

private
begin-structure /mention ( -- u )
  field: >mentioned ( mention -- addr )   \ the key of the name
  field: >mentioner ( mention -- addr )   \ the layout to look around, or 0
  field: >line ( mention -- addr )
  2field: >file-name ( mention -- addr )
  32 +field >spelling ( mention -- addr )
end-structure
variable new-mentions ( -- addr )  \ those since the last `;layout`
variable file-names ( -- addr )    \ the last that was copied

: lasting-file-name ( -- c-addr u )
  sourcefilename file-names $@ str= 0= if
    file-names off  sourcefilename file-names $!
  then file-names $@ ;
: add-mention ( c-addr u first? -- )
  /mention new-mentions $+!len {: d: name first? mention :}
  name name>key mention >mentioned !
  the-layout first? and mention >mentioner !
  sourceline# mention >line !  lasting-file-name mention >file-name 2!
  name 31 min mention >spelling place ;
' add-mention is mention
: move-mentions ( layout -- )
  align new-mentions $@ kept rot >mentions 2!  new-mentions $free ;
' move-mentions is keep-mentions

: push-layout ( addr nt -- addr true )
  name>interpret execute over >stack true ;
: list-layouts ( addr -- )
  ['] push-layout own-layouts traverse-wordlist
  ['] push-layout bundled-layouts traverse-wordlist drop ;
: may-be? ( layout field -- flag )
  2dup >nested @ = if 2drop true exit then
  >choices @ begin dup while 2dup >chosen @ <> while >next-choice @ repeat then
  nip 0<> ;
: holds-layout? ( outer inner -- flag )
  false rot [: third swap may-be? or ;] each-field nip ;
: listed? ( x addr -- flag )
  false -rot $@ bounds ?do dup i @ = under+ cell +loop drop 0<> ;

\ Lists a layout, and all that it can lie within.
: list-outer ( layout all addr -- )
  {: layout all list :}  layout list listed? ?exit  layout list >stack
  all $@ bounds ?do
    i @ layout holds-layout? if i @ all list recurse then
  cell +loop ;
\ The expression of `items-until` runs in the item.
: list-inner ( layout all addr -- )
  {: layout all list :}  all $@ bounds ?do
    layout i @ holds-layout? if i @ list >stack then
  cell +loop ;
: any-has? ( key addr -- flag )
  false -rot $@ bounds ?do dup i @ field-keyed 0<> under+ cell +loop drop 0<> ;
: resolves? ( mention all -- flag )
  over >mentioned @ rot >mentioner @ 0 {: all key layout w^ near :}
  layout 0= if key all any-has? exit then
  layout all near list-outer  layout all near list-inner
  key near any-has?  near $free ;

: .misspelling ( mention -- )
  {: mention :}
  ." warning: no record that `the` can reach here has a field `"
  mention >spelling count .escaped ." `" cr
  ."  --> " mention >file-name 2@ .text ':' emit mention >line @ 0 dec.r cr ;
: count-misspelt ( n1 v all -- n2 )
  {: all :}  bounds ?do
    i all resolves? 0= if
      i ['] .misspelling stderr outfile-execute  1+
    then
  /mention +loop ;

(internals) set-current
: (check-layouts) ( -- warnings )
  0 {: w^ all :}  all list-layouts
  0 all $@ bounds ?do i @ >mentions 2@ all count-misspelt cell +loop
  new-mentions $@ all count-misspelt  all $free ;
