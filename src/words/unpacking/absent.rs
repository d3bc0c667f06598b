//! Stands in for `extraction.rs` in a build without the feature `unpack`.

use super::misuse;
use crate::machine::files::outlets::Target;
use crate::machine::throw::Outcome;
use crate::machine::{Cell, Machine};

fn refuse<T>() -> Outcome<T> {
    Err(misuse("extraction needs a build with the feature `unpack`"))
}

pub fn begin(_: &mut Machine, _: &std::path::Path, _: bool) -> Outcome {
    refuse()
}

pub fn end(_: &mut Machine) {}

pub fn begin_file(_: &mut Machine, _: [Cell; 2], _: Cell) -> Outcome<Target> {
    refuse()
}

pub fn end_file(_: &mut Machine, _: Target, _: Cell, _: bool) -> Outcome {
    refuse()
}

pub fn make_folder(_: &mut Machine, _: [Cell; 2], _: Cell, _: Cell) -> Outcome {
    refuse()
}

pub fn make_link(_: &mut Machine, _: [Cell; 2], _: [Cell; 2], _: bool) -> Outcome {
    refuse()
}
