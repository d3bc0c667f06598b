//! Turns a primitive's trap into a throw that says what went wrong, and records who was running.

use super::Engine;
use super::inner::cause_of_trap;
use super::operands::Trap;
use super::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::throw::{self, Throw};
use crate::machine::{Cell, Machine};

/// A backtrace keeps this many callers, and looks at this many cells of the return stack for them.
const LONGEST_TRACE: usize = 48;
const SEARCHED_CELLS: usize = 256;

impl Throw {
    pub(super) fn at(mut self, slot: u32) -> Self {
        if self.trace.len() < LONGEST_TRACE {
            self.trace.push(slot);
        }
        self
    }
}

impl Op {
    /// The primitives are the first words in the dictionary, in their own order.
    pub fn word(self) -> WordId {
        WordId(self as u32)
    }
}

impl Engine {
    pub(super) fn add_callers(&self, return_cells: &[Cell], throw: &mut Throw) {
        let cells = return_cells.iter().rev().take(SEARCHED_CELLS);
        let room = LONGEST_TRACE.saturating_sub(throw.trace.len());
        throw.trace.extend(cells.filter_map(|&cell| self.code.returns_to(cell)).map(|slot| slot - 1).take(room));
    }

    pub(super) fn explain_trap(&mut self, machine: &mut Machine) -> Throw {
        let (op, trap) = cause_of_trap(machine.memory.registers());
        if trap == Trap::Thrown {
            let code = machine.pop().unwrap_or_default();
            return self.caught.take().map_or_else(|| code.into(), |caught| caught.thrown_as(code));
        }
        let mut throw = describe(machine, op, trap);
        throw.culprit = Some(op.word());
        throw
    }
}

fn describe(machine: &Machine, op: Op, trap: Trap) -> Throw {
    let registers = machine.memory.registers();
    let (info, stack) = (op.info(), machine.stack());
    if let Some((code, reason)) = trap.refusal() {
        let throw = Throw::refusal(code, &stack[stack.len().saturating_sub(info.effect.data.need as usize)..], reason);
        return if trap == Trap::TooWide { throw.with_hint(format!("use `big-{}`", info.name)) } else { throw };
    }
    match trap {
        Trap::NotAReturnAddress => {
            let found = registers.returns.cells().last().copied().unwrap_or_default();
            Throw::new(throw::INVALID_ADDRESS, format!("cannot return to {found}, which is not a return address"))
                .with_hint("is a `>r` without its `r>`, or an `exit` without `unloop`?")
        }
        Trap::Locals if op == Op::Enter => {
            Throw::new(throw::RETURN_OVERFLOW, "locals stack overflow (raise it with -l)")
        }
        Trap::Locals => Throw::new(throw::RETURN_UNDERFLOW, "locals stack underflow"),
        Trap::Misfit => misfit(machine, op),
        _ => Throw::new(throw::INVALID_ADDRESS, "this code has been forgotten"),
    }
}

fn misfit(machine: &Machine, op: Op) -> Throw {
    let (registers, effect) = (machine.memory.registers(), op.info().effect);
    let stacks = [
        (&registers.data, effect.data, throw::STACK_UNDERFLOW, throw::STACK_OVERFLOW, "-d"),
        (&registers.float, effect.float, throw::FLOAT_UNDERFLOW, throw::FLOAT_OVERFLOW, "-f"),
        (&registers.returns, effect.returns, throw::RETURN_UNDERFLOW, throw::RETURN_OVERFLOW, "-r"),
    ];
    if let Some(&(stack, demand, code, ..)) =
        stacks.iter().find(|(stack, demand, ..)| stack.unprotected().len() < demand.need as usize)
    {
        return Throw::underflow(code, demand.need as u64, stack.unprotected().len());
    }
    // `execute` needs room for a return address, which its picture does not show.
    let full = stacks.iter().find(|(stack, demand, ..)| stack.depth() + demand.room as usize > stack.capacity());
    let (stack, _, _, code, option) = full.unwrap_or(&stacks[2]);
    let meaning = throw::meaning(*code).unwrap_or_default();
    Throw::new(*code, format!("{meaning}: it holds {} cells (raise it with {option})", stack.capacity()))
}
