\ Files.

"data" scratch 2constant data   0 value file
T{ data r/w create-file swap to file -> 0 }T
T{ "one" file write-line "two\r\nthree\rlast" file write-file file file-size -> 0 0 19. 0 }T
: line ( n -- c-addr u more ) pad swap file read-line throw pad -rot ;
T{ 0. file reposition-file 80 line -rot "one" str= file file-position -> 0 true true 4. 0 }T
T{ 2 line drop nip 80 line drop nip 80 line drop nip 80 line drop nip 80 line nip nip -> 2 1 5 4 false }T
T{ 4. file reposition-file pad 1 file read-file '!' file emit-file file key-file -> 0 1 0 0 'o' }T
T{ 7. file resize-file file close-file file close-file 0<> -> 0 0 true }T
T{ data slurp-file "one\nt!o" str= data 4 99 slurp-window "t!o" str= data 99 1 slurp-window nip -> true true 0 }T
T{ data r/o open-file throw to file  "x" file write-file 0<> file close-file -> true 0 }T
T{ "new" data save-view data slurp-file "new" str= -> true }T
T{ data "other" scratch rename-file data file-status nip "other" scratch delete-file -> 0 -38 0 }T
T{ data r/o open-file nip "" scratch r/o open-file nip 0<> -> -38 true }T

testing source files
"part.fs" scratch 2constant part
T{ "1+ source-id pad 9 rot read-line 2drop +\nskipped\n" part save-view -> }T
T{ 0 part included part required part r/o open-file throw include-file -> 16 }T
variable passes
T{ save-input 1 passes +!
passes @ 1 = [if] restore-input [then] passes @ -> 0 2 }T
: next-line refill drop ;
T{ next-line ignored
5 -> 5 }T
