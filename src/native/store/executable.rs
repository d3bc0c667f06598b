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
        let (offsets, target) = (
            offset..offset + code.len(),
            self.mapping.start().wrapping_add(offset),
        );
        // SAFETY: the range is inside the mapping. Only this thread runs its code, and it is here.
        unsafe {
            self.mapping.set_executable(&offsets, false)?;
            target.copy_from(code.as_ptr(), code.len());
            self.mapping.set_executable(&offsets, true)?;
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: the range is mapped.
        unsafe {
            unsafe extern "C" {
                fn __clear_cache(start: *mut u8, end: *mut u8);
            }
            __clear_cache(target, target.add(code.len()));
        }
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

    pub fn contains(&self, address: usize) -> bool {
        address.wrapping_sub(self.mapping.start().addr()) < self.mapping.length()
    }
}
