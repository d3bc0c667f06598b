//! Serial lines, waits with a time limit, and the roots of `forth/lib/unix/socket.fs`.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use super::files::{admit, ior, path};
use crate::host::Errno;
use crate::host::channel::{BUFFER, Channel};
use crate::host::descriptor::Descriptor;
use crate::host::sockets::{self, Protocol};
use crate::host::waiting::PollFlags;
use crate::machine::files::{STDIN, Use};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::transfers::{IoOutcome, try_io};
use crate::machine::{Cell, flag};
use crate::text::System;

/// No name of a host is longer.
const LONGEST_NAME: Cell = 1 << 10;

/// A host and a port, as a program has named them.
struct Endpoint {
    host: String,
    port: u16,
}

impl Endpoint {
    fn new(f: &System, address: Cell, length: Cell, port: Cell) -> Outcome<Self> {
        f.permit("the network")?;
        let bad_port = |_| {
            Throw::new(
                throw::INVALID_ARGUMENT,
                format!("{port} is no port: those go from 0 to 65535"),
            )
        };
        Ok(Endpoint {
            host: f.text(address, length.min(LONGEST_NAME))?,
            port: port.try_into().map_err(bad_port)?,
        })
    }

    fn name(&self) -> String {
        format!("{} port {}", self.host, self.port)
    }

    /// Tries each of its addresses until one will do.
    fn try_each<T>(
        &self,
        f: &mut System,
        action: &str,
        mut attempt: impl FnMut(&mut System, SocketAddr) -> IoOutcome<T>,
    ) -> Outcome<T> {
        let failed = |error| Throw::io(&error, &format!("{action} {}", self.name()));
        let (host, port) = (self.host.clone(), self.port);
        let addresses = match sockets::literal(&host, port) {
            Some(address) => vec![address],
            None => f
                .compute(true, move || sockets::look_up(&host, port))?
                .map_err(failed)?,
        };
        let mut last = Errno::ADDRNOTAVAIL.into();
        for address in addresses {
            match attempt(f, address)? {
                Ok(result) => return Ok(result),
                Err(error) => last = error,
            }
        }
        Err(failed(last))
    }
}

fn protocol(is_udp: Cell) -> Protocol {
    if is_udp == 0 {
        Protocol::Tcp
    } else {
        Protocol::Udp
    }
}

fn on_socket<T>(
    f: &mut System,
    id: Cell,
    action: impl FnOnce(&Descriptor) -> io::Result<T>,
) -> io::Result<T> {
    action(f.files.get(id)?.descriptor().map_err(|_| Errno::NOTSOCK)?)
}

/// Repeats a step that gives `None` for as long as the socket is not ready for it.
fn when_ready<T>(
    f: &mut System,
    id: Cell,
    events: PollFlags,
    mut step: impl FnMut(&Descriptor) -> io::Result<Option<T>>,
) -> IoOutcome<T> {
    loop {
        if let Some(result) = try_io!(on_socket(f, id, &mut step)) {
            return Ok(Ok(result));
        }
        f.poll()?;
        try_io!(f.await_file(id, events, None)?);
    }
}

fn connect(f: &mut System, endpoint: Endpoint, protocol: Protocol) -> Outcome<Cell> {
    endpoint.try_each(f, "connect to", |f, address| {
        let socket = try_io!(sockets::begin_connection(address, protocol));
        let id = f.add_file(Channel::socket(socket, &endpoint.name()))?;
        let ready = f.await_file(id, PollFlags::OUT, None);
        let connected =
            ready.map(|ready| ready.and_then(|_| on_socket(f, id, sockets::check_connection)));
        if !matches!(connected, Ok(Ok(()))) {
            f.files.remove(id);
        }
        Ok(connected?.map(|()| id))
    })
}

fn serve(f: &mut System, endpoint: Endpoint, protocol: Protocol) -> Outcome<Cell> {
    let socket = endpoint.try_each(f, "serve on", |_, address| {
        Ok(sockets::serve(address, protocol))
    })?;
    f.add_file(Channel::socket(socket, &endpoint.name()))
}

fn ipv4_address(f: &mut System, endpoint: Endpoint) -> Outcome<Cell> {
    endpoint.try_each(f, "find an IPv4 address for", |_, address| {
        Ok(match address {
            SocketAddr::V4(address) => Ok(address.ip().to_bits().into()),
            SocketAddr::V6(_) => Err(Errno::AFNOSUPPORT.into()),
        })
    })
}

fn accept(f: &mut System, server: Cell) -> Outcome<Cell> {
    let socket = when_ready(f, server, PollFlags::IN, sockets::accept)?
        .map_err(|error| Throw::io(&error, "accept a connection"))?;
    f.add_file(Channel::socket(socket, "a client"))
}

/// Reads what has arrived. The rest of a datagram is dropped.
fn receive(f: &mut System, id: Cell, address: Cell, room: Cell) -> Outcome<Cell> {
    f.memory.check(address, room)?;
    let failed = |error| Throw::io(&error, "read the socket");
    let arrived = f.peek(id)?.map_err(failed)?.len();
    let count = (room as usize).min(arrived);
    let (length, result) = f.read_into(id, address, count as Cell)?;
    if count < arrived
        && on_socket(f, id, |socket| Ok(sockets::is_datagram(socket))).map_err(failed)?
    {
        f.files.get(id).map_err(failed)?.consume(arrived);
    }
    result.map(|()| length).map_err(failed)
}

