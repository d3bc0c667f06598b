//! The border between Rust and native code: entering a unit, finishing its exits, and what it calls.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Interruption;
use super::backend::LARGEST_FRAME;
use super::stacks::DATA;
use crate::engine::access::Access;
use crate::engine::instruction::{Simple, Visitor};
use crate::engine::operands::Loose;
use crate::engine::primitives::Op;
use crate::engine::run::{self, Resume, host_stack_pointer};
use crate::engine::{Engine, Host};
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::memory::Ram;
use crate::machine::throw::Outcome;
use crate::machine::{CELL, Cell, Machine};

/// After this many, a word is compiled again, cautiously.
const MOST_SHALLOW_EXITS: u32 = 200;

/// The data stack, as units take and give it.
#[repr(C)]
pub struct Data {
    sp: *mut Cell,
    top: Cell,
}

type UnitCode = unsafe extern "C" fn(*mut Cell, *mut Cell, Cell) -> Data;

impl Data {
    fn take(machine: &Machine) -> Self {
        let sp = machine.memory.registers().data.top;
        // SAFETY: the top of an empty stack is a spare cell.
        Data { sp, top: unsafe { sp.read() } }
    }

    /// # Safety
    /// `sp` must be inside the data stack.
    unsafe fn put(self, machine: &mut Machine) {
        unsafe { self.sp.write(self.top) };
        machine.memory.registers_mut().data.top = self.sp;
    }
}

impl Engine {
    fn arm(&mut self, machine: &Machine, return_limit: u64) {
        self.native.return_limit = return_limit;
        machine.memory.signals().arm(
            return_limit,
            self.native.resources.as_ref().map_or(0, |resources| resources.layout.span as u64),
            &machine.waiter,
        );
    }

    /// The code of the unit at a slot, if it can run now.
    fn entry_point(&mut self, machine: &Machine, slot: u32) -> Option<usize> {
        let unit = self.unit_at(slot).or_else(|| {
            self.count_call(machine, self.code.owner(slot)?);
            self.unit_at(slot)
        });
        let (unit, registers) = (&self.native.units[unit?], machine.memory.registers());
        // Only a program that has tampered with the stacks gets to a loop without the cells that it has there.
        let (returns, locals) = unit.origin.depths;
        let is_whole =
            registers.returns.unprotected().len() >= returns && registers.locals.unprotected().len() >= locals;
        Some(unit.code).filter(|_| is_whole && self.native.unavailable.is_none())
    }

    /// Does what an exit has left to do, and gives the slot where threaded code takes over.
    fn finish_exit(&mut self, machine: &mut Machine) -> Option<u32> {
        let registers = machine.memory.registers_mut();
        let [id, sp, rp, top] = registers.exit;
        let index = self.native.units.binary_search_by_key(&(id >> 32), |unit| unit.id).ok()?;
        let unit = &mut self.native.units[index];
        let exit = &unit.exits[id as u32 as usize];
        (registers.data.top, registers.returns.top) =
            (registers.data.top.with_addr(sp), registers.returns.top.with_addr(rp));
        let mut stacks = [&mut registers.data, &mut registers.float, &mut registers.returns, &mut registers.locals];
        stacks
            .iter_mut()
            .zip(exit.tops)
            .for_each(|(stack, cells)| stack.top = stack.top.wrapping_offset(cells as isize));
        for &(stack, depth, x) in exit.constants.iter().chain(exit.passes_top.then_some(&(DATA, 0, top as Cell))) {
            // SAFETY: the unit had checked that it may use these cells.
            unsafe { stacks[stack].top.sub(depth).write(x) };
        }
        let (slot, word) = (exit.slot, unit.origin.word);
        unit.shallow_exits = unit
            .shallow_exits
            .wrapping_add(u32::from(stacks.iter().zip(exit.needs).any(|(stack, need)| (stack.depth() as i32) < need)));
        if unit.shallow_exits == MOST_SHALLOW_EXITS && !unit.origin.is_cautious {
            self.profile(word).is_cautious = true;
            self.keep_units(index);
        }
        Some(slot)
    }
}

/// Runs the unit that starts at a slot, and tells where threaded code goes on.
pub(in crate::engine) fn enter(mut host: &mut dyn Host, slot: u32) -> Outcome<Resume> {
    let (machine, engine) = host.parts();
    let Some(code) = engine.entry_point(machine, slot) else { return Ok(engine.unfused(slot)) };
    let (rp, ceiling) = (machine.memory.registers().returns.top, machine.memory.registers().returns.ceiling);
    // Each frame takes a cell of the return stack, except that of a jump, which is never followed by another.
    let frames = host_stack_pointer().saturating_sub(engine.stack_floor) / (2 * LARGEST_FRAME);
    let (outer_limit, poison) = (engine.native.return_limit, engine.native.poison());
    engine.arm(machine, ceiling.addr().min(rp.addr() + frames * CELL as usize) as u64);
    let (Data { sp, top }, ram) = (Data::take(machine), machine.ram());
    // SAFETY: the unit was compiled for this machine with this signature. `host` outlives
    // the call, and nothing else uses it or the memory meanwhile.
    let data = unsafe {
        let outer_host = std::mem::replace(&mut (*ram.registers()).host, (&raw mut host).cast());
        let data = std::mem::transmute::<usize, UnitCode>(code)(sp, rp, top);
        (*ram.registers()).host = outer_host;
        data
    };
    let (machine, engine) = host.parts();
    engine.native.return_limit = outer_limit;
    if data.sp.addr() != poison {
        machine.memory.registers_mut().returns.top = rp;
        // SAFETY: a unit returns a checked pointer or the poison.
        unsafe { data.put(machine) };
        return Ok(Resume::RETURN);
    }
    match engine.native.interruption.take() {
        Some(Interruption::Throw(throw)) => return Err(throw),
        Some(Interruption::Panic(payload)) => resume_unwind(payload),
        Some(Interruption::Resume(place)) => return Ok(place),
        None => {}
    }
    let slot = engine.finish_exit(machine).ok_or(crate::machine::throw::INVALID_ADDRESS)?;
    engine.code.owner(slot).into_iter().for_each(|word| engine.native.stats.exited(word));
    machine.poll().map_err(|throw| throw.at(slot))?;
    Ok(engine.unfused(slot))
}

