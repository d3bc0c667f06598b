//! What a primitive's body works with: its operands, checked flat memory, and the ways it can fail.

use super::instruction::{Demand, Simple, Visitor};
use crate::bits::BitError;
use crate::machine::memory::Ram;
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::{Cell, throw};

/// Why a primitive has no result. The engine turns this into a throw, with the operands in the message.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Trap {
    Address,
    Division,
    Range,
    OutsideView,
    TooWide,
    Negative,
    BlockExceedsField,
    /// A stack is too shallow or too full for the instruction's declared effect.
    Misfit,
    /// `pick` reaches below the stack.
    TooDeep,
    NotAReturnAddress,
    Locals,
    DeadCode,
    /// `throw` found a code that is not zero.
    Thrown,
}

impl Trap {
    pub const ALL: [Trap; 13] = {
        use Trap::*;
        [
            Address,
            Division,
            Range,
            OutsideView,
            TooWide,
            Negative,
            BlockExceedsField,
            Misfit,
            TooDeep,
            NotAReturnAddress,
            Locals,
            DeadCode,
            Thrown,
        ]
    };

    /// The throw code and the reason, for the traps that only refuse their operands.
    pub fn refusal(self) -> Option<(Cell, &'static str)> {
        Some(match self {
            Trap::Address => (throw::INVALID_ADDRESS, "invalid memory address"),
            Trap::Division => (throw::DIVISION_BY_ZERO, "division by zero"),
            Trap::Range => (throw::OUT_OF_RANGE, "result out of range"),
            Trap::OutsideView => (throw::INVALID_ADDRESS, "that is outside the view"),
            Trap::TooWide => (throw::OUT_OF_RANGE, "the result needs more than 64 bits"),
            Trap::Negative => (throw::INVALID_ARGUMENT, BitError::Negative.reason()),
            Trap::BlockExceedsField => (throw::INVALID_ARGUMENT, BitError::BlockExceedsField.reason()),
            Trap::TooDeep => (throw::STACK_UNDERFLOW, "stack underflow"),
            _ => return None,
        })
    }
}

impl From<BitError> for Trap {
    #[inline(always)]
    fn from(error: BitError) -> Self {
        match error {
            BitError::TooWide(_) => Trap::TooWide,
            BitError::Negative | BitError::EmptyBite => Trap::Negative,
            BitError::BlockExceedsField => Trap::BlockExceedsField,
        }
    }
}

/// The stacks as a primitive sees them. Their depths were checked against its declared effect.
pub trait Operands {
    fn peek<const N: usize>(&self) -> [Cell; N];
    fn peek_floats<const N: usize>(&self) -> [f64; N];
    fn peek_returns<const N: usize>(&self) -> [Cell; N];
    fn replace<const N: usize>(&mut self, taken: Demand, results: [Cell; N]);
    fn replace_floats<const N: usize>(&mut self, taken: Demand, results: [f64; N]);
    fn replace_returns<const N: usize>(&mut self, taken: Demand, results: [Cell; N]);
    fn ram(&self) -> Access;
}

/// Flat memory, for the length of one primitive.
#[derive(Clone, Copy)]
pub struct Access(Ram);

// SAFETY, for every block here: `new` has the promise that `Ram`'s methods need.
impl Access {
    /// # Safety
    /// The memory must be alive and not borrowed while the result is used.
    #[inline(always)]
    pub unsafe fn new(ram: Ram) -> Self {
        Access(ram)
    }

    #[inline(always)]
    pub fn load<const WIDTH: usize>(self, address: Cell) -> Result<Cell, Trap> {
        unsafe { self.0.load::<WIDTH>(address) }.ok_or(Trap::Address)
    }

    #[inline(always)]
    pub fn store<const WIDTH: usize>(self, address: Cell, x: Cell) -> Result<(), Trap> {
        unsafe { self.0.store::<WIDTH>(address, x) }.ok_or(Trap::Address)
    }

    #[inline(always)]
    pub fn check(self, address: Cell, length: Cell) -> Result<*mut u8, Trap> {
        unsafe { self.0.range(address, length) }.ok_or(Trap::Address)
    }

    #[inline(always)]
    pub fn copy(self, from: Cell, to: Cell, length: Cell) -> Result<(), Trap> {
        unsafe { std::ptr::copy(self.check(from, length)?, self.check(to, length)?, length as usize) };
        Ok(())
    }

    /// Copies byte by byte, lowest first if `upwards`, so that an overlap repeats a pattern.
    #[inline(always)]
    pub fn copy_bytewise(self, from: Cell, to: Cell, length: Cell, upwards: bool) -> Result<(), Trap> {
        let (source, target) = (self.check(from, length)?, self.check(to, length)?);
        let lead = if upwards { to.wrapping_sub(from) } else { from.wrapping_sub(to) };
        if lead as u64 >= length as u64 {
            return self.copy(from, to, length);
        }
        for step in 0..length as usize {
            let index = if upwards { step } else { length as usize - 1 - step };
            unsafe { target.add(index).write(source.add(index).read()) };
        }
        Ok(())
    }

    #[inline(always)]
    pub fn fill(self, address: Cell, length: Cell, byte: u8) -> Result<(), Trap> {
        unsafe { self.0.bytes_mut(address, length) }.map(|bytes| bytes.fill(byte)).ok_or(Trap::Address)
    }

    #[inline(always)]
    pub fn allocate(self, size: Cell) -> Option<Cell> {
        unsafe { self.0.allocate(size as u64) }
    }

    #[inline(always)]
    pub fn free(self, address: Cell) -> Option<()> {
        unsafe { self.0.free(address) }
    }

    #[inline(always)]
    pub fn read<T>(self, address: Cell, length: Cell, reader: impl FnOnce(&[u8]) -> T) -> Result<T, Trap> {
        unsafe { self.0.bytes(address, length) }.map(reader).ok_or(Trap::Address)
    }
}

/// Operands in an array instead of on the stacks: cells first, then floats. Results take their place.
pub struct Loose<'a> {
    pub values: &'a mut [Cell; MOST_OPERANDS],
    pub access: Access,
}

/// Where the floats start in `Loose::values`.
pub const LOOSE_FLOATS: usize = 8;

impl Operands for Loose<'_> {
    fn peek<const N: usize>(&self) -> [Cell; N] {
        std::array::from_fn(|index| self.values[index])
    }

    fn peek_floats<const N: usize>(&self) -> [f64; N] {
        std::array::from_fn(|index| f64::from_bits(self.values[LOOSE_FLOATS + index] as u64))
    }

    // Only shuffles use the return stack, and they are never applied to loose operands.
    fn peek_returns<const N: usize>(&self) -> [Cell; N] {
        [0; N]
    }

    fn replace<const N: usize>(&mut self, _: Demand, results: [Cell; N]) {
        self.values[..N].copy_from_slice(&results);
    }

    fn replace_floats<const N: usize>(&mut self, _: Demand, results: [f64; N]) {
        self.values[LOOSE_FLOATS..][..N].copy_from_slice(&results.map(|r| r.to_bits() as Cell));
    }

    fn replace_returns<const N: usize>(&mut self, _: Demand, _: [Cell; N]) {}

    fn ram(&self) -> Access {
        self.access
    }
}

impl Visitor for Loose<'_> {
    type Output = Result<(), Trap>;

    fn visit<P: Simple>(mut self) -> Self::Output {
        P::apply(&mut self)
    }
}
