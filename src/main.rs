//! The `octlet` command. All that it does is in `console`.

// Rust's own `main` reads /proc/self/maps to name a stack overflow, which takes a twentieth of start-up.
#![no_main]

use std::ffi::{CStr, OsString, c_char, c_int};
use std::os::unix::ffi::OsStringExt;

// Loading the unwinder as a shared library takes another twentieth.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {}

const PANICKED: u8 = 101;

#[unsafe(no_mangle)]
unsafe extern "C" fn main(count: c_int, arguments: *const *const c_char) -> c_int {
    let argument = |index| {
        // SAFETY: the C library passes `count` strings, which last as long as the process.
        let text = unsafe { CStr::from_ptr(*arguments.add(index)) };
        OsString::from_vec(text.to_bytes().into())
    };
    let arguments = (0..count as usize).map(argument).collect();
    std::panic::catch_unwind(|| octlet::console::run_command(arguments))
        .unwrap_or(PANICKED)
        .into()
}
