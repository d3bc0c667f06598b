//! The state of one machine: flat memory, heap, stacks, dictionary and files.

pub mod account;
pub mod bigs;
mod c_gate;
pub mod dictionary;
pub mod files;
pub mod heap;
pub mod limits;
pub mod mapped;
pub mod memory;
mod name_index;
#[cfg(feature = "regex")]
pub mod patterns;
pub mod registers;
mod sharing;
pub mod task;
pub mod tasks;
pub mod throw;
pub mod transfers;

use account::Account;
use bigs::Bigs;
use dictionary::{Dictionary, WordId};
use files::{Files, Streams};
use limits::Limits;
use memory::{FIRST_ADDRESS, Memory};
use task::Task;
use tasks::Tasks;
use throw::{Mishap, Outcome, Throw};

use crate::host::channel::Channel;
use crate::host::threads::Workshop;
use crate::host::{Stop, Waiter};

/// The unit of the stacks.
pub type Cell = i64;
/// The size of a cell, in bytes.
pub const CELL: Cell = 8;

/// The Forth flag for a condition: all bits set, or none.
pub const fn flag(condition: bool) -> Cell {
    -(condition as Cell)
}

/// The double-cell number with these halves.
#[inline(always)]
pub fn double(low: Cell, high: Cell) -> i128 {
    i128::from(high) << 64 | i128::from(low as u64)
}

/// The low cell of a double, then the high one.
#[inline(always)]
pub fn halves(d: i128) -> (Cell, Cell) {
    (d as Cell, (d >> 64) as Cell)
}

/// The system variables that both Rust and Forth use, at the start of flat memory. Their order matters to
/// `tasks/parking.rs`.
#[derive(Clone, Copy)]
pub enum Variable {
    Base,
    Dpl,
    Outfile,
    Infile,
    State,
    ToIn,
    Blk,
    /// A copy of what `source` gives, laid out for `2@`.
    SourceLength,
    SourceAddress,
    /// The address of the running task's own `pad`, or 0.
    Pad,
    Dp,
    Warnings,
    Argc,
    /// `context` and `current`, once a program has asked for them.
    Context,
    Current,
    /// Points at the token of the recognizer in use, once a program has had a way to change it.
    Recognizer,
    /// The token of the recognizer that does what the built-in interpreter does, or 0 if there is none.
    UsualRecognizer,
}

impl Variable {
    pub const NAMED: [(&str, Variable); 17] = [
        ("(base)", Variable::Base),
        ("(state)", Variable::State),
        ("(>in)", Variable::ToIn),
        ("(blk)", Variable::Blk),
        ("(pad)", Variable::Pad),
        ("(dp)", Variable::Dp),
        ("(warnings)", Variable::Warnings),
        ("(dpl)", Variable::Dpl),
        ("(outfile)", Variable::Outfile),
        ("(argc)", Variable::Argc),
        ("(infile)", Variable::Infile),
        ("(context)", Variable::Context),
        ("(current)", Variable::Current),
        ("(recognizer)", Variable::Recognizer),
        ("(usual-recognizer)", Variable::UsualRecognizer),
        ("(source)", Variable::SourceLength),
        ("(source-address)", Variable::SourceAddress),
    ];

    pub const fn address(self) -> Cell {
        FIRST_ADDRESS + self as Cell * CELL
    }
}

/// Where `here` starts.
pub const DATA_SPACE: Cell = FIRST_ADDRESS + Variable::NAMED.len() as Cell * CELL;

/// Everything a Forth program can change, apart from its code.
pub struct Machine {
    pub memory: Memory,
    /// The one that is running, once that is settled.
    pub task: Task,
    pub tasks: Tasks,
    pub bigs: Bigs,
    pub dictionary: Dictionary,
    pub files: Files,
    pub account: Account,
    pub waiter: Waiter,
    workshop: Workshop,
    pub limits: Limits,
    /// Why the current throw passes every `catch`, if it does.
    pub unwinding: Option<Unwind>,
    pub mishap: Option<Mishap>,
    pub services: OwnServices,
    /// Whether `1k5` is a float, as in Gforth.
    pub reads_si_prefixes: bool,
    pub c_gate: c_gate::Gate,
}

/// The words in Rust that native code calls by a function of their own, and the addresses of those functions.
pub type OwnServices = [Option<(WordId, usize)>; 3];

/// A reason to leave all running code.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unwind {
    Bye(i32),
    Quit,
    Halt,
}

