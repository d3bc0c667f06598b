//! Turns a primitive's trap into a throw that says what went wrong, and records who was running.

use super::Engine;
use super::catching;
use super::direct::DirectCall;
use super::inner::cause_of_trap;
use super::instruction::{Effect, Instr};
use super::operands::Trap;
use super::primitives::Op;
use crate::machine::Machine;
use crate::machine::dictionary::WordId;
use crate::machine::throw::{self, Throw};

impl Op {
    /// The primitives are the first words in the dictionary, in their own order.
    pub fn word(self) -> WordId {
        WordId(self as u32)
    }
}

impl Engine {
    pub(super) fn explain_trap(&mut self, machine: &mut Machine, slot: u32) -> Throw {
        let (op, trap) = cause_of_trap(machine.memory.registers());
        if trap == Trap::Thrown {
            let code = machine.pop().unwrap_or_default();
            return catching::thrown(machine, self, code, slot);
        }
        let throw = match machine.take_mishap() {
            Err(throw) => throw,
            Ok(()) => describe(machine, self.failed_instr(op, slot), trap),
        };
        self.blame(machine, throw, op, slot)
    }

    /// The slot may be that of an `execute`, in which the primitive has run.
    fn failed_instr(&self, op: Op, slot: u32) -> Instr {
        let own = self.instr_at(slot).filter(|instr| instr.op == op);
        own.unwrap_or(Instr::new(op, 0))
    }

    /// Notes in a throw which instruction has failed, and where.
    pub fn blame(&self, machine: &Machine, mut throw: Throw, op: Op, slot: u32) -> Throw {
        let culprit = match op {
            Op::Direct => DirectCall::unpack(self.failed_instr(op, slot).arg).word,
            _ => op.word(),
        };
        if machine.unwinding.is_none() {
            throw.culprit.get_or_insert(culprit);
        }
        throw.at(slot)
    }
}

fn describe(machine: &Machine, instr: Instr, trap: Trap) -> Throw {
    let op = instr.op;
    let registers = machine.memory.registers();
    let (info, stack) = (op.info(), machine.stack());
    if let Some(fault) = machine.memory.mapped_fault() {
        return fault;
    }
    if let (Trap::OutsideView, &[.., length, n]) = (trap, stack) {
        let wish = if op == Op::ViewSkip {
            format!("cannot skip to offset {n} of")
        } else {
            format!("needs {n} bytes of")
        };
        return Throw::of_word(
            throw::INVALID_ADDRESS,
            format!("{wish} a view whose length is {length}"),
        );
    }
    if let (Trap::NotAToken, &[.., token]) = (trap, stack) {
        return crate::machine::dictionary::not_a_token(token);
    }
    if let Some((code, reason)) = trap.refusal() {
        let throw = Throw::refusal(
            code,
            &stack[stack.len().saturating_sub(info.effect.data.need as usize)..],
            reason,
        );
        return if trap == Trap::TooWide {
            throw.with_hint(format!("use `big-{}`", info.name))
        } else {
            throw
        };
    }
    match trap {
        Trap::NotAReturnAddress => {
            let found = registers
                .returns
                .cells()
                .last()
                .copied()
                .unwrap_or_default();
            Throw::new(
                throw::INVALID_ADDRESS,
                format!("cannot return to {found}, which is not a return address"),
            )
            .with_hint("is a `>r` without its `r>`, or an `exit` without `unloop`?")
        }
        Trap::Locals if op == Op::Enter => Throw::new(
            throw::RETURN_OVERFLOW,
            "locals stack overflow (raise it with -l)",
        ),
        Trap::Locals => Throw::new(throw::RETURN_UNDERFLOW, "locals stack underflow"),
        Trap::Misfit => misfit(machine, instr.effect()),
        _ => Throw::new(
            throw::INVALID_ADDRESS,
            "this code has been forgotten, or is a `leave` outside a counted loop",
        ),
    }
}

fn misfit(machine: &Machine, effect: Effect) -> Throw {
    let registers = machine.memory.registers();
    let stacks = [
        (
            &registers.data,
            effect.data,
            throw::STACK_UNDERFLOW,
            throw::STACK_OVERFLOW,
            "-d",
        ),
        (
            &registers.float,
            effect.float,
            throw::FLOAT_UNDERFLOW,
            throw::FLOAT_OVERFLOW,
            "-f",
        ),
        (
            &registers.returns,
            effect.returns,
            throw::RETURN_UNDERFLOW,
            throw::RETURN_OVERFLOW,
            "-r",
        ),
    ];
    if let Some(&(stack, demand, code, ..)) = stacks
        .iter()
        .find(|(stack, demand, ..)| stack.unprotected().len() < demand.need as usize)
    {
        return Throw::underflow(code, demand.need as u64, stack.unprotected().len());
    }
    // `execute` needs room for a return address, which its picture does not show.
    let full = stacks
        .iter()
        .find(|(stack, demand, ..)| stack.depth() + demand.room as usize > stack.capacity());
    let (stack, _, _, code, option) = full.unwrap_or(&stacks[2]);
    let meaning = throw::meaning(*code).unwrap_or_default();
    Throw::new(
        *code,
        format!(
            "{meaning}: it holds {} cells (raise it with {option})",
            stack.capacity()
        ),
    )
}
