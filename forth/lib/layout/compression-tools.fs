\ What the formats of compressed files share. Each has a `derived:` field
\ `survey`, which `survey-file` makes.

layout-helpers >order  format-tools set-current
\ Some codecs make more of a file than the steps of a walk could pay for.
: survey-file ( codec -- v )
  >r the-file r> inflate-limit @ (survey) new-survey ;
: verdict ( -- ior )  the survey drop >verdict @ ;
: stream-damaged? ( -- flag )  verdict #invalid-argument = ;
: stream-cut? ( -- flag )  verdict #end-of-file = ;
: stream-unchecked? ( -- flag )
  verdict 0<> stream-damaged? stream-cut? or 0= and ;
\ For a codec whose end only its decoder can find.
: packed-end ( -- offset )
  verdict if the-file nip else the survey drop >packed-size @ then ;
: pour-file ( codec -- v )  the-file rot pour-through  "" ;
: no-name ( -- c-addr u )  "" ;

\ Zstandard and LZ4 share the frames that only hold notes.
: skippable? ( magic -- flag )  4 rshift $184d2a5 = ;
: next-magic ( -- magic|0 )  what-follows dup 4 < if 2drop 0 else getu32 then ;
: frame-kind ( -- magic|0 )  the magic dup skippable? 0= and ;
public

layout: skippable-frame
  4#B uint: size
  the size bytes: data
;layout

previous
