//! How a handler calls what is not threaded code: a word in Rust, or native code.

use super::border::{Data, Service};
use super::code::{NativeEntry, stub};
use super::direct::{Direct, MOST_ARGUMENTS};
use super::inner::{Cpu, Flow, Pause, Slot};
use super::instruction::{Demand, Effect};
use super::operands::Trap;

impl Cpu {
    #[inline(always)]
    pub(super) fn call_direct(&mut self) -> Flow {
        // SAFETY: the argument of such a slot is the address of a declaration, which is static.
        let word: &Direct = unsafe { &*std::ptr::with_exposed_provenance(self.arg() as usize) };
        let data = Demand::exchanging(word.takes.into(), word.gives.into());
        if !self.fits(Effect {
            data,
            ..Effect::default()
        }) {
            return Flow::Trap(Trap::Misfit);
        }
        // SAFETY: the stack fits the word, and has slack for the arguments and results that it ignores.
        unsafe {
            self.sp.write(self.tos);
            let lowest = self.sp.offset(1 - data.need);
            let argument = |index: usize| lowest.add(index).read();
            let applied = (word.function)(
                self.ram,
                argument(0),
                argument(1),
                argument(2),
                argument(3),
                argument(4),
            );
            if applied.failed != 0 {
                return Flow::Trap(Trap::Failed);
            }
            if word.gives > 1 {
                lowest.copy_from(self.registers().operands.as_ptr(), MOST_ARGUMENTS);
            }
            self.sp = self.sp.offset(data.net);
            self.tos = if word.gives == 1 {
                applied.first
            } else {
                self.sp.read()
            };
        }
        Flow::Next
    }

    #[inline(always)]
    pub(super) fn call_host(&mut self) -> Flow {
        self.push_return_address();
        self.registers().fuel = self.fuel;
        // SAFETY: `drive` has put that service there, and these are the true stacks.
        let data = unsafe {
            let service = std::mem::transmute::<*const (), Service>(self.registers().call_host);
            service(self.sp, self.rp, self.tos, self.ram, self.arg())
        };
        self.come_back(data)
    }

    /// Runs the rest of the current word as native code.
    #[inline(always)]
    pub(super) fn enter_native(&mut self) -> Flow {
        let registers = self.registers();
        let slot = (self.ip.addr() - registers.code.addr()) / size_of::<Slot>();
        // SAFETY: a slot has this handler only while it has an entry.
        let entry = unsafe {
            registers
                .native_entries
                .cast::<NativeEntry>()
                .add(slot)
                .read()
        };
        let base = self.rp.wrapping_sub(entry.returns as usize);
        // Only a program that has tampered with the stacks gets into a word without the cells that it has there.
        let is_whole = base >= registers.returns.floor
            && registers.locals.top.wrapping_sub(entry.locals as usize) >= registers.locals.floor;
        let Some(code) = entry.code.filter(|_| is_whole) else {
            return Flow::Pause(Pause::Refused);
        };
        let outer = std::mem::replace(&mut registers.entered, base);
        registers.fuel = self.fuel;
        // SAFETY: the code was compiled for this machine and this slot, and these are the true stacks.
        let data = unsafe { code(self.sp, base, self.tos) };
        self.registers().entered = outer;
        self.rp = base;
        self.come_back(data)
    }

    /// Takes the data stack from a callee, and returns for it.
    #[inline(always)]
    fn come_back(&mut self, data: Data) -> Flow {
        if data.sp.is_null() {
            return Flow::Pause(Pause::Diverted);
        }
        (self.sp, self.tos, self.fuel) = (data.sp, data.top, self.registers().fuel);
        match self.return_slot() {
            Some(slot) if self.rp > self.registers().returns.floor => {
                (self.ip, self.rp) = (slot, self.rp.wrapping_sub(1));
            }
            _ => {
                self.ip = self
                    .registers()
                    .code
                    .cast::<Slot>()
                    .wrapping_add(stub::EXIT as usize)
            }
        }
        Flow::Jumped
    }
}
