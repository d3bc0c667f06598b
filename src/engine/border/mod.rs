//! How code that has the stacks in the processor's registers calls Rust. Handlers and native code share it.
//!
//! A callee that cannot simply return *diverts* its callers: it leaves the stacks in `Registers` and a place in
//! `Engine::diversion`, and gives a null pointer. The callers return that too, as far as a handler, or as far as the
//! native word that has the handler of a throw. Their return addresses are on the real return stack, so threaded
//! code can finish them.

pub mod pausing;

use super::Host;
use super::catching::deliver;
use super::code::stub;
use super::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::memory::Ram;
use crate::machine::throw::{Mishap, Outcome};
use crate::machine::{Cell, Machine};

/// Where the inner interpreter goes on, and with which instruction if not the slot's own handler.
#[derive(Clone, Copy)]
pub struct Resume {
    pub slot: u32,
    pub first: Option<Op>,
}

impl Resume {
    pub const fn at(slot: u32) -> Self {
        Resume { slot, first: None }
    }

    /// Return to the address on top of the return stack.
    pub const RETURN: Resume = Resume::at(stub::EXIT);
}

/// The data stack, in two registers.
#[repr(C)]
pub struct Data {
    pub sp: *mut Cell,
    pub top: Cell,
}

/// Takes the data stack's pointer, the return stack's, and the top of the data stack.
pub type NativeCode = unsafe extern "C" fn(*mut Cell, *mut Cell, Cell) -> Data;
/// The same, with the memory and an argument.
pub type Service = unsafe extern "C" fn(*mut Cell, *mut Cell, Cell, Ram, Cell) -> Data;

impl Data {
    pub const DIVERTED: Data = Data {
        sp: std::ptr::null_mut(),
        top: 0,
    };

    #[inline(always)]
    fn take(machine: &Machine) -> Self {
        let sp = machine.memory.registers().data.top;
        // SAFETY: the top of an empty stack is a spare cell.
        let top = unsafe { sp.read() };
        Data { sp, top }
    }

    /// Puts both stacks where Rust finds them.
    ///
    /// # Safety
    /// They must be the true ones of that memory, which nothing else may be using.
    #[inline(always)]
    pub unsafe fn put(self, rp: *mut Cell, ram: Ram) {
        // SAFETY: the caller has promised that.
        unsafe {
            self.sp.write(self.top);
            ((*ram.registers()).data.top, (*ram.registers()).returns.top) = (self.sp, rp);
        }
    }
}

/// Makes a host the one that running code reaches, and gives that code's memory.
#[inline(always)]
pub fn lend<H: Host>(host: &mut H) -> Ram {
    let ram = host.parts().0.ram();
    // SAFETY: no reference to the registers is alive.
    unsafe { (*ram.registers()).host = std::ptr::from_mut(host).cast() };
    ram
}

/// Does something in Rust for running code. If that gives a place, threaded code goes on there.
///
/// # Safety
/// Only code that `drive` runs for an `H` may lead here, with its own memory, and its stacks in the registers.
#[inline(always)]
pub unsafe fn excursion<H: Host>(
    ram: Ram,
    action: impl FnOnce(&mut H) -> Outcome<Option<Resume>>,
) -> Data {
    // SAFETY: `drive` has lent it, and waits.
    let host = unsafe { &mut *(*ram.registers()).host.cast::<H>() };
    host.parts().0.settle();
    let (epoch, mut has_landed) = (host.parts().1.epoch, false);
    let outcome = Mishap::contain(|| {
        action(host).or_else(|throw| {
            let handler = deliver(host, throw)?;
            has_landed = true;
            Ok(Some(Resume::at(handler)))
        })
    });
    let (machine, engine) = host.parts();
    let are_callers_valid = engine.epoch == epoch;
    let data = match outcome {
        Ok(None) if are_callers_valid => Data::take(machine),
        outcome => {
            match outcome {
                Ok(place) => engine.diversion = place.unwrap_or(Resume::RETURN),
                Err(mishap) => machine.mishap = Some(mishap),
            }
            let registers = machine.memory.registers_mut();
            let can_land = has_landed && are_callers_valid;
            registers.landing = if can_land {
                registers.returns.top.addr()
            } else {
                0
            };
            Data::DIVERTED
        }
    };
    lend(host);
    data
}

/// The `Service` that throws the top of the stack for a slot.
///
/// # Safety
/// See `excursion`.
#[cfg(feature = "jit")]
pub unsafe extern "C" fn throw<H: Host>(
    sp: *mut Cell,
    rp: *mut Cell,
    code: Cell,
    ram: Ram,
    slot: Cell,
) -> Data {
    // SAFETY: the caller's promise is the same, and the code is on the data stack.
    let host = unsafe {
        ((*ram.registers()).data.top, (*ram.registers()).returns.top) = (sp.sub(1), rp);
        &mut *(*ram.registers()).host.cast::<H>()
    };
    host.parts().0.settle();
    let outcome = super::catching::throw_at(host, code, slot as u32);
    let (machine, engine) = host.parts();
    let registers = machine.memory.registers_mut();
    match outcome {
        Ok(handler) => {
            (engine.diversion, registers.landing) =
                (Resume::at(handler), registers.returns.top.addr())
        }
        Err(throw) => (machine.mishap, registers.landing) = (Some(Mishap::Throw(throw)), 0),
    }
    lend(host);
    Data::DIVERTED
}

/// Runs a word written in Rust. If it fails, it gives back the cells that it took, as primitives do.
#[inline(always)]
pub(super) fn run_rust_word<H: Host>(host: &mut H, word: WordId) -> Outcome {
    let machine = host.parts().0;
    let (depth, nestings) = (machine.stack().len(), machine.task.nestings_begun);
    host.call(word).map_err(|mut throw| {
        let machine = host.parts().0;
        if machine.task.nestings_begun == nestings && machine.unwinding.is_none() {
            throw.culprit.get_or_insert(word);
            machine.memory.registers_mut().data.rewind(depth);
        }
        throw
    })
}

/// The `Service` that calls a word written in Rust.
///
/// # Safety
/// See `excursion`.
#[inline(never)]
pub unsafe extern "C" fn call_host<H: Host>(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: the caller's promise is the same.
    unsafe {
        Data { sp, top }.put(rp, ram);
        excursion(ram, |host: &mut H| {
            run_rust_word(host, WordId(word as u32)).map(|()| None)
        })
    }
}
