//! The stacks and the other state that running code reaches without going through Rust.

use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, compiler_fence};
use std::time::Duration;

use super::Cell;
use super::dictionary::Dictionary;
use super::heap::Heap;
use super::mapped::MappedFiles;

/// Cells mapped on both sides of each stack. Running code may touch them without a check.
/// The odd part staggers the stacks: a processor takes addresses that are whole pages apart for the same at first.
pub const STACK_SLACK: usize = 1024 + 40;
/// The most values one primitive takes or gives.
pub const MOST_OPERANDS: usize = 12;

/// The mark of an empty return stack, which is far from all addresses.
pub const EMPTY_MARK: Cell = 1 << 43;

/// A stack that grows upwards. `top` points at the top item, and at `floor` when there is none.
#[repr(C)]
pub struct Stack {
    pub top: *mut Cell,
    pub floor: *mut Cell,
    pub ceiling: *mut Cell,
    /// The real bottom. `floor` is raised above it to hide the frames of outer interpreters.
    pub(super) bottom: *mut Cell,
}

impl Stack {
    /// # Safety
    /// `capacity` cells from `bottom`, and the slack around them, must stay mapped while the stack lives.
    pub(super) unsafe fn new(bottom: *mut Cell, capacity: usize) -> Self {
        Stack {
            top: bottom,
            floor: bottom,
            ceiling: bottom.wrapping_add(capacity),
            bottom,
        }
    }

    #[inline]
    pub fn depth(&self) -> usize {
        (self.top.addr() - self.bottom.addr()) / size_of::<Cell>()
    }

    /// What `rp@` gives if the top is there.
    #[inline(always)]
    pub fn mark_of(&self, top: *mut Cell) -> Cell {
        EMPTY_MARK - (top.addr() - self.bottom.addr()) as Cell
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        (self.ceiling.addr() - self.bottom.addr()) / size_of::<Cell>()
    }

    /// All items, deepest first.
    #[inline]
    pub fn cells(&self) -> &[Cell] {
        // SAFETY: `top` never leaves bottom..=ceiling, which is mapped.
        unsafe { std::slice::from_raw_parts(self.bottom.add(1), self.depth()) }
    }

    /// The items that `protect` has not hidden.
    #[inline]
    pub fn unprotected(&self) -> &[Cell] {
        let count = (self.top.addr() - self.floor.addr()) / size_of::<Cell>();
        // SAFETY: `top` never leaves floor..=ceiling, which is mapped.
        unsafe { std::slice::from_raw_parts(self.floor.add(1), count) }
    }

    #[inline]
    pub fn push(&mut self, x: Cell) -> Option<()> {
        (self.top < self.ceiling).then(|| {
            self.top = self.top.wrapping_add(1);
            // SAFETY: at most `ceiling`.
            unsafe { self.top.write(x) }
        })
    }

    #[inline]
    pub fn pop<const N: usize>(&mut self) -> Option<[Cell; N]> {
        let rest = self.top.wrapping_sub(N);
        let items = *self.cells().last_chunk().filter(|_| rest >= self.floor)?;
        self.top = rest;
        Some(items)
    }

    /// Sets the depth and leaves the cells as they are, so a rise brings back what was popped.
    #[inline]
    pub fn rewind(&mut self, depth: usize) {
        self.top = self
            .bottom
            .wrapping_add(depth.min(self.capacity()))
            .max(self.floor);
    }

    /// Sets the depth. Cells that this uncovers are zero, as their old contents differ between the tiers.
    #[inline(always)]
    pub fn resize(&mut self, depth: usize) {
        let mut old = self.top;
        if depth != self.depth() {
            self.rewind(depth);
        }
        while old < self.top {
            old = old.wrapping_add(1);
            // SAFETY: at most `top`. Volatile keeps so short a loop from becoming a call.
            unsafe { old.write_volatile(0) };
        }
    }

