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
mod codecs;
#[cfg(feature = "console")]
#[doc(hidden)]
pub mod console;
mod engine;
mod host;
#[cfg(feature = "ksy")]
mod ksy;
mod machine;
#[cfg_attr(not(feature = "jit"), path = "native/absent.rs")]
mod native;
mod text;
mod words;

pub use api::{Builder, Capture, Context, Forth, Interrupter, Value, Word};
pub use engine::Tier;
pub use num_bigint::BigInt;
pub use text::report::{Error, ErrorKind, Frame, Place};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct ManualExamples;
