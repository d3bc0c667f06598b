\ Extended characters: Unicode code points, stored as UTF-8.

\ Word set: Extended-Character

: xc-size ( xchar -- u )
  \G How many bytes a character takes.
  dup $80 u< if drop 1 exit then  xeb 3 + 5 / 2 max 4 min ;

internal
: continues? ( byte -- flag )  $c0 and $80 = ;
: lead-size ( byte -- u )
  dup $c0 u< if drop 1 else invert $ff and xeb 8 swap - 4 min then ;
8 buffer: xchar-buffer ( -- addr )
external

: x-size ( xc-addr u1 -- u2 )
  \G How many bytes the first character of a string takes.
  if c@ lead-size else drop 0 then ;
: xchar+ ( xc-addr1 -- xc-addr2 )
  \G Step over one character.
  dup c@ lead-size + ;
: xchar- ( xc-addr1 -- xc-addr2 )
  \G Step back over one character.
  begin 1- dup c@ continues? 0= until ;
: xc@+ ( xc-addr1 -- xc-addr2 xchar )
  \G Fetch a character and step over it. Malformed UTF-8 throws -77.
  count dup $80 u< ?exit  dup $c2 $f5 within 0= if -77 throw then
  dup lead-size dup >r tuck $7f swap rshift and swap 1 do
    6 lshift swap count dup continues? 0= if -77 throw then $3f and rot or
  loop  dup xc-size r> <>  over $10ffff u> or
  over $d800 $e000 within or if -77 throw then ;
: xc!+ ( xchar xc-addr1 -- xc-addr2 )
  \G Store a character and step over it.
  over $80 u< if tuck c! 1+ exit then  over $10ffff u> if -77 throw then
  over xc-size {: code addr size :}
  1 size -do code $3f and $80 or addr i + 1- c!  code 6 rshift to code 1 -loop
  $ff00 size rshift code or addr c!  addr size + ;
: xc!+? ( xchar xc-addr1 u1 -- xc-addr2 u2 flag )
  \G Store a character in a buffer if it fits, and give the rest of the buffer.
  third xc-size 2dup u< if drop rot drop false else - >r xc!+ r> true then ;

internal
: xchar>string ( xchar -- c-addr u )  xchar-buffer tuck xc!+ over - ;
\ A name in a legacy code page has no first extended character, so its first
\ byte stands in.
: first-char ( c-addr u -- xchar )
  over c@ dup $80 u< if nip nip exit then >r
  2dup x-size u>= if ['] xc@+ catch 0= if nip rdrop exit then then drop r> ;
external

: xc, ( xchar -- )
  \G Append a character to data space.
  xchar>string mem, ;
: xemit ( xchar -- )
  \G Print a character.
  xchar>string type ;
: xhold ( xchar -- )
  \G Put a character before the number text being built.
  xchar>string holds ;
: +x/string ( xc-addr1 u1 -- xc-addr2 u2 )
  \G Drop the first character of a string.
  2dup x-size over min /string ;
: x\string- ( xc-addr u1 -- xc-addr u2 )
  \G Drop the last character of a string.
  begin dup while 1- 2dup + c@ continues? 0= until then ;
: -trailing-garbage ( xc-addr u1 -- xc-addr u2 )
  \G Drop the last character of a string if it is incomplete.
  dup 0= ?exit
  2dup x\string- 2dup + c@ lead-size over + fourth = if 2drop else 2nip then ;
: x-width ( xc-addr u -- n )
  \G How many columns a string takes on a terminal.
  0 -rot bounds begin 2dup u> while
    xc@+ xc-width >r rot r> + -rot
  repeat 2drop ;

\ Word set: Core

: char ( "name" -- xchar )
  \G The first character of the next name.
  (name) first-char ;
: [char] ( "name" -- )
  \G Compile the first character of the next name.
  char (literal) ; compiler