    /// Hides every item from Forth, until `restore` gets the result.
    pub fn protect(&mut self) -> Protected {
        Protected {
            top: self.top,
            floor: std::mem::replace(&mut self.floor, self.top),
        }
    }

    pub fn restore(&mut self, saved: Protected) {
        (self.top, self.floor) = (saved.top, saved.floor);
    }
}

/// A stack's state before `protect`.
pub struct Protected {
    top: *mut Cell,
    floor: *mut Cell,
}

/// Lies just before flat memory, so that one pointer reaches both.
#[repr(C)]
pub struct Registers {
    pub data: Stack,
    pub returns: Stack,
    pub float: Stack,
    pub locals: Stack,
    /// For an access of 2^i bytes, how many addresses from the first are valid.
    pub spans: [u64; 4],
    /// The slot of threaded code to run next.
    pub ip: usize,
    pub fuel: usize,
    /// Describes, in one cell, what `catch` must restore besides the stacks here.
    pub host_marks: Cell,
    /// The top of the return stack at the start of the word whose native code a handler has entered last.
    pub entered: *mut Cell,
    /// Why the inner interpreter paused.
    pub cause: usize,
    pub code: *mut u8,
    pub code_length: usize,
    pub targets: *const u8,
    pub target_count: usize,
    /// Carries the results of a function to the code that called it.
    pub operands: [Cell; MOST_OPERANDS],
    pub native_entries: *const u8,
    /// The system around the engine, and the function that calls its words.
    pub host: *mut (),
    pub call_host: *const (),
    /// While native code unwinds for a throw that has been delivered, the top of the return stack. Otherwise 0.
    pub landing: usize,
    /// `Memory` owns these.
    pub(super) heap: *mut Heap,
    pub(super) mapped: *mut MappedFiles,
    /// `Machine::ram` sets these.
    pub machine: *mut (),
    pub dictionary: *const Dictionary,
}

/// The only part of flat memory that other threads touch.
#[repr(C)]
pub struct Signals {
    /// Native code makes no call below this address of the call stack.
    pub stack_limit: AtomicU64,
    /// Native code in a loop checks addresses against this span. A request makes both tests fail, so
    /// tests that the code makes anyway also find requests.
    pub span: AtomicU64,
    /// Whether `limit_stack` is in use.
    has_switches: AtomicBool,
}

/// By then a store of another processor has long been seen.
const STORE_DELAY: Duration = Duration::from_millis(1);

impl Signals {
    fn fail_tests(&self) {
        self.span.store(0, SeqCst);
        self.stack_limit.store(u64::MAX, SeqCst);
    }

    /// A fence would double the cost of a switch. So a limit that is under way from there is waited for here.
    pub(super) fn trip(&self) {
        self.fail_tests();
        if self.has_switches.load(SeqCst) {
            std::thread::sleep(STORE_DELAY);
            self.fail_tests();
        }
    }

    pub(super) fn expect_switches(&self) {
        self.has_switches.store(true, SeqCst);
    }

    /// Sets the first limit for another call stack, without losing a request.
    #[inline(always)]
    pub(super) fn limit_stack(&self, limit: u64) {
        self.stack_limit.store(limit, Relaxed);
        compiler_fence(SeqCst);
        if self.span.load(Relaxed) == 0 {
            std::hint::cold_path();
            self.stack_limit.store(u64::MAX, Relaxed);
        }
    }

    /// Sets the limits of native code, without losing a request that arrives meanwhile.
    #[cfg(feature = "jit")]
    pub fn arm(&self, stack_limit: u64, span: u64, waiter: &crate::host::Waiter) {
        for (limit, value) in [(&self.stack_limit, stack_limit), (&self.span, span)] {
            if limit.load(SeqCst) != value {
                limit.store(value, SeqCst);
            }
        }
        if waiter.is_requested() {
            self.fail_tests();
        }
    }
}
