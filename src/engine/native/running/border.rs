//! The border between Rust and native code: entering a unit, finishing its exits, and what it calls.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::Interruption;
use crate::engine::access::Access;
use crate::engine::direct::Applied;
use crate::engine::instruction::{Simple, Visitor};
use crate::engine::native::emitting::{Callable, LARGEST_FRAME, Services};
use crate::engine::operands::{LOOSE_FLOATS, Loose};
use crate::engine::primitives::Op;
use crate::engine::run::{self, Resume, host_stack_pointer};
use crate::engine::{Engine, Host};
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::mapped::Touch;
use crate::machine::memory::Ram;
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::throw::Outcome;
use crate::machine::{CELL, Cell, Machine};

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
        Data {
            sp,
            top: unsafe { sp.read() },
        }
    }

    /// # Safety
    /// `sp` must be inside the data stack.
    unsafe fn put(self, machine: &mut Machine) {
        // SAFETY: the caller vouches for `sp`.
        unsafe { self.sp.write(self.top) };
        machine.memory.registers_mut().data.top = self.sp;
    }
}

impl Engine {
    fn arm(&mut self, machine: &Machine, return_limit: u64) {
        self.native.units.return_limit = return_limit;
        machine.memory.signals().arm(
            return_limit,
            self.native
                .units
                .resources
                .as_ref()
                .map_or(0, |resources| resources.layout.span as u64),
            &machine.waiter,
        );
    }

    /// The index of the unit at a slot, if it can run now.
    fn entry_point(&mut self, machine: &Machine, slot: u32) -> Option<usize> {
        let index = self.unit_at(slot).or_else(|| {
            self.count_call(machine, self.code.owner(slot)?);
            self.unit_at(slot)
        })?;
        let (unit, registers) = (&self.native.units.list[index], machine.memory.registers());
        // Only a program that has tampered with the stacks gets to a loop without the cells that it has there.
        let (returns, locals) = unit.origin.depths;
        let is_whole = registers.returns.unprotected().len() >= returns
            && registers.locals.unprotected().len() >= locals;
        Some(index).filter(|_| is_whole && self.native.units.unavailable.is_none())
    }
}

/// Runs the unit that starts at a slot, and tells where threaded code goes on.
pub(in crate::engine) fn enter(mut host: &mut dyn Host, slot: u32) -> Outcome<Resume> {
    let (machine, engine) = host.parts();
    let Some(index) = engine.entry_point(machine, slot) else {
        return Ok(engine.unfused(slot));
    };
    let code = engine.native.units.list[index].code;
    let (rp, ceiling) = (
        machine.memory.registers().returns.top,
        machine.memory.registers().returns.ceiling,
    );
    // Each frame takes a cell of the return stack, except that of a jump, which is never followed by another.
    let frames = host_stack_pointer().saturating_sub(engine.stack_floor) / (2 * LARGEST_FRAME);
    let (outer_limit, poison) = (
        engine.native.units.return_limit,
        engine.native.units.poison(),
    );
    engine.arm(
        machine,
        ceiling.addr().min(rp.addr() + frames * CELL as usize) as u64,
    );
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
    engine.native.units.return_limit = outer_limit;
    if data.sp.addr() != poison {
        machine.memory.registers_mut().returns.top = rp;
        // SAFETY: a unit returns a checked pointer or the poison.
        unsafe { data.put(machine) };
        return Ok(Resume::RETURN);
    }
    engine.note_bounce(index);
    match engine.native.units.interruption.take() {
        Some(Interruption::Throw(throw)) => return Err(throw),
        Some(Interruption::Panic(payload)) => resume_unwind(payload),
        Some(Interruption::Resume(place)) => return Ok(place),
        None if std::mem::take(&mut machine.memory.registers_mut().landing) != 0 => {
            return Ok(Resume::at(engine.native.units.handler));
        }
        None => {}
    }
    let slot = engine
        .finish_exit(machine)
        .ok_or(crate::machine::throw::INVALID_ADDRESS)?;
    engine
        .code
        .owner(slot)
        .into_iter()
        .for_each(|word| engine.native.units.stats.exited(word));
    if let Some(mishap) = machine.mishap.take() {
        return Err(engine.blame(machine, mishap.release(), Op::Direct, slot));
    }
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
    // SAFETY: `enter` has stored its host there, and does not use that until the unit returns.
    let host = unsafe { &mut **(*ram.registers()).host.cast::<&mut dyn Host>() };
    let (machine, engine) = host.parts();
    // SAFETY: a unit keeps `sp` inside the stack.
    unsafe { data.put(machine) };
    machine.memory.registers_mut().returns.top = rp;
    let (epoch, outer_pinned) = (engine.native.units.epoch, engine.native.units.pinned);
    engine.native.units.pinned =
        outer_pinned.max(engine.native.units.list.last().map_or(0, |unit| unit.end));
    // A panic must not unwind through native frames, which have no tables for that.
    let outcome = catch_unwind(AssertUnwindSafe(|| match action(host) {
        Ok(place) => Ok((place, false)),
        Err(throw) => crate::engine::catching::deliver(host, throw).map(|handler| {
            host.parts().1.native.units.handler = handler;
            (None, true)
        }),
    }));
    let (machine, engine) = host.parts();
    engine.native.units.pinned = outer_pinned;
    engine.native.units.interruption = match outcome {
        Ok(Ok((None, was_caught)))
            if engine.native.units.epoch == epoch && engine.native.units.unavailable.is_none() =>
        {
            engine.arm(machine, engine.native.units.return_limit);
            machine.ram();
            if !was_caught {
                return Data::take(machine);
            }
            let registers = machine.memory.registers_mut();
            registers.landing = registers.returns.top.addr();
            None
        }
        Ok(Ok((_, true))) => Some(Interruption::Resume(Resume::at(
            engine.native.units.handler,
        ))),
        // Without a place, the callers may have been dropped meanwhile.
        Ok(Ok((place, _))) => Some(Interruption::Resume(place.unwrap_or(Resume::RETURN))),
        Ok(Err(throw)) => Some(Interruption::Throw(throw)),
        Err(payload) => Some(Interruption::Panic(payload)),
    };
    Data {
        sp: std::ptr::without_provenance_mut(engine.native.units.poison()),
        top: 0,
    }
}

