//! The inner interpreter: its registers, and how one slot of threaded code leads to the next.
//!
//! Every handler checks the stacks and addresses that it uses, so any slot is a safe place to go on from,
//! whatever a program has done to the return stack.

use super::access::Access;
use super::instruction::{Declared, Demand, Effect, Simple};
use super::operands::{Operands, Trap};
use super::primitives::Op;
use crate::machine::memory::Ram;
use crate::machine::registers::Registers;
use crate::machine::{Cell, Machine};

/// The arguments are the fields of `Cpu`, which so stay in the processor's registers.
pub type Handler = unsafe fn(*mut Slot, *mut Cell, Cell, *mut Cell, Ram, usize);

/// One instruction of threaded code. A superinstruction takes over the handler of its first slot and
/// leaves the later slots whole, so they remain valid places to jump to.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Slot {
    pub handler: Handler,
    pub arg: Cell,
}

/// Why the inner interpreter returned to the engine.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub enum Pause {
    /// Only without tail calls: the next slot is due.
    Next,
    Halt,
    /// The fuel ran out: time to look for interrupts and for hot code.
    Tick,
    /// A callee has left the stacks in the registers, and the place to go on from with the engine.
    Diverted,
    Link,
    /// `execute` met a token that has no target yet.
    Prepare,
    /// The stacks lack cells that the native code of the slot counts on.
    Refused,
    Trap,
}

impl Pause {
    const ALL: [Pause; 8] = {
        use Pause::*;
        [Next, Halt, Tick, Diverted, Link, Prepare, Refused, Trap]
    };
}

/// What follows an instruction.
pub enum Flow {
    Next,
    /// `ip` was set.
    Jumped,
    /// Run this primitive as if it stood in the current slot.
    Become(Op),
    Pause(Pause),
    Trap(Trap),
}

pub struct Cpu {
    pub ip: *mut Slot,
    /// Where `tos` belongs. The cells below it are up to date.
    pub sp: *mut Cell,
    pub tos: Cell,
    pub rp: *mut Cell,
    pub ram: Ram,
    /// Jumps left until the next `Pause::Tick`.
    pub fuel: usize,
}

impl Cpu {
    #[inline(always)]
    #[allow(clippy::mut_from_ref)]
    pub fn registers(&self) -> &mut Registers {
        // SAFETY: nothing else uses them while the inner interpreter runs, and no result is kept.
        unsafe { &mut *self.ram.registers() }
    }

    #[inline(always)]
    pub fn arg(&self) -> Cell {
        // SAFETY: `ip` points at a slot.
        unsafe { (*self.ip).arg }
    }

    #[inline(always)]
    pub fn fits(&self, effect: Effect) -> bool {
        #[inline(always)]
        fn fits_one(demand: Demand, top: *mut Cell, floor: *mut Cell, ceiling: *mut Cell) -> bool {
            (demand.need == 0 || top.wrapping_offset(1 - demand.need) > floor)
                && (demand.room == 0 || top.wrapping_offset(demand.room - 1) < ceiling)
        }
        let Registers {
            data,
            returns,
            float,
            ..
        } = self.registers();
        fits_one(effect.data, self.sp, data.floor, data.ceiling)
            && fits_one(effect.returns, self.rp, returns.floor, returns.ceiling)
            && fits_one(effect.float, float.top, float.floor, float.ceiling)
    }

    #[inline(always)]
    unsafe fn run(self, handler: Handler) {
        // SAFETY: a handler checks all that it uses, and these are the true registers.
        unsafe { handler(self.ip, self.sp, self.tos, self.rp, self.ram, self.fuel) }
    }

    #[inline(always)]
    unsafe fn dispatch(self) {
        #[cfg(tail_calls)]
        // SAFETY: code ends in a jump, so `ip` points at a slot.
        unsafe {
            let handler = (*self.ip).handler;
            self.run(handler)
        }
        #[cfg(not(tail_calls))]
        self.pause(Pause::Next, 0)
    }

    #[inline(always)]
    fn pause(self, pause: Pause, cause: usize) {
        #[inline(never)]
        #[cold]
        fn save(ip: *mut Slot, sp: *mut Cell, tos: Cell, rp: *mut Cell, ram: Ram, cause: usize) {
            // SAFETY: `sp` is inside the stack or at its floor, which is mapped too.
            let registers = unsafe {
                sp.write(tos);
                &mut *ram.registers()
            };
            (registers.ip, registers.cause) = (ip.expose_provenance(), cause);
            (registers.data.top, registers.returns.top) = (sp, rp);
        }
        self.registers().fuel = self.fuel;
        // With a handler's own arguments and no result, this is a jump, and handlers need no frame.
        save(
            self.ip,
            self.sp,
            self.tos,
            self.rp,
            self.ram,
            cause << 8 | pause as usize,
        )
    }

