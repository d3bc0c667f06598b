\ The words that say more about the field before them.

private
: cell-field ( -- field )
  the-field dup cell-valued? 0= if
    "only an integer field of up to 64 bits can take this" unfit
  then ;
: list-field ( -- field )
  the-field dup list? 0= if "this word must follow a list" unfit then ;
: choice-field ( -- field )
  the-field drop  choosing dup >chooser @ 0= if
    "this word must follow a `choice:`" unfit
  then ;

: repeated ( repetition -- )
  pending? 0= if "this word must follow its field directly" unfit then
  the-field >repetition ! ;
: repeated-by ( xt repetition -- )  repeated the-field >repeater express ;
: set-byte-order ( order -- )
  the-field 2dup >byte-order !  bit-order if 2drop else >bit-order ! then ;
: set-unpacker ( xt -- )
  the-field >unpacker express  owns-result
  the-field record? the-field >encloses @ 0= and if the-field >bits off then ;
: add-label ( x flag? "name" -- )
  cell-field (name) kept /label zeroed, {: x flag? field d: name label :}
  x label >label-value !  flag? label >flag? !  name label >label-name 2!
  label field >last-label !@
  ?dup if >next-label else field >labels then  label swap !
  x name field [: .full-name '.' emit type ;] $tmp nextname constant ;
: new-choice ( x1 x2 field -- choice )
  /choice zeroed, {: d: tag field choice :}  tag choice >tag 2!
  choice field >choices !@ choice >next-choice !  choice ;
: add-choice ( x1 x2 layout -- )  -rot choice-field new-choice >chosen ! ;

declaring set-current

: /le ( -- )
  \G The field before is little-endian.
  little set-byte-order ;
: /be ( -- )
  \G The field before is big-endian.
  big set-byte-order ;
: /lsb ( -- )
  \G The field before is as with `lsb-first`.
  little the-field >bit-order ! ;
: /msb ( -- )
  \G The field before is as with `msb-first`.
  big the-field >bit-order ! ;

: items ( n|xt -- )
  \G The field before is a list of `n` such items, or of as many as an
  \G expression gives.
  dup expression? if by-count repeated-by exit then
  dup 0<= if "an array needs at least one item" unfit then
  dup the-field >bits @ um* 0<> or checked drop
  the-field >items !  by-count repeated ;
: items-to-end ( -- )
  \G The field before is a list that fills what encloses it.
  to-the-end repeated ;
: items-while ( xt -- )
  \G The field before is a list that goes on while an expression is true. That
  \G can look at `what-follows`.
  while-true repeated-by ;
: items-until ( xt -- )
  \G The field before is a list that ends with the first item for which an
  \G expression is true. That runs in the item if it is a record, and else
  \G takes its value.
  until-true repeated-by ;
: items-up-to ( xt -- )
  \G The field before is a list that ends with the first item for which
  \G `xt ( node -- flag )` is true. That runs in the list's own record, and it
  \G is a fault if there is no such item.
  up-to-last repeated-by ;
: each-sized ( xt -- )
  \G Each item of the list before takes as many bytes as an expression gives.
  list-field >stride express ;
