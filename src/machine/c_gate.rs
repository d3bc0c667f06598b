//! What calls of C that follow each other need only once.
//!
//! While the gate is open, C is allowed, the program's output has been written, and callbacks find their machine. C's own
//! output may be waiting. So the gate closes before the program writes or waits, and before anything else runs in Rust.

use super::Cell;
use crate::host::c::{callbacks, flush_output};

pub struct Gate {
    /// A function must lie above this address.
    threshold: Cell,
}

impl Gate {
    pub(super) const CLOSED: Gate = Gate {
        threshold: Cell::MAX,
    };

    /// No function lies in flat memory, which has that size.
    pub fn open(&mut self, memory_size: Cell) {
        self.threshold = memory_size;
    }

    #[inline(always)]
    pub fn admits(&self, function: Cell) -> bool {
        function > self.threshold
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.threshold != Gate::CLOSED.threshold
    }

    #[inline(always)]
    pub fn close(&mut self) {
        if self.is_open() {
            self.close_now();
        }
    }

    #[cold]
    #[inline(never)]
    fn close_now(&mut self) {
        *self = Gate::CLOSED;
        callbacks::dismiss_receiver();
        flush_output();
    }
}
