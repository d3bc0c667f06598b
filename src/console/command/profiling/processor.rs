//! What the system tells of a thread, and of the code that a signal has interrupted.

use std::ffi::c_void;
use std::fs::File;
use std::os::unix::fs::FileExt;

pub const IS_SUPPORTED: bool = cfg!(all(
    target_os = "linux",
    any(target_arch = "x86_64", target_arch = "aarch64")
));

/// Lets one thread see whether another is waiting.
pub struct ThreadState(Option<File>);

impl ThreadState {
    pub fn of_this_thread() -> Self {
        ThreadState(File::open("/proc/thread-self/stat").ok())
    }

    /// Gives false if the system does not tell.
    pub fn is_waiting(&self) -> bool {
        // The state follows the thread's number, and its name in parentheses.
        let mut start = [0; 48];
        let read = self.0.as_ref().map(|file| file.read_at(&mut start, 0));
        let name_end = read.and(memchr::memrchr(b')', &start));
        name_end.and_then(|end| start.get(end + 2)) == Some(&b'S')
    }
}

#[derive(Default)]
pub struct Interrupted {
    pub instruction: usize,
    pub stack: usize,
    /// The general registers, those that carry a function's arguments first.
    pub registers: [usize; 29],
}

/// # Safety
/// The pointer must be the third argument of a running signal handler.
pub unsafe fn interrupted(context: *const c_void) -> Interrupted {
    cfg_select! {
        all(target_os = "linux", target_arch = "x86_64") => {
            use libc::*;
            // SAFETY: the caller has promised that.
            let saved = unsafe { &(*context.cast::<ucontext_t>()).uc_mcontext.gregs };
            let value = |name: c_int| saved[name as usize] as usize;
            let names = [
                REG_RDI, REG_RSI, REG_RDX, REG_RCX, REG_R8, REG_R9, REG_RAX, REG_RBX,
                REG_RBP, REG_R10, REG_R11, REG_R12, REG_R13, REG_R14, REG_R15,
            ];
            Interrupted {
                instruction: value(REG_RIP),
                stack: value(REG_RSP),
                registers: std::array::from_fn(|at| names.get(at).map_or(0, |&name| value(name))),
            }
        }
        all(target_os = "linux", target_arch = "aarch64") => {
            // SAFETY: the caller has promised that.
            let saved = unsafe { &(*context.cast::<libc::ucontext_t>()).uc_mcontext };
            Interrupted {
                instruction: saved.pc as usize,
                stack: saved.sp as usize,
                registers: std::array::from_fn(|at| saved.regs[at] as usize),
            }
        }
        _ => {
            let _ = context;
            Interrupted::default()
        }
    }
}

/// Copies the top of a stack whose extent is not known, and gives what could be read. Safe in a signal handler.
///
/// # Safety
/// `top` must be the stack pointer of the interrupted code.
pub unsafe fn read_stack(top: usize, buffer: &mut [usize]) -> &[usize] {
    const SMALLEST_PAGE: usize = 4096;
    #[cfg(target_os = "linux")]
    {
        let piece = |iov_base| libc::iovec {
            iov_base,
            iov_len: size_of_val(buffer),
        };
        let from = piece(std::ptr::with_exposed_provenance_mut(top));
        let to = libc::iovec {
            iov_base: buffer.as_mut_ptr().cast(),
            ..from
        };
        // SAFETY: the buffer has that length, and the system checks the other range. The interrupted code may be
        // about to look at `errno`.
        let read = unsafe {
            let errno = *libc::__errno_location();
            let read = libc::process_vm_readv(libc::getpid(), &to, 1, &from, 1, 0);
            *libc::__errno_location() = errno;
            read
        };
        if read > 0 {
            return &buffer[..read as usize / size_of::<usize>()];
        }
    }
    let in_page = (SMALLEST_PAGE - top % SMALLEST_PAGE) / size_of::<usize>();
    let count = in_page.min(buffer.len());
    // SAFETY: the rest of the page that the stack pointer is in is mapped.
    unsafe {
        let source = std::ptr::with_exposed_provenance(top);
        buffer.as_mut_ptr().copy_from_nonoverlapping(source, count);
    }
    &buffer[..count]
}