/// Throws the top of the stack for a slot. See `excursion` for safety.
unsafe extern "C" fn throw(sp: *mut Cell, rp: *mut Cell, top: Cell, ram: Ram, slot: Cell) -> Data {
    let action = |host: &mut dyn Host| {
        let (machine, engine) = host.parts();
        Err(engine.thrown(machine.pop()?, slot as u32))
    };
    // SAFETY: the caller's promise is the same.
    unsafe { excursion(Data { sp, top }, rp, ram, action) }
}

/// The pointer to a range of a mapped file, or null. Native code must pass its own memory.
unsafe extern "C" fn reach_file(ram: Ram, address: Cell, length: Cell, writes: Cell) -> *mut u8 {
    // SAFETY: native code is not using the memory meanwhile.
    unsafe {
        ram.mapped_window(
            address,
            length,
            if writes == 0 {
                Touch::Read
            } else {
                Touch::Write
            },
        )
    }
    .unwrap_or_default()
}

pub fn services() -> Services {
    Services {
        call_host: call_host as *const () as usize,
        call_token: call_token as *const () as usize,
        throw: throw as *const () as usize,
        reach_file: reach_file as *const () as usize,
        primitive: primitive_function,
    }
}

/// Calls a word written in Rust.
unsafe extern "C" fn call_host(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: only a unit calls this.
    unsafe {
        excursion(Data { sp, top }, rp, ram, |host| {
            run::call_host(host, WordId::of_token(word)).map(|()| None)
        })
    }
}

/// Calls a word that has no native code.
pub unsafe extern "C" fn call_word(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: only a unit calls this.
    unsafe {
        excursion(Data { sp, top }, rp, ram, |host| {
            run_threaded(host, WordId::of_token(word))
        })
    }
}

