//! What the language server and the profiler cost.

pub fn compare() {}
