\ Stretches of a definition that have locals of their own.

\ Word set: Gforth

: scope ( -- )
  \G Start a stretch whose locals are not visible after `endscope`.
  postpone true postpone if ; compiler
synonym endscope then ( -- )
  \G End a `scope`.
