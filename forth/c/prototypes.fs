\ Functions of C from their prototypes, without a compiler.

\ Word set: C

require c/signatures.fs
internal

\ Tokens

: identifier-char? ( char -- flag )
  {: char :}
  char '0' '9' 1+ within  char $20 or 'a' 'z' 1+ within or  char '_' = or ;
: rest-of-line ( -- c-addr u )  source >in @ /string ;
: skip-c-space ( -- )
  begin
    rest-of-line 0= if
      drop refill 0= if
        #invalid-argument "the prototype has no closing `)`" fail
      then
    else
      c@ bl > ?exit  1 >in +!
    then
  again ;
: identifier-length ( c-addr u -- u2 )
  {: start length :}
  length 0 ?do  start i + c@ identifier-char? 0= if i unloop exit then  loop
  length ;
\ An identifier, or one other character. It lasts until the next line is read.
: c-token ( -- c-addr u )
  skip-c-space  rest-of-line over swap identifier-length 1 max  dup >in +! ;
: skip-group ( open close -- )
  1 {: open close level :}
  begin level while
    c-token drop c@ {: char :}
    char open = if 1 +to level then
    char close = if -1 +to level then
  repeat ;

\ Types

: unsigned-byte ( x -- u )  $ff and ;
: unsigned-doublet ( x -- u )  $ffff and ;
: unsigned-quadlet ( x -- u )  $ffffffff and ;

\ What is known of the declaration that is being read.
variable c-kind ( -- addr )  \ a kind of answer, or -1
variable c-bytes ( -- addr )
variable c-unsigned ( -- addr )
variable c-pointer ( -- addr )
variable c-unknown ( -- addr )  \ string: a type that only a pointer can have
variable c-name ( -- addr )  \ string

: start-declaration ( -- )
  -1 c-kind !  4 c-bytes !  c-unsigned off  c-pointer off
  c-unknown $free  c-name $free ;
: typed? ( -- flag )  c-kind @ 0>=  c-unknown $@len 0<> or ;

: among? ( c-addr u list-addr list-u -- flag )
  {: name length list size :}
  begin size while
    list size bl $split to size to list
    name length str= if true exit then
  repeat
  false ;
: integer-of ( bytes -- )  c-bytes !  cell-answer c-kind ! ;
: unsigned-of ( bytes -- )  integer-of  c-unsigned on ;
: some-integer ( -- )  c-bytes @ integer-of ;
: double-or-long ( -- )
  c-bytes @ 8 = if "long double" c-unknown $! then  double-answer c-kind ! ;

: take-keyword? ( c-addr u -- flag )
  {: name length :}
  name length "const volatile restrict __restrict extern" among? ?dup ?exit
  true  case
    name length "int signed" among? ?of some-integer endof
    name length "unsigned" str= ?of some-integer c-unsigned on endof
    name length "char" str= ?of 1 integer-of endof
    name length "short" str= ?of 2 integer-of endof
    name length "long" str= ?of 8 integer-of endof
    name length "void" str= ?of no-answer c-kind ! endof
    name length "float" str= ?of single-answer c-kind ! endof
    name length "double" str= ?of double-or-long endof
    name length "enum" str= ?of c-token 2drop 4 integer-of endof
    name length "struct union" among? ?of c-token c-unknown $! endof
    drop false 0
  endcase ;
: take-type-name ( c-addr u -- )
  {: name length :}
  case
    name length "int8_t" str= ?of 1 integer-of endof
    name length "int16_t" str= ?of 2 integer-of endof
    name length "int32_t pid_t wchar_t" among? ?of 4 integer-of endof
    name length "uint8_t bool _Bool" among? ?of 1 unsigned-of endof
    name length "uint16_t" str= ?of 2 unsigned-of endof
    name length "uint32_t uid_t gid_t mode_t socklen_t" among?
      ?of 4 unsigned-of endof
    name length "int64_t uint64_t size_t ssize_t ptrdiff_t off_t time_t" among?
    name length "intptr_t uintptr_t intmax_t uintmax_t clock_t" among? or
      ?of 8 integer-of endof
    name length c-unknown $!  0
  endcase ;