impl Machine {
    pub fn new(limits: Limits, streams: Streams) -> Outcome<Self> {
        let (memory, limits) = limits.reserve()?;
        let mut machine = Machine {
            task: Task::new(&limits)?,
            tasks: Tasks::default(),
            bigs: Bigs::new(&limits),
            dictionary: Dictionary::new(limits.most_words()),
            files: Files::new(streams),
            account: Account::new(limits.memory / 2),
            waiter: Waiter::default(),
            workshop: Workshop::default(),
            memory,
            limits,
            unwinding: None,
            mishap: None,
            services: OwnServices::default(),
            reads_si_prefixes: false,
            c_gate: c_gate::Gate::CLOSED,
        };
        machine.set(Variable::Base, 10);
        machine.set(Variable::Dp, DATA_SPACE);
        if machine.limits.has_c() {
            let action = "give C the low addresses of the process, which only one machine can have";
            machine
                .memory
                .share_with_c()
                .map_err(|error| Throw::io(&error, action))?;
            machine.set(Variable::Dp, memory::FIRST_FOR_C);
        }
        machine.set(Variable::Outfile, files::STDOUT);
        machine.set(Variable::Infile, files::STDIN);
        Ok(machine)
    }

    /// The view that running code uses, which also reaches the rest of the machine.
    #[inline]
    pub fn ram(&mut self) -> memory::Ram {
        let (ram, machine) = (self.memory.ram(), &raw mut *self);
        // SAFETY: the registers lie in the memory's mapping, and no reference to them is alive.
        unsafe {
            (*ram.registers()).machine = machine.cast();
            (*ram.registers()).dictionary = &raw const (*machine).dictionary;
        }
        ram
    }

    /// Catches up on what running code has put off. That calls this before Rust gets more than the machine.
    #[inline(always)]
    pub fn settle(&mut self) {
        self.c_gate.close();
        self.settle_task();
    }

    /// Throws what has gone wrong in a function that running code has called, if anything has.
    #[inline]
    pub fn take_mishap(&mut self) -> Outcome {
        self.mishap
            .take()
            .map_or(Ok(()), |mishap| Err(mishap.release()))
    }

    pub fn add_file(&mut self, channel: Channel) -> Outcome<Cell> {
        self.files.add(channel, &self.account)
    }

    /// Hands a range of memory to `take` in pieces, so that it may be of any size, and be interrupted.
    pub fn for_each_piece(
        &mut self,
        address: Cell,
        length: Cell,
        mut take: impl FnMut(&[u8]) -> Outcome,
    ) -> Outcome {
        const PIECE: Cell = 1 << 20;
        self.memory.check(address, length)?;
        (0..length).step_by(PIECE as usize).try_for_each(|start| {
            self.poll()?;
            take(
                self.memory
                    .bytes(address + start, PIECE.min(length - start))?,
            )
        })
    }

    #[inline(always)]
    pub fn get(&self, variable: Variable) -> Cell {
        self.memory.get(variable)
    }

    #[inline(always)]
    pub fn set(&mut self, variable: Variable, value: Cell) {
        self.memory.set(variable, value);
    }

    pub fn is_compiling(&self) -> bool {
        self.get(Variable::State) != 0
    }

    /// The current base, if numbers can be written in it.
    pub fn base(&self) -> Outcome<u32> {
        match self.get(Variable::Base) {
            base @ 2..=36 => Ok(base as u32),
            base => Err(Throw::new(
                throw::INVALID_ARGUMENT,
                format!("`base` is {base}, but must be from 2 to 36"),
            )),
        }
    }

    #[inline]
    pub fn push(&mut self, x: Cell) -> Outcome {
        self.memory
            .registers_mut()
            .data
            .push(x)
            .ok_or_else(|| throw::STACK_OVERFLOW.into())
    }

    #[inline]
    pub fn pop(&mut self) -> Outcome<Cell> {
        self.pop_cells().map(|[x]| x)
    }

    /// Pops `N` cells, or none, and gives them deepest first.
    #[inline]
    pub fn pop_cells<const N: usize>(&mut self) -> Outcome<[Cell; N]> {
        let data = &mut self.memory.registers_mut().data;
        data.pop()
            .ok_or_else(|| Throw::underflow(throw::STACK_UNDERFLOW, N as u64, data.depth()))
    }

    pub fn push_double(&mut self, d: i128) -> Outcome {
        let (low, high) = halves(d);
        self.push(low).and_then(|()| self.push(high))
    }

    /// Pushes a copy of the bytes, on the heap, as a string.
    pub fn push_copy(&mut self, bytes: &[u8]) -> Outcome {
        let address = self.allocate_copy(bytes)?;
        self.push(address)
            .and_then(|()| self.push(bytes.len() as Cell))
    }

    pub fn push_float(&mut self, r: f64) -> Outcome {
        self.memory
            .registers_mut()
            .float
            .push(r.to_bits() as Cell)
            .ok_or_else(|| throw::FLOAT_OVERFLOW.into())
    }

