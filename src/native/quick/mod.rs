//! The quick compiler: one pass over one word, straight to x86-64.
//!
//! It inlines nothing, and keeps cells in registers only from one branch to the next. Its code is about twice as fast
//! as threaded code and a hundred times cheaper to make than Cranelift's, so thousands of lukewarm words can have it.
//! It ticks as threaded code does, and fills in the word's `Counts`.

#![expect(
    clippy::useless_conversion,
    reason = "`dynasm!` converts every register"
)]

/// Appends instructions. `data` points into the data stack, `top` is that stack's top between blocks, `base` is the top
/// of the return stack when the word was called, and `memory` is address 0. Any instruction may use `rax` and `rcx`.
macro_rules! emit {
    ($writer:expr; $($instructions:tt)*) => {{
        #[allow(unused_imports)]
        use dynasmrt::{DynasmApi, DynasmLabelApi};
        let assembler = &mut $writer.assembler;
        dynasmrt::dynasm!(assembler
            ; .arch x64
            ; .alias data, rdi
            ; .alias base, rsi
            ; .alias top, rdx
            ; .alias memory, r11
            ; $($instructions)*
        )
    }};
}

mod calls;
mod cells;
mod control;
mod floats;
mod integers;
mod writer;

use super::counts::Counts;
use super::layout::Layout;
use super::shape::Shape;
use crate::engine::Engine;
use crate::engine::analysis::Manners;
use writer::Writer;

/// Code that runs at any address.
pub struct Code {
    pub bytes: Vec<u8>,
    /// The indexes of the instructions at which it can be entered, and the offsets for those.
    pub entries: Vec<(usize, usize)>,
    /// Where the code of an instruction starts, and that instruction's index, in the order of the code.
    pub origins: Vec<(u32, u32)>,
}

/// Quick code finds the cells of the return stack at fixed offsets.
pub fn can_compile(shape: &Shape) -> bool {
    shape.stands_alone() && shape.manners == Manners::Private
}

pub fn compile(shape: &Shape, counts: &Counts, engine: &Engine, layout: &Layout) -> Option<Code> {
    let mut writer = Writer::new(shape, counts, engine, layout);
    let mut origins = Vec::with_capacity(shape.body.code.len());
    let entries = writer.word(&mut origins);
    Some(Code {
        bytes: writer.assembler.finalize().ok()?,
        entries,
        origins,
    })
}
