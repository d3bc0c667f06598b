//! What the translator must know of a plan before it gets there: its loops, and how deep the stacks must be.

use std::ops::Range;

use super::{Action, Callee, Step};
use crate::engine::primitives::Op;

/// The ranges from each backward branch's target to its last such branch, extended until they nest; outer ones first.
pub fn loop_ranges(targets: impl Iterator<Item = Option<usize>>) -> Vec<Range<usize>> {
    let mut loops: Vec<Range<usize>> = targets
        .enumerate()
        .filter_map(|(index, target)| Some(target.filter(|&head| head <= index)?..index + 1))
        .collect();
    loops.sort_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
    loops.dedup_by_key(|range| range.start);
    for outer in (0..loops.len()).rev() {
        let mut end = loops[outer].end;
        for inner in &loops[outer + 1..] {
            if inner.start >= end {
                break;
            }
            end = end.max(inner.end);
        }
        loops[outer].end = end;
    }
    loops
}

/// For the data and the float stack: the items that a step needs, and its change in depth if it goes on and if it branches.
fn demands(step: &Step) -> [(i32, i32, i32); 2] {
    match step.action {
        Action::Do(Op::DupIf, _) => [(1, 0, -1), (0, 0, 0)],
        Action::Do(op, _) => [op.info().effect.data, op.info().effect.float]
            .map(|demand| (demand.need as i32, demand.net as i32, demand.net as i32)),
        Action::Direct(instr, _) => {
            let data = instr.effect().data;
            [(data.need as i32, data.net as i32, 0), (0, 0, 0)]
        }
        Action::Guard(_) => [(1, -1, 0), (0, 0, 0)],
        Action::Call {
            callee: Callee::Token,
            ..
        } => [(1, -1, -1), (0, 0, 0)],
        _ => [(0, 0, 0); 2],
    }
}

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
        let is_call = matches!(step.action, Action::Call { .. });
        let [next, target] = [step.falls_through().then_some(index + 1), step.target]
            .map(|next| next.filter(|next| !is_call && goes_on(next)));
        // Another round of a loop may bring what comes after it.
        let next = next.filter(|_| step.target.is_none_or(|target| target > index));
        for (stack, (need, net, branch_net)) in demands(step).into_iter().enumerate() {
            let later = [
                next.map(|next| needs[next][stack] - net),
                target.map(|target| needs[target][stack] - branch_net),
            ];
            needs[index][stack] = need.max(later.into_iter().flatten().min().unwrap_or(0));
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

impl Loop {
    fn note_private_cells(&mut self, head: &Step, step: &Step) {
        let (returns, locals) = (head.returns - step.returns, head.locals - step.locals);
        match step.action {
            Action::Push(_) | Action::Call { .. } | Action::Do(Op::ToR, _) => {
                self.returns.written |= bits(returns - 1..returns)
            }
            Action::Do(Op::TwoToR, _) => self.returns.written |= bits(returns - 2..returns),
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
            Action::Do(op @ (Op::J | Op::K | Op::Limit), _) => {
                let deepest = returns + op.info().effect.returns.need as i32;
                self.returns.read |= bits(deepest - 1..deepest);
            }
            Action::Do(op, _) if op.info().effect.data.net > 0 => {
                self.returns.read |= bits(returns..returns + op.info().effect.returns.need as i32)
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
        let mut this = Loop {
            head: range.start,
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
        let recurs = recurring(steps, &range);
        for (index, step) in range
            .clone()
            .zip(&steps[range.clone()])
            .filter(|(index, _)| recurs[index - range.start])
        {
            this.note_private_cells(&steps[range.start], step);
            let (Some(depth), demands) = (depths[index - range.start], demands(step)) else {
                continue;
            };
            if let Action::Call { is_cold, .. } = step.action
                && (step.falls_through() || step.target.is_some())
            {
                this.has_hot_calls |= !is_cold;
                this.is_balanced = [false; 2];
            }
            for (next, branches) in [
                (step.falls_through().then_some(index + 1), false),
                (step.target, true),
            ] {
                let Some(next) =
                    next.filter(|next| range.contains(next) && recurs[next - range.start])
                else {
                    continue;
                };
                let after = [0, 1].map(|stack| {
                    depth[stack]
                        + if branches {
                            demands[stack].2
                        } else {
                            demands[stack].1
                        }
                });
                let known = *depths[next - range.start].get_or_insert(after);
                [0, 1]
                    .into_iter()
                    .for_each(|stack| this.is_balanced[stack] &= known[stack] == after[stack]);
            }
            this.reach = [0, 1].map(|stack| {
                this.reach[stack].max((demands[stack].0 - depth[stack]).max(0) as usize)
            });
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
