//! The world around the machine: time, the command line, the environment and other programs.

use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use crate::machine::Cell;
use crate::machine::throw::{Outcome, Throw};
use crate::text::System;

/// How long a wait goes without looking for an interrupt.
const NAP: Duration = Duration::from_millis(20);

fn since_epoch() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

fn wait(f: &mut System, milliseconds: u64) -> Outcome {
    f.flush_all()?;
    let (start, length) = (Instant::now(), Duration::from_millis(milliseconds));
    while let Some(left) = length.checked_sub(start.elapsed()) {
        f.poll()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(())
}

/// Second, minute, hour, day, month and year.
fn local_time() -> [Cell; 6] {
    let now = since_epoch().as_secs() as libc::time_t;
    // SAFETY: `tm` is plain data, and both pointers are valid for the call.
    let tm = unsafe {
        let mut tm: libc::tm = std::mem::zeroed();
        libc::localtime_r(&now, &mut tm);
        tm
    };
    [tm.tm_sec, tm.tm_min, tm.tm_hour, tm.tm_mday, tm.tm_mon + 1, tm.tm_year + 1900].map(Cell::from)
}

/// Microseconds that the process has spent in itself and in the system.
fn processor_time() -> [Cell; 2] {
    // SAFETY: `rusage` is plain data, and the pointer is valid for the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime].map(|time| time.tv_sec as Cell * 1_000_000 + time.tv_usec as Cell)
}

fn os_string(f: &System, address: Cell, length: Cell) -> Outcome<std::ffi::OsString> {
    Ok(std::os::unix::ffi::OsStringExt::from_vec(f.memory.bytes(address, length)?.to_vec()))
}

/// Runs a shell command and gives its wait status.
fn shell(f: &mut System, address: Cell, length: Cell) -> Outcome<Cell> {
    f.permit("other programs")?;
    f.flush_all()?;
    f.streams.terminal.iter_mut().for_each(|terminal| terminal.release());
    let status = Command::new("sh").arg("-c").arg(os_string(f, address, length)?).status();
    Ok(std::os::unix::process::ExitStatusExt::into_raw(status.map_err(|error| Throw::io(&error, "run the shell"))?)
        .into())
}

/// A copy that lasts, or `0 0`.
fn lasting(f: &mut System, bytes: Option<Vec<u8>>) -> Outcome<(Cell, Cell)> {
    bytes.map_or(Ok((0, 0)), |bytes| Ok((f.allocate_copy(&bytes)?, bytes.len() as Cell)))
}

words! { f;
    "Facility" {
        /// Wait for `u` milliseconds.
        "ms" (u --) { wait(f, u as u64)?; }
        /// The local time and date.
        "time&date" (-- second minute hour day month year) { let [second, minute, hour, day, month, year] = local_time(); }
    }
    "Gforth" {
        /// Microseconds since 1970.
        "utime" (-- low high) "( -- ud )" { let (low, high) = (since_epoch().as_micros() as Cell, 0); }
        /// Nanoseconds since 1970.
        "ntime" (-- low high) "( -- ud )" { let (low, high) = (since_epoch().as_nanos() as Cell, 0); }
        /// Microseconds of processor time used by the program and by the system for it.
        "cputime" (-- user high system high) "( -- ud-user ud-system )" { let ([user, system], high) = (processor_time(), 0); }
        /// The value of an environment variable, or `0 0`.
        "getenv" (c_addr1 u1 -- c_addr2 u2) {
            f.permit("the environment")?;
            let value = std::env::var_os(os_string(f, c_addr1, u1)?);
            let (c_addr2, u2) = lasting(f, value.map(std::ffi::OsString::into_encoded_bytes))?;
        }
    }
    "Internal" {
        /// Run a shell command.
        "(system)" (c_addr u -- status) { let status = shell(f, c_addr, u)?; }
        /// A copy of an argument of the command line, or `0 0`. Argument 0 is the command.
        "(arg)" (index -- c_addr u) { let (c_addr, u) = lasting(f, f.argument(index).map(<[u8]>::to_vec))?; }
        /// The version of Octlet.
        "(version)" (-- c_addr u) { let (c_addr, u) = f.transient(env!("CARGO_PKG_VERSION").as_bytes())?; }
    }
}
