//! Finishes the exits of units, and learns from those that are taken often.

use std::time::{Duration, Instant};

use crate::engine::native::emitting::DATA;
use crate::engine::{Engine, Tier};
use crate::machine::{Cell, Machine};

/// After each so many exits, a unit is compiled again if it has met throws or mapped files since it was planned.
const EXITS_PER_REVIEW: u32 = 256;
/// A unit that gives up this often within this time costs more than it gains.
const MOST_BOUNCES: (u32, Duration) = (4096, Duration::from_millis(1));

impl Engine {
    /// Notes that threaded code has had to take over from a unit that it entered. It stops entering one that
    /// does too little each time. Native callers keep it.
    pub(super) fn note_bounce(&mut self, index: usize) {
        let Some(unit) = self.native.units.list.get_mut(index) else {
            return;
        };
        unit.bounces.0 += 1;
        if unit.bounces.0 == MOST_BOUNCES.0 {
            let (origin, (_, since)) = (
                unit.origin,
                std::mem::replace(&mut unit.bounces, (0, Instant::now())),
            );
            if since.elapsed() < MOST_BOUNCES.1 && self.tier != Tier::EagerNative {
                self.shun(origin.word, origin.slot);
            }
        }
    }

    /// Does what an exit has left to do, and gives the slot where threaded code takes over.
    pub(super) fn finish_exit(&mut self, machine: &mut Machine) -> Option<u32> {
        let registers = machine.memory.registers_mut();
        let [id, sp, rp, top] = registers.exit;
        let index = self
            .native
            .units
            .list
            .binary_search_by_key(&(id >> 32), |unit| unit.id)
            .ok()?;
        let unit = &mut self.native.units.list[index];
        let exit = &unit.exits[id as u32 as usize];
        (registers.data.top, registers.returns.top) = (
            registers.data.top.with_addr(sp),
            registers.returns.top.with_addr(rp),
        );
        let mut stacks = [
            &mut registers.data,
            &mut registers.float,
            &mut registers.returns,
            &mut registers.locals,
        ];
        stacks
            .iter_mut()
            .zip(exit.tops)
            .for_each(|(stack, cells)| stack.top = stack.top.wrapping_offset(cells as isize));
        for &(stack, depth, x) in
            exit.constants
                .iter()
                .chain(exit.passes_top.then_some(&(DATA, 0, top as Cell)))
        {
            // SAFETY: the unit had checked that it may use these cells.
            unsafe { stacks[stack].top.sub(depth).write(x) };
        }
        let slot = exit.slot;
        unit.exits_taken = unit.exits_taken.wrapping_add(1);
        if unit.exits_taken.is_multiple_of(EXITS_PER_REVIEW)
            && unit
                .quiet_slots
                .iter()
                .any(|&slot| self.code.is_eventful(slot))
        {
            self.keep_units(index);
        }
        Some(slot)
    }
}