/// Does something in Rust for native code. If that gives a place, the native callers are unwound and
/// threaded code goes on there.
///
/// # Safety
/// Only a unit that `enter` called may lead here, with its own stacks and memory.
#[inline(always)]
unsafe fn excursion(
    data: Data,
    rp: *mut Cell,
    ram: Ram,
    action: impl FnOnce(&mut dyn Host) -> Outcome<Option<Resume>>,
) -> Data {
    let host = unsafe { &mut **(*ram.registers()).host.cast::<&mut dyn Host>() };
    let (machine, engine) = host.parts();
    unsafe { data.put(machine) };
    machine.memory.registers_mut().returns.top = rp;
    let (epoch, outer_pinned) = (engine.native.epoch, engine.native.pinned);
    engine.native.pinned = outer_pinned.max(engine.native.units.last().map_or(0, |unit| unit.end));
    // A panic must not unwind through native frames, which have no tables for that.
    let outcome = catch_unwind(AssertUnwindSafe(|| action(host)));
    let (machine, engine) = host.parts();
    engine.native.pinned = outer_pinned;
    engine.native.interruption = Some(match outcome {
        Ok(Ok(None)) if engine.native.epoch == epoch && engine.native.unavailable.is_none() => {
            engine.arm(machine, engine.native.return_limit);
            machine.ram();
            return Data::take(machine);
        }
        // Without a place, the callers may have been dropped meanwhile.
        Ok(Ok(place)) => Interruption::Resume(place.unwrap_or(Resume::RETURN)),
        Ok(Err(throw)) => Interruption::Throw(throw),
        Err(payload) => Interruption::Panic(payload),
    });
    Data { sp: std::ptr::without_provenance_mut(engine.native.poison()), top: 0 }
}

/// Calls a word written in Rust. See `excursion` for safety.
pub unsafe extern "C" fn call_host(sp: *mut Cell, rp: *mut Cell, top: Cell, ram: Ram, word: Cell) -> Data {
    unsafe { excursion(Data { sp, top }, rp, ram, |host| run::call_host(host, WordId::of_token(word)).map(|()| None)) }
}

/// Calls a word that has no native code. See `excursion` for safety.
pub unsafe extern "C" fn call_word(sp: *mut Cell, rp: *mut Cell, top: Cell, ram: Ram, word: Cell) -> Data {
    unsafe { excursion(Data { sp, top }, rp, ram, |host| run_threaded(host, WordId::of_token(word))) }
}

/// Executes a token that has no native code. See `excursion` for safety.
pub unsafe extern "C" fn call_token(sp: *mut Cell, rp: *mut Cell, top: Cell, ram: Ram, token: Cell) -> Data {
    let execute = |host: &mut dyn Host| {
        let (machine, engine) = host.parts();
        let word = machine.dictionary.identify(token).map(|word| machine.dictionary.resolve(word)).ok();
        let runs_in_place = |word: WordId| {
            machine
                .dictionary
                .word(word)
                .is_ok_and(|word| matches!(word.kind, Kind::Primitive(_) | Kind::Deferred | Kind::Unfinished))
        };
        match word {
            Some(word) if !runs_in_place(word) => return run_threaded(host, word),
            Some(word) => engine.note_miss(machine, word),
            None => {}
        }
        // Take the call back, and let threaded code execute the token.
        let after = machine.memory.registers_mut().returns.pop().and_then(|[address]| engine.code.returns_to(address));
        machine.push(token)?;
        Ok(after.map(|after| engine.unfused(after - 1)))
    };
    unsafe { excursion(Data { sp, top }, rp, ram, execute) }
}

/// Runs a word as threaded code, with its return address hidden. So it stops when it returns, or sooner if it
/// reaches for that address; then its native callers must give way to their frames on the return stack.
fn run_threaded(host: &mut dyn Host, word: WordId) -> Outcome<Option<Resume>> {
    let (machine, engine) = host.parts();
    let start = engine.threaded(&machine.dictionary, word)?;
    engine.note_miss(machine, word);
    let registers = machine.memory.registers_mut();
    let (returns, locals) = (registers.returns.protect(), registers.locals.top);
    let stop = run::drive(host, Resume::at(start), true);
    let registers = host.parts().0.memory.registers_mut();
    let is_balanced = registers.returns.reveal(returns) && registers.locals.top == locals;
    stop.map(|stop| Some(stop).filter(|stop| stop.first != Some(Op::Exit) || !is_balanced))
}

/// Applies a primitive to `Registers::operands`, and gives 1 if it traps.
unsafe extern "C" fn apply<P: Simple>(ram: Ram) -> usize {
    // SAFETY: native code passes its own memory, and is not using it meanwhile.
    let mut operands = unsafe { Loose { values: &mut (*ram.registers()).operands, access: Access::new(ram, true) } };
    P::apply(&mut operands).is_err().into()
}

/// The address of the function that native code calls for a primitive.
pub fn primitive_function(op: Op) -> usize {
    struct Address;
    impl Visitor for Address {
        type Output = usize;

        fn visit<P: Simple>(self) -> usize {
            apply::<P> as *const () as usize
        }
    }
    op.visit_simple(Address).unwrap_or_default()
}
