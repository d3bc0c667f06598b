//! TCP and UDP, over IPv4 and IPv6. No function here waits, except the one that looks up a name.

use std::io;
use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::os::fd::OwnedFd;

use rustix::io::{Errno, FdFlags};
use rustix::net::{self, AddressFamily, RecvFlags, SendFlags, SocketType, sockopt};

use super::descriptor::Descriptor;

/// The system cuts this down to its own limit.
const LONGEST_QUEUE: i32 = i32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Tcp,
    Udp,
}

/// The address that a host's name spells out, if it does. IPv6 may stand in brackets.
pub fn literal(host: &str, port: u16) -> Option<SocketAddr> {
    let bare = host
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let address: IpAddr = bare.unwrap_or(host).parse().ok()?;
    Some((address, port).into())
}

/// This may take long, and cannot be stopped.
pub fn look_up(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    Ok((host, port).to_socket_addrs()?.collect())
}

fn adopt(socket: OwnedFd) -> io::Result<Descriptor> {
    rustix::io::fcntl_setfd(&socket, FdFlags::CLOEXEC)?;
    // Channels have buffers of their own. Other kinds of socket refuse this.
    let _ = sockopt::set_tcp_nodelay(&socket, true);
    Descriptor::non_blocking(socket)
}

fn new(address: SocketAddr, protocol: Protocol) -> io::Result<Descriptor> {
    let family = if address.is_ipv4() {
        AddressFamily::INET
    } else {
        AddressFamily::INET6
    };
    let kind = match protocol {
        Protocol::Tcp => SocketType::STREAM,
        Protocol::Udp => SocketType::DGRAM,
    };
    adopt(net::socket(family, kind, None)?)
}

/// Once the socket can be written, `check_connection` tells how this has ended.
pub fn begin_connection(address: SocketAddr, protocol: Protocol) -> io::Result<Descriptor> {
    let socket = new(address, protocol)?;
    match net::connect(&socket, &address) {
        Ok(()) | Err(Errno::INPROGRESS | Errno::INTR) => Ok(socket),
        Err(error) => Err(error.into()),
    }
}

pub fn check_connection(socket: &Descriptor) -> io::Result<()> {
    Ok(sockopt::socket_error(socket)??)
}

/// A server of TCP listens at once.
pub fn serve(address: SocketAddr, protocol: Protocol) -> io::Result<Descriptor> {
    let socket = new(address, protocol)?;
    if protocol == Protocol::Tcp {
        sockopt::set_socket_reuseaddr(&socket, true)?;
    }
    net::bind(&socket, &address)?;
    if protocol == Protocol::Tcp {
        listen(&socket, LONGEST_QUEUE)?;
    }
    Ok(socket)
}

pub fn listen(socket: &Descriptor, queue: i32) -> io::Result<()> {
    Ok(net::listen(socket, queue)?)
}

/// Gives `None` if the step would have had to wait.
fn unless_early<T>(result: rustix::io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(Errno::AGAIN | Errno::INTR | Errno::CONNABORTED) => Ok(None),
        result => Ok(Some(result?)),
    }
}

pub fn accept(server: &Descriptor) -> io::Result<Option<Descriptor>> {
    unless_early(net::accept(server))?.map(adopt).transpose()
}

pub fn own_address(socket: &Descriptor) -> io::Result<SocketAddr> {
    Ok(net::getsockname(socket)?.try_into()?)
}

pub fn peer_address(socket: &Descriptor) -> io::Result<SocketAddr> {
    Ok(net::getpeername(socket)?
        .ok_or(Errno::NOTCONN)?
        .try_into()?)
}

pub fn is_datagram(socket: &Descriptor) -> bool {
    sockopt::socket_type(socket) == Ok(SocketType::DGRAM)
}

/// Gives the size of the next datagram, as far as it fits, and its sender.
pub fn receive_from(
    socket: &Descriptor,
    buffer: &mut [u8],
) -> io::Result<Option<(usize, SocketAddr)>> {
    let Some((size, _, sender)) = unless_early(net::recvfrom(socket, buffer, RecvFlags::empty()))?
    else {
        return Ok(None);
    };
    Ok(Some((size, sender.ok_or(Errno::PROTOTYPE)?.try_into()?)))
}

pub fn send_to(
    socket: &Descriptor,
    bytes: &[u8],
    address: SocketAddr,
) -> io::Result<Option<usize>> {
    unless_early(net::sendto(socket, bytes, SendFlags::empty(), &address))
}

/// The peer then reads the end of its input, and can still answer.
pub fn end_output(socket: &Descriptor) -> io::Result<()> {
    Ok(net::shutdown(socket, net::Shutdown::Write)?)
}

pub fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().into()
}
