//! Memory for machine code. No page is ever writable and executable at once.

use std::io;

use crate::host::mapping::Mapping;

const SIZE: usize = 64 << 20;
const CACHE_LINE: usize = 64;

pub struct Executable {
    mapping: Mapping,
}

impl Executable {
    pub fn new() -> io::Result<Self> {
        Ok(Executable {
            mapping: Mapping::new(SIZE as u64)?,
        })
    }

    /// Puts code at or after an offset. Gives its address, and the offset of its end.
    pub fn write(&mut self, offset: usize, code: &[u8]) -> io::Result<(usize, usize)> {
        let start = offset.next_multiple_of(CACHE_LINE);
        let end = start + code.len();
        if end > SIZE {
            return Err(io::ErrorKind::StorageFull.into());
        }
        let target = self.mapping.start().wrapping_add(start);
        // SAFETY: the range is inside the mapping. Only this thread runs its code, and it is here.
        unsafe {
            self.mapping.set_executable(&(start..end), false)?;
            target.copy_from(code.as_ptr(), code.len());
            self.mapping.set_executable(&(start..end), true)?;
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: the range is mapped.
        unsafe {
            unsafe extern "C" {
                fn __clear_cache(start: *mut u8, end: *mut u8);
            }
            __clear_cache(target, target.add(code.len()));
        }
        Ok((target.expose_provenance(), end))
    }
}
