//! What the native tier works out about a word, once.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::analysis::{self, Depths, Manners};
use crate::engine::instruction::{Class, Instr};
use crate::engine::optimiser::Body;
use crate::engine::primitives::Op;
use crate::machine::dictionary::Kind;

/// Longer words stay threaded, as compiling them would take longer than it is likely to save.
pub const LONGEST_WORD: usize = 8000;

pub struct Shape {
    pub body: Arc<Body>,
    pub start: u32,
    pub manners: Manners,
    pub depths: Vec<Option<Depths>>,
    /// From each instruction, whether a throw is certain.
    pub(super) doomed: Vec<bool>,
    /// Each loop's instructions, outer loops first.
    pub loops: Vec<Range<usize>>,
    /// How many instructions are not doomed.
    pub size: usize,
}

impl Shape {
    pub fn new(kind: Kind, body: Arc<Body>, start: u32) -> Result<Self, &'static str> {
        if body.code.len() > LONGEST_WORD {
            return Err("it is too long");
        }
        let loops = analysis::loop_ranges(body.code.iter().map(Instr::target));
        let (manners, depths) = analysis::manners_and_depths(&body.code, !loops.is_empty())
            .ok_or("the depth of its locals varies")?;
        if let Kind::Primitive(number) = kind {
            use Op::*;
            let op = Op::ALL[number as usize];
            let is_free = op.info().class != Class::Control
                || matches!(
                    op,
                    MaybeDup | Depth | FloatDepth | Pick | FloatPick | Roll | Throw
                );
            if manners != Manners::Private || !is_free {
                return Err("it runs in its caller");
            }
        }
        let doomed = analysis::doomed(&body.code);
        let size = doomed[..body.code.len()]
            .iter()
            .filter(|&&is_doomed| !is_doomed)
            .count();
        Ok(Shape {
            body,
            start,
            manners,
            depths,
            doomed,
            loops,
            size,
        })
    }

    /// Whether it can return by itself, and so be a unit of its own.
    pub fn stands_alone(&self) -> bool {
        matches!(self.manners, Manners::Private | Manners::Varying)
    }

    /// The index of the instruction at which the word goes on after a throw at `index`, if it has a frame there.
    pub fn handler(&self, index: usize) -> Option<usize> {
        self.body.code[self.depths[index]?.trap? as usize].target()
    }
}
