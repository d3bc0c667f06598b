\ Files of comma-separated values.

\ Word set: Gforth

',' value csv-separator ( -- char )
  \G The character between the fields of a record.
'"' value csv-quote ( -- char )
  \G The character around a field that may hold any character.

internal
: starts-with? ( c-addr u char -- flag )
  swap if swap c@ = else 2drop false then ;
: after-line-end ( c-addr1 u1 -- c-addr2 u2 )
  2dup #cr starts-with? if +string then
  2dup #lf starts-with? if +string then ;
: line-ends? ( c-addr u -- flag )
  if c@ dup #cr = swap #lf = or else drop true then ;
: field-ends? ( c-addr u -- flag )
  2dup line-ends? -rot csv-separator starts-with? or ;

\ The text starts after the opening quote. Two quotes stand for one.
: take-quoted ( c-addr1 u1 field -- c-addr2 u2 )
  {: field :}
  begin
    csv-quote $split 2swap field $+!
    2dup csv-quote starts-with?
  while
    csv-quote field c$+!  +string
  repeat ;
\ Decodes the first field of a text into a string variable, and gives the rest.
: take-field ( c-addr1 u1 field -- c-addr2 u2 )
  {: field :}
  0 field $!len
  2dup csv-quote starts-with? if +string field take-quoted then
  over {: start :}
  begin 2dup field-ends? 0= while +string repeat
  start third start - field $+! ;
: each-field ( i*x c-addr u xt field -- j*x )
  0 1 {: d: rest xt: action field column record :}
  begin rest nip while
    rest field take-field to rest
    field $@ column record action
    rest csv-separator starts-with? if rest +string to rest then
    rest line-ends? if
      rest after-line-end to rest  0 to column  1 +to record
    else
      1 +to column
    then
  repeat ;
external

: read-csv ( i*x c-addr u xt -- j*x )
  \G Run `xt ( c-addr2 u2 column record -- )` on each field of the named file.
  \G Columns count from 0, and records from 1. An empty field after the last
  \G separator of a record is left out.
  -rot slurp-file 0 {: action d: text w^ field :}
  text action field ['] each-field catch
  field $free  text drop free drop  throw ;
: .quoted-csv ( c-addr u -- )
  \G Print a string as a field in quotes.
  csv-quote emit
  bounds ?do  i c@ dup csv-quote = if dup emit then emit  loop
  csv-quote emit ;
