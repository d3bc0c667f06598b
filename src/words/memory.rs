//! Mapping files, searching memory, and the stack as a whole.

use crate::machine::throw::{self, Outcome};
use crate::machine::{Cell, flag};
use crate::text::System;

/// The offset of a needle in a range of any size.
fn find(
    f: &mut System,
    address: Cell,
    length: Cell,
    needle: Cell,
    size: Cell,
) -> Outcome<Option<Cell>> {
    const PIECE: Cell = 1 << 22;
    f.memory
        .check(address, length)
        .and_then(|()| f.memory.check(needle, size))?;
    for start in (0..=length - size).step_by(PIECE as usize) {
        f.poll()?;
        let piece = f.memory.bytes(
            address.wrapping_add(start),
            (length - start).min(PIECE + size),
        )?;
        if let Some(offset) = memchr::memmem::find(piece, f.memory.bytes(needle, size)?) {
            return Ok(Some(start + offset as Cell));
        }
    }
    Ok(None)
}

fn map_file(f: &mut System, address: Cell, length: Cell) -> Outcome<(Cell, Cell)> {
    let path = super::files::path(f, address, length)?;
    f.flush_before_waiting()?;
    f.machine.memory.mapped().map(&path, &f.machine.account)
}

fn set_depth(f: &mut System, depth: Cell) -> Outcome {
    let data = &mut f.memory.registers_mut().data;
    match usize::try_from(depth) {
        Err(_) => Err(throw::STACK_UNDERFLOW.into()),
        Ok(depth) if depth > data.capacity() => Err(throw::STACK_OVERFLOW.into()),
        Ok(depth) => {
            data.resize(depth);
            Ok(())
        }
    }
}

words! { f;
    "Views" {
        /// A view of a whole file or disk, of any size. Stores into it stay private until `save-changes`.
        "map-file" (c_addr u -- addr length) "( c-addr u -- v )" { let (addr, length) = map_file(f, c_addr, u)?; }
        /// Write the changed bytes of the mapped file that a view lies in, in place.
        "save-changes" (addr u --) "( v -- )" { f.memory.mapped().save(addr, u)?; }
        /// Close the mapped file that a view lies in, and drop its unsaved changes.
        "unmap-file" (addr u --) "( v -- )" { f.memory.mapped().unmap(addr, u)?; }
    }
    "Internal" {
        /// `(find)`, whatever it takes.
        "(find-far)" (addr1 u1 addr2 u2 -- offset found) {
            let position = find(f, addr1, u1, addr2, u2)?;
            let (offset, found) = (position.unwrap_or(0), flag(position.is_some()));
        }
        /// The whole mapped file that an address lies in, or `0 0`.
        "(mapped-file)" (addr -- start length) { let (start, length) = f.memory.mapped().whole(addr).unwrap_or_default(); }
        /// Throw what `allot` must for this size.
        "(cannot-allot)" (n --) { f.allot(n)?; }
        /// Set the depth of the data stack.
        "(set-depth)" (n --) "( i*x n -- j*x )" { set_depth(f, n)?; }
    }
}
