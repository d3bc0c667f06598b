\ A set of address ranges: those that the fields of a walk have covered.
\ Ranges that touch are joined, so a file that is read in order needs one.

private
begin-structure /coverage ( -- u )
  field: >run-start ( coverage -- addr )   \ the range that is still growing
  field: >run-end ( coverage -- addr )
  field: >ranges ( coverage -- addr )      \ the others, sorted, on the heap
  field: >range-count ( coverage -- addr )
  field: >range-room ( coverage -- addr )
end-structure
begin-structure /range ( -- u )
  field: >from ( range -- addr )
  field: >to ( range -- addr )
end-structure

0 value coverage ( -- coverage|0 )
: #ranges ( -- n )  coverage >range-count @ ;
: range ( index -- range )  /range * coverage >ranges @ + ;

\ The first range that ends at an address or after it.
: range-reaching ( addr -- index )
  0 #ranges {: addr low high :}
  begin low high < while
    low high + 2/ dup range >to @ addr < if 1+ to low else to high then
  repeat low ;
: more-room ( -- )
  #ranges 2* 16 + dup coverage >range-room !
  coverage >ranges @ swap /range * resize throw coverage >ranges ! ;
\ Leaves one range in the place of those from `first` up to `end`.
: make-way ( first end -- )
  {: first end :}  end first 1+ = ?exit
  #ranges coverage >range-room @ = if more-room then
  end range  first 1+ range  #ranges end - /range * move
  first 1+ end - coverage >range-count +! ;
: add-range ( from to -- )
  over range-reaching dup {: from upto first end :}
  begin end #ranges < while end range >from @ upto <= while
    from end range >from @ min to from
    upto end range >to @ max to upto  1 +to end
  repeat then
  first end make-way  from first range >from !  upto first range >to ! ;
: settle-run ( -- )
  coverage >run-start @ coverage >run-end @
  2dup < if add-range else 2drop then ;

: touches-run? ( addr -- flag )
  coverage >run-start @ coverage >run-end @ 1+ within ;
: start-run ( from to -- )
  2dup = if 2drop exit then
  settle-run  coverage >run-end !  coverage >run-start ! ;
: cover ( v -- )
  over + over touches-run? if
    nip coverage >run-end @ max coverage >run-end !
  else start-run then ;
: in-run? ( v -- flag )  over + touches-run? swap touches-run? and ;

\ Runs `xt ( v -- )` on each part of a view that is not covered.
: each-uncovered ( i*x v xt -- j*x )
  {: from length xt: action :}  from length + {: end :}
  settle-run
  #ranges from range-reaching ?do
    i range >from @ end >= ?leave
    i range >from @ from > if from i range >from @ from - action then
    i range >to @ to from
  loop
  from end < if from end from - action then ;
