//! What a primitive's body works with: its operands, checked flat memory, and the ways it can fail.

use super::access::Access;
use super::instruction::{Demand, Simple, Visitor};
use crate::bits::BitError;
use crate::machine::registers::MOST_OPERANDS;
use crate::machine::{Cell, throw};

/// Why a primitive has no result. The engine turns this into a throw, with the operands in the message.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Trap {
    Address,
    Division,
    Range,
    OutsideView,
    NotAView,
    TooWide,
    Negative,
    BlockExceedsField,
    /// A stack is too shallow or too full for the instruction's declared effect.
    Misfit,
    /// `pick` reaches below the stack.
    TooDeep,
    FloatTooDeep,
    NotAReturnAddress,
    NotAMark,
    NotAToken,
    Locals,
    DeadCode,
    /// `throw` found a code that is not zero.
    Thrown,
    /// A direct word has left a `Mishap`.
    Failed,
}

impl Trap {
    pub const ALL: [Trap; 18] = {
        use Trap::*;
        [
            Address,
            Division,
            Range,
            OutsideView,
            NotAView,
            TooWide,
            Negative,
            BlockExceedsField,
            Misfit,
            TooDeep,
            FloatTooDeep,
            NotAReturnAddress,
            NotAMark,
            NotAToken,
            Locals,
            DeadCode,
            Thrown,
            Failed,
        ]
    };

    /// The throw code and the reason, for the traps that only refuse their operands.
    pub fn refusal(self) -> Option<(Cell, &'static str)> {
        Some(match self {
            Trap::Address => (throw::INVALID_ADDRESS, "invalid memory address"),
            Trap::Division => (throw::DIVISION_BY_ZERO, "division by zero"),
            Trap::Range => (throw::OUT_OF_RANGE, "result out of range"),
            Trap::TooWide => (throw::OUT_OF_RANGE, "the result needs more than 64 bits"),
            Trap::Negative => (throw::INVALID_ARGUMENT, BitError::Negative.reason()),
            Trap::BlockExceedsField => (
                throw::INVALID_ARGUMENT,
                BitError::BlockExceedsField.reason(),
            ),
            Trap::NotAMark => (
                throw::INVALID_ADDRESS,
                "it marks no place that the return stack has now",
            ),
            Trap::NotAView => (
                throw::INVALID_ADDRESS,
                "that is no view (an offset such as 12#B needs `offset>bytes` here)",
            ),
            Trap::TooDeep => (throw::STACK_UNDERFLOW, "stack underflow"),
            Trap::FloatTooDeep => (throw::FLOAT_UNDERFLOW, "float stack underflow"),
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
