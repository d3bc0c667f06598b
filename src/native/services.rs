//! The functions in Rust that native code calls. See `engine::border` for how they return, and for their safety.

use super::emitting::ExitName;
use super::layout::{Callable, Layout, Services};
use super::leaving::{self, Frame};
use super::state::{Owner, Part};
use crate::engine::access::Access;
use crate::engine::border::{self, Data, Resume, excursion};
use crate::engine::direct::Applied;
use crate::engine::instruction::{Simple, Visitor};
use crate::engine::operands::{LOOSE_FLOATS, Loose};
use crate::engine::primitives::Op;
use crate::engine::run;
use crate::machine::Cell;
use crate::machine::dictionary::{Kind, WordId};
use crate::machine::mapped::Touch;
use crate::machine::memory::Ram;
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::throw::{self, Outcome};

pub fn of<H: Owner>() -> Services {
    Services {
        call_host: border::call_host::<H> as *const () as usize,
        call_threaded: call_threaded::<H> as *const () as usize,
        throw: border::throw::<H> as *const () as usize,
        leave_quick: leave_quick::<H> as *const () as usize,
        leave_optimised: leave_optimised::<H> as *const () as usize,
        learn_token: learn_token::<H> as *const () as usize,
        reach_file: reach_file as *const () as usize,
        primitive: primitive_function,
    }
}

/// Gives a token its `Callable`, and tells whether that was possible. Native code must pass its own memory.
unsafe extern "C" fn learn_token<H: Owner>(ram: Ram, token: Cell) -> usize {
    // SAFETY: `drive` has lent its host, and this leaves the stacks alone.
    let host = unsafe { &mut *(*ram.registers()).host.cast::<H>() };
    let is_learnt = host.tiers().learn_token(token);
    border::lend(host);
    is_learnt.into()
}

fn run_threaded<H: Owner>(host: &mut H, word: WordId) -> Outcome<Option<Resume>> {
    let mut tiers = host.tiers();
    let word = tiers.machine.dictionary.resolve(word);
    let header = tiers.machine.dictionary.word(word)?;
    if header.kind == Kind::Deferred {
        let token = tiers.machine.memory.fetch(header.body)?;
        tiers.learn_token(token);
    }
    let start = tiers.engine.threaded(&tiers.machine.dictionary, word)?;
    tiers.note_miss(word);
    let registers = tiers.machine.memory.registers();
    let frame = Frame {
        returns: registers.returns.top,
        locals: registers.locals.top,
    };
    leaving::finish(host, Resume::at(start), frame)
}

/// The code of a `Callable` whose word has none of its own.
unsafe extern "C" fn call_threaded<H: Owner>(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    callable: *const Callable,
) -> Data {
    // SAFETY: such an entry links to the layout, and native code passes its own stacks.
    unsafe {
        let layout: &Layout = &*std::ptr::with_exposed_provenance((*callable).link);
        let word = WordId(((callable.addr() - layout.callables) / size_of::<Callable>()) as u32);
        let ram = Ram::at(layout.memory as usize);
        Data { sp, top }.put(rp, ram);
        excursion(ram, |host: &mut H| run_threaded(host, word))
    }
}

/// Lets a diversion pass a unit that starts at a slot, or has its exit there.
#[inline(always)]
unsafe fn pass<H: Owner>(ram: Ram, slot: u32, is_quick: bool) -> Data {
    #[cold]
    #[inline(never)]
    fn count_trick<H: Owner>(host: &mut H, slot: u32, is_quick: bool) {
        let mut tiers = host.tiers();
        tiers.machine.settle();
        tiers.native.is_tricked = false;
        if let Some(word) = tiers.engine.code.owner(slot)
            && let Some(shape) = tiers.shape(word)
        {
            let part = if is_quick {
                Part::Quick
            } else {
                Part::From((slot - shape.start) as usize)
            };
            tiers.count_exit(word, part, None);
        }
        tiers.machine.memory.registers_mut().landing = 0;
    }
    // SAFETY: `drive` has lent its host.
    let host = unsafe { &mut *(*ram.registers()).host.cast::<H>() };
    if host.tiers().native.is_tricked {
        count_trick(host, slot, is_quick);
    }
    Data::DIVERTED
}