    /// Acts on what an instruction asked for; `next` goes on after `Flow::Next`.
    #[inline(always)]
    unsafe fn follow(mut self, flow: Flow, op: Op, next: unsafe fn(Cpu)) {
        match flow {
            Flow::Next => {
                self.ip = self.ip.wrapping_add(1);
                // SAFETY: the caller has checked the stacks for the whole sequence.
                unsafe { next(self) }
            }
            Flow::Jumped => {
                self.fuel -= 1;
                if self.fuel == 0 {
                    self.pause(Pause::Tick, 0)
                } else {
                    // SAFETY: a jump has checked that its target is a slot.
                    unsafe { self.dispatch() }
                }
            }
            // SAFETY: a primitive with a token ignores the argument of its slot.
            Flow::Become(primitive) => unsafe { self.run(primitive.handler()) },
            Flow::Pause(Pause::Diverted) => self.registers().cause = Pause::Diverted as usize,
            Flow::Pause(pause) => self.pause(pause, 0),
            Flow::Trap(trap) => self.pause(Pause::Trap, (op as usize) << 8 | trap as usize),
        }
    }
}

/// The instruction and the trap behind a `Pause::Trap`.
#[inline]
pub fn cause_of_trap(registers: &Registers) -> (Op, Trap) {
    (
        Op::ALL[registers.cause >> 16],
        Trap::ALL[registers.cause >> 8 & 0xff],
    )
}

impl Operands for Cpu {
    #[inline(always)]
    fn peek<const N: usize>(&self) -> [Cell; N] {
        // SAFETY: `fits` has checked the effect that the primitive declares.
        let mut items = unsafe { top_items(self.sp) };
        if let Some(top) = items.last_mut() {
            *top = self.tos;
        }
        items
    }

    #[inline(always)]
    fn peek_floats<const N: usize>(&self) -> [f64; N] {
        // SAFETY: as in `peek`.
        unsafe { top_items(self.registers().float.top.cast()) }
    }

    #[inline(always)]
    fn peek_returns<const N: usize>(&self) -> [Cell; N] {
        // SAFETY: as in `peek`.
        unsafe { top_items(self.rp) }
    }

    #[inline(always)]
    fn replace<const N: usize>(
        &mut self,
        Demand {
            need: taken, kept, ..
        }: Demand,
        results: [Cell; N],
    ) {
        if taken == 0 && N > 0 {
            // SAFETY: as in `peek`.
            unsafe { self.sp.write(self.tos) };
        }
        // Memory has the items that stay, except the old top.
        let saved = kept.min((taken as usize).saturating_sub(1));
        self.sp = self.sp.wrapping_offset(N as isize - taken);
        match results.split_last() {
            Some((&top, rest)) => {
                // SAFETY: as in `peek`.
                unsafe { write_items(self.sp.wrapping_sub(1), &rest[saved.min(rest.len())..]) };
                self.tos = top;
            }
            // SAFETY: as in `peek`.
            None if taken > 0 => self.tos = unsafe { self.sp.read() },
            None => {}
        }
    }

    #[inline(always)]
    fn replace_floats<const N: usize>(
        &mut self,
        Demand {
            need: taken, kept, ..
        }: Demand,
        results: [f64; N],
    ) {
        let float = &mut self.registers().float;
        float.top = float.top.wrapping_offset(N as isize - taken);
        // SAFETY: as in `peek`.
        unsafe { write_items(float.top.cast(), &results[kept..]) };
    }

    #[inline(always)]
    fn replace_returns<const N: usize>(
        &mut self,
        Demand {
            need: taken, kept, ..
        }: Demand,
        results: [Cell; N],
    ) {
        self.rp = self.rp.wrapping_offset(N as isize - taken);
        // SAFETY: as in `peek`.
        unsafe { write_items(self.rp, &results[kept..]) };
    }

    #[inline(always)]
    fn ram(&self) -> Access {
        // SAFETY: nothing else uses the memory while the inner interpreter runs.
        unsafe { Access::new(self.ram, false) }
    }
}

#[inline(always)]
unsafe fn top_items<T: Copy + Default, const N: usize>(top: *mut T) -> [T; N] {
    let mut items = [T::default(); N];
    for (index, item) in items.iter_mut().enumerate() {
        // SAFETY: the caller has checked that the stack holds `N` items.
        *item = unsafe { top.sub(N - 1 - index).read() };
    }
    items
}

