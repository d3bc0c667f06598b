\ Packet captures in the format of libpcap, with Ethernet, IPv4, IPv6, TCP and
\ UDP. The reference is tcpdump.
\
\ A capture may keep only the start of each packet, so what is too short for
\ its header stays bytes. No packet's contents are a fault of the capture.

require layout.fs
also internals  begin-format  public

variable pcap-big-endian ( -- addr )
  \G The variable that gives the headers of a capture their byte order, for a
  \G view that does not come from the layout `pcap`. That sets it.

private
: .mac ( v -- )
  drop {: address | text[ 18 ] :}
  6 0 do
    address i + c@  text[ i 3 * + {: byte digits :}
    byte 4 rshift lower-digit digits c!  byte $f and lower-digit digits 1+ c!
    ':' digits 2 + c!
  loop text[ 17 type ;
: .ipv4 ( v -- )
  over c@ .unsigned  1 /string bounds do '.' emit i c@ .unsigned loop ;
: group ( v index -- u )  2* view+ getu16/be ;
: zeros-from ( v index -- n )
  {: d: address first :}
  first begin dup 8 < while address third group 0= while 1+ repeat then
  first - ;
\ The longest run of two or more zero groups is left out.
: longest-zeros ( v -- index n )
  8 1 {: d: address start length :}
  8 0 do
    address i zeros-from dup length > if to length  i to start else drop then
  loop start length ;
: .ipv6 ( v -- )
  2dup longest-zeros {: d: address gap length :}
  8 0 do
    i gap = if ." ::" length else
      i 0<> i gap length + <> and if ':' emit then
      address i group .lower-hex  1
    then
  +loop ;

-1 constant only-bytes ( -- tag )
6 constant TCP# ( -- protocol )
44 constant fragment# ( -- protocol )
51 constant AH# ( -- protocol )
: transport ( protocol bytes -- protocol|-1 )
  over TCP# = if 20 else 8 then < or ;
: within-record ( bytes used -- bytes2 )  left-after min 0 max ;
: ip-version ( v -- 4|6|-1 )
  dup 20 < if 2drop only-bytes exit then
  over c@ 4 rshift {: addr length version :}
  version 4 = addr c@ $f and 5 >= and  version 6 = length 40 >= and  or
  if version else only-bytes then ;
$800 constant IPv4# ( -- type )
$86dd constant IPv6# ( -- type )
$8100 constant VLAN# ( -- type )
: vlan? ( type -- flag )  dup VLAN# = over $88a8 = or swap $9100 = or ;
\ A long run of tags or of extension headers stays bytes after this many.
32 constant most-layers ( -- n )
: too-deep? ( -- flag )
  0 the-node begin node-parent dup while 1 under+ repeat drop most-layers > ;
: network ( type used -- type|-1 )
  the-record rot /string {: type d: payload :}
  type vlan? if payload nip 4 < too-deep? or VLAN# or exit then
  type IPv4# = type IPv6# = or 0= if only-bytes exit then
  payload ip-version case
    4 of IPv4# endof
    6 of IPv6# endof
    only-bytes swap
  endcase ;

: fold-carry ( u1 -- u2 )  dup $ffff and swap 16 rshift + ;
: word-sum ( v -- u )
  {: start length :}  length 1 and if start length + 1- c@ 8 lshift else 0 then
  start length -2 and bounds ?do i w@ wbflip + 2 +loop ;
: complement ( u1 -- u2 )  fold-carry fold-carry fold-carry $ffff xor ;
: payload-sum ( -- u )  the-record word-sum the checksum - ;
\ The sums of the transport layer are not checked, since network cards often
\ fill them in after the capture. They follow a change if all is there to sum.
: summable? ( -- flag )
  the captured-length the original-length >= the is-fragment 0= and ;
: transport-sum ( protocol -- u )
  summable? 0= if drop 0 exit then
  the-record nip + the-bytes source word-sum + the-bytes destination word-sum +
  payload-sum + complement ;
: udp-sum ( -- u )
  the checksum dup if drop 17 transport-sum ?dup 0= if $ffff then then ;
: icmp-sum ( -- u )
  the version 6 = if 58 transport-sum exit then
  summable? payload-sum complement and ;
public

layout: udp  big-endian
  2#B uint: source-port
  2#B uint: destination-port
  2#B uint: length  ' the-record grows-with
  2#B uint: checksum  in-hex  ' udp-sum follows
  the-rest bytes: payload
;layout

layout: tcp  big-endian
  2#B uint: source-port
  2#B uint: destination-port
  4#B uint: sequence
  4#B uint: acknowledgment
  4#b uint: data-offset
  12#b uint: flags  in-hex
    1 flag: FIN  2 flag: SYN  4 flag: RST  8 flag: PSH  16 flag: ACK
    32 flag: URG
  2#B uint: window
  2#B uint: checksum  in-hex  [: TCP# transport-sum ;] follows
  2#B uint: urgent-pointer
  [: the data-offset 4 * 20 - 20 within-record ;] bytes: options
  the-rest bytes: payload
;layout

layout: icmp  big-endian
  1#B uint: type
  1#B uint: code
  2#B uint: checksum  in-hex  ' icmp-sum follows
  the-rest bytes: payload
;layout

private
: header-size ( -- bytes )  the header-words 4 * ;
\ A card that splits segments by itself leaves the length 0.
: ipv4-payload-size ( -- bytes )
  the total-length ?dup 0= if the-record nip then
  header-size - header-size within-record ;
: ipv4-payload ( -- protocol|-1 )
  the protocol the payload-size transport  the fragment-offset 0<> or ;
\ A card that sums by itself leaves the checksum 0.
: header-sum ( -- u )
  the checksum dup 0= header-size has-room? 0= or ?exit
  the-record drop header-size word-sum swap - complement ;
public

\ What follows a packet is the padding or the trailer of its frame.
layout: ipv4  big-endian  has-slack
  4#b uint: version
  4#b uint: header-words
  1#B uint: service  in-hex
  2#B uint: total-length
  2#B uint: id
  3#b uint: flags  1 flag: MF  2 flag: DF
  13#b uint: fragment-offset
  1#B uint: ttl
  1#B uint: protocol  1 enum: ICMP  6 enum: TCP  17 enum: UDP
  2#B uint: checksum  in-hex  ' header-sum checksum or-odd
  4#B bytes: source  ' .ipv4 shown-by
  4#B bytes: destination  ' .ipv4 shown-by
  [: header-size 20 - 20 within-record ;] bytes: options
  [: the flags 1 and ;] computed: is-fragment  unshown
  ' ipv4-payload-size computed: payload-size
  ' ipv4-payload choice: payload  the payload-size sized
    1 icmp when  17 udp when  TCP# tcp when
;layout

declare-layout ipv6-extension
declare-layout ipv6-fragment
declare-layout ipv6-authentication

private
: after-ipv6 ( bytes -- protocol|-1 )  the next-header swap transport ;
: after-extension ( -- protocol|-1 )
  the options nip 2 + left-after after-ipv6  too-deep? or ;
: after-fragment ( -- protocol|-1 )
  8 left-after after-ipv6  the fragment-offset 0<> or  too-deep? or ;
: ipv6-payload-size ( -- bytes )
  the payload-length ?dup 0= if the-record nip then 40 within-record ;
\ The choices for what follows any header of IPv6.
: ipv6-choices ( -- )
  0 ipv6-extension when  43 ipv6-extension when  60 ipv6-extension when
  fragment# ipv6-fragment when  with-place
  AH# ipv6-authentication when  with-place
  58 icmp when  17 udp when  TCP# tcp when ;
public

layout: ipv6-extension  big-endian
  1#B uint: next-header
  1#B uint: length
  [: the length 8 * 6 + 2 within-record ;] bytes: options
  ' after-extension choice: payload  the-rest sized  ipv6-choices
;layout

layout: ipv6-authentication  big-endian
  1#B uint: next-header
  1#B uint: length
  [: the length 4 * 6 + 2 within-record ;] bytes: options
  ' after-extension choice: payload  the-rest sized  ipv6-choices
;layout

layout: ipv6-fragment  big-endian
  1#B uint: next-header
  1#B padding
  13#b uint: fragment-offset
  3#b uint: flags  1 flag: MF
  4#B uint: id
  ' true computed: is-fragment  unshown
  ' after-fragment choice: payload  the-rest sized  ipv6-choices
;layout

layout: ipv6  big-endian  has-slack
  4#b uint: version
  8#b uint: traffic-class
  20#b uint: flow-label
  2#B uint: payload-length
  1#B uint: next-header  6 enum: TCP  17 enum: UDP  58 enum: ICMPv6
  1#B uint: hop-limit
  16#B bytes: source  ' .ipv6 shown-by
  16#B bytes: destination  ' .ipv6 shown-by
  ' false computed: is-fragment  unshown
  ' ipv6-payload-size computed: payload-size
  [: the payload-size after-ipv6 ;] choice: payload  the payload-size sized
    ipv6-choices
;layout

declare-layout vlan

private
: network-choices ( -- )
  VLAN# vlan when  with-place  IPv6# ipv6 when  IPv4# ipv4 when ;
public

layout: vlan  big-endian
  3#b uint: priority
  1#b uint: drop-eligible
  12#b uint: id
  2#B uint: type  in-hex
  [: the type 4 network ;] choice: payload  the-rest sized  network-choices
;layout

layout: ethernet  big-endian
  6#B bytes: destination  ' .mac shown-by
  6#B bytes: source  ' .mac shown-by
  2#B uint: type  in-hex
    $800 enum: IPv4  $806 enum: ARP  $8100 enum: VLAN  $86dd enum: IPv6
  [: the type 14 network ;] choice: payload  the-rest sized  network-choices
;layout

layout: linux-cooked  big-endian
  2#B uint: direction
  2#B uint: hardware
  2#B uint: address-length
  8#B bytes: address
  2#B uint: type  in-hex
  [: the type 16 network ;] choice: payload  the-rest sized  network-choices
;layout

layout: linux-cooked2  big-endian
  2#B uint: type  in-hex
  2#B padding
  4#B uint: interface
  2#B uint: hardware
  1#B uint: direction
  1#B uint: address-length
  8#B bytes: address
  [: the type 20 network ;] choice: payload  the-rest sized  network-choices
;layout

layout: loopback
  4#B bytes: family
  [: the-record 4 view+ ip-version ;] choice: payload  the-rest sized
    4 ipv4 when  6 ipv6 when
;layout

layout: raw-ip
  [: the-record ip-version ;] choice: payload  the-rest sized
    4 ipv4 when  6 ipv6 when
;layout

declare-layout pcap

private
$a1b2cd34 constant modified ( -- magic )
: modified? ( -- flag )  pcap inside? provided  the magic modified = ;
\ Before version 2.4, the two lengths could stand the other way round.
: frame-size ( -- bytes )
  the captured-length dup the original-length <= ?exit
  pcap inside? if the minor-version 4 < if drop the original-length then then ;
: link-type ( -- type|-1 )  the link-type $ffff and  frame-size 20 < or ;
262144 constant longest-frame ( -- bytes )
: too-long? ( -- flag )
  frame-size longest-frame > provided  frame-size the snap-length > ;
\ `pcapng` has these too.
format-tools set-current
: frame-choices ( -- )
  0 loopback when  108 loopback when
  12 raw-ip when  14 raw-ip when  with-place  101 raw-ip when
  228 raw-ip when  229 raw-ip when
  113 linux-cooked when  276 linux-cooked2 when
  1 ethernet when ;
public

\ What the modified format of some routers has in each packet.
layout: pcap-source  pcap-big-endian endian-from
  4#B uint: interface
  2#B uint: protocol
  1#B uint: direction
  1#B bytes: unused
;layout

layout: pcap-packet  pcap-big-endian endian-from
  4#B uint: seconds
  4#B uint: fraction
  4#B uint: captured-length
  4#B uint: original-length  the-bytes frame grows-with
  pcap-source record: origin  ' modified? only-if
  ' too-long? damaged-if" is longer than any packet of this capture can be"
  ' link-type choice: frame  ' frame-size sized  frame-choices
;layout

private
: known-magic? ( -- flag )
  the magic $a1b2c3d4 = the magic $a1b23c4d = or the magic modified = or ;
\ DG/UX wrote 543.
: known-version? ( -- flag )  the major-version dup 2 = swap 543 = or ;
public

layout: pcap  can-resize  pcap-big-endian endian-from
  [: the-record "\xa1\xb2" string-prefix? ;] big-endian-if
  4#B uint: magic  in-hex
    $a1b2c3d4 enum: microseconds  $a1b23c4d enum: nanoseconds
    modified enum: modified
  [: known-magic? 0= ;] damaged-if" does not start as a capture does"
  2#B uint: major-version
  2#B uint: minor-version
  [: known-version? 0= ;] damaged-if" has no known version"
  4#B int: zone
  4#B uint: accuracy
  4#B uint: snap-length
  4#B uint: link-type
    0 enum: loopback  1 enum: Ethernet  101 enum: raw  113 enum: Linux-cooked
    276 enum: Linux-cooked2
  pcap-packet record: packets  items-to-end
;layout
pcap is-format

: .pcap ( v -- )
  \G Print the fields of a capture.
  pcap .summary ;

private
: ports ( node -- source destination true | false )
  "frame" at-path begin {: layer :}
    layer "source-port" has-field? if
      layer "source-port" path@  layer "destination-port" path@  true exit
    then
    layer "payload" has-field?
  while layer "payload" at-path repeat false ;
public

: packet-ports ( packet -- source destination true | false )
  \G The ports of a packet, if it is one of TCP or UDP.
  pcap-packet ['] ports with-record ;
