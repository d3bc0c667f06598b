//! Loads a `.ksy` file.

use super::System;
use super::source::Text;
use crate::machine::throw::{self, Outcome, Throw};

impl System {
    pub(super) fn load_ksy(&mut self, text: &Text) -> Outcome {
        let message = format!("cannot load `{}`: this build reads no `.ksy`", text.name);
        Err(Throw::new(throw::FILE_ERROR, message))
    }
}
