//! What the native tier works out about a word, once.

use std::ops::Range;
use std::sync::Arc;

use crate::engine::CATCH_MARK;
use crate::engine::instruction::{Class, Instr};
use crate::engine::optimiser::Body;
use crate::engine::primitives::Op;
use crate::machine::dictionary::Kind;

/// Longer words stay threaded, as compiling them would take longer than it is likely to save.
pub const LONGEST_WORD: usize = 8000;

/// What a word does with the return stack. It only guides guesses, which native code checks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manners {
    /// It takes only what it has put there, and the depth at each instruction is known.
    Private,
    /// The depth varies.
    Varying,
    /// It takes its return address.
    Reaching,
    /// It returns to some other caller: it swaps return addresses as a coroutine does, or pushes one.
    Swapping,
}

pub struct Shape {
    pub body: Arc<Body>,
    pub start: u32,
    pub manners: Manners,
    /// See `Body::private_depths`. Unless the word is private, that of the return stack is 0 throughout.
    pub depths: Vec<Option<(isize, isize)>>,
    /// From each instruction, whether a throw is certain.
    pub(super) doomed: Vec<bool>,
    /// Each loop's instructions, outer loops first.
    pub loops: Vec<Range<usize>>,
    /// How many instructions are not doomed.
    pub size: usize,
}

fn tricks_of(code: &[Instr], has_loops: bool) -> Manners {
    let (mut depth, mut lowest) = (0, 0);
    for instr in code
        .iter()
        .filter(|instr| !matches!(instr.op, Op::Exit | Op::Call | Op::Host))
    {
        let demand = instr.op.info().effect.returns;
        (lowest, depth) = (lowest.min(depth - demand.need), depth + demand.net);
    }
    match lowest {
        0 if depth > 0 && !has_loops => Manners::Swapping,
        0 => Manners::Varying,
        ..=-2 if depth >= 0 && !has_loops => Manners::Swapping,
        _ => Manners::Reaching,
    }
}

fn doomed(code: &[Instr]) -> Vec<bool> {
    let mut doomed = vec![false; code.len() + 1];
    for (index, instr) in code.iter().enumerate().rev() {
        doomed[index] = match (instr.op, code.get(index + 1)) {
            (Op::Never, _) => true,
            (Op::Lit, Some(Instr { op: Op::Throw, .. })) if instr.arg != 0 => true,
            _ => doomed[index + 1] && instr.falls_through() && instr.target().is_none(),
        };
    }
    doomed
}

impl Shape {
    pub fn new(kind: Kind, body: Arc<Body>, start: u32) -> Result<Self, &'static str> {
        if body.code.len() > LONGEST_WORD {
            return Err("it is too long");
        }
        let (loops, private) = (
            super::flow::loop_ranges(body.code.iter().map(Instr::target)),
            body.private_depths(),
        );
        if let Kind::Primitive(number) = kind {
            use Op::*;
            let op = Op::ALL[number as usize];
            let is_free = op.info().class != Class::Control
                || matches!(
                    op,
                    MaybeDup | Depth | FloatDepth | Pick | FloatPick | Roll | Throw
                );
            if private.is_none() || !is_free {
                return Err("it runs in its caller");
            }
        }
        let manners = if private.is_some() {
            Manners::Private
        } else {
            tricks_of(&body.code, !loops.is_empty())
        };
        let depths = private
            .or_else(|| body.depths(false))
            .ok_or("the depth of its locals varies")?;
        let doomed = doomed(&body.code);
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

    /// Whether a throw in what this executes is sure to end at its last instruction, with its own depth of locals.
    pub(super) fn is_catch(&self, execute: usize) -> bool {
        use Op::*;
        let (code, frame) = (&self.body.code, [LocalsDepth, HostMarks, TwoToR, Lit, ToR]);
        code[..execute]
            .last_chunk::<5>()
            .is_some_and(|last| last.map(|instr| instr.op) == frame && last[3].arg == CATCH_MARK)
            && self.depths[execute] == Some((5, 0))
            && self.depths[code.len() - 1] == Some((0, 0))
            && code.iter().all(|instr| instr.target().is_none())
    }
}
