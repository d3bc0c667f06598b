\ Captures in the format pcapng, after its draft at the IETF. Packets are read as
\ in `pcap`. The reference is Wireshark.

require formats/pcap.fs
also internals  begin-format

$0a0d0d0a constant section-type ( -- type )
1 constant interface-type ( -- type )
: big-section? ( -- flag )  the-record 8 "\x1a\x2b\x3c\x4d" starts-with? ;
: u32@ ( v -- u )  the is-big if getu32/be else getu32 then ;
: u16@ ( v -- u )  the is-big if getu16/be else getu16 then ;

\ The link types of the interfaces of a section, found without a node for each
\ packet.
: find-link-types ( -- v )
  [: the-record {: types d: rest :}
    begin rest nip 12 >= while
      1 spend
      rest u32@ interface-type = if rest 8 view+ u16@ types >stack then
      rest rest 4 view+ u32@ 12 max safe/string to rest
      rest "\n\r\r\n" string-prefix?
    until then
  ;] gathered ;
: #interfaces ( -- n )  the link-types nip cell / ;
: frame-type ( interface bytes -- type|-1 )
  {: interface size :}  interface #interfaces >= size 20 < or if -1 exit then
  the link-types drop interface cells + @ ;

: text-option? ( -- flag )
  the code 1 = ?dup ?exit
  the type case
    section-type of the code 2 5 within endof
    interface-type of the code 2 4 within the code 12 = or the code 15 = or endof
    false swap
  endcase ;
public

layout: pcapng-option  outer-endian
  2#B uint: code  0 enum: end  1 enum: comment
  2#B uint: length
  the length tag: text  ' text-option? only-if
  the length bytes: value  [: text-option? 0= ;] only-if
  4#B aligned-to
;layout

layout: pcapng-header  outer-endian
  4#B uint: byte-order  in-hex  $1a2b3c4d must-be
  2#B uint: major-version  1 must-be
  2#B uint: minor-version
  8#B int: section-length  -1 enum: unknown
    [: the section-length 0< if -1 else the later-size then ;] follows
  pcapng-option record: options  items-to-end
;layout

layout: pcapng-interface  outer-endian
  2#B uint: link-type
    0 enum: loopback  1 enum: Ethernet  101 enum: raw  113 enum: Linux-cooked
    276 enum: Linux-cooked2
  2#B padding
  4#B uint: snap-length
  pcapng-option record: options  items-to-end
;layout

\ The packets of the old kind also count those that were dropped.
layout: pcapng-packet  outer-endian
  4#B uint: interface  [: the type 6 = ;] only-if
  2#B uint: interface  [: the type 2 = ;] only-if
  2#B uint: drops  [: the type 2 = ;] only-if
  4#B uint: time-high
  4#B uint: time-low
  4#B uint: captured-length
  4#B uint: original-length  the-bytes frame grows-with
  [: the interface #interfaces >= ;]
    damaged-if" is from an interface that its section does not have"
  [: the interface the captured-length frame-type ;] choice: frame
    the captured-length sized  frame-choices
  4#B aligned-to
  pcapng-option record: options  items-to-end
;layout

layout: pcapng-simple-packet  outer-endian  has-slack
  4#B uint: original-length
  [: the original-length 4 left-after min ;] computed: captured-length
  [: 0 the captured-length frame-type ;] choice: frame
    the captured-length sized  frame-choices
  4#B aligned-to
;layout

layout: pcapng-name  outer-endian
  2#B uint: kind  0 enum: end  1 enum: IPv4  2 enum: IPv6
  2#B uint: length
  [: the kind 2 = if 16 else 4 then ;] bytes: address
    [: the kind 1 3 within ;] only-if
  [: the length the-bytes address nip - ;] tag: names
  4#B aligned-to
;layout

layout: pcapng-names  outer-endian
  pcapng-name record: entries  [: the kind 0= ;] items-until
  pcapng-option record: options  items-to-end
;layout

layout: pcapng-statistics  outer-endian
  4#B uint: interface
  4#B uint: time-high
  4#B uint: time-low
  pcapng-option record: options  items-to-end
;layout

layout: pcapng-secrets  outer-endian
  4#B uint: kind  in-hex  $544c534b enum: TLS  $57474b4c enum: WireGuard
  4#B uint: size
  the size bytes: secrets
  4#B aligned-to
  pcapng-option record: options  items-to-end
;layout

private
: body-size ( -- bytes )
  the length 12 < if "is shorter than a block can be" malformed then
  the length 12 - 4 naligned ;
public

layout: pcapng-block  outer-endian
  4#B uint: type  in-hex
    section-type enum: section  interface-type enum: interface
    2 enum: old-packet  3 enum: simple-packet  4 enum: names
    5 enum: statistics  6 enum: packet  10 enum: secrets  $bad enum: custom
  4#B uint: length  the-bytes body grows-with
  the type choice: body  ' body-size sized
    section-type pcapng-header when  interface-type pcapng-interface when
    2 pcapng-packet when  3 pcapng-simple-packet when  4 pcapng-names when
    5 pcapng-statistics when  10 pcapng-secrets when  6 pcapng-packet when
  4#B uint: length-again  the length follows
  [: the length 4 naligned the length-again 4 naligned <> ;]
    damaged-if" has another length at its end than at its start"
;layout

private
: block-follows? ( -- flag )
  what-follows drop the-record drop =
  what-follows "\n\r\r\n" string-prefix? 0= or ;
public

layout: pcapng-section  ' big-section? big-endian-if
  ' big-section? computed: is-big  unshown
  ' find-link-types derived: link-types
  [: the-record "\n\r\r\n" string-prefix? 0= ;]
    damaged-if" does not start with the header of a section"
  pcapng-block record: blocks  ' block-follows? items-while
  [: the-bytes blocks nip the blocks[0].length - ;] computed: later-size  unshown
;layout

layout: pcapng  can-resize
  pcapng-section record: sections  items-to-end
  [: the-record nip 0= ;] damaged-if" is empty"
;layout
pcapng is-format

: .pcapng ( v -- )
  \G Print the fields of a capture.
  pcapng .summary ;
