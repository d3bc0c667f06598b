\ Offsets, after GNU poke: a magnitude and its unit, in bits.
\ The arithmetic goes through big integers, so only a result can overflow.

internal
: check-unit ( offset -- offset )
  dup 0<= if
    2 #invalid-argument "a unit must be a positive number of bits" refuse
  then ;
: offset>double ( offset -- d )  check-unit m* ;
: offset>big ( offset -- ) ( B: -- bits )  offset>double d>big ;
: both>big ( offset1 offset2 -- offset1 offset2 ) ( B: -- bits1 bits2 )
  2over offset>big 2dup offset>big ;
\ Replaces the `count` cells of the arguments, which the message shows, with the
\ result.
: narrowed ( x1 .. xcount count -- n ) ( B: result -- )
  big-dup ['] big>s catch if
    big-drop big-drop #out-of-range "the result does not fit a cell" refuse
  then
  big-drop >r 0 ?do drop loop r> ;
: check-divisor ( x1 .. xcount count divisor -- x1 .. xcount )
  0= if #division-by-zero "division by zero" refuse then drop ;
: gcd ( u1 u2 -- u )  begin ?dup while tuck mod repeat ;
: in-common-unit ( offset1 offset2 -- offset ) ( B: bits -- )
  third over gcd dup >r s>big big/ 4 narrowed r> ;
: compare-offsets ( offset1 offset2 -- d1 d2 )
  2swap offset>double 2swap offset>double ;
: unit ( bits "name" -- )
  get-current >r (units) set-current ['] constant catch r> set-current throw ;
external

1 unit b ( -- bits )  4 unit N ( -- bits )  8 unit B ( -- bits )
1000 unit kb ( -- bits )  8000 unit kB ( -- bits )
10 bex unit Kb ( -- bits )  13 bex unit KB ( -- bits )
10 bex unit Kib ( -- bits )  13 bex unit KiB ( -- bits )
20 bex unit Mb ( -- bits )  23 bex unit MB ( -- bits )
20 bex unit Mib ( -- bits )  23 bex unit MiB ( -- bits )
30 bex unit Gb ( -- bits )  33 bex unit GB ( -- bits )
30 bex unit Gib ( -- bits )  33 bex unit GiB ( -- bits )

\ Word set: Offsets

: offset>bits ( offset -- n )
  \G The size of an offset, in bits.
  2dup offset>big 2 narrowed ;
: offset>bytes ( offset -- n )
  \G The size of an offset, in bytes. It must be a whole number of them.
  2dup offset>double drop 7 and if
    2 #invalid-argument "that is not a whole number of bytes" refuse
  then
  2dup offset>big 3 big-rshift 2 narrowed ;
: unit: ( offset "name" -- )
  \G Define a unit of that size, for literals such as `3#name`.
  over 0<= if
    2 #invalid-argument "a unit must be a positive number of bits" refuse
  then  offset>bits unit ;

: offset+ ( offset1 offset2 -- offset )
  \G Add offsets. The unit of the result is the greatest common divisor of
  \G theirs.
  both>big big+ in-common-unit ;
: offset- ( offset1 offset2 -- offset )
  \G Subtract offsets. The unit of the result is the greatest common divisor of
  \G theirs.
  both>big big- in-common-unit ;
: offset-mod ( offset1 offset2 -- offset )
  \G The remainder of floored division. Its unit is the greatest common divisor
  \G of theirs.
  4 third check-divisor both>big big-mod in-common-unit ;
: offset/ ( offset1 offset2 -- n )
  \G How often the second offset fits in the first, rounded down.
  4 third check-divisor both>big big/ 4 narrowed ;
: offset/^ ( offset1 offset2 -- n )
  \G How often the second offset fits in the first, rounded up.
  4 third check-divisor both>big big-negate big/ big-negate 4 narrowed ;
: offset* ( offset1 n -- offset2 )
  \G Multiply an offset's magnitude.
  >r check-unit r> {: magnitude unit n :}
  magnitude n m* d>big  magnitude unit n 3 narrowed unit ;
: offset/n ( offset1 n -- offset2 )
  \G Divide an offset's magnitude, rounding down.
  >r check-unit r>  3 over check-divisor  rot swap / swap ;
: offset++ ( offset1 -- offset2 )
  \G Add one unit.
  1 over offset+ ;
: offset-- ( offset1 -- offset2 )
  \G Subtract one unit.
  1 over offset- ;
: offset= ( offset1 offset2 -- flag )
  \G True if both are the same size, whatever their units.
  compare-offsets d= ;
: offset< ( offset1 offset2 -- flag )
  \G True if the first is the smaller.
  compare-offsets d< ;
: offset> ( offset1 offset2 -- flag )
  \G True if the first is the larger.
  compare-offsets d> ;

internal
: oldest-name ( bits -- nt|0 )
  0 [:
    third over execute = if nip else drop then true
  ;] (units) traverse-wordlist nip ;
external
: .offset ( offset -- )
  \G Print an offset as a literal, and a space.
  check-unit swap 0 .r '#' emit
  dup oldest-name ?dup if nip id. else dec. then ;
