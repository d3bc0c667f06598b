//! The heap, mapping files, searching memory, and the stack as a whole.

use crate::host::descriptor::Access;
use crate::machine::throw::{self, Outcome};
use crate::machine::{Cell, Machine, flag};
use crate::text::System;

/// In a text up to this long, setting a clever search up takes longer than a plain one.
const SHORT_TEXT: Cell = 64;

fn find_in_short(text: &[u8], needle: &[u8]) -> Option<usize> {
    let is_here = |part: &[u8]| part.iter().zip(needle).all(|(a, b)| a == b);
    text.windows(needle.len()).position(is_here)
}

/// The offset of a needle in a range of any size.
fn find(
    m: &mut Machine,
    address: Cell,
    length: Cell,
    needle: Cell,
    size: Cell,
) -> Outcome<Option<Cell>> {
    const PIECE: Cell = 1 << 22;
    if length <= SHORT_TEXT && (1..=length).contains(&size) {
        let (text, needle) = (
            m.memory.bytes(address, length)?,
            m.memory.bytes(needle, size)?,
        );
        return Ok(find_in_short(text, needle).map(|offset| offset as Cell));
    }
    m.memory.check(address, length)?;
    m.memory.check(needle, size)?;
    for start in (0..=length - size).step_by(PIECE as usize) {
        m.poll()?;
        let piece = m.memory.bytes(
            address.wrapping_add(start),
            (length - start).min(PIECE + size),
        )?;
        if let Some(offset) = memchr::memmem::find(piece, m.memory.bytes(needle, size)?) {
            return Ok(Some(start + offset as Cell));
        }
    }
    Ok(None)
}

/// How many bytes come before the first `byte`, or 0 if the range is not all in flat memory.
#[inline]
fn span(m: &Machine, address: Cell, length: Cell, byte: Cell) -> Cell {
    match (m.memory.flat(address, length), u8::try_from(byte)) {
        (Some(text), Ok(byte)) => memchr::memchr(byte, text).map_or(length, |index| index as Cell),
        _ => 0,
    }
}

/// A block and an I/O result.
#[inline]
fn resize(m: &mut Machine, address: Cell, size: Cell) -> (Cell, Cell) {
    let resized = match address {
        0 => m.memory.allocate(size as u64),
        _ => m.memory.resize(address, size as u64),
    };
    resized.map_or((address, throw::RESIZE_FAILED), |address| (address, 0))
}

fn map_file(f: &mut System, address: Cell, length: Cell) -> Outcome<(Cell, Cell)> {
    let path = super::files::path(f, address, length)?;
    f.flush_before_waiting()?;
    let _opened = f.await_lease(&path, Access::Read)?;
    f.machine.memory.mapped().map(&path, &f.machine.account)
}

fn save_changes(f: &mut System, address: Cell, length: Cell) -> Outcome {
    f.permit("files")?;
    let path = f.memory.mapped().path_to_save(address, length)?;
    let _opened = path
        .map(|path| f.await_lease(&path, Access::Write))
        .transpose()?;
    f.memory.mapped().save(address, length)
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
    "Memory" {
        /// Take `u` bytes from the heap.
        "allocate" (u -- addr ior) |m| { let (addr, ior) = m.memory.allocate(u as u64).map_or((0, throw::ALLOCATE_FAILED), |addr| (addr, 0)); }
        /// Give a block back to the heap. Freeing 0 does nothing.
        "free" (addr -- ior) |m| {
            let is_freed = addr == 0 || m.memory.free(addr).is_some() || m.memory.free_foreign(addr);
            let ior = if is_freed { 0 } else { throw::FREE_FAILED };
        }
        /// Change the size of a block, which may move it. Resizing 0 allocates.
        "resize" (addr1 u -- addr2 ior) |m| { let (addr2, ior) = resize(m, addr1, u); }
    }
    "Views" {
        /// A view of a whole file or disk, of any size. Stores into it stay private until `save-changes`.
        "map-file" (c_addr u -- addr length) "( c-addr u -- v )" { let (addr, length) = map_file(f, c_addr, u)?; }
        /// Write the changed bytes of the mapped file that a view lies in, in place.
        "save-changes" (addr u --) "( v -- )" { save_changes(f, addr, u)?; }
        /// Close the mapped file that a view lies in, and drop its unsaved changes.
        "unmap-file" (addr u --) "( v -- )" { f.memory.mapped().unmap(addr, u)?; }
    }
    "Internal" {
        /// How many bytes of a string are sure to come before the first `char`.
        "(span)" (c_addr u char -- n) |m| { let n = span(m, c_addr, u, char); }
        /// Where the second string starts in the first.
        "(find)" (addr1 u1 addr2 u2 -- offset found) |m| {
            let position = find(m, addr1, u1, addr2, u2)?;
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
