//! The native tier: words as machine code.
//!
//! A word that has run for a while gets `quick` code, which costs microseconds to make and counts what it does. If it
//! stays hot, `planning` and `emitting` make optimised code of it and its callees, with Cranelift.
//!
//! Whenever native code cannot go on, be it for a bad address or an interrupt, it writes its state to the real stacks
//! and takes an *exit*: threaded code finishes the word from the same place, and returns to its native caller.
//!
//! The rest of Octlet knows only `Tiers::sample` and `Tiers::invalidate`, and what is in this file. Each module
//! imports only those that come before it.

mod layout;

mod shape;

mod counts;

mod profile;

#[cfg_attr(not(target_arch = "x86_64"), path = "quick/absent.rs")]
mod quick;

mod planning;

mod emitting;

mod store;

mod places;

mod state;

mod units;

mod choosing;

mod leaving;

mod services;

#[cfg(feature = "console")]
mod explaining;

use crate::machine::dictionary::WordId;
pub use state::{Native, Owner, Tiers};

impl Native {
    pub fn new<H: Owner>() -> Self {
        Native::with(services::of::<H>())
    }

    /// Each plan is also compiled for the `rehearsal` target, and that code is thrown away.
    pub fn configure(&mut self, perf_map: bool, rehearsal: Option<&'static str>) {
        (self.stats.tells_perf, self.rehearsal) = (perf_map, rehearsal);
    }

    pub fn report(&self, name: impl Fn(WordId) -> String) -> String {
        self.stats.report(self.unavailable.as_deref(), name)
    }
}
