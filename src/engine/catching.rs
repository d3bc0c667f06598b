//! Delivers a throw to the nearest `catch`.
//!
//! `catch` is Forth: it pushes a frame on the return stack, executes its token, and drops the frame. So it
//! costs no more than a call, and compiles like any other word. Only a throw needs the engine.

use super::Host;
use crate::machine::Cell;
use crate::machine::throw::{Outcome, Throw};

/// The top cell of a frame. Below it are `Registers::host_marks`, then the depths of the locals, float and data stacks.
pub const CATCH_MARK: Cell = 0x5cb7_a3e1_94d6_0f27;
const FRAME_CELLS: usize = 5;

/// Unwinds to the nearest frame that is not hidden, as far as the return address of its `catch`.
#[inline]
pub(super) fn deliver(host: &mut dyn Host, mut throw: Throw) -> Outcome {
    let (machine, engine) = host.parts();
    let cells = machine.memory.registers().returns.unprotected();
    let frame = cells
        .iter()
        .rposition(|&cell| cell == CATCH_MARK)
        .filter(|_| machine.unwinding.is_none());
    let Some((mark, &[data, float, locals, host_marks, _])) =
        frame.and_then(|mark| Some((mark, cells[..=mark].last_chunk::<FRAME_CELLS>()?)))
    else {
        return Err(throw);
    };
    let unwound = cells.len() - mark - 1 + FRAME_CELLS;
    let depth = machine.memory.registers().returns.depth() - unwound;
    match throw.last_catch {
        // Its code was thrown anew rather than passed outwards, so its story does not go on.
        Some((last_depth, length)) if depth >= last_depth => throw.trace.truncate(length),
        None if throw.is_repeat => throw.unwound.extend_from_slice(&cells[mark..]),
        last_catch => {
            engine.add_callers(&cells[mark..], &mut throw);
            let new_slots = last_catch
                .and_then(|(_, length)| throw.trace.get(length..))
                .unwrap_or(&throw.trace);
            new_slots
                .iter()
                .for_each(|&slot| engine.code.note_event(slot));
        }
    }
    throw.last_catch = Some((depth, throw.trace.len()));
    // A program can forge a frame, so nothing here may trust its numbers.
    let registers = machine.memory.registers_mut();
    registers.returns.rewind(depth);
    registers
        .data
        .resize((data as usize).min(registers.data.capacity() - 1));
    registers.float.resize(float as usize);
    registers.locals.resize(locals as usize);
    machine.push(engine.caught.insert(throw).code)?;
    if host_marks != machine.memory.registers().host_marks {
        host.restore_marks(host_marks);
    }
    Ok(())
}
