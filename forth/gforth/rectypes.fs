\ Recognizers, by the names that they had in Gforth for many years.

\ Word set: Gforth

' translate: alias rectype: ( interpret-xt compile-xt postpone-xt "name" -- )
  \G `translate:`, by its older name.
' translate-none alias rectype-null ( -- translation )
  \G `translate-none`, by its older name.
' translate-name alias rectype-nt ( nt -- translation )
  \G `translate-name`, by its older name.
' translate-cell alias rectype-num ( x -- translation )
  \G `translate-cell`, by its older name.
' translate-dcell alias rectype-dnum ( xd -- translation )
  \G `translate-dcell`, by its older name.
' translate-float alias rectype-float ( -- translation ) ( F: r -- r )
  \G `translate-float`, by its older name.
' translate-string alias rectype-string ( c-addr u -- translation )
  \G `translate-string`, by its older name.
: rectype>int ( token -- xt )
  \G The action with which a translation is interpreted.
  @ ;
: rectype>comp ( token -- xt )
  \G The action with which a translation is compiled.
  cell+ @ ;
: rectype>post ( token -- xt )
  \G The action with which a translation is postponed.
  2 th@ ;
: forth-recognizer ( -- xt )
  \G The recognizer that the text interpreter uses.
  action-of rec-forth ;
' execute alias recognize ( c-addr u xt -- translation )
  \G Run a recognizer.
: get-recognizers ( -- xtu .. xt1 u )
  \G The recognizers of the text interpreter.
  forth-recognizer get-recs ;
: set-recognizers ( xtu .. xt1 u -- )
  \G Set the recognizers of the text interpreter.
  forth-recognizer set-recs ;
