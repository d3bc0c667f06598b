//! Turns a plan into machine code.

mod backend;
mod bit_ops;
mod calls;
mod division;
mod exits;
mod facts;
mod float_ops;
mod integer_ops;
mod isolation;
mod joins;
mod memory_ops;
mod ops;
mod parameters;
mod polishing;
mod ranges;
mod stacks;
mod translate;

pub use backend::{Compiled, Compiler, Job};
pub use exits::{Exit, ExitName};
