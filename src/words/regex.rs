//! What `std/regex.fs` builds on.

use crate::machine::patterns::Pattern;
use crate::machine::throw::Outcome;
use crate::machine::{Cell, flag};
use crate::text::System;

fn compile(f: &mut System, address: Cell, length: Cell) -> Outcome<Cell> {
    let pattern = Pattern::new(f.memory.bytes(address, length)?, &f.account)?;
    Ok(f.patterns.add(pattern))
}

fn find(f: &mut System, address: Cell, length: Cell, offset: Cell, number: Cell) -> Outcome<bool> {
    f.memory.check(address, length)?;
    // An empty text may have any address.
    let address = if length == 0 { 0 } else { address };
    let from = address + offset.clamp(0, length);
    let pattern = f.patterns.get(number)?;
    pattern.find(&mut f.machine, address..address + length, from)
}

fn group(f: &mut System, index: Cell, number: Cell) -> Outcome<(Cell, Cell)> {
    let groups = &f.patterns.get(number)?.groups;
    let span = groups.get(index as usize).cloned().flatten();
    Ok(span.map_or((0, 0), |span| (span.start, span.end - span.start)))
}

words! { f;
    "Internal" {
        /// Compile a regular expression.
        "(regex)" (c_addr u -- number) { let number = compile(f, c_addr, u)?; }
        /// Forget a regular expression.
        "(free-regex)" (number --) { f.patterns.remove(number)?; }
        /// Find the first match at or after an offset in a text.
        "(regex-find)" (c_addr u offset number -- found) { let found = flag(find(f, c_addr, u, offset, number)?); }
        /// How many groups a regular expression has, with the whole match.
        "(regex-groups)" (number -- n) { let n = f.patterns.get(number)?.groups.len() as Cell; }
        /// A group of the last match, or `0 0`.
        "(regex-group)" (index number -- c_addr u) { let (c_addr, u) = group(f, index, number)?; }
    }
}
