//! Turns a Kaitai Struct `.ksy` file into a plan for declaring layouts. It knows nothing of the machine.
//!
//! The text becomes a tree (`yaml`), that a `spec` (`outline`, `attributes`), and that a `plan` (`declaring`), whose
//! expressions are checked as they are compiled (`expressions`). A plan names only words of `forth/lib/ksy.fs` and
//! of what that builds on; whatever the file says is a number or a string in it.

mod attributes;
mod checker;
mod declaring;
mod expressions;
mod ids;
mod items;
mod members;
mod methods;
mod moments;
mod operators;
mod outline;
mod packing;
mod plan;
mod scanner;
mod signatures;
mod sizes;
mod spec;
mod syntax;
mod types;
mod yaml;

use std::path::PathBuf;

pub use plan::{Slot, Step};
pub use signatures::signature_match;

pub struct Source {
    /// What to call it in a message.
    pub name: String,
    /// The canonical path.
    pub path: PathBuf,
    pub text: String,
}

/// What a `.ksy` file can ask of the world.
pub trait Surroundings {
    /// The file that an import names, or the reason why there is none.
    fn import(&mut self, importer: &Source, name: &str) -> Result<Source, String>;
    /// The token of a word that the program has defined.
    fn own_word(&self, name: &str) -> Option<i64>;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Spot {
    /// An index in the sources.
    pub file: usize,
    /// From 1.
    pub line: usize,
    /// In characters, from 0.
    pub column: usize,
}

#[derive(Debug)]
pub struct Problem {
    pub spot: Spot,
    pub message: String,
}

type Checked<T = ()> = Result<T, Problem>;

impl Spot {
    fn problem(self, message: impl Into<String>) -> Problem {
        Problem {
            spot: self,
            message: message.into(),
        }
    }

    fn refuse<T>(self, message: impl Into<String>) -> Checked<T> {
        Err(self.problem(message))
    }
}

/// The plan for the first of the sources. Those that it imports are added to them.
pub fn compile(sources: &mut Vec<Source>, world: &mut dyn Surroundings) -> Checked<Vec<Step>> {
    let (mut spec, bodies) = outline::read(sources, world)?;
    for (id, body) in spec.type_ids().zip(&bodies) {
        attributes::read_fields(&mut spec, id, body, world)?;
    }
    declaring::plan(&spec)
}
