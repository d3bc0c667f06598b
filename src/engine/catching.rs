//! Throws: making one, and delivering it to the nearest frame of a `catch` or a `try`.
//!
//! A frame lies on the return stack, where a throw finds it by its mark. So frames nest as deep as calls do.
//! It stays there until its word drops it, so the handler of a `try` is still inside its region.

use super::code::{CodeSpace, Event, FIRST_CALLER};
use super::{Engine, Host};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Machine};

pub const CATCH_MARK: Cell = 0x5cb7_a3e1_94d6_0f27;
pub const FRAME_CELLS: usize = 6;
/// How many of the innermost slots of a throw's way are noted for the native tier.
const NOTED_SLOTS: usize = 4;

/// A frame's cells, or what stands for them. A program can forge one, so nothing may trust its numbers.
pub struct CatchFrame<T = Cell> {
    /// The depths of the stacks.
    pub data: T,
    pub float: T,
    pub locals: T,
    pub host_marks: T,
    /// A return address.
    pub handler: T,
    pub mark: T,
}

impl<T> CatchFrame<T> {
    /// Deepest first.
    #[inline(always)]
    pub fn cells(self) -> [T; FRAME_CELLS] {
        [
            self.data,
            self.float,
            self.locals,
            self.host_marks,
            self.handler,
            self.mark,
        ]
    }
}

impl CodeSpace {
    /// The nearest frame among these cells: how many cells lie above it, the frame, and the slot of its handler.
    #[inline(always)]
    fn nearest_frame(&self, cells: &[Cell]) -> Option<(usize, CatchFrame, u32)> {
        let mut rest = cells;
        loop {
            let &[data, float, locals, host_marks, handler, mark] = rest.last_chunk()?;
            if mark == CATCH_MARK
                && let Some(slot) = self.returns_to(handler)
            {
                let frame = CatchFrame {
                    data,
                    float,
                    locals,
                    host_marks,
                    handler,
                    mark,
                };
                return Some((cells.len() - rest.len(), frame, slot));
            }
            rest = &rest[..rest.len() - 1];
        }
    }

    /// Adds the calls that cells of the return stack stand for to a throw's trace.
    #[inline(always)]
    pub(super) fn add_callers(&self, cells: &[Cell], throw: &mut Throw) {
        let mut above = 0;
        throw.add_slots(cells.iter().rev().map(|&cell| {
            // The address of a handler is not that of a caller.
            let is_handler = std::mem::replace(&mut above, cell) == CATCH_MARK;
            self.returns_to(cell)
                .filter(|&slot| slot >= FIRST_CALLER && !is_handler)
                .map(|slot| slot - 1)
        }));
    }

    /// Adds to a throw's story the cells that it unwinds, on its way to the frame at `depth`.
    #[inline(always)]
    fn note_unwinding(&mut self, throw: &mut Throw, unwound: &[Cell], depth: usize) {
        match throw.last_catch {
            // Its code was thrown anew rather than passed outwards, so its story does not go on.
            Some((last_depth, length)) if depth >= last_depth => throw.trace.truncate(length),
            _ => self.add_callers(unwound, throw),
        }
        throw.last_catch = Some((depth, throw.trace.len()));
    }

    /// Notes the innermost slots that a throw has passed since it was last caught.
    #[cold]
    fn note_way(&mut self, throw: &Throw, known: usize) {
        for &slot in throw.trace.iter().skip(known).take(NOTED_SLOTS) {
            self.note_event(slot, Event::Reached);
        }
    }
}

/// Makes `Task::caught` what the `throw` in a slot makes of a code that is not zero.
#[inline(always)]
fn begin(machine: &mut Machine, engine: &Engine, code: Cell, slot: u32) {
    let throw = machine.task.caught.get_or_insert_with(|| code.into());
    // A code that is spelled out is not one that was caught and is passed on. But `-2 throw` is how programs
    // pass on the message of an `abort"`.
    let is_spelled_out = engine.code.arg(slot) == code && code != throw::ABORT_QUOTE;
    if throw.code != code || is_spelled_out {
        throw.restart(code);
    }
    throw.add_slot(slot);
}

/// Delivers `Task::caught` to the nearest frame that is not hidden, and gives the slot of its handler.
#[inline(always)]
fn unwind<H: Host>(host: &mut H) -> Option<u32> {
    let (machine, engine) = host.parts();
    let (throw, registers) = (
        machine.task.caught.as_mut()?,
        machine.memory.registers_mut(),
    );
    let cells = registers.returns.unprotected();
    let (above, frame, handler) = engine.code.nearest_frame(cells)?;
    let (depth, known) = (
        registers.returns.depth() - above,
        throw.last_catch.map_or(0, |(_, length)| length),
    );
    engine
        .code
        .note_unwinding(throw, &cells[cells.len() - above..], depth);
    if throw
        .trace
        .get(known)
        .is_some_and(|&slot| !engine.code.has_met(slot, Event::Reached))
    {
        engine.code.note_way(throw, known);
    }
    registers.returns.top = registers.returns.top.wrapping_sub(above);
    registers
        .data
        .resize((frame.data as usize).min(registers.data.capacity() - 1));
    registers.data.push(throw.code)?;
    registers.float.resize(frame.float as usize);
    registers.locals.resize(frame.locals as usize);
    if frame.host_marks != registers.host_marks {
        host.restore_marks(frame.host_marks);
    }
    Some(handler)
}

/// What the `throw` in a slot makes of a code that is not zero.
pub(super) fn thrown(machine: &mut Machine, engine: &Engine, code: Cell, slot: u32) -> Throw {
    begin(machine, engine, code, slot);
    machine.task.caught.take().unwrap_or_else(|| code.into())
}

/// Unwinds to the nearest frame that is not hidden, and gives the slot of its handler.
pub fn deliver<H: Host>(host: &mut H, mut throw: Throw) -> Outcome<u32> {
    let machine = host.parts().0;
    // A handler that throws into its own region makes a loop without a jump.
    if machine.unwinding.is_none()
        && let Err(stop) = machine.poll()
    {
        throw = stop;
    }
    if machine.unwinding.is_some() {
        return Err(throw);
    }
    let (code, earlier) = (throw.code, machine.task.caught.replace(throw));
    unwind(host).ok_or_else(|| {
        std::mem::replace(&mut host.parts().0.task.caught, earlier).unwrap_or_else(|| code.into())
    })
}

/// `thrown` and `deliver` in one, for native code, whose loops may throw in every round.
#[cfg(feature = "jit")]
#[inline(always)]
pub fn throw_at<H: Host>(host: &mut H, code: Cell, slot: u32) -> Outcome<u32> {
    let (machine, engine) = host.parts();
    if machine.waiter.is_requested() {
        let throw = thrown(machine, engine, code, slot);
        return deliver(host, throw);
    }
    begin(machine, engine, code, slot);
    unwind(host).ok_or_else(|| {
        host.parts()
            .0
            .task
            .caught
            .take()
            .unwrap_or_else(|| code.into())
    })
}
