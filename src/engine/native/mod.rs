//! The native tier: hot words, compiled to machine code by Cranelift.
//!
//! Whenever native code cannot go on, be it for a bad address or an interrupt, it writes its
//! state to the real stacks and leaves by an *exit*; threaded code takes over at the same place. Each call
//! pushes its real return address, so the callers that are unwound with it go on in threaded code too.
//!
//! The stages are `choosing` what is hot, `planning` it, `emitting` machine code and `running` that. Each imports only
//! those that come before it in the list below.

mod planning;

mod emitting;

mod running;

mod choosing;

pub use choosing::Profile;
pub(super) use running::enter;

/// The state of the stages.
#[derive(Default)]
pub struct Native {
    units: running::Units,
    queue: choosing::Queue,
    /// One more than the index of the newest word that any unit or any plan in the works knows.
    horizon: usize,
}

impl Native {
    pub fn configure(&mut self, perf_map: bool, rehearsal: Option<&'static str>) {
        (self.units.perf_map, self.units.rehearsal) = (perf_map, rehearsal);
    }

    pub fn report(&self, name: impl Fn(crate::machine::dictionary::WordId) -> String) -> String {
        self.units.report(name)
    }
}
