//! Contexts as coroutines. The first context resumes each in turn, so a switch between two others passes through it.

use std::convert::Infallible;
use std::ptr::NonNull;

use corosensei::{Coroutine, CoroutineResult, Yielder};

use super::{Entry, Sequel};
use crate::host::call_stack::{Bounds, stack_pointer};

/// Where the processor is to go, and the argument for the context there.
type Errand = (*mut Context, *mut ());

#[derive(Default)]
pub struct Context {
    coroutine: Option<Coroutine<Errand, Errand, Infallible, Bounds>>,
    yielder: Option<NonNull<Yielder<Errand, Errand>>>,
    lowest_frame: usize,
}

impl Context {
    /// # Safety
    /// The stack must be unused, and outlive the context. Whenever the work has switched away, its frames must be fit
    /// to move to another thread, and to be forgotten.
    pub unsafe fn new(stack: Bounds, entry: Entry) -> Self {
        // SAFETY: `switch` passes a context its own address, and the argument for its entry.
        let work = move |yielder: &Yielder<Errand, Errand>, (own, argument): Errand| unsafe {
            (*own).yielder = Some(yielder.into());
            entry(argument)
        };
        Context {
            coroutine: Some(Coroutine::with_stack(stack, work)),
            yielder: None,
            lowest_frame: 0,
        }
    }

    /// While it is not running, its frames lie from here upwards.
    #[cfg(feature = "jit")]
    pub fn lowest_frame(&self) -> usize {
        self.lowest_frame
    }

    /// Returns when another context switches to `from`.
    ///
    /// # Safety
    /// `from` must be running, and neither may move. `argument` must suit what `to` goes on with.
    pub unsafe fn switch(from: *mut Context, to: *mut Context, argument: *mut ()) {
        // SAFETY: the caller's promise is the same.
        unsafe { run_errand(from, (to, argument)) };
    }
}

/// Gives the argument with which the context has been resumed.
unsafe fn run_errand(from: *mut Context, mut errand: Errand) -> *mut () {
    // SAFETY: a yielder lives as long as its work, and see `Context::switch`.
    unsafe {
        (*from).lowest_frame = stack_pointer();
        if let Some(yielder) = (*from).yielder {
            return yielder.as_ref().suspend(errand).1;
        }
        while let Some(coroutine) = &mut (*errand.0).coroutine {
            let CoroutineResult::Yield(next) = coroutine.resume(errand);
            errand = next;
        }
    }
    errand.1
}

/// As `Context::switch`, but gives back what it was to keep. Only after a switch does that pass through the sequel.
///
/// # Safety
/// As for `Context::switch`, and `to` must not be new.
pub unsafe fn hop<S: Sequel>(kept: S::Kept, from: *mut Context, to: *mut Context) -> S::Kept {
    // SAFETY: the caller's promise is the same.
    unsafe {
        match run_errand(from, (to, std::ptr::null_mut())) {
            argument if argument.is_null() => kept,
            argument => S::resume(kept, argument),
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if let Some(coroutine) = self.coroutine.as_mut().filter(|own| own.started()) {
            // SAFETY: `new` demands it. The alternative is to unwind, which cannot pass native code.
            unsafe { coroutine.force_reset() };
        }
    }
}
