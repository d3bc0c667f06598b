\ Locals. Names are parsed first to last but take their values last to first, so declaring is recursive.

internal
0 constant cell-local ( -- kind )
2 constant float-local ( -- kind )
wordlist constant local-types ( -- wid )
local-types set-current
0 constant w: ( -- kind )  4 constant c: ( -- kind )  1 constant d: ( -- kind )
2 constant f: ( -- kind )  3 constant xt: ( -- kind )
internal

: next-name ( -- c-addr u )
  begin parse-name dup 0= if
    2drop (refill) 0= if -39 "the input ends inside a declaration of locals" fail then
  else
    2dup "\\" str= >r 2dup "(" str= r> or 0= ?exit  find-name execute
  then again ;
: closes? ( c-addr u -- flag )  2dup ":}" str= -rot "}" str= or ;
: typed-name ( c-addr1 u1 -- c-addr2 u2 kind )
  dup 2 = if over 1+ c@ '^' = if -21 "locals have no addresses: use a variable in place of `w^` and the like" fail then then
  2dup local-types find-name-in ?dup if nip nip execute next-name rot else cell-local then ;
: compile-zero ( kind -- )
  dup float-local = if drop postpone 0e else 1 = if postpone 0 then postpone 0 then ;

: declare-rest ( without-values? -- )
  >r next-name
  2dup "--" str= if begin closes? 0= while next-name repeat rdrop exit then
  2dup closes? if 2drop rdrop exit then
  2dup "|" str= if 2drop rdrop true recurse exit then
  typed-name -rot save-mem rot  r@ recurse
  r> if dup compile-zero then  third >r (declare-local) r> free throw ;
external

\ Word set: Locals

: (local) ( c-addr u -- )
  \G Declare a local that takes the top of the stack. An empty name ends the declarations.
  dup if cell-local (declare-local) else 2drop then ;
: {: ( i*x "args | values -- comment :}" -- )
  \G Declare locals. Those before `|` take their values from the stack, the last from the top; the others start as 0.
  \G `f:` before a name makes a float, `d:` a double, `c:` a character, `xt:` a word to execute.
  false declare-rest ; compiler
: locals| ( i*x "names |" -- )
  \G Declare locals. The first takes the top of the stack.
  begin next-name 2dup "|" str= 0= while (local) repeat 2drop ; compiler

\ Word set: Gforth

synonym { {: ( i*x "args | values -- comment }" -- )
  \G Declare locals, as `{:` does.
