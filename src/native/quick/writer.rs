//! The state of the quick compiler, and the top of the data stack as it sees that.

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, VecAssembler};
use smallvec::SmallVec;

use crate::engine::Engine;
use crate::machine::{CELL, Cell};
use crate::native::counts::Counts;
use crate::native::layout::Layout;
use crate::native::shape::Shape;

pub const RAX: u8 = 0;
pub const RCX: u8 = 1;
pub const TOP: u8 = 2;
pub const BASE: u8 = 6;
pub const DATA_POINTER: u8 = 7;
pub const MEMORY: u8 = 11;
/// The registers that hold cells.
const HOLDERS: [u8; 4] = [TOP, 8, 9, 10];
/// More cells than this are stored, so that exits stay small.
const MOST_CACHED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Item {
    Constant(Cell),
    Register(u8),
}

/// The cells that memory does not have yet.
#[derive(Clone)]
pub struct Cache {
    /// The top last.
    pub items: SmallVec<[Item; 6]>,
    /// Where the top belongs, in cells from `data`.
    pub top: i32,
}

impl Cache {
    /// How every block starts and ends.
    pub fn settled() -> Self {
        Cache {
            items: smallvec::smallvec![Item::Register(TOP)],
            top: 0,
        }
    }
}

/// How many items and free places a stack is known to have.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub have: i32,
    pub room: i32,
}

/// Code that is written after the word's own.
pub enum Aside {
    /// Leaves for threaded code at an instruction.
    Exit {
        index: usize,
        cache: Cache,
        is_tick: bool,
    },
    /// Goes on at the handler of a call, if that has been diverted by a throw which ends there.
    Landing { index: usize, handler: usize },
}

pub struct Writer<'a> {
    pub assembler: VecAssembler<X64Relocation>,
    pub shape: &'a Shape,
    pub counts: &'a Counts,
    pub engine: &'a Engine,
    pub layout: &'a Layout,
    /// The current instruction.
    pub index: usize,
    pub cache: Cache,
    /// For the data and the float stack; `None` where no path leads.
    pub known: Option<[Known; 2]>,
    /// For each instruction that starts a block: its label, and what holds on the branches to it so far.
    pub blocks: Vec<Option<(DynamicLabel, Option<[Known; 2]>)>>,
    pub asides: Vec<(DynamicLabel, Aside)>,
}

impl<'a> Writer<'a> {
    pub fn new(
        shape: &'a Shape,
        counts: &'a Counts,
        engine: &'a Engine,
        layout: &'a Layout,
    ) -> Self {
        let length = shape.body.code.len();
        let mut assembler =
            VecAssembler::new_with_capacity(0, 40 * length + 128, 0, 0, length, 0, length + 8);
        let block = |is_start: bool| is_start.then(|| (assembler.new_dynamic_label(), None));
        let blocks = shape.block_starts().into_iter().map(block).collect();
        Writer {
            assembler,
            shape,
            counts,
            engine,
            layout,
            index: 0,
            cache: Cache::settled(),
            known: Some(Default::default()),
            blocks,
            asides: Vec::new(),
        }
    }

    pub fn aside(&mut self, aside: Aside) -> DynamicLabel {
        let label = self.assembler.new_dynamic_label();
        self.asides.push((label, aside));
        label
    }

    /// An exit at which threaded code does the current instruction. That must not have changed anything yet.
    pub fn exit(&mut self) -> DynamicLabel {
        self.aside(Aside::Exit {
            index: self.index,
            cache: self.cache.clone(),
            is_tick: false,
        })
    }

    // Nothing from here on changes the processor's flags, or `rax` and `rcx` unless it is told to.

    pub fn set(&mut self, target: u8, item: Item) {
        match item {
            Item::Register(source) if source == target => {}
            Item::Register(source) => emit!(self; mov Rq(target), Rq(source)),
            Item::Constant(x) if let Ok(x) = u32::try_from(x) => {
                emit!(self; mov Rd(target), x as i32)
            }
            Item::Constant(x) => emit!(self; mov Rq(target), QWORD x),
        }
    }

    pub fn set_address(&mut self, target: u8, address: usize) {
        self.set(target, Item::Constant(address as Cell));
    }

