//! Zeroed address space that costs nothing until it is touched.

use std::io;

use rustix::mm::{self, Advice, MapFlags, ProtFlags};

#[derive(Debug)]
pub struct Mapping {
    start: *mut u8,
    length: usize,
}

// SAFETY: it only hands out a raw pointer; whoever uses that answers for the use.
unsafe impl Send for Mapping {}
// SAFETY: as for `Send`.
unsafe impl Sync for Mapping {}

/// Gives whole pages back to the system. Failure only leaves them committed.
///
/// # Safety
/// They must be part of a `Mapping`, and nothing may rely on their contents.
pub unsafe fn release(start: *mut u8, length: usize) {
    #[cfg(target_os = "linux")]
    let advice = Advice::LinuxDontNeed;
    #[cfg(not(target_os = "linux"))]
    let advice = Advice::DontNeed;
    // SAFETY: the caller has promised that.
    let _ = unsafe { mm::madvise(start.cast(), length, advice) };
}

/// Moves committed pages to another place, which spares the system freeing them there, and finding
/// and zeroing others here. Where it cannot, it releases them. Gives true if they were moved.
///
/// # Safety
/// Both ranges must be whole pages of a `Mapping` made by `new`, and nothing may rely on their contents.
pub unsafe fn recycle(from: *mut u8, to: *mut u8, length: usize) -> bool {
    #[cfg(target_os = "linux")]
    {
        let moving = libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED | libc::MREMAP_DONTUNMAP;
        // SAFETY: the caller has given up both ranges, and neither is ever left unmapped.
        if unsafe { libc::mremap(from.cast(), length, length, moving, to) } == to.cast() {
            // SAFETY: as above.
            unsafe { renew(from, length) };
            return true;
        }
    }
    // SAFETY: the caller has promised that.
    unsafe { renew(from, length) };
    false
}

/// Maps a range anew. Unlike after `release`, the system then joins it to its neighbours again,
/// wherever its pages had come from.
///
/// # Safety
/// As for `recycle`.
pub unsafe fn renew(start: *mut u8, length: usize) {
    let access = ProtFlags::READ | ProtFlags::WRITE;
    let flags = MapFlags::PRIVATE | MapFlags::NORESERVE | MapFlags::FIXED;
    // SAFETY: it replaces only what the caller has given up.
    if unsafe { mm::mmap_anonymous(start.cast(), length, access, flags) }.is_err() {
        // SAFETY: the caller has promised that.
        unsafe { release(start, length) };
    }
}

/// Commits the pages in a range with one system call, which costs far less than a fault for each.
pub fn populate(start: *mut u8, length: usize) {
    #[cfg(target_os = "linux")]
    // SAFETY: this advice changes no contents, and a refusal only means that the faults happen after all.
    let _ = unsafe {
        mm::madvise(
            start.wrapping_add(start.align_offset(4096)).cast(),
            length,
            Advice::LinuxPopulateWrite,
        )
    };
}

/// Changing the rights of a page interrupts every other processor that runs this process, which in a virtual machine
/// takes many times as long as this. The file is not kept open, since after a `fork` it would be the parent's.
#[cfg(feature = "jit")]
fn write_as_debugger(target: *mut u8, bytes: &[u8]) -> io::Result<()> {
    use std::os::unix::fs::FileExt;
    if !cfg!(target_os = "linux") {
        return Err(io::ErrorKind::Unsupported.into());
    }
    let memory = std::fs::File::options()
        .write(true)
        .open("/proc/self/mem")?;
    if rustix::fs::fstatfs(&memory)?.f_type as u64 != PROC_MAGIC {
        return Err(io::ErrorKind::Unsupported.into());
    }
    memory.write_all_at(bytes, target.addr() as u64)
}

#[cfg(feature = "jit")]
const PROC_MAGIC: u64 = 0x9fa0;

impl Mapping {
    pub fn new(bytes: u64) -> io::Result<Self> {
        Mapping::near(0, bytes)
    }

    /// Starts at the given address if that is free, else anywhere.
    pub fn near(address: usize, bytes: u64) -> io::Result<Self> {
        let length = usize::try_from(bytes).map_err(|_| io::ErrorKind::OutOfMemory)?;
        let (wish, access) = (
            std::ptr::without_provenance_mut(address),
            ProtFlags::READ | ProtFlags::WRITE,
        );
        // SAFETY: without `MapFlags::FIXED`, this replaces no other mapping.
        let start = unsafe {
            mm::mmap_anonymous(
                wish,
                length,
                access,
                MapFlags::PRIVATE | MapFlags::NORESERVE,
            )
        }?;
        Ok(Mapping {
            start: start.cast(),
            length,
        })
    }

