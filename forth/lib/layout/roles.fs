\ Roles: what else must change when a field is set. The size that a field's own
\ expression reads needs none, and neither does a `checksum`.

declaring set-current

: can-resize ( -- )
  \G The roles of this bundled format tell all that depends on where its parts
  \G lie, so a field may be set to another length.
  ['] true own-traits >can-resize ! ;
: can-resize-if ( xt -- )
  \G The same, for files in which an expression is true.
  own-traits >can-resize keep-expression ;
: follows ( xt -- )
  \G If a change alters what an expression gives, the field before gets that
  \G value. This is for copies, and for sums that are not checked.
  own-role >follows keep-expression ;
: grows-with ( xt -- )
  \G The number before grows by as much as the view that an expression gives.
  own-role >grows-with keep-expression ;
: points-to ( xt -- )
  \G The number before grows by as much as the offset in the stream that an
  \G expression gives.
  own-role >points-to keep-expression ;
: pads ( xt -- )
  \G After a change of length, the field before is as many of a character as
  \G `xt ( -- char n )` says. Other padding is zeros of its own size.
  own-role >pads keep-expression ;
