//! What native code has built in: the places of one machine, and the functions in Rust that it calls.

use crate::engine::analysis::RETURNS;
use crate::engine::primitives::Op;
use crate::machine::dictionary::WordId;
use crate::machine::memory::{FIRST_ADDRESS, REGISTERS_OFFSET};
use crate::machine::registers::Registers;
use crate::machine::{CELL, Cell, Machine, OwnServices};

/// A checked address vouches for this many bytes from it. Closer to the end of memory, threaded code runs.
pub const CHECK_MARGIN: Cell = 256;
/// A check of a stack asks for this much room. Closer to the limit, threaded code runs.
pub const ROOM_CHECKED: i32 = 64;

/// How native code calls a word. Its code gets the address of this after the three arguments of a unit.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Callable {
    pub token: Cell,
    pub code: usize,
    /// What `>body` gives.
    pub body: Cell,
    /// What `code` needs to know, if it serves many words.
    pub link: usize,
}

/// The addresses of the functions in `services`.
#[derive(Clone, Copy)]
pub struct Services {
    pub call_host: usize,
    pub call_threaded: usize,
    pub throw: usize,
    pub leave_quick: usize,
    pub leave_optimised: usize,
    pub reach_file: usize,
    pub learn_token: usize,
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
    /// The table of `Callable`s, and the bits of a token that are an index in it.
    pub callables: usize,
    pub index_mask: Cell,
    /// The address of the `Window` on mapped files.
    pub window: usize,
    pub services: Services,
    own_services: OwnServices,
    pub shared: SharedCode,
}

/// The code in the `Callable` of each kind of word that has none of its own.
#[derive(Clone, Copy)]
pub struct SharedCode {
    pub constant: usize,
    pub child: usize,
    pub deferred: usize,
}

/// The stack pointers that pass a check, by their low 32 bits. Those tell, and make shorter instructions.
/// A null pointer never passes.
pub struct Fit {
    pub lowest: i32,
    pub span: i32,
}

/// Where a field of the registers is, relative to address 0.
pub const fn register(offset: usize) -> i32 {
    REGISTERS_OFFSET as i32 + offset as i32
}

impl Layout {
    pub fn new(
        machine: &Machine,
        callables: usize,
        index_mask: Cell,
        services: Services,
        shared: SharedCode,
    ) -> Self {
        let Registers {
            data,
            float,
            returns,
            locals,
            ..
        } = machine.memory.registers();
        let stacks = [data, float, returns, locals].map(|stack| {
            let capacity = stack.capacity();
            (stack.ceiling.addr() - capacity * CELL as usize, capacity)
        });
        Layout {
            stacks,
            span: machine.memory.size() - FIRST_ADDRESS - CHECK_MARGIN,
            memory: machine.memory.base() as Cell,
            callables,
            index_mask,
            window: machine.memory.window_address(),
            services,
            own_services: machine.services,
            shared,
        }
    }

    /// The function that runs a word in Rust.
    pub fn service(&self, word: WordId) -> usize {
        let mut own = self.own_services.into_iter().flatten();
        own.find(|&(owner, _)| owner == word)
            .map_or(self.services.call_host, |(_, address)| address)
    }

    pub fn callable(&self, word: WordId) -> usize {
        self.callables + word.index() * size_of::<Callable>()
    }

    /// For a stack whose top is `top` cells from its pointer, and which must have `need` items and `room` free places.
    pub fn fit(&self, stack: usize, top: i32, need: i32, room: i32) -> Fit {
        let (floor, capacity) = self.stacks[stack];
        let choices = (capacity as Cell - Cell::from(need + room) + 1).max(0);
        Fit {
            lowest: (floor as Cell + Cell::from(need - top) * CELL) as i32,
            span: (choices * CELL) as i32,
        }
    }

    /// The low 32 bits of the highest pointer that leaves the return stack so much room.
    pub fn highest_return(&self, room: i32) -> u32 {
        let (floor, capacity) = self.stacks[RETURNS];
        let depth = capacity.checked_sub(room.max(0) as usize);
        depth.map_or(0, |depth| (floor + depth * CELL as usize) as u32)
    }
}
