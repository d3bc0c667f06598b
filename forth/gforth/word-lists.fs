\ Word lists and the search order.

\ Word set: Gforth

: context ( -- addr )
  \G The variable that holds the first word list of the search order.
  (mirror-order) (context) ;
: current ( -- addr )
  \G The variable that holds the word list that new words go into.
  (mirror-order) (current) ;
' table alias cs-wordlist ( -- wid )
  \G Make a word list in which case matters.
: cs-vocabulary ( "name" -- )
  \G Define a vocabulary in which case matters.
  table name-wordlist ;
: >wordlist ( xt -- wid )
  \G The word list of a vocabulary.
  >body @ ;
: in-wordlist ( i*x wid "defining-word" -- j*x )
  \G Run the next word with new words going into a word list.
  get-current >r set-current  ' catch  r> set-current throw ;
: in ( i*x "vocabulary" "defining-word" -- j*x )
  \G Run a word with new words going into a vocabulary.
  ' >wordlist in-wordlist ;
' .wordlist alias .voc ( wid -- )
  \G Print the name of a word list.
: map-vocs ( i*x xt -- j*x )
  \G Run `xt ( wid -- )` on each word list, newest first.
  {: xt: action :}  0 begin dup (nth-wordlist) while 1+ repeat
  0 swap -do i 1- (nth-wordlist) action 1 -loop ;
: vocs ( -- )
  \G Print the names of all vocabularies.
  [: dup (wordlist-name) if .voc else drop then ;] map-vocs ;
: map-wordlist ( i*x wid xt -- j*x )
  \G Run `xt ( nt -- )` on each word of a word list, newest first.
  swap {: xt: action list :}
  0 begin list (older) ?dup while dup >r action r> repeat ;
: wordlist-words ( wid -- )
  \G List the words of a word list, newest first.
  >order words previous ;
: mwords ( "text" -- )
  \G List the words of the first word list of the search order that contain the
  \G text, oldest first.
  parse-name {: d: text :}  0  context @ [: swap 1+ ;] map-wordlist
  0 ?do dup name>string text search nip nip if id. else drop then loop ;
8 value hashbits ( -- n )
  \G A value with which programs tune Gforth's table of names. Octlet's grows by
  \G itself.
: hashdouble ( -- )
  \G Do nothing, as the table of names grows by itself.
  ;
