//! What native code has built in: the places of one machine, and the functions in Rust that it calls.

use super::stacks::DATA;
use crate::engine::primitives::Op;
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::registers::Registers;
use crate::machine::{CELL, Cell, Machine};

/// A checked address vouches for this many bytes from it. Closer to the end of memory, threaded code runs.
pub const CHECK_MARGIN: Cell = 256;

/// What native code looks up to call a word whose code it does not know.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Callable {
    pub token: Cell,
    pub code: usize,
}

/// The addresses of the functions in `running::border`.
#[derive(Clone, Copy)]
pub struct Services {
    pub call_host: usize,
    pub call_token: usize,
    pub throw: usize,
    pub reach_file: usize,
    pub primitive: fn(Op) -> usize,
}

/// The addresses and sizes of one machine that its native code has built in.
#[derive(Clone, Copy)]
pub struct Layout {
    /// The floor and the capacity of each stack.
    pub stacks: [(usize, usize); 4],
    /// How many addresses from the first pass a check.
    pub span: Cell,
    pub memory: Cell,
    pub callables: usize,
    /// The address of the `Window` on mapped files.
    pub window: usize,
    pub services: Services,
}

impl Layout {
    pub fn new(machine: &Machine, callables: usize, services: Services) -> Self {
        let Registers {
            data,
            float,
            returns,
            locals,
            ..
        } = machine.memory.registers();
        let stacks = [data, float, returns, locals].map(|stack| {
            (
                stack.ceiling.addr() - stack.capacity() * CELL as usize,
                stack.capacity(),
            )
        });
        Layout {
            stacks,
            span: machine.memory.size() - FIRST_ADDRESS - CHECK_MARGIN,
            memory: machine.memory.base() as Cell,
            callables,
            window: machine.memory.window_address(),
            services,
        }
    }

    /// The data stack pointer that a unit returns after an exit. It fails every check of the stack.
    pub fn poison(&self) -> usize {
        self.stacks[DATA].0 ^ 1 << 31
    }
}
