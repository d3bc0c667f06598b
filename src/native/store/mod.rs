//! Where native code is kept, how it is found, and what is told of it.

mod callables;
mod executable;
mod stats;

pub use callables::Callables;
pub use executable::{ALIGNMENT, Executable};
pub use stats::Stats;