/// Runs a constant, a variable or a child of `does>`. A program may have too many of those to compile each.
/// See `excursion` for safety.
#[inline(always)]
unsafe fn call_child(data: Data, rp: *mut Cell, ram: Ram, token: Cell) -> Option<Data> {
    // SAFETY: `enter` has lent its host.
    let (machine, engine) =
        unsafe { &mut **(*ram.registers()).host.cast::<&mut dyn Host>() }.parts();
    let word = machine
        .dictionary
        .named_by(token)
        .filter(|_| data.sp < machine.memory.registers().data.ceiling)?;
    let (top, action) = match word.kind {
        Kind::Constant(x) => (x, None),
        Kind::Created => (word.body, None),
        Kind::Does(action) => (word.body, Some(action)),
        _ => return None,
    };
    // SAFETY: the stack has room for another cell.
    unsafe { data.sp.write(data.top) };
    let sp = data.sp.wrapping_add(1);
    let Some(action) = action else {
        return Some(Data { sp, top });
    };
    let Callable { code, .. } = engine.native.units.resources.as_ref()?.callable(action);
    // SAFETY: an entry of the table is empty, or a unit, or `call_word`.
    Some(unsafe {
        if code == 0 || code == call_word as *const () as usize {
            call_word(sp, rp, top, ram, action.0.into())
        } else {
            std::mem::transmute::<usize, UnitCode>(code)(sp, rp, top)
        }
    })
}

/// Executes a token that has no native code. See `excursion` for safety.
unsafe extern "C" fn call_token(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    token: Cell,
) -> Data {
    // SAFETY: the caller's promise is the same.
    if let Some(data) = unsafe { call_child(Data { sp, top }, rp, ram, token) } {
        return data;
    }
    let execute = |host: &mut dyn Host| {
        let (machine, engine) = host.parts();
        let word = machine
            .dictionary
            .identify(token)
            .map(|word| machine.dictionary.resolve(word))
            .ok();
        let runs_in_place = |word: WordId| {
            machine.dictionary.word(word).is_ok_and(|word| {
                matches!(
                    word.kind,
                    Kind::Primitive(_) | Kind::Deferred | Kind::Unfinished
                )
            })
        };
        match word {
            Some(word) if !runs_in_place(word) => return run_threaded(host, word),
            Some(word) => engine.note_miss(machine, word),
            None => {}
        }
        // Take the call back, and let threaded code execute the token.
        let after = machine
            .memory
            .registers_mut()
            .returns
            .pop()
            .and_then(|[address]| engine.code.returns_to(address));
        machine.push(token)?;
        Ok(after.map(|after| engine.unfused(after - 1)))
    };
    // SAFETY: only a unit calls this.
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

/// Applies a primitive. Native code passes its own memory, and sets only the arguments that the primitive takes.
unsafe extern "C" fn apply<P: Simple>(
    ram: Ram,
    a: Cell,
    b: Cell,
    c: Cell,
    d: Cell,
    e: Cell,
    x: f64,
    y: f64,
) -> Applied {
    let (data, float) = (P::EFFECT.data, P::EFFECT.float);
    let mut values = [0; MOST_OPERANDS];
    values[..5].copy_from_slice(&[a, b, c, d, e]);
    values[LOOSE_FLOATS..][..2].copy_from_slice(&[x, y].map(|r| r.to_bits() as Cell));
    // SAFETY: native code is not using the memory meanwhile.
    let trapped = P::apply(&mut Loose {
        values: &mut values,
        access: unsafe { Access::new(ram, true) },
    })
    .is_err();
    let (cells, floats) = (
        (data.need + data.net) as usize,
        (float.need + float.net) as usize,
    );
    if cells + floats > 1 {
        // SAFETY: as above.
        let operands = unsafe { &mut (*ram.registers()).operands };
        operands[..cells].copy_from_slice(&values[..cells]);
        operands[LOOSE_FLOATS..][..floats].copy_from_slice(&values[LOOSE_FLOATS..][..floats]);
    }
    let first = if cells + floats == 0 {
        0
    } else {
        values[if cells > 0 { 0 } else { LOOSE_FLOATS }]
    };
    Applied {
        first,
        failed: trapped.into(),
    }
}

/// The address of the function that native code calls for a primitive.
fn primitive_function(op: Op) -> usize {
    struct Address;
    impl Visitor for Address {
        type Output = usize;

        fn visit<P: Simple>(self) -> usize {
            debug_assert!(P::EFFECT.data.need <= 5 && P::EFFECT.float.need <= 2);
            apply::<P> as *const () as usize
        }
    }
    op.visit_simple(Address).unwrap_or_default()
}
