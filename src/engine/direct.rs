//! Direct words: words in Rust that both tiers call as a plain function, with their operands in registers.
//!
//! Such a word gets the machine alone, so it cannot run Forth or change code. It must leave the stacks alone too,
//! since their tops are in the processor's registers meanwhile.

use crate::machine::dictionary::WordId;
use crate::machine::memory::Ram;
use crate::machine::throw::{Mishap, Outcome};
use crate::machine::{Cell, Machine};

/// The most cells that a function takes.
pub const MOST_ARGUMENTS: usize = 5;

/// What a function gives. If it has several results, all are in `Registers::operands` too.
#[repr(C)]
pub struct Applied {
    pub first: Cell,
    /// Not zero if it has no results. A direct word then leaves the reason in `Machine::mishap`.
    pub failed: usize,
}

pub struct Direct {
    pub function: unsafe extern "C" fn(Ram, Cell, Cell, Cell, Cell, Cell) -> Applied,
    pub takes: u8,
    pub gives: u8,
}

/// The argument of `Op::Direct`, which tells its effect without a look at the dictionary.
#[derive(Clone, Copy)]
pub struct DirectCall {
    pub word: WordId,
    pub takes: u8,
    pub gives: u8,
}

impl DirectCall {
    pub fn pack(self) -> Cell {
        Cell::from(self.word.0) | Cell::from(self.takes) << 32 | Cell::from(self.gives) << 40
    }

    pub fn unpack(argument: Cell) -> Self {
        DirectCall {
            word: WordId(argument as u32),
            takes: (argument >> 32) as u8,
            gives: (argument >> 40) as u8,
        }
    }
}

/// The body of a `Direct::function` that does `work`.
///
/// # Safety
/// `Machine::ram` must have made `ram`, and nothing else may use the machine meanwhile.
#[inline(always)]
pub unsafe fn apply<const TAKES: usize, const GIVES: usize>(
    ram: Ram,
    arguments: [Cell; MOST_ARGUMENTS],
    work: impl FnOnce(&mut Machine, [Cell; TAKES]) -> Outcome<[Cell; GIVES]>,
) -> Applied {
    const { assert!(TAKES <= MOST_ARGUMENTS && GIVES <= MOST_ARGUMENTS) };
    // SAFETY: the caller has promised that.
    let machine = unsafe { &mut *(*ram.registers()).machine.cast::<Machine>() };
    let operands = std::array::from_fn(|index| arguments[index]);
    machine.tasks.loose += 1;
    let outcome = Mishap::contain(|| work(machine, operands));
    machine.tasks.loose -= 1;
    match outcome {
        Ok(results) => {
            if GIVES > 1 {
                machine.memory.registers_mut().operands[..GIVES].copy_from_slice(&results);
            }
            let first = results.first().copied().unwrap_or(0);
            Applied { first, failed: 0 }
        }
        Err(mishap) => {
            machine.mishap = Some(mishap);
            Applied {
                first: 0,
                failed: 1,
            }
        }
    }
}

impl Direct {
    /// Runs the word on the real data stack.
    pub fn run(&self, machine: &mut Machine) -> Outcome {
        let (takes, gives) = (usize::from(self.takes), usize::from(self.gives));
        let depth = machine.stack().len();
        let rest = depth.checked_sub(takes).ok_or_else(|| {
            use crate::machine::throw::{STACK_UNDERFLOW, Throw};
            Throw::underflow(STACK_UNDERFLOW, takes as u64, depth)
        })?;
        let mut arguments = [0; MOST_ARGUMENTS];
        arguments[..takes].copy_from_slice(&machine.stack()[rest..]);
        let [a, b, c, d, e] = arguments;
        // Here the stacks are not loose, whatever the function assumes.
        machine.tasks.loose -= 1;
        // SAFETY: the machine is not used until the function returns.
        let applied = unsafe { (self.function)(machine.ram(), a, b, c, d, e) };
        machine.tasks.loose += 1;
        machine.take_mishap()?;
        let registers = machine.memory.registers_mut();
        registers.data.rewind(rest);
        registers.operands[0] = applied.first;
        let results = registers.operands;
        results[..gives].iter().try_for_each(|&x| machine.push(x))
    }
}
