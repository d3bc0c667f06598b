//! Work that runs on a call stack of its own, and can be left and resumed.

use std::ptr::NonNull;

use corosensei::{CoroutineResult, Yielder};

use super::call_stack::Bounds;

/// The work gets a `P` each time that it is resumed, and ends with an `R`.
pub struct Coroutine<P, R>(corosensei::Coroutine<P, P, R, Bounds>);

/// With this, the work leaves its coroutine.
pub struct Suspender<P>(NonNull<Yielder<P, P>>);

// SAFETY: `new` demands it.
unsafe impl<P, R> Send for Coroutine<P, R> {}
// SAFETY: it is only used on the stack that it points into.
unsafe impl<P> Send for Suspender<P> {}

impl<P: 'static, R: 'static> Coroutine<P, R> {
    /// # Safety
    /// The stack must be unused, and outlive the coroutine. Whenever the work is suspended, its frames must be fit to
    /// move to another thread, and to be forgotten.
    pub unsafe fn new(stack: Bounds, work: impl FnOnce(Suspender<P>, P) -> R + 'static) -> Self {
        let work = |yielder: &Yielder<P, P>, first| work(Suspender(yielder.into()), first);
        Coroutine(corosensei::Coroutine::with_stack(stack, work))
    }

    /// Gives the result if the work has ended.
    pub fn resume(&mut self, value: P) -> Option<R> {
        match self.0.resume(value) {
            CoroutineResult::Yield(_) => None,
            CoroutineResult::Return(result) => Some(result),
        }
    }
}

impl<P, R> Drop for Coroutine<P, R> {
    fn drop(&mut self) {
        if self.0.started() {
            // SAFETY: `new` demands it. The alternative is to unwind, which cannot pass native code.
            unsafe { self.0.force_reset() };
        }
    }
}

impl<P> Clone for Suspender<P> {
    fn clone(&self) -> Self {
        Suspender(self.0)
    }
}

impl<P> Suspender<P> {
    /// # Safety
    /// Only the work that was given this may call it.
    pub unsafe fn suspend(&self, value: P) {
        // SAFETY: the yielder lives as long as that work.
        unsafe { self.0.as_ref() }.suspend(value);
    }
}
