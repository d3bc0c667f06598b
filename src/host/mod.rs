//! The operating system: files, streams, children, time and address space. It knows nothing of Forth.
//!
//! Whatever can block takes a [`Waiter`]. `ErrorKind::Interrupted` from here always means that the waiter was asked to
//! stop, never a mere signal.

pub mod c;
pub mod call_stack;
pub mod channel;
pub mod children;
pub mod clock;
pub mod context;
pub mod descriptor;
#[cfg(feature = "unpack")]
pub mod extracting;
pub mod foreign;
pub mod mapping;
pub mod patching;
pub mod paths;
pub mod replacing;
mod serial;
pub mod sockets;
pub mod threads;
pub mod waiting;

use std::io;

pub use rustix::io::Errno;
pub use waiting::{Stop, Waiter};

pub fn is_interruption(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Interrupted
}

/// An error of the operating system, without Rust's "(os error 2)".
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    let (first, rest) = text
        .split(" (os error")
        .next()
        .unwrap_or(&text)
        .split_at_checked(1)
        .unwrap_or_default();
    first.to_lowercase() + rest
}

/// The value of an environment variable.
pub fn variable(name: &[u8]) -> Option<Vec<u8>> {
    use std::os::unix::ffi::{OsStrExt, OsStringExt};
    std::env::var_os(std::ffi::OsStr::from_bytes(name)).map(std::ffi::OsString::into_vec)
}
