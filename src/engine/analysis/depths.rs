//! What a word has on the return and locals stacks before each of its instructions.

use smallvec::{SmallVec, smallvec};

use super::{LOCALS, RETURNS};
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Depths {
    pub returns: i32,
    pub locals: i32,
    /// The index of the `try` or `catch` whose frame is the word's topmost.
    pub trap: Option<u32>,
}

/// The depths before each instruction; `None` where the word never gets to.
type Table = Vec<Option<Depths>>;

/// Follows every path. `step` gives what holds after an instruction, apart from its `Change`, or refuses it.
/// There is no result if it does, or if the depths depend on the path.
fn walk(
    code: &[Instr],
    counts_returns: bool,
    step: impl Fn(&Table, usize, Depths) -> Option<Depths>,
) -> Option<Table> {
    let mut table = vec![None; code.len()];
    let mut pending: SmallVec<[_; 8]> = smallvec![(0, Depths::default())];
    while let Some((index, before)) = pending.pop() {
        match table[index].replace(before) {
            Some(known) if known == before => continue,
            Some(_) => return None,
            None => {}
        }
        let depths = step(&table, index, before)?;
        for edge in code[index].edges(index) {
            let mut after = depths;
            after.locals += edge.change[LOCALS];
            if counts_returns {
                after.returns += edge.change[RETURNS];
            }
            pending.push((edge.to, after));
        }
    }
    Some(table)
}

/// The depths of a word that takes from the return stack only what it has put there, and leaves its frames whole.
pub fn private_depths(code: &[Instr]) -> Option<Table> {
    walk(code, true, |table, index, depths| {
        let instr = code[index];
        let outside = depths.trap.and_then(|trap| table[trap as usize]);
        let frame = Op::Try.info().effect.returns.net as i32;
        let own = depths.returns - outside.map_or(0, |outside| outside.returns + frame);
        match instr.op {
            Op::Exit | Op::Jump | Op::TailExecute => (depths.returns == 0).then_some(depths),
            Op::SetReturnMark => None,
            Op::Try | Op::Catch => Some(Depths {
                trap: Some(index as u32),
                ..depths
            }),
            Op::EndTry if own == 0 => Some(Depths {
                trap: outside?.trap,
                ..depths
            }),
            Op::EndTry => None,
            _ => (instr.effect().returns.need as i32 <= own).then_some(depths),
        }
    })
}

/// What a word does with the return stack.
#[cfg(feature = "jit")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Manners {
    /// See `private_depths`. The others are only guesses, which native code checks.
    Private,
    /// The depth varies.
    Varying,
    /// It takes its return address.
    Reaching,
    /// It returns to some other caller: it swaps return addresses as a coroutine does, or pushes one.
    Swapping,
}

#[cfg(feature = "jit")]
fn guess_manners(code: &[Instr], has_loops: bool) -> Manners {
    let (mut depth, mut lowest) = (0, 0);
    for instr in code.iter().filter(|instr| instr.op != Op::Exit) {
        lowest = lowest.min(depth - instr.effect().returns.need as i32);
        depth += instr.change()[RETURNS];
    }
    match lowest {
        0 if depth > 0 && !has_loops => Manners::Swapping,
        0 => Manners::Varying,
        ..=-2 if depth >= 0 && !has_loops => Manners::Swapping,
        _ => Manners::Reaching,
    }
}

/// Unless the word is private, the return stack's depth is 0 throughout. No result if that of the locals varies.
#[cfg(feature = "jit")]
pub fn manners_and_depths(code: &[Instr], has_loops: bool) -> Option<(Manners, Table)> {
    if let Some(table) = private_depths(code) {
        return Some((Manners::Private, table));
    }
    let table = walk(code, false, |_, _, depths| Some(depths))?;
    Some((guess_manners(code, has_loops), table))
}

/// From each instruction, whether a throw is certain.
#[cfg(feature = "jit")]
pub fn doomed(code: &[Instr]) -> Vec<bool> {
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
