//! Memory for machine code. No page is ever writable and executable at once.

use std::io;

use crate::machine::mapping::Mapping;

const SIZE: usize = 64 << 20;
const CACHE_LINE: usize = 64;

pub struct Executable {
    mapping: Mapping,
    page: usize,
}

impl Executable {
    pub fn new() -> io::Result<Self> {
        // SAFETY: it takes no pointers.
        let page =
            usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).map_err(|_| io::Error::last_os_error())?;
        Ok(Executable { mapping: Mapping::new(SIZE as u64)?, page })
    }

    fn protect(&mut self, pages: &std::ops::Range<usize>, access: libc::c_int) -> io::Result<()> {
        assert!(pages.end <= self.mapping.length());
        let start = self.mapping.start().wrapping_add(pages.start);
        // SAFETY: only this thread runs their code, and it is here.
        let status = unsafe { libc::mprotect(start.cast(), pages.len(), libc::PROT_READ | access) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// Puts code at or after an offset. Gives its address, and the offset of its end.
    pub fn write(&mut self, offset: usize, code: &[u8]) -> io::Result<(usize, usize)> {
        let start = offset.next_multiple_of(CACHE_LINE);
        let end = start + code.len();
        if end > SIZE {
            return Err(io::ErrorKind::StorageFull.into());
        }
        let (pages, target) =
            (start - start % self.page..end.next_multiple_of(self.page), self.mapping.start().wrapping_add(start));
        self.protect(&pages, libc::PROT_WRITE)?;
        // SAFETY: the range is inside the mapping, and writable now.
        unsafe { target.copy_from(code.as_ptr(), code.len()) };
        self.protect(&pages, libc::PROT_EXEC)?;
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
