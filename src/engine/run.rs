//! The loop around the inner interpreter, which does whatever threaded code cannot do by itself.

use super::access::Access;
use super::border::{self, Resume, Service};
use super::catching::deliver;
use super::code::{Event, Target, return_address, stub};
use super::direct::DirectCall;
use super::inner::{self, Pause};
use super::operands::{LOOSE_FLOATS, Loose, Trap};
use super::primitives::Op;
use super::{Engine, Host, Tier};
use crate::machine::Machine;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::throw::{self, Outcome};

/// Jumps between two ticks. A prime, so that ticks do not fall in step with a loop.
const FUEL: usize = 1021;

/// Runs `action`, which may run words, without letting them reach the frames of those already running.
pub fn nested<H: Host, T>(host: &mut H, action: impl FnOnce(&mut H) -> Outcome<T>) -> Outcome<T> {
    let machine = host.parts().0;
    machine.task.nest()?;
    let registers = machine.memory.registers_mut();
    let (returns, locals) = (registers.returns.protect(), registers.locals.protect());
    let stack = machine.task.stack.bounds();
    let outcome = if machine.task.nesting == 1 && !machine.task.is_on_stack {
        // SAFETY: nothing of this task is running, and the host keeps its stack.
        unsafe { stack.run(|| action(host)) }
    } else {
        action(host)
    };
    let machine = host.parts().0;
    machine.task.nesting -= 1;
    let registers = machine.memory.registers_mut();
    registers.returns.restore(returns);
    registers.locals.restore(locals);
    outcome
}

/// Runs a word to its end. Call it inside `nested`.
pub fn run<H: Host>(host: &mut H, word: WordId) -> Outcome {
    let (machine, engine) = host.parts();
    let word = machine.dictionary.resolve(word);
    let header = machine.dictionary.word(word)?;
    let start = match header.kind {
        Kind::Host(_) => return border::run_rust_word(host, word),
        Kind::Constant(x) => return machine.push(x),
        Kind::Created => return machine.push(header.body),
        Kind::Primitive(number) => Resume {
            slot: stub::PRIMITIVE,
            first: Some(Op::ALL[number as usize]),
        },
        _ => {
            let start = engine.threaded(&machine.dictionary, word)?;
            let returns = &mut machine.memory.registers_mut().returns;
            returns
                .push(return_address(stub::HALT))
                .ok_or(throw::RETURN_OVERFLOW)?;
            Resume::at(start)
        }
    };
    drive(host, start, false).map(drop).map_err(|mut throw| {
        let (machine, engine) = host.parts();
        engine
            .code
            .add_callers(machine.memory.registers().returns.unprotected(), &mut throw);
        throw
    })
}

/// Runs until `halt`. If `stops_at_floor`, it also stops before an instruction that reaches below the floor of the
/// return stack. Gives the place to go on from.
#[inline]
pub fn drive<H: Host>(host: &mut H, mut next: Resume, stops_at_floor: bool) -> Outcome<Resume> {
    loop {
        match drive_to_throw(host, next, stops_at_floor) {
            Ok(stop) => return Ok(stop),
            Err(throw) => next = Resume::at(deliver(host, throw)?),
        }
    }
}

fn drive_to_throw<H: Host>(
    host: &mut H,
    mut next: Resume,
    stops_at_floor: bool,
) -> Outcome<Resume> {
    loop {
        let (machine, engine) = host.parts();
        let registers = machine.memory.registers_mut();
        engine.code.publish(registers);
        registers.ip = engine.code.address(next.slot);
        registers.call_host = border::call_host::<H> as Service as *const ();
        if registers.fuel == 0 {
            registers.fuel = FUEL;
        }
        // SAFETY: the registers were just set, and `first` is the slot's own instruction or takes no argument.
        let pause = unsafe { inner::resume(border::lend(host), next.first) };
        let (machine, engine) = host.parts();
        let slot = engine.code.slot_at(machine.memory.registers().ip);
        if stops_at_floor && let Some(op) = engine.reaching_below_floor(machine, pause, slot) {
            return Ok(Resume {
                slot,
                first: Some(op),
            });
        }
        next = match pause {
            Pause::Halt => return Ok(Resume::at(slot)),
            Pause::Diverted => machine.take_mishap().map(|()| engine.diversion)?,
            Pause::Link => engine.link(machine)?,
            Pause::Prepare => engine
                .prepare(machine, slot)
                .map_err(|throw| throw.at(slot))?,
            Pause::Trap if machine.take_wish_for_stacks() => repeat_on_stacks(host, slot)?,
            Pause::Trap => engine.recover(machine, slot)?,
            Pause::Refused => engine.unfused(slot),
            Pause::Tick | Pause::Next => tick(host, slot).map(|()| Resume::at(slot))?,
        };
    }
}

/// Runs the direct word in a slot as any other word in Rust is run, so that its task can be parked.
#[cold]
fn repeat_on_stacks<H: Host>(host: &mut H, slot: u32) -> Outcome<Resume> {
    let (machine, engine) = host.parts();
    let instr = engine.instr_at(slot).ok_or(throw::INVALID_ADDRESS)?;
    let returns = &mut machine.memory.registers_mut().returns;
    returns
        .push(return_address(slot + 1))
        .ok_or(throw::RETURN_OVERFLOW)?;
    border::run_rust_word(host, DirectCall::unpack(instr.arg).word)?;
    Ok(Resume::RETURN)
}

/// Looks for an interrupt, and notes that time is spent at a slot.
pub fn tick<H: Host>(host: &mut H, slot: u32) -> Outcome {
    let (machine, engine) = host.parts();
    machine.memory.registers_mut().fuel = FUEL;
    machine.poll().map_err(|throw| throw.at(slot))?;
    if let Some(word) = engine
        .code
        .owner(slot)
        .filter(|_| engine.tier != Tier::Unoptimised)
    {
        engine.fuse(word);
        host.sample(slot);
    }
    Ok(())
}

