\ Choices of more than layouts. A variant is a field that takes the place of a
\ choice: it has the name and the position of that, but its own kind and size.

private
\ Copies the part of a field from one offset up to another.
: copy-part ( from to start end -- )
  {: from target start end :}  from start +  target start +  end start - move ;
: finish-variant ( field variant -- )
  {: field variant :}  field variant 0 0 >bits copy-part
  field >encloses @ variant record? and if
    field variant 0 >bits 0 >kind copy-part
  then ;
: finish-choices ( field -- )
  {: field :}  field >choices begin @ ?dup while
    dup >variant @ ?dup if field swap finish-variant then
  >next-choice repeat ;
' finish-choices is finish-variants

: value-variant ( kind tag -- variant )
  -1 the-field new-choice  0 0 blank-field {: kind choice variant :}
  kind variant set-kind  the-field >computed @ variant >computed !
  variant choice >variant !  variant ;

declaring set-current

: when-field ( x -- )
  \G If its expression gives `x`, the choice before is the field that is
  \G declared next, whose name is ignored. A record gets the choice's
  \G `item-size`, if that has one.
  -1 choice-field new-choice to open-choice ;
: or-nothing ( -- )
  \G If nothing fits, the choice before takes no room, and is null.
  choice-field >may-be-void on ;
: reference: ( xt "name" -- )
  \G The record or value whose node an expression gives. It takes no room, and
  \G is null for 0 or a record around it. That node must outlast this record.
  record-kind computed-field
  text-kind 0 do i i value-variant drop loop
  unsigned-kind boolean-tag value-variant make-boolean ;
