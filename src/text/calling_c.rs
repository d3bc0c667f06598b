//! Moves operands between the stacks and C, in both directions.

use super::System;
use crate::engine::border::{Data, Resume, call_host, excursion};
use crate::host::c::callbacks::{self, Arguments, MOST_CALLBACKS, Receiver};
use crate::host::c::calls::{self, Answer, Convention, Counts, Signature};
use crate::host::channel::Channel;
use crate::machine::Cell;
use crate::machine::files::STDOUT;
use crate::machine::memory::Ram;
use crate::machine::registers::Registers;
use crate::machine::throw::{self, Mishap, Outcome, Throw};

#[derive(Default)]
pub struct Callbacks {
    tokens: Vec<(Cell, Signature)>,
    /// A throw cannot pass through C. It waits here, and later callbacks give 0, until C returns.
    mishap: Option<Mishap>,
    /// Whether a callback has thrown or dropped native code, so that the caller of C cannot simply go on.
    must_divert: bool,
    /// Whether C is what is running. At other times, as in a signal handler, a callback only gives 0.
    are_welcome: bool,
}

/// The cells of the data and float stacks that lie just below the operands of a call. The operands stay on the stacks
/// while C runs, and it leaves the results in their place.
#[derive(Clone, Copy)]
struct Bases {
    data: *mut Cell,
    float: *mut Cell,
}

impl Bases {
    #[inline(always)]
    fn of(registers: &Registers, data_top: *mut Cell, counts: Counts) -> Self {
        Bases {
            data: data_top.wrapping_sub(counts.cells_taken),
            float: registers.float.top.wrapping_sub(counts.floats_taken),
        }
    }

    /// There is room for the results, as the function and its counts have been popped.
    #[inline(always)]
    fn fit_data(self, registers: &Registers) -> bool {
        self.data >= registers.data.floor
    }

    #[inline(always)]
    fn fit_floats(self, registers: &Registers, counts: Counts) -> bool {
        self.float >= registers.float.floor
            && self.float.wrapping_add(counts.floats_given) <= registers.float.ceiling
    }
}

/// The `Service` of a word that calls C. It leaves all that is unusual to `System::call_c`.
///
/// # Safety
/// See `excursion`.
pub unsafe extern "C" fn service<C: Convention>(
    sp: *mut Cell,
    rp: *mut Cell,
    packed: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: the caller's promise is the same.
    unsafe {
        match C::unpack(packed).counts() {
            Counts {
                floats_taken: 0,
                floats_given: 0,
                ..
            } => serve::<C, false>(sp, rp, packed, ram, word),
            _ => serve::<C, true>(sp, rp, packed, ram, word),
        }
    }
}

#[inline(never)]
unsafe extern "C" fn serve<C: Convention, const HAS_FLOATS: bool>(
    sp: *mut Cell,
    rp: *mut Cell,
    packed: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: see `service`. There is slack below the stack.
    unsafe {
        let registers = ram.registers();
        let system = &mut *(*registers).host.cast::<System>();
        let (function, top, convention) = (sp.sub(1).read(), sp.sub(2), C::unpack(packed));
        let counts = convention.counts();
        let bases = Bases::of(&*registers, top, counts);
        if !(bases.fit_data(&*registers)
            && (!HAS_FLOATS || bases.fit_floats(&*registers, counts))
            && system.c_gate.admits(function))
        {
            return serve_slowly::<C>(sp, rp, packed, ram, word);
        }
        ((*registers).data.top, (*registers).returns.top) = (top, rp);
        let tops = system.enter_c(function, convention, bases);
        if HAS_FLOATS {
            (*registers).float.top = tops.float;
        }
        if system.callbacks.must_divert {
            return divert(tops.data, system);
        }
        Data {
            sp: tops.data,
            top: tops.data.read(),
        }
    }
}

#[cold]
#[inline(never)]
unsafe extern "C" fn serve_slowly<C: Convention>(
    sp: *mut Cell,
    rp: *mut Cell,
    packed: Cell,
    ram: Ram,
    word: Cell,
) -> Data {
    // SAFETY: see `service`. Running code closes the gate before it ends.
    unsafe {
        let system = &mut *(*ram.registers()).host.cast::<System>();
        let is_ready = system.limits.has_c() && !system.files.stream(STDOUT).has_unwritten();
        if is_ready && !system.c_gate.is_open() {
            system.open_gate();
            return service::<C>(sp, rp, packed, ram, word);
        }
        call_host::<System>(sp, rp, packed, ram, word)
    }
}

/// Returns from a call of C during which a callback has thrown, or dropped native code.
#[cold]
#[inline(never)]
unsafe extern "C" fn divert(top: *mut Cell, system: &mut System) -> Data {
    system.memory.registers_mut().data.top = top;
    let action = |system: &mut System| system.pass_on_mishap().map(|()| Some(Resume::RETURN));
    // SAFETY: see `service`.
    unsafe { excursion(system.ram(), action) }
}

impl System {
    fn show_output(&mut self) -> Outcome {
        if self.files.stream(STDOUT).has_unwritten() {
            self.on_file(STDOUT, Channel::flush_quietly).map(drop)?;
        }
        Ok(())
    }

    /// # Safety
    /// The gate must be closed again before the system moves, or goes to another thread.
    unsafe fn open_gate(&mut self) {
        self.machine.c_gate.open(self.machine.memory.size());
        // SAFETY: closing the gate dismisses it.
        unsafe { callbacks::appoint_receiver(self) };
    }

