//! Quick code for the instructions that move cells: shuffles, literals, locals, fetches and stores.

use std::mem::offset_of;

use smallvec::SmallVec;

use super::calls::LOCALS_TOP;
use super::writer::{BASE, Item, MEMORY, RAX, RCX, Writer};
use crate::engine::analysis::{DATA, FLOAT, LOCALS, RETURNS, moves};
use crate::engine::code::Event;
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::memory::{FIRST_ADDRESS, SIGNALS_OFFSET};
use crate::machine::registers::{EMPTY_MARK, Registers, Signals};
use crate::machine::{CELL, Cell};
use crate::native::layout::register;

const SPAN: i32 = SIGNALS_OFFSET as i32 + offset_of!(Signals, span) as i32;
const LOCALS_CEILING: i32 = register(offset_of!(Registers, locals.ceiling));

impl Writer<'_> {
    pub fn shuffle(&mut self, op: Op) {
        let [data, floats, returns] = moves(op);
        if floats.dropped > 0 || !floats.pushed.is_empty() {
            return self.shuffle_floats(floats);
        }
        let sources = data
            .pushed
            .iter()
            .chain(&returns.pushed)
            .filter(|source| source.stack == DATA);
        self.fetch(sources.map(|source| source.depth + 1).max().unwrap_or(0));
        let cached: SmallVec<[Item; 6]> = self.cache.items.iter().rev().copied().collect();
        self.drop_top(data.dropped);
        for (height, source) in (1..).zip(&returns.pushed) {
            self.store(BASE, self.return_offset(-height), cached[source.depth]);
        }
        for source in &data.pushed {
            match source.stack {
                RETURNS => self.push_loaded(BASE, self.return_offset(source.depth as i32)),
                _ => self.push(cached[source.depth]),
            }
        }
    }

    /// The register that holds an item, which is `spare` for a constant.
    pub fn in_register(&mut self, item: Item, spare: u8) -> u8 {
        match item {
            Item::Register(register) => register,
            Item::Constant(_) => {
                self.set(spare, item);
                spare
            }
        }
    }

    /// Checks the address on top of the stack, and gives a register and an offset that point at it.
    pub fn locate(&mut self) -> (u8, i32) {
        let [address] = self.peek();
        if let Item::Constant(x) = address
            && (FIRST_ADDRESS..FIRST_ADDRESS + self.layout.span).contains(&x)
            && x < 1 << 30
        {
            return (MEMORY, x as i32);
        }
        let (address, exit) = (self.in_register(address, RCX), self.exit());
        emit!(self
            ; lea rax, [Rq(address) - FIRST_ADDRESS as i32]
            ; cmp rax, [memory + SPAN]
            ; jae =>exit
            ; lea rcx, [memory + Rq(address)]
        );
        (RCX, 0)
    }

    fn fetch_from_memory(&mut self, op: Op) {
        let (pointer, offset) = self.locate();
        self.drop_top(1);
        if op == Op::TwoFetch {
            self.push_loaded(pointer, offset + CELL as i32);
        }
        let cell = self.vacant();
        match op {
            Op::ByteFetch => emit!(self; movzx Rd(cell), BYTE [Rq(pointer) + offset]),
            Op::DoubletFetch => emit!(self; movzx Rd(cell), WORD [Rq(pointer) + offset]),
            Op::QuadletFetch => emit!(self; mov Rd(cell), [Rq(pointer) + offset]),
            _ => self.load(cell, pointer, offset),
        }
        self.push(Item::Register(cell));
    }

    fn store_to_memory(&mut self, op: Op) {
        let (pointer, offset) = self.locate();
        self.drop_top(1);
        let [item] = self.pop();
        match op {
            Op::Store | Op::TwoStore => self.store(pointer, offset, item),
            _ => self.set(RAX, item),
        }
        match op {
            Op::TwoStore => {
                let [item] = self.pop();
                self.store(pointer, offset + CELL as i32, item);
            }
            Op::AddStore => emit!(self; add [Rq(pointer) + offset], rax),
            Op::ByteStore => emit!(self; mov [Rq(pointer) + offset], al),
            Op::DoubletStore => emit!(self; mov [Rq(pointer) + offset], ax),
            Op::QuadletStore => emit!(self; mov [Rq(pointer) + offset], eax),
            _ => {}
        }
    }

    fn enter_locals(&mut self, count: i32) {
        let exit = self.exit();
        emit!(self
            ; mov rax, [memory + LOCALS_TOP]
            ; add rax, count * CELL as i32
            ; cmp rax, [memory + LOCALS_CEILING]
            ; ja =>exit
            ; mov [memory + LOCALS_TOP], rax
        );
        (0..count).for_each(|depth| self.store(RAX, -depth * CELL as i32, Item::Constant(0)));
    }

    fn pick(&mut self) {
        let [count] = self.peek();
        self.store_below(1);
        let (count, exit) = (self.in_register(count, RCX), self.exit());
        self.depth(DATA);
        emit!(self
            ; dec eax
            ; cmp Rq(count), rax
            ; jae =>exit
            ; imul rax, Rq(count), -CELL as i32
            ; add rax, data
        );
        self.drop_top(1);
        self.push_loaded(RAX, self.offset(0));
    }

    /// `roll` of a literal depth at which all cells fit in registers. Tells whether it is that.
    fn roll(&mut self) -> bool {
        let [Item::Constant(depth @ 0..4)] = self.peek() else {
            return false;
        };
        let exit = self.exit();
        self.depth(DATA);
        emit!(self
            ; cmp eax, depth as i32 + 2
            ; jb =>exit
        );
        self.drop_top(1);
        self.fetch(depth as usize + 1);
        let first = self.cache.items.len() - 1 - depth as usize;
        self.cache.items[first..].rotate_left(1);
        true
    }

    /// Compiles an instruction if it is one of this module's, and tells whether it was.
    pub fn access(&mut self, Instr { op, arg, .. }: Instr) -> bool {
        use Op::*;
        let local = (arg as i32).wrapping_mul(-CELL as i32);
        match op {
            Lit => self.push(Item::Constant(arg)),
            Local => {
                self.load(RAX, MEMORY, LOCALS_TOP);
                self.push_loaded(RAX, local);
            }
            ToLocal => {
                let [item] = self.pop();
                self.load(RAX, MEMORY, LOCALS_TOP);
                self.store(RAX, local, item);
            }
            Enter => self.enter_locals(arg as i32),
            Leave => emit!(self; add QWORD [memory + LOCALS_TOP], local),
            Depth | FloatDepth | LocalsDepth => {
                self.depth(match op {
                    Depth => DATA,
                    FloatDepth => FLOAT,
                    _ => LOCALS,
                });
                self.push_register(RAX);
            }
            ReturnMark => {
                let mark = EMPTY_MARK + self.layout.stacks[RETURNS].0 as Cell
                    - Cell::from(self.return_offset(0));
                self.set(RAX, Item::Constant(mark));
                emit!(self; sub rax, base);
                self.push_register(RAX);
            }
            Pick => self.pick(),
            Roll => return self.roll(),
            _ if self.reaches_files() => return false,
            Fetch | ByteFetch | DoubletFetch | QuadletFetch | TwoFetch => {
                self.fetch_from_memory(op)
            }
            Store | AddStore | ByteStore | DoubletStore | QuadletStore | TwoStore => {
                self.store_to_memory(op)
            }
            _ => return false,
        }
        true
    }

    /// Whether the current instruction's address may lie in a mapped file, which only its function reaches.
    pub fn reaches_files(&self) -> bool {
        self.engine
            .code
            .has_met(self.shape.slot(self.index), Event::Mapped)
    }
}