    /// Makes a range appear a second time, at exactly `address`. Its contents are lost.
    ///
    /// # Safety
    /// Nothing may rely on those contents.
    #[cfg(target_os = "linux")]
    pub unsafe fn mirror(&self, range: std::ops::Range<usize>, address: usize) -> io::Result<Self> {
        assert!(range.end <= self.length);
        let pages = rustix::fs::memfd_create("octlet", rustix::fs::MemfdFlags::CLOEXEC)?;
        rustix::fs::ftruncate(&pages, range.len() as u64)?;
        let map = |start: *mut u8, placing| {
            let (access, flags) = (
                ProtFlags::READ | ProtFlags::WRITE,
                MapFlags::SHARED | placing,
            );
            // SAFETY: it replaces only a part of this mapping, which the caller has given up.
            unsafe { mm::mmap(start.cast(), range.len(), access, flags, &pages, 0) }
        };
        let start = map(
            std::ptr::without_provenance_mut(address),
            MapFlags::FIXED_NOREPLACE,
        )?;
        let mirror = Mapping {
            start: start.cast(),
            length: range.len(),
        };
        if start.addr() != address {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        map(self.start.wrapping_add(range.start), MapFlags::FIXED)?;
        Ok(mirror)
    }

    #[cfg(not(target_os = "linux"))]
    pub unsafe fn mirror(&self, _: std::ops::Range<usize>, _: usize) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn start(&self) -> *mut u8 {
        self.start
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Makes any use of the first pages a fault.
    ///
    /// # Safety
    /// Nothing may use them.
    pub unsafe fn forbid(&self, length: usize) -> io::Result<()> {
        assert!(length <= self.length);
        // SAFETY: the range is inside the mapping, and the caller has promised the rest.
        Ok(unsafe { mm::mprotect(self.start.cast(), length, mm::MprotectFlags::empty()) }?)
    }

    /// Writes to pages that are executable and not writable, and leaves them so.
    ///
    /// # Safety
    /// Nothing may run the code on those pages meanwhile.
    #[cfg(feature = "jit")]
    pub unsafe fn write_code(&self, offset: usize, code: &[u8]) -> io::Result<()> {
        let (range, target) = (offset..offset + code.len(), self.start.wrapping_add(offset));
        assert!(range.end <= self.length);
        if write_as_debugger(target, code).is_err() {
            // SAFETY: the range is inside the mapping, and the caller has promised the rest.
            unsafe {
                self.set_executable(&range, false)?;
                target.copy_from(code.as_ptr(), code.len());
                self.set_executable(&range, true)?;
            }
        }
        #[cfg(target_arch = "aarch64")]
        // SAFETY: the range is mapped.
        unsafe {
            unsafe extern "C" {
                fn __clear_cache(start: *mut u8, end: *mut u8);
            }
            __clear_cache(target, target.add(code.len()));
        }
        Ok(())
    }

    /// Makes the pages around a range executable, or else writable.
    ///
    /// # Safety
    /// Nothing may use those pages in the other way meanwhile.
    #[cfg(feature = "jit")]
    pub unsafe fn set_executable(
        &self,
        range: &std::ops::Range<usize>,
        executable: bool,
    ) -> io::Result<()> {
        use mm::MprotectFlags as Flags;
        assert!(range.end <= self.length);
        let first = range.start - range.start % rustix::param::page_size();
        let access = Flags::READ
            | if executable {
                Flags::EXEC
            } else {
                Flags::WRITE
            };
        // SAFETY: the range is inside the mapping, and the caller has promised the rest.
        Ok(unsafe {
            mm::mprotect(
                self.start.wrapping_add(first).cast(),
                range.end - first,
                access,
            )
        }?)
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that was mapped, and its owner is done with it.
        let _ = unsafe { mm::munmap(self.start.cast(), self.length) };
    }
}

/// A vector for an item per word, with the pages for the first items committed.
pub fn vec_for_boot<T>(at_boot: usize) -> Vec<T> {
    const ROOM: usize = 4096;
    let mut items = Vec::<T>::with_capacity(ROOM);
    populate(items.as_mut_ptr().cast(), at_boot * size_of::<T>());
    items
}
