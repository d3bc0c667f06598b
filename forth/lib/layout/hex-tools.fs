\ What the formats share that write memory as lines of hexadecimal digits. Their
\ members are the segments: runs of bytes without a hole.

layout-helpers >order  format-tools set-current
: digit-sum ( v -- u )  0 -rot bounds ?do i 2 hex@ + 2 +loop ;
: line-end-size ( v -- bytes )
  dup -rot bounds ?do
    "\r\n \t" i c@ scan nip 0= if i' i - - leave then
  loop ;

\ A row is a line that holds data.
begin-structure /row ( -- u )
  field: >row-address ( row -- addr )
  2field: >digits ( row -- addr )
  field: >is-sound ( row -- addr )
end-structure
: row-size ( row -- bytes )  >digits 2@ nip 2/ ;
: add-row ( addr address v sound? -- addr )
  {: rows address d: digits sound? :}  rows  digits nip 0= ?exit
  /row rows $+!len {: row :}
  address row >row-address !  digits row >digits 2!  sound? row >is-sound ! ;
: starts-segment? ( row -- flag )
  dup /row - dup >row-address @ swap row-size + swap >row-address @ <> ;
\ The first row of each segment, and then the end of the last.
: find-segments ( v1 -- v2 )
  [: {: d: rows starts :}
    rows bounds ?do
      i rows drop = if true else i starts-segment? then
      if i starts >stack then
    /row +loop
    rows + starts >stack
  ;] gathered ;
: #segments ( -- n )  the segment-starts nip cell / 1- ;
: segment-rows ( -- end first )
  the segment-starts drop the-index cells + 2@ ;
: pour-row ( row -- )
  dup >is-sound @ 0= if "a line of it has a wrong checksum" malformed then
  >digits 2@ {: d: digits | bytes[ 256 ] :}
  digits nip 2/ 0 ?do digits drop i 2* + 2 hex@ bytes[ i + c! loop
  bytes[ digits nip 2/ pour ;
: .segment-name ( -- )  the address 8 .hex ." .bin" ;
public

layout: hex-segment
  [: segment-rows nip >row-address @ ;] computed: address  in-hex
  [: 0 segment-rows ?do i row-size + /row +loop ;] computed: size
  [: ['] .segment-name $tmp ;] member-name
  the size member-size
  [: segment-rows ?do i pour-row /row +loop "" ;] member-contents
;layout

previous
