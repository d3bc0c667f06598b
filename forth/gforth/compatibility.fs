\ Gforth's less common words, by subject.

require gforth/arithmetic.fs
require gforth/names.fs
require gforth/scopes.fs
require gforth/number-text.fs
require gforth/strings.fs
require gforth/string-arrays.fs
require gforth/floats.fs
require gforth/paths.fs
require gforth/blocks.fs
require gforth/forth-94.fs
