//! Finds the short way through a word that is too long to inline, such as the base case of a recursion. A caller can
//! try that way itself, and call only if the word would take the other.

use crate::engine::instruction::{Class, Instr};
use crate::engine::primitives::Op;
use crate::native::counts::Counts;
use crate::native::shape::Shape;

/// The most instructions before the test, and after it.
const LONGEST_TEST: usize = 12;
const LONGEST_WAY: usize = 12;
/// The short way must be that of one call in so many.
const RARITY: u32 = 5;

pub struct Shortcut {
    /// For each instruction, whether it is part of the test or of the short way.
    pub wanted: Vec<bool>,
    /// Where the other way starts.
    pub other: usize,
}

/// Whether an instruction can be done and then forgotten.
fn leaves_no_trace(instr: &Instr) -> bool {
    use Op::*;
    matches!(instr.op.info().class, Class::Shuffle | Class::Pure)
        || matches!(instr.op, Lit | Fetch | ByteFetch | Enter | Local | ToLocal)
}

/// The instructions from an index to the word's return, if they are few, and neither choose nor call.
fn way_out(code: &[Instr], mut index: usize) -> Option<Vec<usize>> {
    let mut way = Vec::new();
    while way.len() < LONGEST_WAY {
        way.push(index);
        let instr = code[index];
        index = match (instr.op, instr.target()) {
            (Op::Exit, _) => return Some(way),
            (Op::Branch, Some(target)) if target > index => target,
            (op, None) if op != Op::Throw && instr.falls_through() && !instr.is_call() => index + 1,
            _ => return None,
        };
    }
    None
}

pub fn find(shape: &Shape, counts: Option<&Counts>) -> Option<Shortcut> {
    let code = &shape.body.code;
    let test = code.iter().position(|instr| !leaves_no_trace(instr))?;
    let target = code[test].target().filter(|&target| target > test + 1)?;
    if test > LONGEST_TEST || !matches!(code[test].op, Op::If | Op::DupIf) {
        return None;
    }
    let (way, other) = match way_out(code, test + 1) {
        Some(way) => (way, target),
        None => (way_out(code, target)?, test + 1),
    };
    if let Some(counts) = counts {
        let (runs, passed) = (counts.runs(test), counts.runs(test + 1));
        let short = if other == target {
            passed
        } else {
            runs.saturating_sub(passed)
        };
        if short < runs / RARITY {
            return None;
        }
    }
    let mut wanted = vec![false; code.len()];
    (0..=test).chain(way).for_each(|index| wanted[index] = true);
    let starts_in_a_loop = shape.loops.first().is_some_and(|range| range.start <= test);
    (!wanted[other] && !starts_in_a_loop).then_some(Shortcut { wanted, other })
}
