//! How much of everything a machine may use.

use super::memory::Memory;
use super::throw::{self, Outcome, Throw};
use super::{CELL, Cell, heap};

const MIB: u64 = 1 << 20;
/// The system's own data must fit.
const LEAST_DATA_SPACE: u64 = MIB / 4;
const LEAST_HEAP: u64 = 3 * MIB / 4;
const LEAST_STACK: u64 = 1024;
const MOST_STACK: u64 = 1024 * MIB;
const MOST_MEMORY: u64 = 1 << 40;
/// Below this, halving the reservation further is pointless.
const LEAST_FALLBACK: u64 = 16 * MIB;

/// Sizes are in bytes.
#[derive(Clone, Debug)]
pub struct Limits {
    pub memory: u64,
    /// A quarter of memory, up to 1 GiB, unless set.
    pub data_space: Option<u64>,
    pub data_stack: u64,
    pub return_stack: u64,
    pub float_stack: u64,
    pub locals_stack: u64,
    /// How much of the call stack is kept for `evaluate` and `include`.
    pub host_stack: usize,
    pub big_bits: u64,
    pub sandbox: bool,
    pub allow_c: bool,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            memory: 4096 * MIB,
            data_space: None,
            data_stack: 16 * MIB,
            return_stack: 16 * MIB,
            float_stack: 8 * MIB,
            locals_stack: 16 * MIB,
            host_stack: MIB as usize,
            big_bits: 1 << 26,
            sandbox: false,
            allow_c: false,
        }
    }
}

impl Limits {
    pub fn has_c(&self) -> bool {
        self.allow_c && !self.sandbox
    }

    /// The first address past data space, where the heap begins.
    pub fn data_space_end(&self) -> Cell {
        let size = self.data_space.unwrap_or((self.memory / 4).min(1024 * MIB));
        size.clamp(LEAST_DATA_SPACE, MOST_MEMORY)
            .next_multiple_of(heap::PAGE) as Cell
    }

    /// Headers and code lie outside flat memory, but are limited in proportion to it.
    pub fn most_words(&self) -> usize {
        (self.memory / 1024).max(1 << 14) as usize
    }

    /// How many instructions code space holds.
    pub fn code_slots(&self) -> usize {
        (self.memory / 128).clamp(1 << 18, 1 << 26) as usize
    }

    /// The longest line of standard input, in bytes. A file may be as long.
    pub fn longest_line(&self) -> usize {
        self.memory as usize / 4
    }

    fn refuse_small_sizes(&self) -> Outcome {
        let sizes = [
            ("--memory", self.memory, LEAST_DATA_SPACE + LEAST_HEAP),
            ("-m", self.data_space.unwrap_or(u64::MAX), LEAST_DATA_SPACE),
            ("-d", self.data_stack, LEAST_STACK),
            ("-r", self.return_stack, LEAST_STACK),
            ("-f", self.float_stack, LEAST_STACK),
            ("-l", self.locals_stack, LEAST_STACK),
        ];
        sizes
            .into_iter()
            .find(|(_, size, least)| size < least)
            .map_or(Ok(()), |(flag, size, least)| {
                Err(Throw::new(
                    throw::INVALID_ARGUMENT,
                    format!(
                        "`{flag}` is {size} bytes, but must be at least {}k",
                        least >> 10
                    ),
                ))
            })
    }

    /// Reserves memory and stacks, with less memory if the system refuses. Gives the limits that then hold.
    pub(super) fn reserve(mut self) -> Outcome<(Memory, Limits)> {
        self.refuse_small_sizes()?;
        let stacks = [
            self.data_stack,
            self.return_stack,
            self.float_stack,
            self.locals_stack,
        ]
        .map(|bytes| (bytes.min(MOST_STACK) / CELL as u64) as usize);
        self.memory = self.memory.min(MOST_MEMORY);
        if self.data_space.is_some_and(|size| size >= self.memory) {
            self.memory += self.data_space_end() as u64;
        }
        loop {
            self.memory = self
                .memory
                .max(self.data_space_end() as u64 + LEAST_HEAP)
                .next_multiple_of(heap::PAGE);
            // Under an address-space limit, leave as much again for code, headers and big integers.
            let attempt = Memory::probe(self.memory * 2).and_then(|()| {
                Memory::new(self.memory, self.data_space_end(), stacks, !self.has_c())
            });
            let smaller = self.memory / 2;
            match attempt {
                Ok(memory) => return Ok((memory, self)),
                Err(_) if smaller >= LEAST_FALLBACK && smaller > self.data_space.unwrap_or(0) => {
                    self.memory = smaller
                }
                Err(error) => {
                    let message = format!(
                        "cannot reserve {} MiB of memory and the stacks: {error}",
                        self.memory / MIB
                    );
                    return Err(Throw::new(throw::ALLOCATE_FAILED, message));
                }
            }
        }
    }
}