fn receive_from(
    f: &mut System,
    id: Cell,
    address: Cell,
    room: Cell,
) -> Outcome<(Cell, SocketAddr)> {
    f.memory.check(address, room)?;
    let mut buffer = vec![0; BUFFER.min(room as usize)];
    let (size, sender) = when_ready(f, id, PollFlags::IN, |socket| {
        sockets::receive_from(socket, &mut buffer)
    })?
    .map_err(|error| Throw::io(&error, "receive a datagram"))?;
    f.memory.write(address, &buffer[..size])?;
    Ok((size as Cell, sender))
}

fn send_to(f: &mut System, id: Cell, address: Cell, length: Cell, endpoint: Endpoint) -> Outcome {
    // One byte too many makes the system refuse it.
    let bytes = f
        .memory
        .bytes(address, length.min(BUFFER as Cell + 1))?
        .to_vec();
    let send = |f: &mut System, address| {
        when_ready(f, id, PollFlags::OUT, |socket| {
            sockets::send_to(socket, &bytes, address)
        })
    };
    endpoint.try_each(f, "send to", send).map(drop)
}

fn push_address(f: &mut System, address: SocketAddr) -> Outcome {
    let (text, length) = f.transient(address.ip().to_string().as_bytes())?;
    [text, length, address.port().into()]
        .into_iter()
        .try_for_each(|cell| f.push(cell))
}

fn tell_address(
    f: &mut System,
    id: Cell,
    ask: fn(&Descriptor) -> io::Result<SocketAddr>,
) -> Outcome {
    let address =
        on_socket(f, id, ask).map_err(|error| Throw::io(&error, "get the socket's address"))?;
    push_address(f, address)
}

fn end_output(f: &mut System, id: Cell) -> Outcome<Cell> {
    let flushed = f.on_file(id, Channel::flush)?;
    Ok(ior(
        flushed.and_then(|()| on_socket(f, id, sockets::end_output))
    ))
}

fn await_input(f: &mut System, id: Cell, patience: Option<Duration>) -> Outcome<bool> {
    if id == STDIN {
        f.files.prepare_terminal(Use::Keys);
    }
    f.await_file(id, PollFlags::IN, patience)?
        .map_err(|error| Throw::io(&error, "wait for input"))
}

fn open_serial(f: &mut System, address: Cell, length: Cell, baud: Cell) -> Outcome<(Cell, Cell)> {
    let path = path(f, address, length)?;
    let opened = Channel::serial(&path, baud.try_into().unwrap_or(0), &f.waiter);
    admit(f, "open the serial line", &path, opened)
}

words! { f;
    "File" {
        /// Open a serial line: 8 bits, no parity, no flow control, and no byte changed. `close-file` restores its
        /// settings.
        "open-serial" (c_addr u baud -- fileid ior) { let (fileid, ior) = open_serial(f, c_addr, u, baud)?; }
        /// Wait until reading a file would not wait, or a server has a client. Gives false after `ms` milliseconds.
        /// A negative `ms` means no limit.
        "await-input" (fileid ms -- ready) {
            let ready = flag(await_input(f, fileid, ms.try_into().ok().map(Duration::from_millis))?);
        }
        /// Send the end of the input to the other side of a socket or of an `r/w` pipe, which can still be read.
        "end-output" (fileid -- ior) { let ior = end_output(f, fileid)?; }
    }
    "Internal" {
        /// Connect to a host.
        "(connect)" (c_addr u port udp -- socket) {
            let socket = connect(f, Endpoint::new(f, c_addr, u, port)?, protocol(udp))?;
        }
        /// Bind an address.
        "(serve)" (c_addr u port udp -- server) {
            let server = serve(f, Endpoint::new(f, c_addr, u, port)?, protocol(udp))?;
        }
        /// The IPv4 address of a host.
        "(ipv4-address)" (c_addr u -- x) { let x = ipv4_address(f, Endpoint::new(f, c_addr, u, 0)?)?; }
        /// Set how many clients may wait.
        "(listen)" (server n --) {
            let queue = n.clamp(0, i32::MAX.into()) as i32;
            on_socket(f, server, |socket| sockets::listen(socket, queue)).map_err(|error| Throw::io(&error, "listen"))?;
        }
        /// Wait for a client.
        "(accept)" (server -- socket) { let socket = accept(f, server)?; }
        /// Wait for some bytes, and read those that have come.
        "(receive)" (socket c_addr u1 -- u2) { let u2 = receive(f, socket, c_addr, u1)?; }
        /// Wait for a datagram.
        "(receive-from)" (socket c_addr u1 --) "( socket c-addr u1 -- u2 host-addr host-u port )" {
            let (size, sender) = receive_from(f, socket, c_addr, u1)?;
            f.push(size).and_then(|()| push_address(f, sender))?;
        }
        /// Send a datagram.
        "(send-to)" (c_addr u host_addr host_u port socket --) {
            send_to(f, socket, c_addr, u, Endpoint::new(f, host_addr, host_u, port)?)?;
        }
        /// The address that a socket has here.
        "(own-address)" (socket --) "( socket -- c-addr u port )" { tell_address(f, socket, sockets::own_address)?; }
        /// The address of its other side.
        "(peer-address)" (socket --) "( socket -- c-addr u port )" { tell_address(f, socket, sockets::peer_address)?; }
        /// The name of this computer.
        "(host-name)" (-- c_addr u) { f.permit("the network")?; let (c_addr, u) = f.transient(&sockets::host_name())?; }
    }
}
