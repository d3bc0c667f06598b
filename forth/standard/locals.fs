\ Locals. Names are parsed first to last but take their values last to first, so
\ declaring is recursive.

internal
\ Each word here gives the kind of the local after it, or the token of a word
\ that declares it.
wordlist constant local-types ( -- wid )
local-types set-current
cell-local constant w: ( -- kind )
character-local constant c: ( -- kind )
double-local constant d: ( -- kind )
float-local constant f: ( -- kind )
token-local constant xt: ( -- kind )
internal
: rare-locals ( -- )  "gforth/addressable-locals.fs" (require-bundled) ;
\ What the declarations so far take from the stacks, and the word that has ended
\ them: closures need that.
variable cells-taken ( -- addr )
variable floats-taken ( -- addr )
create closer-text ( -- c-addr )  16 allot  \ a counted string

: next-name ( -- c-addr u )
  begin parse-name dup 0= if
    2drop (refill) 0= if
      #end-of-file "the input ends inside a declaration of locals" fail
    then
  else
    2dup "\\" str= >r 2dup "(" str= r> or 0= ?exit  find-name execute
  then again ;
: note-closer ( c-addr u -- )
  15 min closer-text place
  closer-text count bounds ?do i c@ 32 or i c! loop ;  \ in small letters
: closes? ( c-addr u -- flag )
  2dup ":}" string-prefix? if note-closer true else "}" str= then ;
: rare? ( c-addr u -- flag )
  2dup "[" string-suffix? >r  dup 2 = -rot "^" string-suffix? and r> or ;
: typed-name ( c-addr1 u1 -- c-addr2 u2 kind )
  2dup rare? if rare-locals then
  2dup "[" string-suffix? over 1 > and if
    "a buffer" local-types find-name-in execute exit
  then
  2dup local-types find-name-in ?dup if
    nip nip execute next-name rot
  else
    cell-local
  then ;
: zero, ( kind -- )
  dup float-local = if
    drop postpone 0e
  else
    double-local = if postpone 0 then postpone 0
  then ;
: count-taken ( kind -- )
  dup float-local = if
    drop 1 floats-taken +!
  else
    double-local = if 2 else 1 then cells-taken +!
  then ;
: take-value ( kind without-value? -- )  if zero, else count-taken then ;
\ The kind may also be the token of a word that declares the local.
: declare ( c-addr u kind without-value? -- )
  over (word?) if swap execute else over swap take-value (declare-local) then ;
: declare-copy ( c-addr u kind without-value? -- )
  fourth >r declare  r> free throw ;

\ Gforth needs no space before the brace that ends the comment.
: last-brace? ( c-addr u -- flag )
  '}' scan nip 0<>  unparsed '}' scan nip 0=  and ;
: skip-outputs ( -- )  begin next-name 2dup closes? -rot last-brace? or until ;
: declare-rest ( without-values? -- )
  >r next-name
  2dup "--" str= if 2drop rdrop skip-outputs exit then
  2dup closes? if 2drop rdrop exit then
  2dup "|" str= if 2drop rdrop true recurse exit then
  \ The input may move on to another line.
  typed-name -rot save-mem rot    ( copy u kind )
  r@ recurse  r> declare-copy ;
external

\ Word set: Locals

: (local) ( c-addr u -- )
  \G Declare a local that takes the top of the stack. An empty name ends the
  \G declarations.
  dup if cell-local (declare-local) else 2drop then ;
: {: ( i*x "args | values -- comment :}" -- )
  \G Declare locals. Those before `|` take their values from the stack, the last
  \G from the top; the others start as 0. `f:` before a name makes a float, `d:`
  \G a double, `c:` a character, `xt:` a word to execute. After `w^`, `c^`, `d^`
  \G or `f^`, the name gives the address of its value. `name[ size ]` is a
  \G buffer.
  false declare-rest ; compiler
: locals| ( i*x "names |" -- )
  \G Declare locals. The first takes the top of the stack.
  begin next-name 2dup "|" str= 0= while (local) repeat 2drop ; compiler

\ Word set: Gforth

synonym { {: ( i*x "args | values -- comment }" -- )
  \G Declare locals, as `{:` does.
