//! Finds the loops in a list of instructions.

use std::cmp::Reverse;
use std::ops::Range;

/// The ranges from each backward branch's target to its last such branch, extended until they nest; outer ones first.
pub fn loop_ranges(targets: impl Iterator<Item = Option<usize>>) -> Vec<Range<usize>> {
    let mut loops: Vec<Range<usize>> = targets
        .enumerate()
        .filter_map(|(index, target)| Some(target.filter(|&head| head <= index)?..index + 1))
        .collect();
    loops.sort_by_key(|range| (range.start, Reverse(range.end)));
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
