//! The world around the machine: time, the command line, the environment and other programs.

use std::time::Duration;

use super::files::{access, admit, with_ior};
use crate::host::channel::Channel;
use crate::host::children::Child;
use crate::host::clock::{local_time, processor_time, since_epoch};
use crate::host::{self, paths};
use crate::machine::files::{STDIN, Use};
use crate::machine::throw::{Outcome, Throw};
use crate::machine::{Cell, double, flag};
use crate::text::System;

/// The system refuses a command or a variable's name that is far shorter.
const LONGEST_ARGUMENT: Cell = 1 << 22;

/// Makes the standard streams and the files ready for another program, and gives its command.
fn hand_over(f: &mut System, address: Cell, length: Cell) -> Outcome<Vec<u8>> {
    f.permit("other programs")?;
    f.flush_before_waiting()?;
    f.files.prepare_terminal(Use::Nothing);
    let _ = f.files.find(STDIN).map(Channel::give_back_unread);
    Ok(f.memory
        .bytes(address, length.min(LONGEST_ARGUMENT))?
        .to_vec())
}

/// Runs a shell command and gives its wait status.
fn shell(f: &mut System, address: Cell, length: Cell) -> Outcome<Cell> {
    let status =
        Child::start(&hand_over(f, address, length)?).and_then(|child| child.wait(&f.waiter));
    // Ctrl-C reaches the child too, which may have ended of it first.
    f.poll()?;
    Ok(f.unless_stopped(status)?
        .map_err(|error| Throw::io(&error, "run the shell"))?
        .into())
}

fn open_pipe(f: &mut System, address: Cell, length: Cell, method: Cell) -> Outcome<(Cell, Cell)> {
    let command = hand_over(f, address, length)?;
    let opened = access(method).and_then(|access| Channel::pipe(&command, access));
    admit(f, "run", &paths::path_of(&command), opened)
}

/// A copy that lasts, or `0 0`.
fn lasting(f: &mut System, bytes: Option<Vec<u8>>) -> Outcome<(Cell, Cell)> {
    bytes.map_or(Ok((0, 0)), |bytes| {
        Ok((f.allocate_copy(&bytes)?, bytes.len() as Cell))
    })
}

words! { f;
    "Facility" {
        /// Wait for `u` milliseconds.
        "ms" (u --) { f.sleep(Duration::from_millis(u as u64))?; }
        /// The local time and date.
        "time&date" (-- second minute hour day month year) {
            let [second, minute, hour, day, month, year] = local_time(since_epoch().as_secs() as i64).parts;
        }
    }
    "Gforth" {
        /// Wait for some nanoseconds.
        "ns" (low high --) "( d -- )" { f.sleep(Duration::from_nanos(double(low, high).clamp(0, u64::MAX.into()) as u64))?; }
        /// The local time at some seconds after 1970, whether it is summer time, and the zone's offset and name.
        ">time&date&tz" (low _high -- second minute hour day month year summer offset c_addr u)
        "( ud -- second minute hour day month year summer? offset c-addr u )" {
            let time = local_time(low);
            let ([second, minute, hour, day, month, year], offset) = (time.parts, time.offset);
            let (summer, (c_addr, u)) = (-flag(time.is_summer), f.transient(&time.zone)?);
        }
        /// Microseconds since 1970.
        "utime" (-- low high) "( -- ud )" { let (low, high) = (since_epoch().as_micros() as Cell, 0); }
        /// Nanoseconds since 1970.
        "ntime" (-- low high) "( -- ud )" { let (low, high) = (since_epoch().as_nanos() as Cell, 0); }
        /// Microseconds of processor time used by the program and by the system for it.
        "cputime" (-- user high system high) "( -- ud-user ud-system )" { let ([user, system], high) = (processor_time(), 0); }
        /// The value of an environment variable, or `0 0`.
        "getenv" (c_addr1 u1 -- c_addr2 u2) {
            f.permit("the environment")?;
            let value = host::variable(f.memory.bytes(c_addr1, u1.min(LONGEST_ARGUMENT))?);
            let (c_addr2, u2) = lasting(f, value)?;
        }
        /// Start a shell command, as a file to read its output from (`r/o`), to write its input to (`w/o`), or both.
        "open-pipe" (c_addr u fam -- fileid ior) { let (fileid, ior) = open_pipe(f, c_addr, u, fam)?; }
        /// Close a pipe, wait for its command, and give the wait status: the exit status times 256.
        "close-pipe" (fileid -- status ior) { let (status, ior) = with_ior(f.close(fileid)?.map(Cell::from)); }
    }
    "Internal" {
        /// Run a shell command.
        "(system)" (c_addr u -- status) { let status = shell(f, c_addr, u)?; }
        /// A copy of an argument of the command line, or `0 0`. Argument 0 is the command.
        "(arg)" (index -- c_addr u) { let (c_addr, u) = lasting(f, f.argument(index).map(<[u8]>::to_vec))?; }
        /// The version of Gforth that Octlet passes for.
        "(gforth-version)" (-- c_addr u) { let (c_addr, u) = f.transient(crate::text::GFORTH_VERSION.as_bytes())?; }
        /// The version of Octlet.
        "(version)" (-- c_addr u) { let (c_addr, u) = f.transient(env!("CARGO_PKG_VERSION").as_bytes())?; }
    }
}
