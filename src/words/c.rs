//! The roots of the two interfaces to C, which are in `forth/c`.

use std::os::unix::ffi::OsStrExt;

use crate::host::c::calls::{Convention, Counts, Signature};
use crate::host::c::{self, building};
use crate::machine::Cell;
use crate::machine::throw::{self, Outcome, Throw};
use crate::text::System;

fn open(f: &mut System, name: &[u8]) -> Outcome<Cell> {
    f.permit_c()?;
    // SAFETY: there is none: the user has allowed C.
    let library = unsafe { c::open(name) };
    let missing = |reason| {
        Throw::new(
            throw::NO_SUCH_FILE,
            format!("cannot load the library: {reason}"),
        )
    };
    Ok(library.map_err(missing)? as Cell)
}

fn symbol(f: &mut System, address: Cell, length: Cell, library: Cell) -> Outcome<Cell> {
    f.permit_c()?;
    // SAFETY: as in `open`.
    let symbol = unsafe { c::symbol(library as usize, f.memory.bytes(address, length)?) };
    Ok(symbol.unwrap_or(0) as Cell)
}

fn build(f: &mut System, source: Vec<u8>, options: Vec<u8>) -> Outcome<Cell> {
    f.permit_c()?;
    f.flush_before_waiting()?;
    let built = building::build(&source, &options, &f.waiter);
    let built = match f.unless_stopped(built)? {
        Ok(built) => built,
        Err(error) if error.raw_os_error().is_some() => return Err(Throw::io(&error, "compile C")),
        Err(messages) => {
            let messages = messages.to_string();
            messages.lines().try_for_each(|line| {
                f.warn(&format!("cc: {}", line.replace(char::is_control, " ")))
            })?;
            let first = messages
                .lines()
                .find(|line| line.contains("error"))
                .or(messages.lines().next());
            return Err(Throw::new(
                throw::FILE_ERROR,
                format!("the C compiler failed: {}", first.unwrap_or_default()),
            ));
        }
    };
    open(f, built.path.as_os_str().as_bytes())
}

fn copy(f: &System, address: Cell, length: Cell) -> Outcome<Vec<u8>> {
    f.memory.bytes(address, length).map(<[u8]>::to_vec)
}

words! { f;
    "Internal" {
        /// Throw -21 unless C is allowed.
        "(permit-c)" (--) { f.permit_c()?; }
        /// Load a shared library.
        "(open-library)" (c_addr u -- library) { let library = open(f, &copy(f, c_addr, u)?)?; }
        /// The address of a symbol, or 0. The library 0 stands for all that are loaded.
        "(c-symbol)" (c_addr u library -- addr) { let addr = symbol(f, c_addr, u, library)?; }
        /// Compile C with some options, and load it.
        "(build-c)" (source u1 options u2 -- library) {
            let library = build(f, copy(f, source, u1)?, copy(f, options, u2)?)?;
        }
        /// Call a function of C.
        "(call-c)" (function signature --) "( i*x function signature -- j*x )" { f.call_c(function, Signature::unpack(signature))?; }
        /// Call a wrapper of a function of C.
        "(call-wrapper)" (function counts --) "( i*x function counts -- j*x )" { f.call_c(function, Counts::unpack(counts))?; }
        /// A function of C that runs `xt`.
        "(callback)" (xt signature -- addr) { let addr = f.callback(xt, Signature::unpack(signature))?; }
    }
}
