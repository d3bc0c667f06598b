\ A span is an item that is just some whole bytes of the present record. Most
\ are, and such an item is read without making a node for it.

private
: span-size ( v field -- bytes )
  {: d: room field :}
  field >size @ if field >size perform exit then
  field >measure @ if room field >measure perform exit then
  field >bits @ 3 rshift ;
: span-at ( position field -- v )
  2dup rest-at {: position field addr room :}
  addr room field span-size {: bytes :}
  bytes room u> if position bytes field ?size 8 * field ?fits then
  addr bytes ;
: listed-span ( index position field -- v )
  {: index position field :}
  position field index position ['] span-at at-item ;
: trimmed ( v1 field -- v2 )  >trim @ ?dup if execute then ;
: position-of ( addr -- position )  this >address @ - 8 * ;

: load-cell ( addr bytes big? -- u )
  {: addr bytes big? :}
  0  bytes 0 do addr i + c@ i 8 * lshift or loop
  big? if xbflip 64 bytes 8 * - rshift then ;
: bits>value ( u field -- x | ) ( F: -- | r )
  {: field :}  field >kind @ case
    signed-kind of field >bits @ (signed) endof
    float-kind of field >bits @ 32 = if (bits>sf) else (bits>f) then endof
  endcase ;
\ A decoder says only what is wrong, and not where.
: decoded ( v field -- i*x )
  third {: field addr :}  field field >decode @ catch
  dup invalid = if addr position-of field invalid error-message reject then
  throw ;
: span-value ( v field -- i*x )
  {: field :}  field trimmed
  field >decode @ if field decoded exit then
  field >kind @ text-kind = if before-zero exit then
  field view? ?exit
  field >byte-order @ big? load-cell field bits>value ;
