//! What the translator must know of a plan before it gets there: its loops, and how deep the stacks must be.

use std::ops::Range;

use super::{Action, Step};
use crate::engine::analysis::{DATA, FLOAT, RETURNS, loop_ranges, moves};
use crate::engine::instruction::Class;
use crate::engine::primitives::Op;
use crate::machine::{CELL, Cell};

/// Before each step, how many data and float items to check for, to serve up to the next call. That is the
/// least that any path takes, so that a program is never refused which would not underflow.
pub fn needs(steps: &[Step]) -> Vec<[i32; 2]> {
    let mut needs = vec![[0; 2]; steps.len() + 1];
    for (index, step) in steps.iter().enumerate().rev() {
        let goes_on = |next: &usize| {
            *next > index
                && steps
                    .get(*next)
                    .is_some_and(|next| next.action != Action::Leave)
        };
        let is_call = matches!(step.action, Action::Call { .. } | Action::Retreat);
        let [next, target] = [step.falls_through().then_some(index + 1), step.target]
            .map(|next| next.filter(|next| !is_call && goes_on(next)));
        // Another round of a loop may bring what comes after it.
        let next = next.filter(|_| step.target.is_none_or(|target| target > index));
        let demand = step.demand();
        for stack in [DATA, FLOAT] {
            let later = [
                next.map(|next| needs[next][stack] - demand.change[stack]),
                target.map(|target| needs[target][stack] - demand.change_if_taken[stack]),
            ];
            let least = later.into_iter().flatten().min().unwrap_or(0);
            needs[index][stack] = demand.need[stack].max(least);
        }
    }
    needs
}

/// Which of the cells that a stack has at a loop's head the loop uses. Bit 0 is the top.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub read: u64,
    pub written: u64,
    pub floats: u64,
}

/// Cells further below the top than this are never kept in registers across a loop's head.
pub const TRACKED_CELLS: usize = 64;

fn bits(depths: Range<i32>) -> u64 {
    depths
        .filter(|depth| (0..TRACKED_CELLS as i32).contains(depth))
        .fold(0, |bits, depth| bits | 1 << depth)
}

pub struct Loop {
    pub head: usize,
    /// The steps from which another round can follow.
    pub recurring: Vec<usize>,
    /// Whether it is a `do` loop that calls nothing, and whose index only its own steps change.
    pub is_counted: bool,
    /// The variables that it reads, and that no round changes.
    pub invariants: Vec<Cell>,
    /// Whether every way into the loop leads through its head.
    pub is_regular: bool,
    pub has_hot_calls: bool,
    /// Whether the depth of the return stack may differ from round to round.
    pub is_loose: bool,
    /// For the data and the float stack: how many items it reaches, and whether each round leaves the depth as it was.
    pub reach: [usize; 2],
    pub is_balanced: [bool; 2],
    pub returns: Usage,
    pub locals: Usage,
}

/// For each step of a loop, whether another round can follow it. The others only lie among the loop's steps.
fn recurring(steps: &[Step], range: &Range<usize>) -> Vec<bool> {
    let (mut recurs, mut has_changed) = (vec![false; range.len()], true);
    while std::mem::take(&mut has_changed) {
        for (index, step) in range.clone().zip(&steps[range.clone()]).rev() {
            let mut next = step
                .falls_through()
                .then_some(index + 1)
                .into_iter()
                .chain(step.target);
            let leads_back = next.any(|next| {
                next == range.start || range.contains(&next) && recurs[next - range.start]
            });
            has_changed |=
                std::mem::replace(&mut recurs[index - range.start], leads_back) != leads_back;
        }
    }
    recurs
}

fn is_counted(steps: &[Step], range: &Range<usize>, recurs: &[bool]) -> bool {
    let depth = steps[range.start].returns;
    steps[range.clone()]
        .iter()
        .enumerate()
        .all(|(offset, step)| {
            let is_own_step = step.returns == depth
                && matches!(step.action, Action::Do(Op::Loop | Op::PlusLoop, _));
            let is_in_order = match is_own_step {
                true => recurs.get(offset + 1) != Some(&true),
                false => step.target != Some(range.start),
            };
            let keeps_index = step.returns >= depth && !matches!(step.action, Action::Call { .. });
            is_in_order && (keeps_index || !recurs[offset]) && !step.is_loose
        })
}

