//! The loop around the inner interpreter, which does whatever threaded code cannot do by itself.

use super::access::Access;
use super::code::{Target, return_address, stub};
use super::inner::{self, Pause};
use super::operands::{LOOSE_FLOATS, Loose, Trap};
use super::primitives::Op;
use super::{Engine, Host, Tier};
use crate::machine::Machine;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::throw::{self, Outcome, Throw};

/// Jumps between two ticks. Primes, so that ticks do not fall in step with a loop.
const FUEL: usize = 4093;
const FUEL_WHILE_PROFILING: usize = 509;

/// Where the inner interpreter goes on, and with which instruction if not the slot's own handler.
#[derive(Clone, Copy)]
pub(super) struct Resume {
    pub slot: u32,
    pub first: Option<Op>,
}

impl Resume {
    pub fn at(slot: u32) -> Self {
        Resume { slot, first: None }
    }

    /// Return to the address on top of the return stack.
    pub const RETURN: Resume = Resume {
        slot: stub::EXIT,
        first: None,
    };
}

#[inline(always)]
pub(super) fn host_stack_pointer() -> usize {
    let probe = 0u8;
    std::ptr::from_ref(std::hint::black_box(&probe)).addr()
}

/// Runs `action`, which may run words, without letting them reach the frames of those already running.
pub fn nested<H: Host + ?Sized, T>(
    host: &mut H,
    action: impl FnOnce(&mut H) -> Outcome<T>,
) -> Outcome<T> {
    let (machine, engine) = host.parts();
    let stack_pointer = host_stack_pointer();
    if engine.nesting == 0 {
        engine.stack_floor = stack_pointer.saturating_sub(machine.limits.host_stack);
    } else if stack_pointer < engine.stack_floor {
        let message = format!(
            "`evaluate` and `include` are nested too deeply: {} levels",
            engine.nesting
        );
        return Err(Throw::new(throw::RETURN_OVERFLOW, message));
    }
    engine.nesting += 1;
    engine.nestings_begun += 1;
    let registers = machine.memory.registers_mut();
    let (returns, locals) = (registers.returns.protect(), registers.locals.protect());
    let outcome = action(host);
    let (machine, engine) = host.parts();
    engine.nesting -= 1;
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
        Kind::Host(_) => return call_host(host, word),
        Kind::Constant(x) => return machine.push(x),
        Kind::Created => return machine.push(header.body),
        Kind::Primitive(number) => Resume {
            slot: stub::PRIMITIVE,
            first: Some(Op::ALL[number as usize]),
        },
        _ => {
            let start = engine.threaded(&machine.dictionary, word)?;
            machine
                .memory
                .registers_mut()
                .returns
                .push(return_address(stub::HALT))
                .ok_or(throw::RETURN_OVERFLOW)?;
            Resume::at(start)
        }
    };
    drive(host, start, false).map(drop).map_err(|mut throw| {
        let (machine, engine) = host.parts();
        engine.add_callers(machine.memory.registers().returns.unprotected(), &mut throw);
        throw
    })
}

/// Runs until `halt`. If `stops_at_misfit`, it also stops before an instruction that the stacks do not fit.
/// Gives the place to go on from.
pub(super) fn drive(
    host: &mut dyn Host,
    mut next: Resume,
    stops_at_misfit: bool,
) -> Outcome<Resume> {
    loop {
        match drive_to_throw(host, next, stops_at_misfit) {
            Ok(stop) => return Ok(stop),
            Err(throw) => next = Resume::at(super::catching::deliver(host, throw)?),
        }
    }
}

fn drive_to_throw(host: &mut dyn Host, mut next: Resume, stops_at_misfit: bool) -> Outcome<Resume> {
    loop {
        let (machine, engine) = host.parts();
        let registers = machine.memory.registers_mut();
        engine.code.publish(registers);
        registers.ip = engine.code.address(next.slot);
        if registers.fuel == 0 {
            registers.fuel = if engine.tier == Tier::Native {
                FUEL_WHILE_PROFILING
            } else {
                FUEL
            };
        }
        // SAFETY: the registers were just set, and `first` is the slot's own instruction or takes no argument.
        let pause = unsafe { inner::resume(machine.ram(), next.first) };
        let slot = engine.code.slot_at(machine.memory.registers().ip);
        next = match pause {
            Pause::Halt => return Ok(Resume::at(slot)),
            Pause::Host => {
                let word = WordId(engine.code.arg(slot) as u32);
                call_host(host, word).map(|()| Resume::RETURN)?
            }
            Pause::Link => engine.link(machine)?,
            Pause::Prepare => engine
                .prepare(machine, slot)
                .map_err(|throw| throw.at(slot))?,
            Pause::Trap => match inner::cause_of_trap(machine.memory.registers()) {
                (op, Trap::Misfit) if stops_at_misfit => {
                    return Ok(Resume {
                        slot,
                        first: Some(op),
                    });
                }
                (op, Trap::Address)
                    if machine.memory.has_mapped() && apply_to_files(machine, op) =>
                {
                    engine.code.note_event(slot);
                    Resume::at(slot + 1)
                }
                _ => return Err(engine.explain_trap(machine, slot)),
            },
            #[cfg(feature = "jit")]
            Pause::Native => super::native::enter(host, slot)?,
            #[cfg(not(feature = "jit"))]
            Pause::Native => engine.unfused(slot),
            _ => engine.tick(machine, slot).map_err(|throw| throw.at(slot))?,
        };
    }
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
    if op.visit_simple(Loose {
        values: &mut values,
        access: unsafe { Access::new(ram, true) },
    }) != Some(Ok(()))
    {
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

/// Runs a word written in Rust. If it fails, it gives back the cells that it took, as primitives do.
pub(super) fn call_host<H: Host + ?Sized>(host: &mut H, word: WordId) -> Outcome {
    let (machine, engine) = host.parts();
    let (depth, nestings) = (machine.stack().len(), engine.nestings_begun);
    host.call(word).map_err(|mut throw| {
        let (machine, engine) = host.parts();
        if engine.nestings_begun == nestings && machine.unwinding.is_none() {
            throw.culprit.get_or_insert(word);
            machine.memory.registers_mut().data.rewind(depth);
        }
        throw
    })
}

impl Engine {
    /// Goes on with a slot's own instruction, whatever handler it has been given.
    pub(super) fn unfused(&self, slot: u32) -> Resume {
        Resume {
            slot,
            first: self.instr_at(slot).map(|instr| instr.op),
        }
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

    fn tick(&mut self, machine: &mut Machine, slot: u32) -> Outcome<Resume> {
        machine.poll()?;
        #[cfg_attr(not(feature = "jit"), expect(clippy::collapsible_if))]
        if let Some(word) = self.code.owner(slot) {
            if matches!(self.tier, Tier::Threaded | Tier::Native) && !self.entry(word).fused {
                self.fuse(word);
            }
            #[cfg(feature = "jit")]
            self.sample(machine, slot);
        }
        Ok(Resume::at(slot))
    }
}
