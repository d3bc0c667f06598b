//! What belongs to one running computation, beside the contents of the stacks.

use std::io;

use super::limits::Limits;
use super::throw::{self, Outcome, Throw};
use crate::host::call_stack::{CallStack, stack_pointer};

/// The end of a call stack that is left to words in Rust, and to the frame of a native word.
const RESERVE: usize = 1 << 20;
/// Native code gets this many bytes of the call stack for each that the return stack has.
const NATIVE_SHARE: u64 = 8;
const MOST_FOR_NATIVE: u64 = 1 << 30;
const MOST_FOR_NESTING: usize = 1 << 28;
/// No level of `evaluate` takes fewer bytes.
const SMALLEST_LEVEL: usize = 256;
/// The same two parts for a task other than the main one, of which there may be thousands.
const SMALL_FOR_NATIVE: usize = 1 << 18;
const SMALL_FOR_NESTING: usize = 1 << 17;

pub struct Task {
    /// Handlers, native code and words in Rust all run on this.
    pub stack: CallStack,
    /// The part of it that native code leaves to `evaluate` and `include`.
    for_nesting: usize,
    pub is_on_stack: bool,
    /// How many calls of `nested` are active, and have ever begun.
    pub nesting: usize,
    pub nestings_begun: u64,
    /// The last throw that `catch` stopped, so that throwing its code again keeps its story.
    pub caught: Option<Throw>,
}

/// Makes do with a smaller part for native code if the system refuses.
fn reserve_stack(fixed: usize, for_native: usize) -> io::Result<CallStack> {
    match CallStack::new(fixed + for_native) {
        Err(_) if for_native > RESERVE => reserve_stack(fixed, for_native / 2),
        result => result,
    }
}

impl Task {
    pub(super) fn new(limits: &Limits) -> Outcome<Self> {
        let for_nesting = limits.host_stack.min(MOST_FOR_NESTING);
        let wanted = limits.return_stack.saturating_mul(NATIVE_SHARE);
        // Under a limit on address space, memory has shrunk already.
        let for_native = wanted.min(MOST_FOR_NATIVE).min(limits.memory / 4) as usize;
        Task::with_room(for_nesting, for_native)
    }

    /// For a coroutine, which is on its call stack from the start.
    pub(super) fn for_coroutine() -> Outcome<Self> {
        let task = Task::with_room(SMALL_FOR_NESTING, SMALL_FOR_NATIVE)?;
        Ok(Task {
            is_on_stack: true,
            ..task
        })
    }

    fn with_room(for_nesting: usize, for_native: usize) -> Outcome<Self> {
        let stack = reserve_stack(RESERVE + for_nesting, for_native)
            .map_err(|error| Throw::io(&error, "reserve the call stack"))?;
        Ok(Task {
            stack,
            for_nesting,
            is_on_stack: false,
            nesting: 0,
            nestings_begun: 0,
            caught: None,
        })
    }

    /// Native code makes no call below this address.
    #[inline]
    pub fn native_limit(&self) -> usize {
        self.stack.room().start + RESERVE + self.for_nesting
    }

    /// Begins a level of nesting, if there is room for it.
    #[inline]
    pub fn nest(&mut self) -> Outcome {
        let is_full = self.nesting > self.for_nesting / SMALLEST_LEVEL
            || stack_pointer() < self.stack.room().start + RESERVE;
        if self.nesting > 0 && is_full {
            let message = format!(
                "`evaluate` and `include` are nested too deeply: {} levels",
                self.nesting
            );
            return Err(Throw::new(throw::RETURN_OVERFLOW, message));
        }
        self.nesting += 1;
        self.nestings_begun += 1;
        Ok(())
    }
}
