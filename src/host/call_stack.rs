//! A stack for the processor's own calls, in place of that of the thread.

use std::io;
use std::ops::Range;

use corosensei::stack::{Stack, StackPointer};

use super::mapping::Mapping;

/// A whole page on every host.
const GUARD: usize = 1 << 16;

pub struct CallStack(Mapping);

/// Where a `CallStack` lies.
#[derive(Clone, Copy)]
pub struct Bounds {
    limit: StackPointer,
    base: StackPointer,
}

// SAFETY: both ends are those of a mapping, so they are aligned, and its lowest page is a guard.
unsafe impl Stack for Bounds {
    fn base(&self) -> StackPointer {
        self.base
    }

    fn limit(&self) -> StackPointer {
        self.limit
    }
}

/// About where the running function's frame is.
#[inline(always)]
pub fn stack_pointer() -> usize {
    let probe = 0usize;
    std::ptr::from_ref(std::hint::black_box(&probe)).addr()
}

impl CallStack {
    pub fn new(bytes: usize) -> io::Result<Self> {
        let mapping = Mapping::new((bytes.next_multiple_of(GUARD) + GUARD) as u64)?;
        // SAFETY: nothing uses the new mapping yet.
        unsafe { mapping.forbid(GUARD)? };
        Ok(CallStack(mapping))
    }

    /// The addresses that frames may take. They fill it from the end.
    #[inline]
    pub fn room(&self) -> Range<usize> {
        let start = self.0.start().expose_provenance();
        start + GUARD..start + self.0.length()
    }

    pub fn bounds(&self) -> Bounds {
        let pointer = |address| StackPointer::new(address).unwrap_or(StackPointer::MIN);
        Bounds {
            limit: pointer(self.room().start - GUARD),
            base: pointer(self.room().end),
        }
    }

    /// What the frames from `lowest` upwards hold, return addresses among it.
    #[cfg(feature = "jit")]
    pub fn contents_from(&self, lowest: usize) -> impl Iterator<Item = usize> {
        let room = self.room();
        let first = if room.contains(&lowest) {
            lowest
        } else {
            room.end
        };
        let addresses =
            (first.next_multiple_of(size_of::<usize>())..room.end).step_by(size_of::<usize>());
        // SAFETY: the addresses are mapped and aligned, and the frames there wait for this call.
        addresses.map(|address| unsafe {
            std::ptr::with_exposed_provenance::<usize>(address).read_volatile()
        })
    }
}

impl Bounds {
    /// Runs `work` on the stack.
    ///
    /// # Safety
    /// The stack must be unused, and outlive the call.
    pub unsafe fn run<T>(self, work: impl FnOnce() -> T) -> T {
        corosensei::on_stack(self, work)
    }
}
