\ Text output, and numbers to and from text.

\ Word set: Gforth

variable out ( -- addr )
  \G The variable that counts the bytes printed since the last `cr`.

internal
: (type) ( c-addr u -- )  dup out +!  (print) ;
: (emit) ( char -- )  1 out +!  (print-byte) ;
external

\ Word set: Core

defer type ( c-addr u -- )  ' (type) is type
  \G Print a string.
defer emit ( char -- )  ' (emit) is emit
  \G Print a byte.
: cr ( -- )
  \G Start a new line.
  "\n" type  out off ;
: space ( -- )
  \G Print a space.
  bl emit ;
internal
: some-blanks ( u1 -- c-addr u2 )  "                                " rot umin ;
external
: spaces ( n -- )
  \G Print `n` spaces, or none if `n` is negative.
  \ A program that has replaced `emit` sees each of them.
  action-of emit ['] (emit) <> if 0 +do space loop exit then
  begin dup 0> while dup some-blanks tuck (type) - repeat drop ;

internal
1024 constant /hold ( -- u )
\ The other half is for printing numbers while a text is being built.
/hold 2* buffer: hold-area ( -- addr )
here constant hold-top ( -- addr )
variable held ( -- addr )  hold-top held !
variable held-end ( -- addr )  hold-top held-end !
external

: <# ( -- )
  \G Start building a number's text, from its last digit.
  hold-top dup held ! held-end ! ;
: hold ( char -- )
  \G Put a character before the text being built.
  held @ 1- dup hold-area u< if <# -17 throw then  dup held ! c! ;
: holds ( c-addr u -- )
  \G Put a string before the text being built.
  begin dup while 1- 2dup + c@ hold repeat 2drop ;
: # ( ud1 -- ud2 )
  \G Put the next digit before the text being built.
  base @ ud/mod rot  dup 9 u> 7 and + '0' + hold ;
: #s ( ud -- 0 0 )
  \G Put all remaining digits, at least one, before the text being built.
  begin # 2dup d0= until ;
: sign ( n -- )
  \G Put a minus sign before the text being built, if `n` is negative.
  0< if '-' hold then ;
: #> ( xd -- c-addr u )
  \G End building a number's text.
  2drop held @ held-end @ over - ;

\ Word set: Gforth

: <<# ( -- )
  \G As `<#`, but keep the text being built already. `#>>` releases the new one.
  held-end @ held @ - dup hold 8 rshift hold  held @ held-end ! ;
: #>> ( -- )
  \G Release the text that `<<#` began.
  held-end @ count 8 lshift swap count rot or  over + held-end ! held ! ;

internal
: type-right ( c-addr u width -- )  over - spaces type ;
external
: ud.r ( ud width -- )
  \G Print an unsigned double, right-aligned.
  >r <<# #s #> r> type-right #>> ;
: ud. ( ud -- )
  \G Print an unsigned double and a space.
  0 ud.r space ;

\ Word set: Double

: d.r ( d width -- )
  \G Print a double, right-aligned.
  >r tuck dabs <<# #s rot sign #> r> type-right #>> ;
: d. ( d -- )
  \G Print a double and a space.
  0 d.r space ;

\ Word set: Core

: . ( n -- )
  \G Print a number and a space.
  s>d d. ;
: u. ( u -- )
  \G Print an unsigned number and a space.
  0 ud. ;
: .r ( n width -- )
  \G Print a number, right-aligned.
  >r s>d r> d.r ;
: u.r ( u width -- )
  \G Print an unsigned number, right-aligned.
  0 swap ud.r ;

internal
\ Anything but a digit gives a value beyond every base.
: >digit ( char -- u )
  dup '0' ':' within if '0' - exit then
  32 or dup 'a' '{' within if [ 'a' 10 - ]L - else drop -1 then ;
: append-digit ( ud1 u -- ud2 )  >r base @ ut* drop r> m+ ;
external
: >number ( ud1 c-addr1 u1 -- ud2 c-addr2 u2 )
  \G Append the digits at the start of a string to `ud1`, and give the rest of
  \G the string.
  begin dup while over c@ >digit dup base @ u< while
    -rot 2>r  append-digit  r> 1- r> 1+ swap
  repeat drop then ;

\ Word set: Gforth

: digit? ( char -- u true | false )
  \G The value of a digit in the current base.
  >digit dup base @ u< dup 0= if nip then ;
: base-execute ( i*x xt u -- j*x )
  \G Run `xt` in base `u`.
  base @ >r base ! catch r> base ! throw ;
: dec. ( n -- )
  \G Print a number in base ten, and a space.
  ['] . #10 base-execute ;
: dec.r ( n width -- )
  \G Print a number in base ten, right-aligned.
  ['] .r #10 base-execute ;
: hex. ( u -- )
  \G Print an unsigned number in base sixteen after a `$`, and a space.
  '$' emit ['] u. #16 base-execute ;

variable seed ( -- addr )
  \G The variable that holds the state of `rnd`.
: rnd ( -- x )
  \G A pseudo-random cell, by SplitMix64. The sequence is the same in every run
  \G unless `seed` is set.
  $9e3779b97f4a7c15 seed +!  seed @
  dup 30 rshift xor $bf58476d1ce4e5b9 *
  dup 27 rshift xor $94d049bb133111eb *  dup 31 rshift xor ;
: random ( n -- u )
  \G A pseudo-random number from 0 to `n-1`.
  rnd um* nip ;

\ Word set: Octlet

: .hex ( u digits -- )
  \G Print the lowest digits of a number in base sixteen, with leading zeros and
  \G no space.
  [: 0 swap <<# 0 +do # loop #> type #>> ;] #16 base-execute ;