/// Tries a primitive again whose address was outside flat memory, with mapped files within its reach.
fn apply_to_files(machine: &mut Machine, op: Op) -> bool {
    let (effect, ram, mut values) = (op.info().effect, machine.ram(), [0; MOST_OPERANDS]);
    let places = [(effect.data, 0), (effect.float, LOOSE_FLOATS)];
    let registers = machine.memory.registers();
    for (stack, (demand, first)) in [&registers.data, &registers.float].into_iter().zip(places) {
        values[first..][..demand.need as usize]
            .copy_from_slice(&stack.cells()[stack.depth() - demand.need as usize..]);
    }
    // SAFETY: the machine is not used until the primitive is done.
    let access = unsafe { Access::new(ram, true) };
    let operands = Loose {
        values: &mut values,
        access,
    };
    if op.visit_simple(operands) != Some(Ok(())) {
        return false;
    }
    let registers = machine.memory.registers_mut();
    [&mut registers.data, &mut registers.float]
        .into_iter()
        .zip(places)
        .all(|(stack, (demand, first))| {
            stack.rewind(stack.depth() - demand.need as usize);
            values[first..][..(demand.need + demand.net) as usize]
                .iter()
                .all(|&x| stack.push(x).is_some())
        })
}

impl Engine {
    /// Goes on with a slot's own instruction, whatever handler it has been given.
    pub fn unfused(&self, slot: u32) -> Resume {
        Resume {
            slot,
            first: self.instr_at(slot).map(|instr| instr.op),
        }
    }

    /// The instruction that has paused, if it did so for cells that lie below the floor of the return stack.
    #[inline]
    fn reaching_below_floor(&self, machine: &Machine, pause: Pause, slot: u32) -> Option<Op> {
        let registers = machine.memory.registers();
        let own = registers.returns.unprotected().len() as isize;
        match (pause, inner::cause_of_trap(registers)) {
            (Pause::Trap, (op, Trap::Misfit)) if op.info().effect.returns.need > own => Some(op),
            (Pause::Trap, (op, Trap::NotAMark)) => Some(op),
            (Pause::Prepare, _) if own == 0 && self.defers_to_primitive(machine, slot) => {
                Some(Op::TailExecute)
            }
            _ => None,
        }
    }

    /// Whether a slot is the end of a deferred word, and the token on the stack is that of a primitive.
    fn defers_to_primitive(&self, machine: &Machine, slot: u32) -> bool {
        let token = machine.stack().last().copied().unwrap_or_default();
        let word = machine.dictionary.resolve(WordId::of_token(token));
        word.index() < Op::ALL.len()
            && self
                .instr_at(slot)
                .is_some_and(|instr| instr.op == Op::TailExecute)
    }

    /// Goes on after a trap if that was only for an address in a mapped file.
    fn recover(&mut self, machine: &mut Machine, slot: u32) -> Outcome<Resume> {
        let (op, trap) = inner::cause_of_trap(machine.memory.registers());
        if trap != Trap::Address || !machine.memory.has_mapped() || !apply_to_files(machine, op) {
            return Err(self.explain_trap(machine, slot));
        }
        self.code.note_event(slot, Event::Mapped);
        Ok(Resume::at(slot + 1))
    }

    /// Gives threaded code to the word that was just called, and points the call at it.
    fn link(&mut self, machine: &Machine) -> Outcome<Resume> {
        let caller = machine
            .memory
            .registers()
            .returns
            .cells()
            .last()
            .and_then(|&cell| self.code.returns_to(cell));
        let call = caller.and_then(|slot| {
            Some((
                slot - 1,
                self.instr_at(slot - 1)
                    .filter(|instr| instr.op == Op::Call)?,
            ))
        });
        let (slot, instr) = call.ok_or(throw::INVALID_ADDRESS)?;
        let start = self.threaded(&machine.dictionary, WordId(instr.arg as u32))?;
        self.code.link(slot, start);
        Ok(Resume::at(start))
    }

    /// Checks the token that `execute` found, and records what it runs.
    fn prepare(&mut self, machine: &mut Machine, slot: u32) -> Outcome<Resume> {
        let token = machine.stack().last().copied().unwrap_or_default();
        let named = machine.dictionary.identify(token)?;
        let word = machine.dictionary.resolve(named);
        let code = match machine.dictionary.word(word)?.kind {
            Kind::Primitive(number) => number.into(),
            _ => self
                .threaded(&machine.dictionary, word)
                .map(|start| self.code.address(start))?,
        };
        let target = Target { token, code };
        self.code.set_target(named, target);
        let is_tail = self
            .instr_at(slot)
            .is_some_and(|instr| instr.op == Op::TailExecute);
        if is_tail && target.primitive().is_some() {
            // A deferred primitive runs in its caller: return first, then execute it there.
            machine.poll()?;
            let caller = machine
                .memory
                .registers_mut()
                .returns
                .pop()
                .and_then(|[cell]| self.code.returns_to(cell));
            let call = caller.ok_or(throw::INVALID_ADDRESS)? - 1;
            if call != stub::PRIMITIVE
                && self
                    .instr_at(call)
                    .is_none_or(|instr| instr.op != Op::Execute)
            {
                return Err(throw::INVALID_ADDRESS.into());
            }
            return Ok(Resume {
                slot: call,
                first: Some(Op::Execute),
            });
        }
        Ok(Resume {
            slot,
            first: Some(if is_tail {
                Op::TailExecute
            } else {
                Op::Execute
            }),
        })
    }
}