    fn prepare_for(&mut self, function: Cell) -> Outcome {
        self.permit_c()?;
        if function < self.memory.size() {
            let reason = "that is no function of C";
            return Err(Throw::refusal(throw::INVALID_ADDRESS, &[function], reason));
        }
        self.show_output()
    }

    /// Gives the new tops of the stacks.
    #[inline(always)]
    fn enter_c(&mut self, function: Cell, convention: impl Convention, bases: Bases) -> Bases {
        let counts = convention.counts();
        let tops = Bases {
            data: bases.data.wrapping_add(counts.cells_given),
            float: bases.float.wrapping_add(counts.floats_given),
        };
        self.callbacks.are_welcome = true;
        // A callback reaches the system by another way.
        std::hint::black_box(&mut *self);
        // SAFETY: the stacks have slack above the operands. Beyond that there is none: the user has allowed C, and the
        // program answers for its declarations.
        unsafe {
            convention.call(
                function as usize,
                bases.data.add(1),
                bases.float.add(1).cast(),
            )
        };
        self.callbacks.are_welcome = false;
        tops
    }

    fn pass_on_mishap(&mut self) -> Outcome {
        self.callbacks.must_divert = false;
        let mishap = self.callbacks.mishap.take();
        mishap.map_or(Ok(()), |mishap| Err(mishap.release()))
    }

    pub fn call_c(&mut self, function: Cell, convention: impl Convention) -> Outcome {
        self.prepare_for(function)?;
        let (registers, counts) = (self.memory.registers(), convention.counts());
        let bases = Bases::of(registers, registers.data.top, counts);
        if !bases.fit_data(registers) {
            return Err(Throw::underflow(
                throw::STACK_UNDERFLOW,
                counts.cells_taken as u64,
                registers.data.depth(),
            ));
        } else if registers.float.depth() < counts.floats_taken {
            return Err(Throw::underflow(
                throw::FLOAT_UNDERFLOW,
                counts.floats_taken as u64,
                registers.float.depth(),
            ));
        } else if !bases.fit_floats(registers, counts) {
            return Err(throw::FLOAT_OVERFLOW.into());
        }
        // SAFETY: it is closed after the call.
        unsafe { self.open_gate() };
        let tops = self.enter_c(function, convention, bases);
        self.c_gate.close();
        let registers = self.memory.registers_mut();
        (registers.data.top, registers.float.top) = (tops.data, tops.float);
        self.pass_on_mishap()
    }

    /// The address of a function of C that runs a token.
    pub fn callback(&mut self, token: Cell, signature: Signature) -> Outcome<Cell> {
        self.permit_c()?;
        self.dictionary.identify(token)?;
        if signature.integers > callbacks::MOST_INTEGERS {
            let message = format!(
                "a callback takes at most {} cells",
                callbacks::MOST_INTEGERS
            );
            return Err(Throw::new(throw::UNSUPPORTED, message));
        }
        let tokens = &mut self.callbacks.tokens;
        let known = tokens.iter().position(|known| *known == (token, signature));
        let number = known.unwrap_or(tokens.len());
        if number == MOST_CALLBACKS {
            let message = format!("there is no room for more than {MOST_CALLBACKS} callbacks");
            return Err(Throw::new(throw::DICTIONARY_OVERFLOW, message));
        }
        tokens.extend(known.is_none().then_some((token, signature)));
        let gives_float = matches!(signature.answer, Answer::Double | Answer::Single);
        Ok(callbacks::address(number, gives_float) as Cell)
    }

    fn run_callback(&mut self, number: usize, arguments: &Arguments) -> Outcome<u64> {
        let &(token, signature) = self
            .callbacks
            .tokens
            .get(number)
            .ok_or(throw::INVALID_ADDRESS)?;
        arguments.integers[..signature.integers]
            .iter()
            .try_for_each(|&x| self.push(x))?;
        for (index, &r) in arguments.floats[..signature.floats].iter().enumerate() {
            self.push_float(if signature.is_single(index) {
                calls::widen(r)
            } else {
                r
            })?;
        }
        self.poll()?;
        self.run_token(token)?;
        self.show_output()?;
        Ok(match signature.answer {
            Answer::Nothing => 0,
            Answer::Integer => self.pop()? as u64,
            Answer::Double => self.pop_float()?.to_bits(),
            Answer::Single => calls::narrow(self.pop_float()?).to_bits(),
        })
    }
}

impl Receiver for System {
    fn receive(&mut self, number: usize, arguments: &Arguments) -> u64 {
        if !self.callbacks.are_welcome || self.callbacks.mishap.is_some() {
            return 0;
        }
        self.callbacks.are_welcome = false;
        self.settle();
        // The callback may call C in its turn.
        let (must_divert, epoch) = (
            std::mem::take(&mut self.callbacks.must_divert),
            self.engine.epoch,
        );
        self.tasks.pinned += 1;
        let outcome = Mishap::contain(|| self.run_callback(number, arguments));
        self.tasks.pinned -= 1;
        self.callbacks.must_divert = must_divert || outcome.is_err() || epoch != self.engine.epoch;
        // SAFETY: the call of C that has led here has opened it, and answers for it.
        unsafe { self.open_gate() };
        self.callbacks.are_welcome = true;
        outcome.unwrap_or_else(|mishap| {
            self.callbacks.mishap = Some(mishap);
            0
        })
    }
}
