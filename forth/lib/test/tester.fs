\ The tester as John Hayes first wrote it: `{ code -> results }`, in hex.

require lib/ttester.fs

: { ( -- )
  \G Start a test.
  T{ ;
: } ( i*x -- )
  \G End a test.
  }T ;

hex
