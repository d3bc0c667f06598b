//! The border between Rust and native code: entering a unit, finishing its exits, and what it calls.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Interruption;
use super::backend::LARGEST_FRAME;
use super::stacks::DATA;
use crate::engine::instruction::{Simple, Visitor};
use crate::engine::operands::{Access, Loose};
use crate::engine::primitives::Op;
use crate::engine::run::{self, Resume, host_stack_pointer};
use crate::engine::{Engine, Host};
use crate::machine::dictionary::WordId;
use crate::machine::memory::Ram;
use crate::machine::throw::Outcome;
use crate::machine::{CELL, Cell, Machine};

/// In `Registers::exit`: a word written in Rust has left the stacks as they should be.
const NO_EXIT: usize = usize::MAX;

/// The data stack, as units take and give it.
#[repr(C)]
pub struct Data {
    sp: *mut Cell,
    top: Cell,
}

type Trampoline = unsafe extern "C" fn(*mut Cell, *mut Cell, Cell, Ram, usize) -> Data;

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
        machine.memory.signals().arm(return_limit, self.native.resources.as_ref().map_or(0, |resources| resources.layout.span as u64));
    }

    /// The trampoline and the code of the unit at a slot, if it can run now.
    fn entry_point(&mut self, machine: &Machine, slot: u32) -> Option<(usize, usize)> {
        let unit = self.unit_at(slot).or_else(|| {
            self.count_call(machine, self.code.owner(slot)?);
            self.unit_at(slot)
        });
        let (unit, registers) = (&self.native.units[unit?], machine.memory.registers());
        // Only a program that has tampered with the stacks gets to a loop without the cells that it has there.
        let (returns, locals) = unit.origin.depths;
        let is_whole = registers.returns.unprotected().len() >= returns && registers.locals.unprotected().len() >= locals;
        Some((self.native.resources.as_ref()?.trampoline?.0, unit.code)).filter(|_| is_whole && self.native.unavailable.is_none())
    }

    /// Does what an exit has left to do, and gives the slot where threaded code takes over.
    fn finish_exit(&mut self, machine: &mut Machine) -> Option<u32> {
        let registers = machine.memory.registers_mut();
        let [id, sp, rp, top] = registers.exit;
        let units = &self.native.units;
        let exit = &units[units.binary_search_by_key(&(id >> 32), |unit| unit.id).ok()?].exits[id as u32 as usize];
        (registers.data.top, registers.returns.top) = (registers.data.top.with_addr(sp), registers.returns.top.with_addr(rp));
        let mut stacks = [&mut registers.data, &mut registers.float, &mut registers.returns, &mut registers.locals];
        stacks.iter_mut().zip(exit.tops).for_each(|(stack, cells)| stack.top = stack.top.wrapping_offset(cells as isize));
        for &(stack, depth, x) in exit.constants.iter().chain(exit.passes_top.then_some(&(DATA, 0, top as Cell))) {
            // SAFETY: the unit had checked that it may use these cells.
            unsafe { stacks[stack].top.sub(depth).write(x) };
        }
        Some(exit.slot)
    }
}

/// Runs the unit that starts at a slot, and tells where threaded code goes on.
pub(in crate::engine) fn enter(mut host: &mut dyn Host, slot: u32) -> Outcome<Resume> {
    let (machine, engine) = host.parts();
    let Some((trampoline, code)) = engine.entry_point(machine, slot) else { return Ok(engine.unfused(slot)) };
    let (rp, ceiling) = (machine.memory.registers().returns.top, machine.memory.registers().returns.ceiling);
    // Each frame takes a cell of the return stack, except that of a jump, which is never followed by another.
    let frames = host_stack_pointer().saturating_sub(engine.stack_floor) / (2 * LARGEST_FRAME);
    let (outer_limit, poison) = (engine.native.return_limit, engine.native.poison());
    engine.arm(machine, ceiling.addr().min(rp.addr() + frames * CELL as usize) as u64);
    let (Data { sp, top }, ram) = (Data::take(machine), machine.memory.ram());
    // SAFETY: the trampoline and the unit were compiled for this machine with these signatures. `host` outlives
    // the call, and nothing else uses it or the memory meanwhile.
    let data = unsafe {
        let outer_host = std::mem::replace(&mut (*ram.registers()).host, (&raw mut host).cast());
        let data = std::mem::transmute::<usize, Trampoline>(trampoline)(sp, rp, top, ram, code);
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
        None => {}
    }
    let Some(slot) = engine.finish_exit(machine) else { return Ok(Resume::RETURN) };
    engine.native.stats.exits += 1;
    machine.poll().map_err(|throw| throw.at(slot))?;
    engine.note_exit(machine, slot);
    Ok(engine.unfused(slot))
}

/// Runs a word written in Rust for native code, whose return address is on the return stack.
///
/// # Safety
/// Only a unit that `enter` called may call this, with its own stacks and memory.
pub unsafe extern "C" fn call_host(sp: *mut Cell, rp: *mut Cell, top: Cell, ram: Ram, word: usize) -> Data {
    let host = unsafe { &mut **(*ram.registers()).host.cast::<&mut dyn Host>() };
    let (machine, engine) = host.parts();
    unsafe { Data { sp, top }.put(machine) };
    machine.memory.registers_mut().returns.top = rp;
    let (epoch, in_use) = (engine.native.epoch, engine.native.units.last().map_or(0, |unit| unit.end));
    let outer_pinned = engine.native.pinned;
    engine.native.pinned = outer_pinned.max(in_use);
    // A panic must not unwind through native frames, which have no tables for that.
    let outcome = catch_unwind(AssertUnwindSafe(|| run::call_host(host, WordId(word as u32))));
    let (machine, engine) = host.parts();
    engine.native.pinned = outer_pinned;
    engine.native.interruption = match outcome {
        Ok(Ok(())) if engine.native.epoch == epoch && engine.native.unavailable.is_none() => {
            engine.arm(machine, engine.native.return_limit);
            return Data::take(machine);
        }
        // The callers may have been dropped, so they go on in threaded code.
        Ok(Ok(())) => None,
        Ok(Err(throw)) => Some(Interruption::Throw(throw)),
        Err(payload) => Some(Interruption::Panic(payload)),
    };
    machine.memory.registers_mut().exit[0] = NO_EXIT;
    Data { sp: std::ptr::without_provenance_mut(engine.native.poison()), top: 0 }
}

/// Applies a primitive to `Registers::operands`, and gives 1 if it traps.
unsafe extern "C" fn apply<P: Simple>(ram: Ram) -> usize {
    // SAFETY: native code passes its own memory, and is not using it meanwhile.
    let mut operands = unsafe { Loose { values: &mut (*ram.registers()).operands, access: Access::new(ram) } };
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