fn invariants(steps: &[Step], range: &Range<usize>, recurs: &[bool]) -> Vec<Cell> {
    use Op::*;
    let body = &steps[range.clone()];
    let (mut read, mut written) = (Vec::new(), Vec::new());
    for (offset, step) in body
        .iter()
        .enumerate()
        .filter(|&(offset, _)| recurs[offset])
    {
        let is_joined = || {
            body.iter()
                .any(|step| step.target == Some(range.start + offset))
        };
        let address = match body[..offset].last().map(|step| step.action) {
            Some(Action::Do(Lit, address)) if !step.reaches_files => Some(address),
            _ => None,
        };
        match (step.action, address) {
            (Action::Do(Fetch, _), Some(address)) if !read.contains(&address) => read.push(address),
            (
                Action::Do(
                    Fetch | ByteFetch | DoubletFetch | QuadletFetch | TwoFetch | FloatFetch,
                    _,
                ),
                _,
            ) => {}
            (Action::Do(Store | AddStore | ByteStore | FloatStore, _), Some(address))
                if !is_joined() =>
            {
                written.push(address)
            }
            (Action::Do(op, _), _) if op.info().class == Class::Memory => return Vec::new(),
            (Action::Call { .. } | Action::Direct(..), _) => return Vec::new(),
            _ => {}
        }
    }
    read.retain(|&address| {
        written
            .iter()
            .all(|&other: &Cell| other.abs_diff(address) >= CELL as u64)
    });
    read
}

impl Loop {
    fn note_private_cells(&mut self, head: &Step, step: &Step) {
        let (returns, locals) = (head.returns - step.returns, head.locals - step.locals);
        match step.action {
            Action::Push(_) | Action::Call { .. } => {
                self.returns.written |= bits(returns - 1..returns)
            }
            Action::Do(Op::Loop | Op::PlusLoop, _) => {
                self.returns.written |= bits(returns..returns + 1);
                self.returns.read |= bits(returns..returns + 2);
            }
            Action::Do(Op::Enter, count) => {
                self.locals.written |= bits(locals - count as i32..locals)
            }
            Action::Do(
                op @ (Op::Local | Op::ToLocal | Op::FloatLocal | Op::ToFloatLocal),
                index,
            ) => {
                let bit = bits(locals + index as i32..locals + index as i32 + 1);
                *(if matches!(op, Op::Local | Op::FloatLocal) {
                    &mut self.locals.read
                } else {
                    &mut self.locals.written
                }) |= bit;
                self.locals.floats |= if matches!(op, Op::FloatLocal | Op::ToFloatLocal) {
                    bit
                } else {
                    0
                };
            }
            Action::Do(op, _) => {
                let sources = moves(op).iter().flat_map(|moves| &moves.pushed);
                for source in sources.filter(|source| source.stack == RETURNS) {
                    let depth = returns + source.depth as i32;
                    self.returns.read |= bits(depth..depth + 1);
                }
                self.returns.written |= bits(returns - step.demand().change[RETURNS]..returns);
            }
            _ => {}
        }
    }

    fn new(steps: &[Step], range: Range<usize>) -> Self {
        let enters_midway = |(index, step): (usize, &Step)| {
            !range.contains(&index)
                && step
                    .target
                    .is_some_and(|target| target > range.start && target < range.end)
        };
        let recurs = recurring(steps, &range);
        let mut this = Loop {
            head: range.start,
            recurring: range
                .clone()
                .filter(|index| recurs[index - range.start])
                .collect(),
            is_counted: is_counted(steps, &range, &recurs),
            invariants: invariants(steps, &range, &recurs),
            is_regular: !steps.iter().enumerate().any(enters_midway),
            has_hot_calls: false,
            is_loose: steps[range.clone()].iter().any(|step| step.is_loose),
            reach: [0; 2],
            is_balanced: [true; 2],
            returns: Usage::default(),
            locals: Usage::default(),
        };
        let mut depths: Vec<Option<[i32; 2]>> = vec![None; range.len()];
        depths[0] = Some([0; 2]);
        for (index, step) in range
            .clone()
            .zip(&steps[range.clone()])
            .filter(|(index, _)| recurs[index - range.start])
        {
            this.note_private_cells(&steps[range.start], step);
            let (Some(depth), demand) = (depths[index - range.start], step.demand()) else {
                continue;
            };
            if let Action::Call { is_cold, .. } = step.action
                && (step.falls_through() || step.target.is_some())
            {
                this.has_hot_calls |= !is_cold;
                this.is_balanced = [false; 2];
            }
            let next = step.falls_through().then_some(index + 1);
            for (to, change) in [(next, demand.change), (step.target, demand.change_if_taken)] {
                let Some(to) = to.filter(|to| range.contains(to) && recurs[to - range.start])
                else {
                    continue;
                };
                let after = [DATA, FLOAT].map(|stack| depth[stack] + change[stack]);
                let known = *depths[to - range.start].get_or_insert(after);
                for stack in [DATA, FLOAT] {
                    this.is_balanced[stack] &= known[stack] == after[stack];
                }
            }
            for stack in [DATA, FLOAT] {
                let reach = (demand.need[stack] - depth[stack]).max(0) as usize;
                this.reach[stack] = this.reach[stack].max(reach);
            }
        }
        this
    }
}

pub fn loops(steps: &[Step]) -> Vec<Loop> {
    loop_ranges(steps.iter().map(|step| step.target))
        .into_iter()
        .map(|range| Loop::new(steps, range))
        .collect()
}
