\ Conditional interpretation.

internal
\ What each word does to the depth of nesting while text is being skipped.
wordlist constant skipping ( -- wid )
: else-depth ( n1 -- n2 )  dup 1 = if 1- (open-conditional) then ;
skipping set-current
' 1+ alias [if] ( n1 -- n2 )  ' 1+ alias [ifdef] ( n1 -- n2 )
' 1+ alias [ifundef] ( n1 -- n2 )
' else-depth alias [else] ( n1 -- n2 )
' 1- alias [then] ( n1 -- n2 )  ' 1- alias [endif] ( n1 -- n2 )
internal
: unfinished ( line -- )
  [:
    ." the input ends inside the `[if]` or `[else]` of line " 0 dec.r
    ." : is a `[then]` missing?"
  ;] $tmp -58 -rot fail ;
: skip-branch ( -- )
  sourceline# 1 begin
    parse-name ?dup if
      skipping find-name-in ?dup if execute then
    else
      drop refill 0= if drop unfinished then
    then
  ?dup 0= until drop ;
external

\ Word set: Programming-Tools

: [if] ( flag -- )
  \G If the flag is zero, skip the text up to the matching `[else]` or `[then]`.
  if (open-conditional) else skip-branch then ; immediate
: [else] ( -- )
  \G Skip the text up to the matching `[then]`.
  (close-conditional) skip-branch ; immediate
: [then] ( -- )
  \G End an `[if]`.
  (close-conditional) ; immediate
: [defined] ( "name" -- flag )
  \G True if the next name is in the search order.
  (name) find-name 0<> ; immediate
: [undefined] ( "name" -- flag )
  \G True if the next name is not in the search order.
  (name) find-name 0= ; immediate

\ Word set: Gforth

synonym [endif] [then] ( -- )
  \G End an `[if]`.
: [ifdef] ( "name" -- )
  \G `[defined] name [if]`.
  postpone [defined] postpone [if] ; immediate
: [ifundef] ( "name" -- )
  \G `[undefined] name [if]`.
  postpone [undefined] postpone [if] ; immediate
