//! What the native tier works out about a word, once.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::analysis::{self, Depths, Manners};
use crate::engine::border::NativeCode;
use crate::engine::code::NativeEntry;
use crate::engine::instruction::{Class, Instr};
use crate::engine::optimiser::Body;
use crate::engine::primitives::Op;
use crate::machine::dictionary::Kind;

pub struct Shape {
    pub body: Arc<Body>,
    pub start: u32,
    pub manners: Manners,
    pub depths: Vec<Option<Depths>>,
    /// From each instruction, whether a throw is certain.
    pub doomed: Vec<bool>,
    /// Each loop's instructions, outer loops first.
    pub loops: Vec<Range<usize>>,
    /// How many instructions are not doomed.
    pub size: usize,
    /// Whether it has code of its own. A variable, a deferred word or a child of `does>` shares that of its kind.
    has_code: bool,
}

/// Whether a primitive does the same in a frame of its own as in that of the word which executes it.
pub fn has_own_frame(op: Op) -> bool {
    use Op::*;
    let returns = op.info().effect.returns;
    match op.info().class {
        Class::Control => matches!(
            op,
            MaybeDup | Depth | FloatDepth | Pick | FloatPick | Roll | Throw
        ),
        _ => returns.need == 0 && returns.net == 0,
    }
}

impl Shape {
    /// No result for a primitive that runs in its caller, or if the depth of the locals varies.
    pub fn new(kind: Kind, body: Arc<Body>, start: u32) -> Option<Self> {
        let loops = analysis::loop_ranges(body.code.iter().map(Instr::target));
        let (manners, depths) = analysis::manners_and_depths(&body.code, !loops.is_empty())?;
        if let Kind::Primitive(number) = kind
            && !has_own_frame(Op::ALL[number as usize])
        {
            return None;
        }
        let doomed = analysis::doomed(&body.code);
        let size = doomed[..body.code.len()]
            .iter()
            .filter(|&&is_doomed| !is_doomed)
            .count();
        Some(Shape {
            body,
            start,
            manners,
            depths,
            doomed,
            loops,
            size,
            has_code: matches!(kind, Kind::Colon | Kind::Primitive(_) | Kind::Host(_)),
        })
    }

    /// Whether it can return by itself, and so be a unit of its own.
    pub fn stands_alone(&self) -> bool {
        self.has_code && matches!(self.manners, Manners::Private | Manners::Varying)
    }

    pub fn slot(&self, index: usize) -> u32 {
        self.start + index as u32
    }

    /// For each instruction, whether it starts a block: a stretch that is only entered at its start.
    pub fn block_starts(&self) -> Vec<bool> {
        let mut starts = vec![false; self.body.code.len() + 1];
        starts[0] = true;
        for (index, instr) in self.body.code.iter().enumerate() {
            if let Some(target) = instr.target() {
                (starts[target], starts[index + 1]) = (true, true);
            }
        }
        starts
    }

    /// The way into native code at an instruction.
    pub fn entry(&self, index: usize, address: usize) -> NativeEntry {
        let Depths {
            returns, locals, ..
        } = self.depths[index].unwrap_or_default();
        NativeEntry {
            // SAFETY: the caller gives the address of a unit, which is only called while it lives.
            code: unsafe { std::mem::transmute::<usize, Option<NativeCode>>(address) },
            returns: returns as u32,
            locals: locals as u32,
        }
    }

    /// The index of the instruction at which the word goes on after a throw at `index`, if it has a frame there.
    pub fn handler(&self, index: usize) -> Option<usize> {
        self.body.code[self.depths[index]?.trap? as usize].target()
    }
}
