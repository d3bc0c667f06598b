\ What the files in `formats` share. Each starts with `begin-format`, and then
\ has these words, and `private` and `public` to hide its own helpers.

(internals) set-current
wordlist constant format-tools ( -- wid )
: begin-format ( -- )  format-tools >order  wordlist >order definitions ;
format-tools >order definitions

synonym public public
synonym spend spend
synonym attempt attempt
synonym all-zero? all-zero?
synonym utf-8? utf-8?
synonym .unsigned .unsigned
synonym .lower-hex .lower-hex
synonym lower-digit lower-digit
synonym digits! digits!
synonym load-cell load-cell
\ Choices that several fields share are a word of their own.
declaring >order
synonym when when
synonym when-text when-text
synonym with-place with-place
previous
: private ( -- )  definitions ;

\ For expressions.

\ Ends a test with false, unless the flag is true.
: provided ( flag -- )  ]] 0= if false exit then [[ ; immediate
: left-after ( bytes -- bytes2 )  the-record nip swap - 0 max ;
: has-room? ( bytes -- flag )  the-record nip <= ;
\ As much of a range as the file has.
: file-part ( offset length -- v )  >r the-file rot over umin /string r> umin ;
: past-end? ( offset length -- flag )  tuck file-part nip <> ;
: printable? ( v -- flag )
  bounds ?do i c@ bl 127 within 0= if false unloop exit then loop true ;
: zeros-at-start ( v -- bytes )
  {: start length :}  length 0 ?do
    start i + length i - 4096 min {: d: piece :}
    piece 0 skip nip ?dup if piece nip swap - i + unloop exit then
  4096 +loop length ;
: saturating* ( u1 u2 -- u3 )  um* 0<> or ;
\ Throws -24 from a decoder or another expression of a field.
synonym malformed unfit
\ A number in hexadecimal digits, for `decoded-by` and `encoded-by`.
: hex@ ( v -- u )
  0 0 2swap ['] >number #16 base-execute nip nip if
    "has a character that is no hexadecimal digit" malformed
  then ;
: hex! ( u v -- fits? )  #16 digits! ;

\ What a compressed stream holds, for a `derived:` field.
begin-structure /survey ( -- u )
  field: >packed-size ( survey -- addr )
  field: >plain-size ( survey -- addr )
  field: >plain-crc ( survey -- addr )
  field: >verdict ( survey -- addr )   \ 0, or a throw code
end-structure
\ A step of a walk pays for this many bytes that are only summed.
8 constant bytes-per-step ( -- n )
: summed ( v -- v )  dup bytes-per-step / spend ;
: survey-limit ( -- bytes )  steps-left 1 50 lshift min bytes-per-step * ;
: new-survey ( used size crc ior -- v )
  /survey allocate throw {: used size crc verdict survey :}
  used survey >packed-size !  size survey >plain-size !
  crc survey >plain-crc !  verdict survey >verdict !  survey /survey ;
: keep-survey ( used size crc ior -- v )
  third bytes-per-step / spend
  dup #out-of-range = if end-early then  new-survey ;
: survey-stream ( v1 codec -- v2 )  survey-limit (survey) keep-survey ;
: survey-deflate ( v1 -- v2 )  deflate-codec survey-stream ;
: survey-zlib ( v1 -- v2 )  zlib-codec survey-stream ;
\ Runs `xt ( addr -- )` to fill a string variable, and gives that on the heap.
: gathered ( i*x xt -- j*x v )
  0 {: action w^ text :}  text action catch
  dup 0= if drop text $@ save-mem 0 then  text $free throw ;

\ The text of MS-DOS: the characters from $80, and those from $c0.
: dos-letters ( -- c-addr u )
  "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐" ;
: dos-symbols ( -- c-addr u )
  "└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\xc2\xa0" ;
: nth-char ( c-addr u n -- xchar )  0 ?do +x/string loop drop xc@ ;
: .dos-char ( byte -- )
  dup $80 < if emit exit then
  dup $c0 < if dos-letters else dos-symbols then rot $3f and nth-char xemit ;
: .dos-text ( c-addr u -- )  bounds ?do i c@ .dos-char loop ;

\ For members.

synonym poured poured
: poured-crc ( -- crc )  (poured) nip ;
synonym ?decoded ?decoded
synonym within-node within-node
$f000 constant S_IFMT ( -- mask )
$8000 constant S_IFREG ( -- type )
$4000 constant S_IFDIR ( -- type )
$a000 constant S_IFLNK ( -- type )
$2000 constant S_IFCHR ( -- type )
$1a4 constant rw-r--r-- ( -- permissions )
$1ed constant rwxr-xr-x ( -- permissions )
\ Runs `xt` with an outlet that only counts, and tells whether it failed.
: pouring-fails? ( xt -- flag )
  -1 (open-counter)  guarded poured {: fault size :}  (close-outlet) 2drop
  fault damage? 0= if fault throw then
  size 6 rshift spend  fault 0<> ;
\ Years are counted from March, so that the leap day comes last.
: days-since-1970 ( year month day -- n )
  {: year month day :}  month 3 < if -1 +to year  12 +to month then
  year 365 * year 4 / + year 100 / - year 400 / +
  month 3 - 153 * 2 + 5 / +  day +  719469 - ;
\ MS-DOS has no time zone, so this takes the time for UTC.
: dos>seconds ( date time -- seconds )
  {: date time :}
  date 9 rshift 1980 +  date 5 rshift 15 and 1 max  date 31 and 1 max
  days-since-1970 24 *  time 11 rshift + 60 *  time 5 rshift 63 and + 60 *
  time 31 and 2* + ;

\ For words that take a whole file. The nodes that they reach need no closing.

\ Runs `xt ( node -- )` on the file in a view.
synonym with-file with-file-view
\ The same for a record that a reader has given.
synonym with-record with-view
synonym at-path follow
\ Runs `xt ( node -- )` on each item of a list, if the record has that.
: each-in ( i*x node c-addr u xt -- j*x )
  {: node d: name action :}  node name has-field? 0= ?exit
  node name at-path action each-node ;
: .label-at ( node c-addr u -- )  at-path .node-label ;
: refuse-node ( node c-addr u -- )  2>r beside 2r> reject-item ;
: sound? ( node -- flag )  node-faults 0= ;
: visit-remarks ( -- )
  this-walk >top @ dup to this >layout @
  [: dup remark? if visit-remark else drop then ;] each-field ;
\ These throw the first fault: of a record's `damaged-if"` lines, and of all.
: ?remarks ( node -- )  checker verifying ['] visit-remarks walking drop ;
: ?undamaged ( node -- )  ['] ?sound with-node ;
\ Runs `xt ( node -- )` for what it can print, and then tells why it failed.
: print-and-check ( node xt -- )
  over swap attempt dup if nip then  swap ?undamaged  throw ;

previous