: take-identifier ( c-addr u -- )
  2dup take-keyword? if 2drop exit then
  typed? if c-name $! else take-type-name then ;

\ Reads up to one of some characters, and gives that.
: read-declaration ( ends-addr ends-u -- char )
  {: ends count :}
  start-declaration
  begin
    c-token over c@ {: token length char :}
    ends count char scan nip if char exit then
    char case
      '*' of c-pointer on endof
      '[' of '[' ']' skip-group  c-pointer on endof
      '(' of '(' ')' skip-group  c-pointer on endof
      '.' of
        "..." "must be replaced by the types that are passed" refuse-c
      endof
      char identifier-char? 0= if
        token length "is unexpected here" refuse-c
      then
      token length take-identifier
    endcase
  again ;
: declared-kind ( -- kind )
  c-pointer @ if 8 integer-of then
  c-pointer @ 0=  c-unknown $@len 0<> and if
    c-unknown $@ "is a type that Octlet can only pass by pointer" refuse-c
  then
  c-kind @ no-answer max ;
\ The word that makes a cell of an integer of the declared type.
: extender ( -- xt )
  c-bytes @ case
    1 of c-unsigned @ if ['] unsigned-byte else ['] c>s then endof
    2 of c-unsigned @ if ['] unsigned-doublet else ['] w>s then endof
    4 of c-unsigned @ if ['] unsigned-quadlet else ['] l>s then endof
    ['] noop swap
  endcase ;

\ Prototypes

variable function-name ( -- addr )  \ string
variable word-name ( -- addr )  \ string
\ Each integer parameter's extender.
create c-extenders ( -- addr )  most-c-cells cells allot

: +parameter ( signature1 -- signature2 )
  declared-kind case
    cell-answer of +c-cell  extender over c-cells 1- c-extenders swap th ! endof
    double-answer of +c-double endof
    single-answer of +c-single endof
  endcase ;
: skip-semicolon ( -- )
  rest-of-line bl skip {: rest length :}
  length 0<> if rest c@ ';' = if source nip length - 1+ >in ! then then ;
\ Gives the extender of the result too, and sets `function-name`.
: read-prototype ( "prototype" -- signature xt )
  (permit-c)
  "(" read-declaration drop
  c-name $@len 0= if
    #invalid-argument "a prototype is a type, a name and parameters" fail
  then
  c-name $@ function-name $!
  0 declared-kind +c-answer
  declared-kind cell-answer = if extender else ['] noop then {: xt :}
  begin ",)" read-declaration >r  +parameter  r> ')' = until
  skip-semicolon xt ;

variable latest-library ( -- addr )

: find-function ( -- addr )
  function-name $@ latest-library @ (c-symbol) ?dup ?exit
  function-name $@ 0 (c-symbol) ?dup ?exit
  #undefined-word
  [: ." no library that is loaded has `" function-name $@ type ." `" ;] $tmp
  fail ;
: define-call ( function signature xt c-addr u -- )
  nextname {: function signature xt :}
  :
  function postpone literal  signature postpone literal
  postpone (call-c)  xt compile,  postpone ; ;

\ A word that extends the integers which C has passed, and then runs `xt`.
: extending ( xt1 count -- xt2 )
  {: xt count :}
  :noname
  count 0 ?do
    count 1- postpone literal  postpone roll  c-extenders i th @ compile,
  loop
  xt compile,  postpone ; ;

external

: library: ( "name" -- )
  \G Load a shared library, such as `libm.so.6`, for `extern:`.
  (name) (open-library) latest-library ! ;
: extern: ( "prototype" -- )
  \G Define a word that calls a function of C: `extern: double cos(double x);`.
  \G Floats are on the float stack, and all else on the data stack.
  read-prototype  find-function -rot  function-name $@ define-call ;
: extern-as: ( "name" "prototype" -- )
  \G As `extern:`, with another name for the word.
  (name) word-name $!
  read-prototype  find-function -rot  word-name $@ define-call ;
: callback: ( xt "prototype" -- )
  \G Define the name in a prototype as the address of a function that C can
  \G call, and that runs `xt`.
  read-prototype drop {: xt signature :}
  xt signature c-cells extending  signature (callback)
  function-name $@ nextname constant ;
