//! Computations on call stacks of their own, which hand the processor to each other.
//!
//! A `Context` is where one of them goes on. The default one stands for the computation that was there first.
//! Debug builds take the portable kind on every processor, so that the tests run both.

#[cfg_attr(all(target_arch = "x86_64", not(debug_assertions)), path = "x86_64.rs")]
#[cfg_attr(
    not(all(target_arch = "x86_64", not(debug_assertions))),
    path = "portable.rs"
)]
mod switching;

pub use switching::{Context, hop};

/// The work of a new context. It ends with a switch that is never answered.
pub type Entry = unsafe extern "C" fn(*mut ()) -> !;

/// How a context goes on that has left by a `hop`, if it comes back by a `Context::switch`.
pub trait Sequel {
    /// Two integers or pointers, in a `repr(C)` structure.
    type Kept;

    /// # Safety
    /// The argument must be that of the switch.
    unsafe extern "C" fn resume(kept: Self::Kept, argument: *mut ()) -> Self::Kept;
}

// SAFETY: `Context::new` demands it.
unsafe impl Send for Context {}