: each-at ( xt -- )
  \G Each item of the list before is at the offset in the stream that
  \G `xt ( index -- offset )` gives. An offset of -1 ends the list.
  list-field >scatter express  ['] the-offset the-field >place express ;

: only-if ( xt -- )
  \G The field before is only there if an expression is true.
  the-field >condition express ;
: sized ( xt -- )
  \G The record or list before takes as many bytes as an expression gives, and
  \G nothing in it reads past them.
  dup ['] all-that-is-left = if drop ['] bytes-left field-expression then
  the-field >limit express ;
: found-at ( xt -- )
  \G The field before is at the offset in the stream that an expression gives,
  \G and takes no room in its record.
  the-field >place express ;
: in-stream ( xt -- )
  \G The offset of the `found-at` before counts in the stream of the node that
  \G an expression gives.
  the-field >place @ 0= if "this word must follow a `found-at`" unfit then
  the-field >place-stream express ;
: item-size ( size.. -- )
  \G The record or choice before, or each item of it, has this size, and nothing
  \G in it reads past that.
  the-field >encloses on  the-field >bits off
  size-varies? if varying-size exit then
  size>bits dup ?whole-bytes  dup 0= if "a size must not be zero" unfit then
  the-field >bits ! ;
: trimmed-by ( xt -- )
  \G Only the part that `xt ( v1 -- v2 )` gives counts, of the bytes before or
  \G of a record with an `item-size`. A value to write must fill them all.
  the-field >trim express ;
: as-stream ( -- )
  \G The `sized` record before is a file of its own: `found-at` and `the-file`
  \G within it count from its start.
  the-field >is-stream on ;
: unpacked-by ( xt -- )
  \G The bytes before, or those of a `sized` record, are what
  \G `xt ( v1 -- v2 )` makes of them on the heap, such as `unzlib`.
  set-unpacker ;
: processed-by ( xt -- )
  \G As `unpacked-by`, but the JSON has the bytes that `xt` gives.
  set-unpacker  the-field >is-processed on ;
: with-argument ( xt -- )
  \G Give the record before one more expression, for its `the-argument`. That
  \G runs in the record around it.
  ?expression /argument zeroed, tuck >argument-xt !
  the-field >arguments begin dup @ while @ >next-argument repeat !  depends ;

: when ( x layout -- )
  \G The choice before has this layout if its expression gives `x`.
  -1 swap add-choice ;
: when-text ( c-addr u layout -- )
  \G The choice before has this layout if its expression gives this text.
  >r kept r> add-choice ;
: with-place ( -- )
  \G In the JSON, a long record of the layout in the `when` before also has
  \G the `offset` and `size` that bare bytes would.
  choice-field >choices @ ?dup 0= if "this word must follow a `when`" unfit then
  >tells-place on ;
: otherwise ( layout -- )
  \G The choice before has this layout if no other fits. Without one, a `sized`
  \G choice is then only bytes.
  choice-field >nested ! ;

: checksum ( xt -- )
  \G The integer field before must equal an expression. `update-checksums`
  \G makes it so.
  cell-field >checksum express ;
: or-odd ( -- )
  \G If the `checksum` before is wrong, that is an oddity and no fault.
  the-field >is-lenient on ;
: must-be ( x -- )
  \G The integer field before must have this value.
  cell-field dup >required? on >required ! ;
: must-satisfy ( xt -- )
  \G `xt ( node -- flag )` must be true for the field before, or for each of its
  \G items.
  the-field >validator express ;
: or-null ( -- )
  \G The field before, which takes no room, may fail in a sound file. It is then
  \G null, with a note.
  the-field {: field :}
  field takes-room? if "a field that takes room cannot be null" unfit then
  field >is-tentative on  field >anchor off  field >distance off ;
: remembered ( -- )
  \G The computed text or bytes before are worked out once for each record, so
  \G they must not be in a transient buffer.
  the-field >is-remembered on ;
: must-match ( c-addr u -- )
  \G The field of bytes or text before must hold this string.
  the-field view? 0= if "only bytes and text can match a string" unfit then
  kept the-field dup >required? on >required 2! ;

: unshown ( -- )
  \G The field before, which takes no room, is only for expressions: it has no
  \G reader, and is in no tree or JSON.
  the-field takes-room? if "a field that takes room must be shown" unfit then
  the-field >is-unshown on ;
: shown-by ( xt -- )
  \G The field before is shown as the text that `xt` prints for its value.
  ?expression the-field >shower ! ;
: in-hex ( -- )
  \G The field before is printed in hexadecimal.
  #16 the-field >radix ! ;
: enum: ( x "name" -- )
  \G Name a value of the field before, and define `layout.field.name` as that
  \G constant.
  false add-label ;
: flag: ( mask "name" -- )
  \G Name some bits of the field before, and define `layout.field.name` as that
  \G mask.
  true add-label ;
