\ Hoon's bit arithmetic: mapping over an atom's bites, and printing atoms.

internal
: check-bite ( bite -- bite )  dup 0 rip drop ;
external

\ Word set: Bits

: sign-extend ( x bits -- n )
  \G Sign extension: take the lowest `bits` bits, from 1 to 64, as a signed number.
  dup 1 65 within 0= if 2 #out-of-range "a width is from 1 to 64 bits" refuse then
  (signed) ;
: popcount ( x -- n )
  \G Count the bits that are set: the population count, or the number of ones.
  dup 1 rshift $5555555555555555 and -
  dup $3333333333333333 and swap 2 rshift $3333333333333333 and +
  dup 4 rshift + $0f0f0f0f0f0f0f0f and  $0101010101010101 * 56 rshift ;

: rut ( bite u xt -- u1 .. un n )
  \G Split an atom into bites, and replace each with what `xt ( u -- u' )` makes of it.
  rot check-bite {: atom xt: action size :}
  0 begin atom while >r  size atom end action  size atom rsh to atom  r> 1+ repeat ;
: run ( bite u1 xt -- u2 )
  \G Replace each bite of an atom with what `xt ( u -- u' )` makes of it.
  2>r dup 2r> rut rep ;

\ Each bite is copied up from under the results so far, so that the whole takes linear time.
: big-rut ( bite xt -- n ) ( B: u -- u1 .. un )
  \G `rut` at any size. `xt` works on the big stack.
  swap big-rip {: xt: action count :}  big-depth count - {: first :}
  count 0 ?do big-depth 1- first - i - big-pick action loop  first count (big-remove) count ;
: big-run ( bite xt -- ) ( B: u1 -- u2 )
  \G `run` at any size. `xt` works on the big stack.
  over swap big-rut big-rep ;

: big.cord ( B: u -- )
  \G `.cord` at any size.
  false (big>bytes) type ;
: big.ud ( B: u -- )
  \G `.ud` at any size.
  #10 (big>grouped) type space ;
: big.ux ( B: u -- )
  \G `.ux` at any size.
  #16 (big>grouped) type space ;
: big.ub ( B: u -- )
  \G `.ub` at any size.
  #2 (big>grouped) type space ;
: .cord ( u -- )
  \G Print an atom's bytes as text, the lowest first.
  u>big big.cord ;
: .ud ( u -- )
  \G Print an atom in decimal, as `1.048.576`, and a space.
  u>big big.ud ;
: .ux ( u -- )
  \G Print an atom in hexadecimal, as `0xa00.00c1`, and a space.
  u>big big.ux ;
: .ub ( u -- )
  \G Print an atom in binary, as `0b1.0101`, and a space.
  u>big big.ub ;
