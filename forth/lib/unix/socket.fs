\ TCP and UDP over IPv4 and IPv6, with Gforth's words. A socket is a file id,
\ so `read-line`, `write-file` and `await-input` work on it too.

also internals

internal
false constant tcp ( -- flag )
true constant udp ( -- flag )
"0.0.0.0" 2constant every-address ( -- c-addr u )
external

\ Clients

: open-socket ( c-addr u port -- socket )
  \G Connect over TCP to a host, given by its name or its address.
  tcp (connect) ;
' open-socket alias open-tcp-socket ( c-addr u port -- socket )
  \G `open-socket`.
: open-udp-socket ( c-addr u port -- socket )
  \G A socket that exchanges datagrams with one host and port.
  udp (connect) ;

\ Servers

: open-server ( c-addr u port -- server )
  \G Listen for TCP on one address, such as 127.0.0.1. With port 0, the system
  \G picks one, which `socket-address` tells.
  tcp (serve) ;
: open-udp-server ( c-addr u port -- socket )
  \G A socket that takes the datagrams for one address.
  udp (serve) ;
: create-server ( port -- server )
  \G Listen for TCP on every IPv4 address of this computer.
  every-address rot open-server ;
: create-udp-server ( port -- socket )
  \G A socket that takes the datagrams for every IPv4 address of this computer.
  every-address rot open-udp-server ;
: listen ( server u -- )
  \G Set how many clients may wait to be accepted.
  (listen) ;
: accept-socket ( server -- socket )
  \G Wait for the next client.
  (accept) ;
: close-socket ( socket -- )
  \G Send what is left, and close a socket. The peer may have gone.
  close-file drop ;
' close-socket alias close-server ( server -- )
  \G Stop listening.

\ Reading and writing

2variable socket-timeout ( -- addr )
  \G How many microseconds `read-socket` waits, as a double.
2000. socket-timeout 2!

internal
\ Gforth adds this to a time limit that is set.
200 constant margin ( -- u )
: patience ( -- ms )  socket-timeout 2@ d>s  999 + 1000 / 0 max ;
external

: set-socket-timeout ( u -- )
  \G Let `read-socket` wait for `u` microseconds.
  margin + s>d socket-timeout 2! ;
: get-socket-timeout ( -- u )
  \G How many microseconds `read-socket` waits.
  socket-timeout 2@ d>s margin - ;

: receive-socket ( socket c-addr u1 -- c-addr u2 )
  \G Wait for up to `u1` bytes, or for one datagram. `u2` is 0 once the peer has
  \G hung up.
  over >r (receive) r> swap ;
: read-socket ( socket c-addr u1 -- c-addr u2 )
  \G As `receive-socket`, but `u2` is also 0 after `socket-timeout`.
  {: socket buffer room :}
  socket patience await-input if
    socket buffer room receive-socket
  else
    buffer 0
  then ;
' read-socket alias read-socket-from ( socket c-addr u1 -- c-addr u2 )
  \G `read-socket`, for a socket of `create-udp-server`.
: write-socket ( c-addr u socket -- )
  \G Send a string at once; over UDP, as one datagram.
  dup >r write-file throw  r> flush-file throw ;
: receive-from ( socket c-addr u1 -- c-addr u2 host-addr host-u port )
  \G Wait for a datagram, and give it with its sender.
  {: socket buffer room :}
  buffer  socket buffer room (receive-from) ;
: send-to ( c-addr u host-addr host-u port socket -- )
  \G Send a datagram to a host.
  (send-to) ;

: crlf ( -- c-addr u )
  \G The line ending of most protocols.
  "\r\n" ;

\ Addresses

: socket-address ( socket -- c-addr u port )
  \G The address and the port that a socket has on this side.
  (own-address) ;
: peer-address ( socket -- c-addr u port )
  \G The address and the port of the other side.
  (peer-address) ;
: host>addr ( c-addr u -- x )
  \G The IPv4 address of a host, as a number.
  (ipv4-address) ;
: hostname ( -- c-addr u )
  \G The name of this computer.
  (host-name) ;

previous
