//! Resizing blocks, searching memory, and the stack as a whole.

use crate::machine::throw::{self, Outcome};
use crate::machine::{Cell, flag};
use crate::text::System;

fn resize(f: &mut System, address: Cell, size: Cell) -> Option<Cell> {
    if address == 0 { f.memory.allocate(size as u64) } else { f.memory.resize(address, size as u64) }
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
        /// Change the size of a block, which may move it. Resizing 0 allocates.
        "resize" (addr1 u -- addr2 ior) { let (addr2, ior) = resize(f, addr1, u).map_or((addr1, throw::RESIZE_FAILED), |addr| (addr, 0)); }
    }
    "Internal" {
        /// The offset of the first occurrence of the second string in the first.
        "(find)" (addr1 u1 addr2 u2 -- offset found) {
            let position = memchr::memmem::find(f.memory.bytes(addr1, u1)?, f.memory.bytes(addr2, u2)?);
            let (offset, found) = (position.unwrap_or(0) as Cell, flag(position.is_some()));
        }
        /// Throw what `allot` must for this size.
        "(cannot-allot)" (n --) { f.allot(n)?; }
        /// Set the depth of the data stack.
        "(set-depth)" (n --) { set_depth(f, n)?; }
    }
}
