\ Packet captures in the format of libpcap, with Ethernet, IPv4, IPv6, TCP and UDP.

require layout.fs

variable pcap-big-endian ( -- addr )
  \G The variable that gives the headers of a capture their byte order. The layout `pcap` sets it.

get-current  wordlist >order definitions
: .hex-byte ( u -- )  dup 4 rshift "0123456789abcdef" drop tuck + c@ emit  swap $f and + c@ emit ;
: .mac ( v -- )  bounds do i c@ .hex-byte  i 1+ i' < if ':' emit then loop ;
: .ipv4 ( v -- )  bounds do i c@ 0 dec.r  i 1+ i' < if '.' emit then loop ;
: group ( v index -- u )  2* view+ getu16/be ;
: zeros-from ( v index -- n )  {: d: address first :}  8 first ?do address i group if i first - unloop exit then loop 8 first - ;
\ The longest run of two or more zero groups is left out.
: longest-zeros ( v -- index n )
  {: d: address :}  8 1  8 0 do address i zeros-from 2dup < if nip nip i swap else drop then loop ;
: .ipv6 ( v -- )
  2dup longest-zeros {: d: address gap length :}  8 0 do
    i gap = if ." ::" length else
      i 0<> i gap length + <> and if ':' emit then  address i group ['] .0x $tmp 2 /string type  1
    then
  +loop ;

\ A capture may keep only the start of each packet, so what is too short for its header stays bytes.
: has-room? ( used needed -- flag )  + the-record nip <= ;
: transport ( protocol used -- protocol|-1 )  over 6 = if 20 else 8 then has-room? 0= or ;
: network ( type used -- type|-1 )  over $86dd = if 40 else over $8100 = if 4 else 20 then then has-room? 0= or ;
: within-record ( bytes used -- bytes2 )  the-record nip swap - min 0 max ;
: raw-version ( v -- n )  dup 20 < if 2drop -1 exit then  over c@ 4 rshift dup 6 = rot 40 < and or nip ;
set-current

layout: udp  big-endian
  2#B uint: source-port
  2#B uint: destination-port
  2#B uint: length
  2#B uint: checksum  in-hex
  the-rest bytes: payload
;layout

layout: tcp  big-endian
  2#B uint: source-port
  2#B uint: destination-port
  4#B uint: sequence
  4#B uint: acknowledgment
  4#b uint: data-offset
  12#b uint: flags  in-hex  1 flag: FIN  2 flag: SYN  4 flag: RST  8 flag: PSH  16 flag: ACK  32 flag: URG
  2#B uint: window
  2#B uint: checksum  in-hex
  2#B uint: urgent-pointer
  [: the data-offset 4 * 20 - 20 within-record ;] bytes: options
  the-rest bytes: payload
;layout

layout: icmp  big-endian
  1#B uint: type
  1#B uint: code
  2#B uint: checksum  in-hex
  the-rest bytes: payload
;layout

layout: ipv4  big-endian
  4#b uint: version
  4#b uint: header-words
  1#B uint: service  in-hex
  2#B uint: total-length
  2#B uint: id
  3#b uint: flags  1 flag: MF  2 flag: DF
  13#b uint: fragment-offset
  1#B uint: ttl
  1#B uint: protocol  1 enum: ICMP  6 enum: TCP  17 enum: UDP
  2#B uint: checksum  in-hex
  4#B bytes: source  ' .ipv4 shown-by
  4#B bytes: destination  ' .ipv4 shown-by
  [: the header-words 4 * 20 - 20 within-record ;] bytes: options
  \ A card that splits segments by itself leaves the length 0.
  [: the options nip 20 +  the total-length ?dup 0= if the-record nip then over - swap within-record ;] computed: payload-size
  [: the protocol  the-record nip the payload-size - transport  the fragment-offset 0<> or ;] choice: payload
    the payload-size sized  1 icmp when  6 tcp when  17 udp when
;layout

layout: ipv6-extension  big-endian
  1#B uint: next-header
  1#B uint: length
  [: the length 8 * 6 + 2 within-record ;] bytes: options
  [: the next-header the options nip 2 + transport ;] choice: payload  the-rest sized
    6 tcp when  17 udp when  58 icmp when  0 itself when  43 itself when  60 itself when
;layout

layout: ipv6  big-endian
  4#b uint: version
  8#b uint: traffic-class
  20#b uint: flow-label
  2#B uint: payload-length
  1#B uint: next-header  6 enum: TCP  17 enum: UDP  58 enum: ICMPv6
  1#B uint: hop-limit
  16#B bytes: source  ' .ipv6 shown-by
  16#B bytes: destination  ' .ipv6 shown-by
  [: the payload-length ?dup 0= if the-record nip then 40 within-record ;] computed: payload-size
  [: the next-header  the-record nip the payload-size - transport ;] choice: payload  the payload-size sized
    6 tcp when  17 udp when  58 icmp when  0 ipv6-extension when  43 ipv6-extension when  60 ipv6-extension when
;layout

layout: vlan  big-endian
  3#b uint: priority
  1#b uint: drop-eligible
  12#b uint: id
  2#B uint: type  in-hex
  [: the type 4 network ;] choice: payload  the-rest sized  $800 ipv4 when  $86dd ipv6 when  $8100 itself when
;layout

layout: ethernet  big-endian
  6#B bytes: destination  ' .mac shown-by
  6#B bytes: source  ' .mac shown-by
  2#B uint: type  in-hex  $800 enum: IPv4  $806 enum: ARP  $8100 enum: VLAN  $86dd enum: IPv6
  [: the type 14 network ;] choice: payload  the-rest sized
    $800 ipv4 when  $86dd ipv6 when  $8100 vlan when  $88a8 vlan when
;layout

layout: linux-cooked  big-endian
  2#B uint: direction
  2#B uint: hardware
  2#B uint: address-length
  8#B bytes: address
  2#B uint: type  in-hex
  [: the type 16 network ;] choice: payload  the-rest sized  $800 ipv4 when  $86dd ipv6 when
;layout

layout: linux-cooked2  big-endian
  2#B uint: type  in-hex
  2#B padding
  4#B uint: interface
  2#B uint: hardware
  1#B uint: direction
  1#B uint: address-length
  8#B bytes: address
  [: the type 20 network ;] choice: payload  the-rest sized  $800 ipv4 when  $86dd ipv6 when
;layout

layout: loopback
  4#B bytes: family
  [: the-record 4 view+ raw-version ;] choice: payload  the-rest sized  4 ipv4 when  6 ipv6 when
;layout

layout: raw-ip
  [: the-record raw-version ;] choice: payload  the-rest sized  4 ipv4 when  6 ipv6 when
;layout

layout: pcap-packet  pcap-big-endian endian-from
  4#B uint: seconds
  4#B uint: fraction
  4#B uint: captured-length
  4#B uint: original-length
  [: the link-type $ffff and  the captured-length 20 < or ;] choice: frame  the captured-length sized
    0 loopback when  108 loopback when  101 raw-ip when  228 raw-ip when  229 raw-ip when
    113 linux-cooked when  276 linux-cooked2 when  1 ethernet when
;layout

layout: pcap  pcap-big-endian endian-from
  [: the-record "\xa1\xb2" string-prefix? pcap-big-endian ! ;] on-entry
  4#B uint: magic  in-hex  $a1b2c3d4 enum: microseconds  $a1b23c4d enum: nanoseconds
  [: the magic $a1b2c3d4 <> the magic $a1b23c4d <> and ;] damaged-if" does not start as a capture does"
  2#B uint: major-version
  2#B uint: minor-version
  4#B int: zone
  4#B uint: accuracy
  4#B uint: snap-length
  4#B uint: link-type  0 enum: loopback  1 enum: Ethernet  101 enum: raw  113 enum: Linux-cooked  276 enum: Linux-cooked2
  pcap-packet record: packets  items-to-end
;layout

pcap is-format
: .pcap ( v -- )
  \G Print the fields of a capture.
  pcap .summary ;

get-current definitions
: has-ports? ( layout -- flag )  dup tcp = swap udp = or ;
set-current
: packet-ports ( packet -- source destination true | false )
  \G The ports of a packet, if it is one of TCP or UDP.
  pcap-packet "frame" begin field-record dup while
    dup has-ports? if drop 2dup udp.source-port -rot udp.destination-port true exit then
    dup icmp = if drop 2drop false exit then  "payload"
  repeat nip nip ;

previous
