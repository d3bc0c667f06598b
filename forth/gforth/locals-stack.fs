\ Gforth's words for its locals stack. What they push is kept on a stack of its
\ own, as named locals are outside memory.

\ Word set: Gforth

internal
variable pushed-locals ( -- addr )
variable pushing-word ( -- addr )  \ the last one in which `>l` was compiled
: push-local ( x -- )  pushed-locals >stack ;
: pushed-local ( index -- x )
  pushed-locals $@ cell/ {: index items count :}
  index count >= if #return-underflow "locals stack underflow" fail then
  items count 1- index - th@ ;
: push-local, ( -- )  latestxt pushing-word !  postpone push-local ;
\ A word that pushes nothing itself means its named locals, if it has any.
: named-local, ( index -- flag )
  latestxt pushing-word @ = if drop false else (nth-local) then ;
: nth-cell, ( index -- )
  dup named-local, if drop else (literal) postpone pushed-local then ;
: nth-float, ( index -- )
  dup named-local, if drop else (literal) ]] pushed-local (bits>f) [[ then ;
external

: >l ( x -- )
  \G Put a cell on the locals stack.
  push-local, ; compiler
: f>l ( F: r -- )
  \G Put a float on the locals stack.
  postpone (f>bits) push-local, ; compiler
: lp+ ( -- )
  \G Drop what `>l` or `f>l` has put on the locals stack last.
  0 pushed-local drop  pushed-locals stack> drop ;
: lp+2 ( -- )
  \G `lp+` twice.
  lp+ lp+ ;
: @local0 ( -- x )
  \G The newest local, which is a cell.
  0 nth-cell, ; compiler
: @local1 ( -- x )
  \G The second newest local, which is a cell.
  1 nth-cell, ; compiler
: @local2 ( -- x )
  \G The third newest local, which is a cell.
  2 nth-cell, ; compiler
: @local3 ( -- x )
  \G The fourth newest local, which is a cell.
  3 nth-cell, ; compiler
: f@local0 ( F: -- r )
  \G The newest local, which is a float.
  0 nth-float, ; compiler
: f@local1 ( F: -- r )
  \G The second newest local, which is a float.
  1 nth-float, ; compiler