#[inline(always)]
unsafe fn write_items<T: Copy>(top: *mut T, items: &[T]) {
    for (index, &item) in items.iter().enumerate() {
        // SAFETY: the caller has checked that the stack has room for them.
        unsafe { top.sub(items.len() - 1 - index).write(item) };
    }
}

/// An instruction's work.
pub trait Step: Declared {
    /// The stacks must fit the declared effect.
    unsafe fn step(cpu: &mut Cpu) -> Flow;
}

impl<P: Simple> Step for P {
    #[inline(always)]
    unsafe fn step(cpu: &mut Cpu) -> Flow {
        let Demand { need, net, .. } = P::EFFECT.data;
        // Read before any store, the cell that becomes the top can stay in a register within a superinstruction.
        // SAFETY: the stack holds `need` items, and a spare cell below them.
        let uncovered = (need > 0 && need + net == 0).then(|| unsafe { cpu.sp.offset(net).read() });
        if let Err(trap) = P::apply(cpu) {
            return Flow::Trap(trap);
        }
        cpu.tos = uncovered.unwrap_or(cpu.tos);
        Flow::Next
    }
}

/// Instructions in a row, as the nested pairs `(A, (B, ()))`.
pub trait Sequence {
    const EFFECT: Effect;
    unsafe fn run(cpu: Cpu);
}

impl Sequence for () {
    const EFFECT: Effect = <super::primitives::Label as Declared>::EFFECT;

    #[inline(always)]
    unsafe fn run(cpu: Cpu) {
        // SAFETY: the registers are those that the last step left.
        unsafe { cpu.dispatch() }
    }
}

impl<First: Step, Rest: Sequence> Sequence for (First, Rest) {
    const EFFECT: Effect = First::EFFECT.then(Rest::EFFECT);

    #[inline(always)]
    unsafe fn run(mut cpu: Cpu) {
        // SAFETY: the effect that the caller has checked covers each step.
        unsafe {
            let flow = First::step(&mut cpu);
            cpu.follow(flow, First::OP, Rest::run)
        }
    }
}

/// The handler of one instruction.
#[inline(never)]
pub unsafe fn single<S: Step>(
    ip: *mut Slot,
    sp: *mut Cell,
    tos: Cell,
    rp: *mut Cell,
    ram: Ram,
    fuel: usize,
) {
    let cpu = Cpu {
        ip,
        sp,
        tos,
        rp,
        ram,
        fuel,
    };
    // SAFETY: the step only runs if the stacks fit.
    unsafe {
        if cpu.fits(S::EFFECT) {
            <(S, ())>::run(cpu)
        } else {
            cpu.follow(Flow::Trap(Trap::Misfit), S::OP, <()>::run)
        }
    }
}

/// The handler of a superinstruction. It checks the stacks once; if they do not fit, the instructions run
/// one by one, so the right one throws.
pub unsafe fn fused<First: Step, Rest: Sequence>(
    ip: *mut Slot,
    sp: *mut Cell,
    tos: Cell,
    rp: *mut Cell,
    ram: Ram,
    fuel: usize,
) {
    let cpu = Cpu {
        ip,
        sp,
        tos,
        rp,
        ram,
        fuel,
    };
    if !cpu.fits(<(First, Rest)>::EFFECT) {
        std::hint::cold_path();
        // SAFETY: that handler makes its own check.
        return unsafe { cpu.run(single::<First>) };
    }
    // SAFETY: the stacks fit.
    unsafe { <(First, Rest)>::run(cpu) }
}

/// Runs from `Registers::ip` until the engine is needed. `first` replaces the handler of the first slot.
///
/// # Safety
/// The memory must be alive and not borrowed. `ip`, `code` and `targets` must describe a live code space,
/// `fuel` must not be zero, and `first` must suit the argument of the first slot.
pub unsafe fn resume(ram: Ram, first: Option<Op>) -> Pause {
    let mut op = first;
    loop {
        // SAFETY: the caller vouches for the registers.
        let cause = unsafe {
            let registers = ram.registers();
            let (ip, sp) = (
                std::ptr::with_exposed_provenance_mut::<Slot>((*registers).ip),
                (*registers).data.top,
            );
            op.take().map_or((*ip).handler, Op::handler)(
                ip,
                sp,
                sp.read(),
                (*registers).returns.top,
                ram,
                (*registers).fuel,
            );
            (*registers).cause
        };
        match Pause::ALL[cause & 0xff] {
            Pause::Next => {}
            pause => {
                // SAFETY: `Machine::ram` has set that, and no code is running any more.
                unsafe { &mut *(*ram.registers()).machine.cast::<Machine>() }.settle();
                return pause;
            }
        }
    }
}
