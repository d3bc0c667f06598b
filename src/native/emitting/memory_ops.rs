//! Fetches and stores as Cranelift instructions, with as few checks as will do.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{Block, BlockArg, Endianness, InstBuilder, MemFlagsData, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::facts::{Place, remember};
use super::ops::Results;
use super::stacks::Item::{self, Constant, Float, Sum};
use super::stacks::TRUSTED;
use super::translate::Translator;
use crate::engine::primitives::Op;
use crate::machine::mapped::{Touch, Window};
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::registers::Signals;
use crate::machine::{CELL, Cell};
use crate::native::layout::{CHECK_MARGIN, Callable};

/// For flat memory, whose addresses have been checked, but need not be aligned.
const FLAT: MemFlagsData = MemFlagsData::new()
    .with_notrap()
    .with_endianness(Endianness::Little);
/// The most bytes that `move` and `fill` handle without a call.
const LONGEST_INLINE: Cell = 64;

impl Translator<'_> {
    /// The pointer for an address that may lie in flat memory or in a mapped file.
    fn locate_anywhere(&mut self, address: Item, length: Cell, touch: Touch) -> Value {
        self.exit();
        let (address, done) = (self.cell(address), self.successor());
        let try_range = |this: &mut Self, start: Value, span: Value, shift: Value| {
            let (offset, pointer, next) = (
                this.ins().isub(address, start),
                this.ins().iadd(address, shift),
                this.successor(),
            );
            let is_inside = this.ins().icmp(IntCC::UnsignedLessThan, offset, span);
            this.ins()
                .brif(is_inside, done, &[BlockArg::Value(pointer)], next, &[]);
            this.block = Some(next);
        };
        let [start, span, memory] =
            [FIRST_ADDRESS, self.layout.span, self.layout.memory].map(|x| self.constant(x));
        try_range(self, start, span, memory);
        if touch == Touch::Read {
            let window = self.constant(self.layout.window as Cell);
            let [start, span, shift] = [
                offset_of!(Window, start),
                offset_of!(Window, span),
                offset_of!(Window, shift),
            ]
            .map(|field| self.ins().load(I64, TRUSTED, window, field as i32));
            try_range(self, start, span, shift);
        }
        self.block
            .into_iter()
            .for_each(|block| self.function.layout.set_cold(block));
        let [reach, length, writes] = [
            self.layout.services.reach_file as Cell,
            length,
            (touch == Touch::Write).into(),
        ]
        .map(|x| self.constant(x));
        let [pointer] = self.call_cells(reach, &[memory, address, length, writes]);
        self.leave_unless(pointer);
        self.ins().jump(done, &[BlockArg::Value(pointer)]);
        self.block = Some(done);
        self.function.dfg.append_block_param(done, I64)
    }

    /// Checks up to two cells at an address, and gives it as a pointer and an offset.
    fn locate(&mut self, address: Item, length: Cell, touch: Touch) -> (Value, i32) {
        if self.steps[self.index].reaches_files {
            return (self.locate_anywhere(address, length, touch), 0);
        }
        let valid = FIRST_ADDRESS..FIRST_ADDRESS + self.layout.span;
        let is_near = |offset: Cell| offset.unsigned_abs() < 1 << 30;
        let (value, addend) = match address {
            Constant(x) if valid.contains(&x) && is_near(x) => return (self.memory(), x as i32),
            Sum(value, addend) if is_near(addend) => (value, addend),
            _ => (self.cell(address), 0),
        };
        let covers = |start: Cell| (0..=CHECK_MARGIN - 2 * CELL).contains(&(addend - start));
        let is_bounded = addend >= valid.start && self.bound(Sum(value, addend)) < valid.end as u64;
        if !is_bounded
            && !self
                .state
                .checked
                .iter()
                .any(|&(checked, start)| checked == value && covers(start))
            && !self.check_before_loop(value, addend)
        {
            // Checking a structure's start serves all of its fields.
            let start = if covers(0) { 0 } else { addend };
            let span = if self.state.must_poll {
                self.signal(offset_of!(Signals, span)).into()
            } else {
                Constant(self.layout.span)
            };
            self.leave_when(
                IntCC::UnsignedGreaterThanOrEqual,
                Sum(value, start - FIRST_ADDRESS),
                span,
            );
            remember(&mut self.state.checked, (value, start));
        }
        match i32::try_from(self.layout.memory + addend + CELL) {
            Ok(offset) => (value, offset - CELL as i32),
            Err(_) => (self.cell(Sum(value, self.layout.memory)), addend as i32),
        }
    }

    /// Where a whole cell is fetched from or stored, if what it holds can be remembered.
    fn place_of(&self, address: Item, kind: Type) -> Option<Place> {
        Place::of(address).filter(|_| kind == I64 && !self.steps[self.index].reaches_files)
    }

    pub fn fetch(&mut self, address: Item, kind: Type) -> Item {
        let place = self.place_of(address, kind);
        if let Some(item) = place.and_then(|place| self.state.contents.at(place)) {
            return item;
        }
        let (pointer, offset) = self.locate(address, kind.bytes().into(), Touch::Read);
        let value = self.ins().load(kind, FLAT, pointer, offset);
        let item = match kind {
            F64 => Float(value),
            I64 => value.into(),
            _ => {
                let wide = self.ins().uextend(I64, value);
                self.bounded(wide, (1 << kind.bits()) - 1)
            }
        };
        if let Some(place) = place {
            self.state.contents.note(place, item);
        }
        item
    }

    fn store(&mut self, item: Item, address: Item, kind: Type) {
        let (pointer, offset) = self.locate(address, kind.bytes().into(), Touch::Write);
        let value = if kind == F64 {
            self.float(item)
        } else {
            self.cell(item)
        };
        let value = if kind.bits() < 64 {
            self.ins().ireduce(kind, value)
        } else {
            value
        };
        self.ins().store(FLAT, value, pointer, offset);
        self.note_store(item, address, kind);
    }

    fn note_store(&mut self, item: Item, address: Item, kind: Type) {
        self.state.exit = None;
        self.state.contents.note_store(address);
        if let Some(place) = self.place_of(address, kind) {
            self.state.contents.note(place, item);
        }
    }

    /// `move` or `fill` of a short and known length, as a few pieces that may overlap.
    fn short_transfer(&mut self, op: Op, cells: &[Item]) -> Option<Results> {
        let (to, length) = match (op, cells) {
            (Op::Move, &[_, to, Constant(length @ 1..=LONGEST_INLINE)])
            | (Op::Fill, &[to, Constant(length @ 1..=LONGEST_INLINE), _]) => (to, length),
            _ => return None,
        };
        let width = CELL.min(1 << length.ilog2());
        let kind = Type::int_with_byte_size(width as u16)
            .filter(|_| !self.steps[self.index].reaches_files)?;
        let offsets = (0..length)
            .step_by(width as usize)
            .map(|offset| offset.min(length - width));
        let places = |this: &mut Self, start: Item| -> SmallVec<[(Value, i32); 8]> {
            let place = |offset: Cell| {
                let address = this.add(start, Constant(offset));
                this.locate(address, width, Touch::Write)
            };
            offsets.clone().map(place).collect()
        };
        // All is checked and read before anything is written, since an exit repeats the whole step.
        let targets = places(self, to);
        let pieces: SmallVec<[Value; 8]> = if op == Op::Move {
            places(self, cells[0])
                .into_iter()
                .map(|(pointer, offset)| self.ins().load(kind, FLAT, pointer, offset))
                .collect()
        } else {
            let byte = self.logic(Op::And, cells[2], Constant(0xff));
            let bytes = self.scale(byte, 0x0101_0101_0101_0101);
            let bytes = self.cell(bytes);
            smallvec![if kind == I64 { bytes } else { self.ins().ireduce(kind, bytes) }; targets.len()]
        };
        for (piece, (pointer, offset)) in pieces.into_iter().zip(targets) {
            self.ins().store(FLAT, piece, pointer, offset);
        }
        self.forget_memory();
        Some(Results::new())
    }

    /// `compare`, in line if the strings differ in their first bytes, as most do.
    fn compare_strings(&mut self, cells: &[Item]) -> Item {
        self.exit();
        let (call, done) = (self.successor(), self.successor());
        let require = |this: &mut Self, condition: Value| {
            let next = this.successor();
            this.ins().brif(condition, next, &[], call, &[]);
            this.block = Some(next);
        };
        let [first, second] = [0, 2].map(|index| {
            // Both the first byte and the last must be inside memory.
            let (start, last) = (
                self.add(cells[index], Constant(-FIRST_ADDRESS)),
                self.add(cells[index + 1], Constant(-1)),
            );
            let [start, last] = self.values([start, last]);
            let end = self.ins().iadd(start, last);
            let highest = self.ins().umax(start, last);
            let highest = self.ins().umax(highest, end);
            let span = self.layout.span;
            let is_inside = self
                .ins()
                .icmp_imm_u(IntCC::UnsignedLessThan, highest, span);
            require(self, is_inside);
            let pointer = self.cell(Sum(start, self.layout.memory + FIRST_ADDRESS));
            self.ins().load(I8, FLAT, pointer, 0)
        });
        let differs = self.ins().icmp(IntCC::NotEqual, first, second);
        require(self, differs);
        let is_less = Item::Flag(self.ins().icmp(IntCC::UnsignedLessThan, first, second));
        let order = self.logic(Op::Or, is_less, Constant(1));
        let order = self.cell(order);
        self.ins().jump(done, &[BlockArg::Value(order)]);
        self.finish_in_rust(Op::Compare, cells, call, done)
    }

    /// `>body`, or `(action-cell)`, which leaves for a word that is not deferred.
    fn body(&mut self, op: Op, token: Item) -> Item {
        let entry = self.callable_of(token);
        if op == Op::ActionCell {
            let code = self.field_of(entry, offset_of!(Callable, code));
            self.leave_when(
                IntCC::NotEqual,
                code.into(),
                Constant(self.layout.shared.deferred as Cell),
            );
        }
        self.field_of(entry, offset_of!(Callable, body)).into()
    }

    /// Fills the block `call` with a call of a primitive that has one result, which `done` takes.
    fn finish_in_rust(&mut self, op: Op, cells: &[Item], call: Block, done: Block) -> Item {
        self.block = Some(call);
        let result = self.call_primitive(op, cells, &[])[0];
        let result = self.cell(result);
        self.ins().jump(done, &[BlockArg::Value(result)]);
        self.block = Some(done);
        self.function.dfg.append_block_param(done, I64).into()
    }

    pub fn memory_access(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Option<Results> {
        let kind = match op {
            Op::ByteFetch | Op::ByteStore => I8,
            Op::DoubletFetch | Op::DoubletStore => I16,
            Op::QuadletFetch | Op::QuadletStore => I32,
            Op::Fetch | Op::Store | Op::AddStore | Op::TwoFetch | Op::TwoStore => I64,
            Op::FloatFetch | Op::FloatStore => F64,
            Op::Move | Op::Fill => return self.short_transfer(op, cells),
            Op::Body | Op::ActionCell => return Some(smallvec![self.body(op, cells[0])]),
            Op::Compare => return Some(smallvec![self.compare_strings(cells)]),
            _ => return None,
        };
        match (op, cells, floats) {
            (Op::TwoFetch, &[address], _) => {
                let next = self.add(address, Constant(CELL));
                let x2 = self.fetch(address, kind);
                return Some(smallvec![self.fetch(next, kind), x2]);
            }
            (Op::TwoStore, &[x1, x2, address], _) => {
                // Both are checked before either is stored, since an exit repeats the whole step.
                let (pointer, offset) = self.locate(address, 2 * CELL, Touch::Write);
                for (item, distance) in [(x2, 0), (x1, CELL)] {
                    let (value, place) = (self.cell(item), self.add(address, Constant(distance)));
                    self.ins()
                        .store(FLAT, value, pointer, offset + distance as i32);
                    self.note_store(item, place, kind);
                }
            }
            (Op::AddStore, &[n, address], _) => {
                let old = self.fetch(address, kind);
                let new = self.add(old, n);
                self.store(new, address, kind);
            }
            (_, &[item, address], _) | (_, &[address], &[item]) => self.store(item, address, kind),
            _ => return Some(smallvec![self.fetch(*cells.first()?, kind)]),
        }
        Some(Results::new())
    }
}