    pub fn pop_float(&mut self) -> Outcome<f64> {
        let popped = self.memory.registers_mut().float.pop();
        popped
            .map(|[bits]| f64::from_bits(bits as u64))
            .ok_or_else(|| Throw::underflow(throw::FLOAT_UNDERFLOW, 1, 0))
    }

    /// The data stack, deepest cell first.
    #[inline]
    pub fn stack(&self) -> &[Cell] {
        self.memory.registers().data.cells()
    }

    /// The bytes of a Forth string as text, for names and messages.
    pub fn text(&self, address: Cell, length: Cell) -> Outcome<String> {
        Ok(String::from_utf8_lossy(self.memory.bytes(address, length)?).into_owned())
    }

    /// A word's name as a Forth string, valid as long as the word.
    pub fn name_string(&mut self, word: WordId) -> Outcome<(Cell, Cell)> {
        let (name, mut address) = (
            self.dictionary.name(word),
            self.dictionary.word(word)?.name_copy,
        );
        let length = name.len() as Cell;
        // Names are matched without regard to case, so a program may change that.
        if address != 0
            && self
                .memory
                .bytes(address, length)?
                .eq_ignore_ascii_case(name)
        {
            return Ok((address, length));
        }
        if address == 0 {
            let block = self.memory.allocate(length as u64);
            address = block.ok_or_else(|| heap::exhausted(length as u64))?;
        }
        self.memory.write(address, name)?;
        self.dictionary.word_mut(word)?.name_copy = address;
        Ok((address, length))
    }

    pub fn here(&self) -> Cell {
        self.get(Variable::Dp)
    }

    /// Moves `here` by `size` bytes and gives its old value.
    pub fn allot(&mut self, size: Cell) -> Outcome<Cell> {
        let here = self.here();
        let space = DATA_SPACE..=self.limits.data_space_end();
        match here.checked_add(size) {
            Some(new) if space.contains(&new) => {
                self.set(Variable::Dp, new);
                Ok(here)
            }
            _ if size < 0 => Err(Throw::new(
                throw::DICTIONARY_OVERFLOW,
                "cannot give back more than was allotted",
            )),
            _ => {
                let unused = space.end().saturating_sub(here);
                let message = format!(
                    "data space is full: {size} bytes wanted, {unused} unused (raise it with -m)"
                );
                Err(Throw::new(throw::DICTIONARY_OVERFLOW, message))
            }
        }
    }

    pub fn align(&mut self) -> Outcome {
        let padding = self.here().wrapping_neg() & (CELL - 1);
        // Gforth pads with spaces.
        self.allot(padding).and_then(|start| {
            self.memory
                .write(start, &[b' '; CELL as usize][..padding as usize])
        })
    }

    /// Appends a cell to data space and gives its address.
    pub fn comma(&mut self, x: Cell) -> Outcome<Cell> {
        let address = self.allot(CELL)?;
        self.memory.store(address, x).map(|()| address)
    }

    /// Copies bytes into a new heap block.
    pub fn allocate_copy(&mut self, bytes: &[u8]) -> Outcome<Cell> {
        let address = self
            .memory
            .allocate(bytes.len() as u64)
            .ok_or_else(|| heap::exhausted(bytes.len() as u64))?;
        self.memory.write(address, bytes).map(|()| address)
    }

    /// Throws if another thread or a signal asked the machine to stop.
    #[inline]
    pub fn poll(&mut self) -> Outcome {
        match self.waiter.take() {
            None => Ok(()),
            Some(Stop::Interrupt) => Err(throw::INTERRUPT.into()),
            Some(Stop::Halt) => Err(self.unwind(Unwind::Halt)),
        }
    }

    /// Starts a throw that no `catch` stops.
    pub fn unwind(&mut self, reason: Unwind) -> Throw {
        self.unwinding = Some(reason);
        match reason {
            Unwind::Halt => Throw::new(throw::INTERRUPT, "the program was stopped"),
            Unwind::Quit | Unwind::Bye(_) => throw::QUIT.into(),
        }
    }

    /// Throws -21 unless C is allowed.
    #[inline]
    pub fn permit_c(&self) -> Outcome {
        if self.limits.has_c() {
            return Ok(());
        }
        self.permit("calls of C")?;
        let message = "calling C is not allowed, as it can crash the process: run with --allow-c, or OCTLET_ALLOW_C=1";
        Err(Throw::new(throw::UNSUPPORTED, message))
    }

    /// Throws -21 in a sandbox.
    pub fn permit(&self, what: &str) -> Outcome {
        if self.limits.sandbox {
            return Err(Throw::new(
                throw::UNSUPPORTED,
                format!("the sandbox denies {what}"),
            ));
        }
        Ok(())
    }
}