    pub fn store(&mut self, pointer: u8, offset: i32, item: Item) {
        match item {
            Item::Register(source) if let Ok(offset) = i8::try_from(offset) => {
                emit!(self; mov [BYTE Rq(pointer) + offset], Rq(source))
            }
            Item::Register(source) => emit!(self; mov [Rq(pointer) + offset], Rq(source)),
            Item::Constant(x) if let Ok(x) = i32::try_from(x) => {
                emit!(self; mov QWORD [Rq(pointer) + offset], x)
            }
            Item::Constant(x) => emit!(self
                ; mov DWORD [Rq(pointer) + offset], x as i32
                ; mov DWORD [Rq(pointer) + offset + 4], (x >> 32) as i32
            ),
        }
    }

    pub fn load(&mut self, target: u8, pointer: u8, offset: i32) {
        match i8::try_from(offset) {
            Ok(offset) => emit!(self; mov Rq(target), [BYTE Rq(pointer) + offset]),
            Err(_) => emit!(self; mov Rq(target), [Rq(pointer) + offset]),
        }
    }

    /// Where a cell of the data stack belongs, in bytes from `data`.
    pub fn offset(&self, depth: usize) -> i32 {
        (self.cache.top - depth as i32) * CELL as i32
    }

    /// Stores cached cells until only the top `kept` are left.
    pub fn store_below(&mut self, kept: usize) {
        while self.cache.items.len() > kept {
            let item = self.cache.items.remove(0);
            self.store(DATA_POINTER, self.offset(self.cache.items.len()), item);
        }
    }

    /// A register that holds no cell.
    pub fn vacant(&mut self) -> u8 {
        loop {
            let is_vacant = |&register: &u8| !self.cache.items.contains(&Item::Register(register));
            if let Some(register) = HOLDERS.into_iter().find(is_vacant) {
                return register;
            }
            self.store_below(self.cache.items.len() - 1);
        }
    }

    /// Caches the top cells, at most four.
    pub fn fetch(&mut self, count: usize) {
        while self.cache.items.len() < count {
            let register = self.vacant();
            self.load(register, DATA_POINTER, self.offset(self.cache.items.len()));
            self.cache.items.insert(0, Item::Register(register));
        }
    }

    /// The top cells, deepest first.
    pub fn peek<const N: usize>(&mut self) -> [Item; N] {
        self.fetch(N);
        std::array::from_fn(|index| self.cache.items[self.cache.items.len() - N + index])
    }

    pub fn drop_top(&mut self, count: usize) {
        self.cache
            .items
            .truncate(self.cache.items.len().saturating_sub(count));
        self.cache.top -= count as i32;
    }

    /// The registers among the results stay good until the next cell is pushed.
    pub fn pop<const N: usize>(&mut self) -> [Item; N] {
        let items = self.peek();
        self.drop_top(N);
        items
    }

    pub fn push(&mut self, item: Item) {
        self.cache.items.push(item);
        self.cache.top += 1;
        self.store_below(MOST_CACHED);
    }

    /// Pushes what a register holds, which may be `rax` or `rcx`.
    pub fn push_register(&mut self, register: u8) {
        let holder = if HOLDERS.contains(&register) {
            register
        } else {
            self.vacant()
        };
        self.set(holder, Item::Register(register));
        self.push(Item::Register(holder));
    }

    pub fn push_loaded(&mut self, pointer: u8, offset: i32) {
        let holder = self.vacant();
        self.load(holder, pointer, offset);
        self.push(Item::Register(holder));
    }

    /// Brings the data stack into the form of `Cache::settled`.
    pub fn settle(&mut self) {
        self.store_below(1);
        match self.cache.items.first() {
            Some(&item) => self.set(TOP, item),
            None => self.load(TOP, DATA_POINTER, self.offset(0)),
        }
        let offset = self.offset(0);
        match i8::try_from(offset) {
            Ok(0) => {}
            Ok(offset) => emit!(self; lea data, [BYTE data + offset]),
            Err(_) => emit!(self; lea data, [data + offset]),
        }
        self.cache = Cache::settled();
    }
}
