//! Octlet is a Forth 2012 system for people who work with bytes and bits.
//!
//! A [`Forth`] is one machine. It shares nothing with others, can move between threads, and never prints,
//! exits or installs a signal handler by itself.
//!
//! ```
//! use octlet::{Capture, Forth};
//!
//! let output = Capture::new();
//! let mut forth = Forth::builder().sandbox(true).output(output.clone()).build()?;
//! forth.eval(": square ( n -- n*n ) dup * ;  7 square .")?;
//! assert_eq!(output.take_string(), "49 ");
//!
//! let square = forth.find("square").expect("it was just defined");
//! forth.push(12)?;
//! forth.call(square)?;
//! assert_eq!(forth.pop::<i64>()?, 144);
//!
//! let error = forth.eval("1 0 /").unwrap_err();
//! assert_eq!(error.code(), -10);
//! # Ok::<(), octlet::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod bits;
mod bundled;
#[cfg(feature = "console")]
#[doc(hidden)]
pub mod console;
mod engine;
mod machine;
mod text;
mod words;

pub use api::{Builder, Capture, Context, Forth, Interrupter, Value, Word};
pub use engine::Tier;
pub use num_bigint::BigInt;
pub use text::report::{Error, ErrorKind, Frame, Place};

use machine::Machine;
use machine::limits::Limits;
use machine::streams::Streams;
use text::System;

/// Makes a machine, and compiles the bundled source into it.
fn boot(limits: Limits, streams: Streams, tier: Tier) -> Result<System, Error> {
    let machine = Machine::new(limits, streams)?;
    let engine = engine::Engine::new(&machine, tier)?;
    let mut system = System::new(machine, engine);
    words::install(&mut system)
        .and_then(|()| system.include_bundled(bundled::BOOT))
        .map_err(|throw| system.report(throw))?;
    system.dictionary.built_in = system.dictionary.count();
    system.dictionary.loading_bundled = false;
    system.engine.set_tier(tier);
    Ok(system)
}

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct ManualExamples;
