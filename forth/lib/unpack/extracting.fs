\ Lists the entries of a tour, or writes them out.

private
\ Some formats keep the target of a link as its contents.
: link-target ( entry -- c-addr u )
  dup entry-link dup if rot drop exit then 2drop
  >member @ peek 2dup ['] type $tmp 2swap free-spool ;

: entry-size ( entry -- u )
  {: entry :}  entry >has-contents @ if entry entry-bytes nip exit then
  entry >member @ stated-size dup 0< if drop entry >member @ counted-size then ;
: .entry ( entry -- )
  dup entry-size {: entry size :}  (hide-progress)
  size 10 dec.r 2 spaces  entry ['] .entry-path $tmp 2dup .text
  "/" string-suffix? 0= entry entry-type S_IFDIR = and if '/' emit then
  entry entry-type S_IFLNK = if ."  -> " entry link-target .text then
  entry entry-type S_IFREG = entry entry-link nip and if
    ."  = " entry entry-link .text
  then cr ;

\ What is in a file goes into a folder beside it.
: .target ( entry -- )  ".extracted/" .trail ;
variable target ( -- addr )
: entry-time ( entry -- seconds|-1 )
  >member @ ?dup if member-time@ else -1 then ;
\ Contents that were spooled have been paid for.
: pour-entry ( entry -- )
  dup >has-contents @ if entry-bytes pour else >member @ pour-contents then ;
: write-file-entry ( entry -- )
  dup entry-time {: entry time :}
  entry >contents >is-owned @ if entry entry-bytes nip +to bytes-to-spare then
  target $@ entry >mode @ bytes-to-spare (open-extracted)
  entry ['] pour-entry guarded noted {: fault :}  fault if drop then
  poured negate +to bytes-to-spare
  time fault 0= (close-extracted)  fault throw ;
: .twin ( entry -- )
  {: entry :}  entry >outer @ inner? if
    entry >outer @ .target ." .extracted/"
  then entry entry-link type ;
: .skipped ( entry -- )
  ." note: " ['] .entry-path $tmp .ticked
  ."  is a device, a pipe or a socket, so it is not made" cr ;
: write-entry ( entry -- )
  {: entry :}  0 target $!len  entry ['] .target target $exec
  entry entry-type case
    S_IFDIR of target $@ entry >mode @ entry entry-time (extract-folder) endof
    S_IFLNK of target $@ entry link-target false (extract-link) endof
    S_IFREG of
      entry holds-bytes? if entry write-file-entry
      else target $@ entry ['] .twin printed true (extract-link) then
    endof
    (hide-progress)  entry ['] .skipped stderr outfile-execute
  endcase ;
public

variable overwriting ( -- addr )
  \G The variable that lets `extract-members` replace files if it is true.
: .members ( v layout|0 recursive? -- faults )
  \G List the members of a file, with their sizes. With the flag, also list what
  \G is found at any offset, and what is in all of those.
  ['] .entry tour ;
: extract-members ( v layout|0 recursive? c-addr u -- faults )
  \G Write what `.members` lists into a folder, and nothing outside it. Each
  \G fault is told on standard error, and the other members still come out.
  {: d: file layout deep? d: folder :}
  deep? to recursive?  file layout ?tourable drop
  folder overwriting @ (begin-extraction)
  file layout deep? ['] write-entry ['] tour catch  (end-extraction)  throw ;
