//! Zeroed address space that costs nothing until it is touched.

use std::io;

#[derive(Debug)]
pub struct Mapping {
    start: *mut u8,
    length: usize,
}

// SAFETY: it only hands out a raw pointer; whoever uses that answers for the use.
unsafe impl Send for Mapping {}
unsafe impl Sync for Mapping {}

impl Mapping {
    pub fn new(bytes: u64) -> io::Result<Self> {
        Mapping::near(0, bytes)
    }

    /// Starts at the given address if that is free, else anywhere.
    pub fn near(address: usize, bytes: u64) -> io::Result<Self> {
        let length = usize::try_from(bytes).map_err(|_| io::ErrorKind::OutOfMemory)?;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: without MAP_FIXED, this replaces no other mapping.
        let start = unsafe {
            libc::mmap(
                std::ptr::without_provenance_mut(address),
                length,
                libc::PROT_READ | libc::PROT_WRITE,
                flags,
                -1,
                0,
            )
        };
        if start == libc::MAP_FAILED {
            Err(io::Error::last_os_error())
        } else {
            Ok(Mapping { start: start.cast(), length })
        }
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    pub fn length(&self) -> usize {
        self.length
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that was mapped, and its owner is done with it.
        unsafe { libc::munmap(self.start.cast(), self.length) };
    }
}

/// A vector for an item per word. Its pages for the built-in words come from one system call, which costs
/// far less than a fault for each.
pub fn vec_for_boot<T>() -> Vec<T> {
    const BUILT_IN_WORDS: usize = 1500;
    let mut items = Vec::<T>::with_capacity(4096);
    let start = items.as_mut_ptr().cast::<u8>();
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no contents, and a refusal only means that the faults happen after all.
    unsafe {
        libc::madvise(
            start.wrapping_add(start.align_offset(4096)).cast(),
            BUILT_IN_WORDS * size_of::<T>(),
            libc::MADV_POPULATE_WRITE,
        )
    };
    items
}
