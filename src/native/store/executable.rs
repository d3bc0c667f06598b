//! Memory for machine code. No page is ever writable and executable at once.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use crate::host::mapping::Mapping;

/// Code starts on a cache line.
pub const ALIGNMENT: usize = 64;

pub struct Executable {
    mapping: Mapping,
    /// The ends of the unused stretches of addresses, by their starts.
    free: BTreeMap<usize, usize>,
}

impl Executable {
    pub fn new(bytes: u64) -> io::Result<Self> {
        let mapping = Mapping::new(bytes)?;
        // SAFETY: nothing uses the new mapping yet.
        unsafe { mapping.set_executable(&(0..mapping.length()), true)? };
        let start = mapping.start().expose_provenance();
        let free = BTreeMap::from([(start, start + mapping.length())]);
        Ok(Executable { mapping, free })
    }

    fn take(&mut self, length: usize) -> Option<Range<usize>> {
        let (&start, &end) = self
            .free
            .iter()
            .find(|&(start, end)| end - start >= length)?;
        self.free.remove(&start);
        if start + length < end {
            self.free.insert(start + length, end);
        }
        Some(start..start + length)
    }

    /// Gives the addresses that the code has taken.
    pub fn place(&mut self, code: &[u8]) -> io::Result<Range<usize>> {
        let addresses = self
            .take(code.len().next_multiple_of(ALIGNMENT))
            .ok_or(io::ErrorKind::StorageFull)?;
        let offset = addresses.start - self.mapping.start().addr();
        // SAFETY: only this thread runs the code, and it is here.
        unsafe { self.mapping.write_code(offset, code)? };
        Ok(addresses)
    }

    /// Gives back all or a part of what `place` has taken.
    pub fn release(&mut self, Range { start, end }: Range<usize>) {
        let end = self.free.remove(&end).unwrap_or(end);
        let before = self
            .free
            .range(..start)
            .next_back()
            .filter(|&(_, &last)| last == start);
        self.free
            .insert(before.map_or(start, |(&first, _)| first), end);
    }

    #[cfg(feature = "console")]
    pub fn addresses(&self) -> Range<usize> {
        let start = self.mapping.start().addr();
        start..start + self.mapping.length()
    }

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.mapping.start().addr()) < self.mapping.length()
    }
}
