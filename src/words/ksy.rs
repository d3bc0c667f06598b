//! What `ksy.fs` builds on.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::codecs::charsets;
use crate::machine::Cell;
use crate::machine::throw::{self, Outcome, Throw};
use crate::text::System;

/// A byte becomes at most this many of UTF-8.
const MOST_GROWTH: u64 = 3;

fn decode(f: &mut System, address: Cell, length: Cell, encoding: &str) -> Outcome<(Cell, Cell)> {
    f.memory.check(address, length)?;
    let _charge = f.account.charge(MOST_GROWTH * length as u64, "a text")?;
    let text = charsets::decode(f.memory.bytes(address, length)?, encoding);
    let unknown = || {
        Throw::new(
            throw::INVALID_ARGUMENT,
            format!("is in the encoding `{encoding}`, which is not known"),
        )
    };
    f.transient(text.ok_or_else(unknown)?.as_bytes())
}

/// Each path, and a zero byte after it.
fn list(f: &mut System, paths: impl IntoIterator<Item = PathBuf>) -> Outcome<(Cell, Cell)> {
    let bytes: Vec<u8> = paths
        .into_iter()
        .flat_map(|path| [path.as_os_str().as_bytes(), b"\0"].concat())
        .collect();
    f.transient(&bytes)
}

words! { f;
    "Internal" {
        /// The text in a view, given the name of its encoding, as UTF-8 in a transient buffer.
        "(decode)" (addr u c_addr1 u1 -- c_addr2 u2) {
            let encoding = f.text(c_addr1, u1.min(64))?;
            let (c_addr2, u2) = decode(f, addr, u, &encoding)?;
        }
        /// List the file of `KSPATH` that has this name, if there is one. A zero byte ends each path.
        "(ksy-named)" (c_addr1 u1 -- c_addr2 u2) {
            let found = f.ksy_named(&f.text(c_addr1, u1.min(256))?);
            let (c_addr2, u2) = list(f, found)?;
        }
        /// List the files of `KSPATH` whose signature a view has, if it is that long. The likeliest is first.
        "(ksy-candidates)" (addr u shortest -- c_addr u2) {
            let found = f.ksy_candidates(addr, u, shortest as usize)?;
            let (c_addr, u2) = list(f, found)?;
        }
    }
}
