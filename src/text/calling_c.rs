//! Moves operands between the stacks and C, in both directions.

use super::System;
use crate::host::c::callbacks::{self, Arguments, MOST_CALLBACKS, Receiver};
use crate::host::c::calls::{self, Answer, MOST_FLOATS, MOST_INTEGERS, Signature};
use crate::host::c::flush_output;
use crate::host::channel::Channel;
use crate::machine::files::STDOUT;
use crate::machine::registers::Stack;
use crate::machine::throw::{self, Mishap, Outcome, Throw};
use crate::machine::{Cell, Machine};

/// The most cells, and the most floats, that a wrapper takes or gives.
const MOST_FOR_WRAPPER: usize = 32;

#[derive(Default)]
pub struct Callbacks {
    tokens: Vec<(Cell, Signature)>,
    /// A throw cannot pass through C. It waits here, and later callbacks give 0, until C returns.
    mishap: Option<Mishap>,
}

/// Pops a cell for each operand, deepest first.
#[inline(always)]
fn pop_into(stack: &mut Stack, operands: &mut [Cell], underflow: Cell) -> Outcome {
    let depth = stack.depth();
    if depth < operands.len() {
        return Err(Throw::underflow(underflow, operands.len() as u64, depth));
    }
    for operand in operands.iter_mut().rev() {
        [*operand] = stack.pop().unwrap_or_default();
    }
    Ok(())
}

impl Machine {
    #[inline(always)]
    fn show_output(&mut self) -> Outcome {
        if self.files.stream(STDOUT).has_unwritten() {
            self.on_file(STDOUT, Channel::flush_quietly).map(drop)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn prepare_for_c(&mut self, function: Cell) -> Outcome {
        self.permit_c()?;
        if function < self.memory.size() {
            let reason = "that is no function of C";
            return Err(Throw::refusal(throw::INVALID_ADDRESS, &[function], reason));
        }
        self.show_output()
    }

    /// The short way, for a function of a few cells. C cannot call back, as the stacks may be in registers.
    #[inline(always)]
    pub fn call_c_directly(&mut self, function: Cell, [a, b, c, d]: [Cell; 4]) -> Outcome<Cell> {
        self.prepare_for_c(function)?;
        // SAFETY: as in `System::call_c`.
        let result = unsafe {
            type Function = unsafe extern "C" fn(Cell, ...) -> Cell;
            std::mem::transmute::<usize, Function>(function as usize)(a, b, c, d)
        };
        flush_output();
        Ok(result)
    }

    /// The same for a wrapper.
    #[inline(always)]
    pub fn call_wrapper_directly(&mut self, function: Cell, mut cells: [Cell; 4]) -> Outcome<Cell> {
        let operands = cells.as_mut_ptr().expose_provenance() as Cell;
        self.call_c_directly(function, [operands, 0, 0, 0])?;
        Ok(cells[0])
    }
}

impl System {
    #[inline(always)]
    fn pop_operands(&mut self, cells: &mut [Cell], floats: &mut [Cell]) -> Outcome {
        let registers = self.memory.registers_mut();
        pop_into(&mut registers.data, cells, throw::STACK_UNDERFLOW)?;
        pop_into(&mut registers.float, floats, throw::FLOAT_UNDERFLOW)
    }

    #[inline(always)]
    fn enter_c<T>(&mut self, function: Cell, call: impl FnOnce() -> T) -> Outcome<T> {
        self.prepare_for_c(function)?;
        self.tasks.pinned += 1;
        let result = callbacks::receiving(self, call);
        self.tasks.pinned -= 1;
        flush_output();
        self.callbacks
            .mishap
            .take()
            .map_or(Ok(result), |mishap| Err(mishap.release()))
    }

    pub fn call_c(&mut self, function: Cell, signature: Signature) -> Outcome {
        let (mut cells, mut bits) = ([0; MOST_INTEGERS], [0; MOST_FLOATS]);
        self.pop_operands(
            &mut cells[..signature.integers],
            &mut bits[..signature.floats],
        )?;
        let mut floats = bits.map(|bits| f64::from_bits(bits as u64));
        for index in (0..signature.floats).filter(|&index| signature.is_single(index)) {
            floats[index] = calls::narrow(floats[index]);
        }
        // SAFETY: there is none: the user has allowed C, and the program answers for its declarations.
        let for_cell = || unsafe { calls::call(function as usize, &cells, &floats) };
        // SAFETY: as above.
        let for_float = || unsafe { calls::call(function as usize, &cells, &floats) };
        match signature.answer {
            Answer::Nothing => self.enter_c(function, for_cell).map(drop),
            Answer::Integer => self.enter_c(function, for_cell).and_then(|x| self.push(x)),
            Answer::Double => self
                .enter_c(function, for_float)
                .and_then(|r| self.push_float(r)),
            Answer::Single => self
                .enter_c(function, for_float)
                .and_then(|r| self.push_float(calls::widen(r))),
        }
    }

    /// A wrapper finds its operands in an array of cells and one of floats, and leaves its results there.
    /// The bytes of `counts`, from the lowest, are the cells and floats that it takes, and then those that it gives.
    pub fn call_wrapper(&mut self, function: Cell, counts: Cell) -> Outcome {
        let counts = counts
            .to_le_bytes()
            .map(|count| MOST_FOR_WRAPPER.min(count.into()));
        let [cells_taken, floats_taken, cells_given, floats_given, ..] = counts;
        let (mut cells, mut floats) = ([0; MOST_FOR_WRAPPER], [0; MOST_FOR_WRAPPER]);
        self.pop_operands(&mut cells[..cells_taken], &mut floats[..floats_taken])?;
        // SAFETY: as in `call_c`.
        self.enter_c(function, || unsafe {
            let wrapper = std::mem::transmute::<usize, extern "C" fn(*mut Cell, *mut Cell)>(
                function as usize,
            );
            wrapper(cells.as_mut_ptr(), floats.as_mut_ptr());
        })?;
        cells[..cells_given]
            .iter()
            .try_for_each(|&x| self.push(x))?;
        floats[..floats_given]
            .iter()
            .try_for_each(|&bits| self.push_float(f64::from_bits(bits as u64)))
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
        flush_output();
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
        if self.callbacks.mishap.is_some() {
            return 0;
        }
        Mishap::contain(|| self.run_callback(number, arguments)).unwrap_or_else(|mishap| {
            self.callbacks.mishap = Some(mishap);
            0
        })
    }
}
