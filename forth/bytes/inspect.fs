\ Looking at the bytes of a view of any size. Offsets count from the start of
\ the file that it lies in.

\ Word set: Views

internal
: visible ( byte -- char )  dup bl 127 within 0= if drop '.' then ;
\ A view that is in no known file counts from its own start.
: first-offset ( v -- u )  drop file-offset ;
: offset-digits ( v -- n )  2dup first-offset + nip 4 swap met 2 max 4 * ;
: row-bytes ( digits -- n )  cols swap - 3 - 4 / 4 max 16 min log2 bex ;

variable rows-shown ( -- addr )
\ On a terminal, waits after each screen. Gives false if the reader has had
\ enough.
: next-row? ( -- flag )
  1 rows-shown +!  rows-shown @ rows < (interactive?) 0= or ?dup ?exit
  1 rows-shown !  ." -- more: Space, or q --" key
  #cr emit 24 spaces #cr emit  toupper 'Q' <> ;
: colored ( addr xt -- )  execute ?dup if foreground else plain-text then ;
: .hex-row ( v width color-xt -- )
  {: d: bytes width color :}
  bytes bounds ?do i color colored  i c@ 2 .hex space loop
  width bytes nip - 3 * 1+ spaces
  bytes bounds ?do i color colored  i c@ visible emit loop  plain-text cr ;
: colored-hexdump ( v color-xt -- )
  -rot view 2dup offset-digits dup row-bytes {: color d: bytes digits width :}
  fresh-line rows-shown off
  bytes nip 0 ?do
    next-row? 0= ?leave  bytes first-offset i + digits .hex ." : "
    bytes i /string width min width color .hex-row
  width +loop ;
: kind-of-byte ( addr -- color )
  c@ dup 0= if drop 4 else bl 127 within 2 and then ;
: .offset-in ( v offset -- )
  >r 2dup offset-digits -rot first-offset r> + swap .hex ;
external

: hexdump ( v -- )
  \G Print a view in hexadecimal and as text, with file offsets. On a terminal
  \G it waits after each screen.
  ['] kind-of-byte colored-hexdump ;

: each-match ( i*x v needle xt -- j*x )
  \G Run `xt ( offset -- )` for each place in a view where the needle starts.
  {: d: bytes d: needle xt: action :}  needle nip 0= ?exit
  0 begin >r bytes needle r> view-find-from while dup >r action r> 1+ repeat ;
: .matches ( v needle -- )
  \G Print the file offset of each place in a view where the needle starts.
  2over 2swap fresh-line [: >r 2dup r> .offset-in cr ;] each-match 2drop ;

variable shortest-string ( -- addr )  4 shortest-string !
  \G The variable that says how many printable characters in a row `.strings`
  \G shows.
internal
: printable-run ( v -- u )
  {: addr length :}
  length 0 ?do addr i + c@ dup visible <> if i unloop exit then loop length ;
: same-run ( v1 v2 same? -- u )
  {: first length second other-length same? :}
  length other-length min dup 0 ?do
    first i + c@ second i + c@ = same? <> if drop i leave then
  loop ;
: .few ( v -- )
  tuck 8 min bounds ?do space i c@ 2 .hex loop  8 > if ."  ..." then ;
external
: .strings ( v -- )
  \G Print each run of printable characters in a view, after its file offset.
  view {: d: bytes :}  fresh-line  bytes nip 0 +do
    bytes i /string printable-run  dup shortest-string @ 1 max >= if
      bytes i .offset-in space  bytes drop i + over type cr
    then
  1+ +loop ;
: .differences ( v1 v2 -- )
  \G Print each run of bytes in which two views differ: its offset, its length,
  \G and how it starts in each.
  view 2swap view {: d: second d: first :}  fresh-line  0 {: at :}  begin
    first at /string second at /string true same-run +to at
    first at /string second at /string false same-run {: length :}
  length while
    at 8 .hex space length 0 dec.r ." :"
    first at length view-slice .few ."  ->" second at length view-slice .few cr
    length +to at
  repeat
  first nip second nip <> if
    at 8 .hex ."  the lengths differ: "
    first nip dec. ." and " second nip 0 dec.r cr
  then ;

internal
256 cells buffer: tallies ( -- addr )
external
: entropy ( v -- ) ( F: -- r )
  \G The entropy of a view's bytes, in bits for each: from 0 for one value to 8
  \G for noise.
  view {: d: bytes :}  tallies 256 cells erase
  bytes bounds ?do 1 tallies i c@ th +! loop
  0e 256 0 do
    tallies i th@ ?dup if s>f bytes nip s>f f/ fdup fln f* f- then
  loop  2e fln f/ ;
internal
\ A large part is judged by its start.
65536 constant largest-sample ( -- u )
: .level ( v -- )
  largest-sample min entropy f>s 7 min "_.:-=+*#" drop + c@ emit ;
external
: .entropy ( v -- )
  \G Print a strip with a character for the entropy of each part of a view, from
  \G `_` for none to `#` for noise.
  view {: d: bytes :}  bytes nip cols 2 - / 1+ 256 max {: step :}  fresh-line
  bytes nip 0 +do bytes i /string step min .level step +loop
  cr ." each is " step dec. ." bytes" cr ;
