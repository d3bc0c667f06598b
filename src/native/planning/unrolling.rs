//! Lays out the steps of a short loop several times over. The rounds then share one look for an interrupt, one jump
//! back, and the checks of neighbouring addresses.

use std::ops::Range;

use super::{Action, Step};
use crate::engine::analysis::loop_ranges;
use crate::engine::primitives::Op;

/// A loop grows to at most this many steps, and rounds.
const MOST_STEPS: usize = 72;
const MOST_ROUNDS: usize = 4;
/// The steps that a plan may gain in all.
const BUDGET: usize = 100;

fn rounds(steps: &[Step], range: &Range<usize>) -> usize {
    let is_plain = |step: &Step| !step.is_loose && !matches!(step.action, Action::Call { .. });
    let is_simple = steps[range.clone()].iter().all(is_plain) && range.end < steps.len();
    if is_simple {
        (MOST_STEPS / range.len()).min(MOST_ROUNDS)
    } else {
        0
    }
}

fn unroll(steps: &mut Vec<Step>, range: Range<usize>, rounds: usize) {
    // Each round but the last is followed by a jump out of the loop.
    let (stride, body) = (range.len() + 1, steps[range.clone()].to_vec());
    let moved = |target: usize| {
        if target >= range.end {
            target + (rounds - 1) * stride
        } else {
            target
        }
    };
    steps
        .iter_mut()
        .for_each(|step| step.target = step.target.map(moved));
    let way_out = Step {
        action: Action::Do(Op::Branch, 0),
        target: Some(moved(range.end)),
        ..steps[range.end]
    };
    let round = |round: usize| {
        let aim = |target: usize| match target {
            _ if target == range.start => target + (round + 1) % rounds * stride,
            _ if range.contains(&target) => target + round * stride,
            _ => moved(target),
        };
        let copy: Vec<Step> = body
            .iter()
            .map(|step| Step {
                target: step.target.map(aim),
                ..*step
            })
            .collect();
        copy.into_iter()
            .chain((round + 1 < rounds).then_some(way_out))
    };
    steps.splice(range.clone(), (0..rounds).flat_map(round));
}

pub fn unroll_innermost(steps: &mut Vec<Step>) {
    let (loops, most) = (
        loop_ranges(steps.iter().map(|step| step.target)),
        steps.len() + BUDGET,
    );
    // From the end, so that the ranges still to come stay where they are.
    for (index, range) in loops.iter().enumerate().rev() {
        let is_innermost = loops
            .get(index + 1)
            .is_none_or(|next| next.start >= range.end);
        let rounds = if is_innermost && steps.len() < most {
            rounds(steps, range)
        } else {
            0
        };
        if rounds > 1 {
            unroll(steps, range.clone(), rounds);
        }
    }
}
