//! Stands in for the quick compiler on the processors that have none. There, hot words go straight to Cranelift.

use super::counts::Counts;
use super::layout::Layout;
use super::shape::Shape;
use crate::engine::Engine;

pub struct Code {
    pub bytes: Vec<u8>,
    pub entries: Vec<(usize, usize)>,
    pub origins: Vec<(u32, u32)>,
}

pub fn can_compile(_: &Shape) -> bool {
    false
}

pub fn compile(_: &Shape, _: &Counts, _: &Engine, _: &Layout) -> Option<Code> {
    None
}
