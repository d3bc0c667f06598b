//! Which threaded code each stretch of native code stands for. That is only kept for a profiler.

#![cfg_attr(not(feature = "console"), allow(dead_code))]

use std::collections::BTreeMap;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::planning::{Action, Step};

/// The slot of a step, and then that of each call which was inlined to get there, innermost first.
pub type Slots = SmallVec<[u32; 4]>;

struct Unit {
    end: usize,
    /// By the offset at which each starts, from 0.
    stretches: Vec<(u32, Slots)>,
}

/// By the address at which each unit starts.
#[derive(Default)]
pub struct Places(BTreeMap<usize, Unit>);

/// An inlined word begins after its `Push`, and lasts while the return stack is deeper than it was there. Its steps
/// need not lie together, so this follows the branches.
pub fn of_steps(steps: &[Step]) -> Vec<Slots> {
    let mut slots = vec![Slots::new(); steps.len()];
    let mut pending = vec![(0, SmallVec::<[&Step; 4]>::new())];
    while let Some((index, mut calls)) = pending.pop() {
        let Some(step) = steps.get(index).filter(|_| slots[index].is_empty()) else {
            continue;
        };
        calls.retain(|call| call.returns < step.returns);
        slots[index].push(step.slot);
        slots[index].extend(calls.iter().rev().map(|call| call.slot));
        if matches!(step.action, Action::Push(_)) {
            calls.push(step);
        }
        pending.extend(step.target.map(|target| (target, calls.clone())));
        pending.extend(step.falls_through().then_some((index + 1, calls)));
    }
    slots
}

impl Places {
    fn add(&mut self, addresses: &Range<usize>, stretches: Vec<(u32, Slots)>) {
        let end = addresses.end;
        self.0.insert(addresses.start, Unit { end, stretches });
    }

    pub fn add_quick(&mut self, addresses: &Range<usize>, origins: &[(u32, u32)], first_slot: u32) {
        let stretch = |&(offset, index): &(u32, u32)| (offset, smallvec![first_slot + index]);
        self.add(addresses, origins.iter().map(stretch).collect());
    }

    pub fn add_optimised(
        &mut self,
        addresses: &Range<usize>,
        origins: &[(u32, u32)],
        steps: &[Slots],
    ) {
        let stretch =
            |&(offset, step): &(u32, u32)| Some((offset, steps.get(step as usize)?.clone()));
        self.add(addresses, origins.iter().filter_map(stretch).collect());
    }

    fn unit_at(&self, address: usize) -> Option<(u32, &Unit)> {
        let (start, unit) = self.0.range(..=address).next_back()?;
        (address < unit.end).then_some(((address - start) as u32, unit))
    }

    pub fn at(&self, address: usize) -> Option<&[u32]> {
        let (offset, unit) = self.unit_at(address)?;
        let after = unit
            .stretches
            .partition_point(|&(start, _)| start <= offset);
        let (_, slots) = unit.stretches.get(after.saturating_sub(1))?;
        Some(slots)
    }

    /// All slots that the unit at an address has code for.
    pub fn around(&self, address: usize) -> impl Iterator<Item = u32> {
        let unit = self.unit_at(address).into_iter();
        let stretches = unit.flat_map(|(_, unit)| &unit.stretches);
        stretches.flat_map(|(_, slots)| slots.iter().copied())
    }
}
