//! Throws: making one, and delivering it to the nearest frame of a `catch` or a `try`.
//!
//! A frame lies on the return stack, where a throw finds it by its mark. So frames nest as deep as calls do.
//! It stays there until its word drops it, so the handler of a `try` is still inside its region.

use super::code::Event;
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

impl Engine {
    /// The nearest frame among these cells: how many cells lie above it, the frame, and the slot of its handler.
    #[inline]
    fn nearest_frame(&self, cells: &[Cell]) -> Option<(usize, CatchFrame, u32)> {
        let mut end = cells.len();
        loop {
            end = cells[..end].iter().rposition(|&cell| cell == CATCH_MARK)?;
            let &[data, float, locals, host_marks, handler, mark] = cells[..=end].last_chunk()?;
            if let Some(slot) = self.code.returns_to(handler) {
                let frame = CatchFrame {
                    data,
                    float,
                    locals,
                    host_marks,
                    handler,
                    mark,
                };
                return Some((cells.len() - end - 1, frame, slot));
            }
        }
    }

    /// Adds to a throw's story the cells that it unwinds, on its way to the frame at `depth`.
    #[inline]
    fn note_unwinding(&mut self, throw: &mut Throw, unwound: &[Cell], depth: usize) {
        match throw.last_catch {
            // Its code was thrown anew rather than passed outwards, so its story does not go on.
            Some((last_depth, length)) if depth >= last_depth => throw.trace.truncate(length),
            last_catch => {
                self.add_callers(unwound, throw);
                let known = last_catch.map_or(0, |(_, length)| length);
                let new = throw.trace.iter().skip(known).take(NOTED_SLOTS);
                new.for_each(|&slot| self.code.note_event(slot, Event::Reached));
            }
        }
        throw.last_catch = Some((depth, throw.trace.len()));
    }

    /// What the `throw` in a slot makes of a code that is not zero.
    #[inline]
    pub fn thrown(&self, machine: &mut Machine, code: Cell, slot: u32) -> Throw {
        let Some(mut throw) = machine.task.caught.take() else {
            return Throw::from(code).at(slot);
        };
        // A code that is spelled out is not one that was caught and is passed on. But `-2 throw` is how programs
        // pass on the message of an `abort"`.
        let is_spelled_out = self.code.arg(slot) == code && code != throw::ABORT_QUOTE;
        if throw.code != code || is_spelled_out {
            throw.restart(code);
        }
        throw.at(slot)
    }
}

/// Restores what a frame describes, and pushes the code.
#[inline]
fn land(machine: &mut Machine, frame: &CatchFrame, depth: usize, code: Cell) -> Outcome {
    let registers = machine.memory.registers_mut();
    registers.returns.rewind(depth);
    registers
        .data
        .resize((frame.data as usize).min(registers.data.capacity() - 1));
    registers.float.resize(frame.float as usize);
    registers.locals.resize(frame.locals as usize);
    machine.push(code)
}

/// Unwinds to the nearest frame that is not hidden, and gives the slot of its handler.
#[inline]
pub fn deliver<H: Host>(host: &mut H, mut throw: Throw) -> Outcome<u32> {
    let (machine, engine) = host.parts();
    // A handler that throws into its own region makes a loop without a jump.
    if machine.unwinding.is_none()
        && let Err(stop) = machine.poll()
    {
        throw = stop;
    }
    let returns = &machine.memory.registers().returns;
    let cells = returns.unprotected();
    let Some((above, frame, handler)) = engine
        .nearest_frame(cells)
        .filter(|_| machine.unwinding.is_none())
    else {
        return Err(throw);
    };
    let depth = returns.depth() - above;
    engine.note_unwinding(&mut throw, &cells[cells.len() - above..], depth);
    let code = machine.task.caught.insert(throw).code;
    land(machine, &frame, depth, code)?;
    if frame.host_marks != machine.memory.registers().host_marks {
        host.restore_marks(frame.host_marks);
    }
    Ok(handler)
}
