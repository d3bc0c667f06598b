\ The parts of a path.

\ Word set: Gforth

: dirname ( c-addr u1 -- c-addr u2 )
  \G A path up to and with its last slash.
  '/' scan-back ;
: basename ( c-addr1 u1 -- c-addr2 u2 )
  \G A path after its last slash.
  2dup dirname nip /string ;