fn leave_quick_at<H: Owner>(
    host: &mut H,
    base: *mut Cell,
    slot: u32,
    is_tick: bool,
) -> Outcome<Option<Resume>> {
    let mut tiers = host.tiers();
    let word = tiers
        .engine
        .code
        .owner(slot)
        .ok_or(throw::INVALID_ADDRESS)?;
    let shape = tiers
        .native
        .profiles
        .get(word)
        .and_then(|profile| profile.shape.as_ref());
    let depths = shape
        .and_then(|shape| shape.depths[(slot - shape.start) as usize])
        .ok_or(throw::INVALID_ADDRESS)?;
    tiers.machine.memory.registers_mut().returns.top = base.wrapping_add(depths.returns as usize);
    let place = if is_tick {
        run::tick(host, slot).map(|()| Resume::at(slot))?
    } else {
        tiers.note_exit(word, Part::Quick, slot)?
    };
    leaving::go_on(host, place, base, depths.locals)
}

/// Takes an exit of quick code, which has stored all but the top of the stack.
unsafe extern "C" fn leave_quick<H: Owner>(
    sp: *mut Cell,
    base: *mut Cell,
    top: Cell,
    ram: Ram,
    slot: u32,
    is_tick: u32,
) -> Data {
    // SAFETY: native code passes its own memory and stacks.
    unsafe {
        if sp.is_null() {
            return pass::<H>(ram, slot, true);
        }
        Data { sp, top }.put(base, ram);
        excursion(ram, |host: &mut H| {
            leave_quick_at(host, base, slot, is_tick != 0)
        })
    }
}

fn leave_optimised_at<H: Owner>(
    host: &mut H,
    base: *mut Cell,
    top: Cell,
    name: ExitName,
) -> Outcome<Option<Resume>> {
    let mut tiers = host.tiers();
    let word = tiers
        .engine
        .code
        .owner(name.unit)
        .ok_or(throw::INVALID_ADDRESS)?;
    let shape = tiers.shape(word).ok_or(throw::INVALID_ADDRESS)?;
    let part = Part::From((name.unit - shape.start) as usize);
    let unit = tiers
        .native
        .units
        .get(&(word, part))
        .ok_or(throw::INVALID_ADDRESS)?;
    let exit = &unit.exits[name.index as usize];
    // SAFETY: the unit has just taken this exit.
    unsafe { exit.complete(tiers.machine.memory.registers_mut(), top) };
    let (slot, locals) = (exit.slot, exit.locals);
    let place = tiers.note_exit(word, part, slot)?;
    leaving::go_on(host, place, base, locals)
}

/// Takes an exit of optimised code.
unsafe extern "C" fn leave_optimised<H: Owner>(
    sp: *mut Cell,
    rp: *mut Cell,
    top: Cell,
    ram: Ram,
    name: ExitName,
    base: *mut Cell,
) -> Data {
    #[inline(never)]
    unsafe extern "C" fn take_exit<H: Owner>(
        base: *mut Cell,
        name: ExitName,
        top: Cell,
        ram: Ram,
    ) -> Data {
        // SAFETY: see below.
        unsafe {
            excursion(ram, |host: &mut H| {
                leave_optimised_at(host, base, top, name)
            })
        }
    }
    // SAFETY: native code passes its own memory, and the pointers that `Exit::complete` starts from.
    unsafe {
        if sp.is_null() {
            return pass::<H>(ram, name.unit, false);
        }
        ((*ram.registers()).data.top, (*ram.registers()).returns.top) = (sp, rp);
        take_exit::<H>(base, name, top, ram)
    }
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
    let access = unsafe { Access::new(ram, true) };
    let mut operands = Loose {
        values: &mut values,
        access,
    };
    let trapped = P::apply(&mut operands).is_err();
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
