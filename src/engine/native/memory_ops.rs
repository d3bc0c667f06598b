//! Fetches and stores as Cranelift instructions, with as few checks as will do.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::ops::Results;
use super::stacks::Item::{self, Constant, Float, Sum};
use super::translate::{CHECK_MARGIN, Translator};
use crate::engine::primitives::Op;
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::registers::Signals;
use crate::machine::{CELL, Cell};

/// For flat memory, whose addresses have been checked, but need not be aligned.
const FLAT: MemFlagsData = MemFlagsData::new().with_notrap().with_endianness(Endianness::Little);
const MOST_FACTS: usize = 8;

fn remember<T>(facts: &mut SmallVec<[T; 4]>, fact: T) {
    if facts.len() == MOST_FACTS {
        facts.remove(0);
    }
    facts.push(fact);
}

impl Translator<'_> {
    /// Checks an address and the two cells from it, and gives it as a pointer and an offset.
    fn locate(&mut self, address: Item) -> (Value, i32) {
        let valid = FIRST_ADDRESS..FIRST_ADDRESS + self.layout.span;
        let is_near = |offset: Cell| offset.unsigned_abs() < 1 << 30;
        let (value, addend) = match address {
            Constant(x) if valid.contains(&x) && is_near(x) => return (self.memory(), x as i32),
            Sum(value, addend) if is_near(addend) => (value, addend),
            _ => (self.cell(address), 0),
        };
        let covers = |start: Cell| (0..=CHECK_MARGIN - 2 * CELL).contains(&(addend - start));
        let is_bounded = addend >= valid.start && self.bound(Sum(value, addend)) < valid.end as u64;
        if !is_bounded && !self.state.checked.iter().any(|&(checked, start)| checked == value && covers(start)) {
            // Checking a structure's start serves all of its fields.
            let start = if covers(0) { 0 } else { addend };
            let span = if self.state.must_poll {
                self.signal(offset_of!(Signals, span)).into()
            } else {
                Constant(self.layout.span)
            };
            self.leave_when(IntCC::UnsignedGreaterThanOrEqual, Sum(value, start - FIRST_ADDRESS), span);
            remember(&mut self.state.checked, (value, start));
        }
        match i32::try_from(self.layout.memory + addend + CELL) {
            Ok(offset) => (value, offset - CELL as i32),
            Err(_) => (self.cell(Sum(value, self.layout.memory)), addend as i32),
        }
    }

    fn fetch(&mut self, address: Item, kind: Type) -> Item {
        let variable = if let (Constant(address), I64) = (address, kind) { Some(address) } else { None };
        if let Some(&(_, item)) = self.state.variables.iter().find(|(known, _)| Some(*known) == variable) {
            return item;
        }
        let (pointer, offset) = self.locate(address);
        let value = self.ins().load(kind, FLAT, pointer, offset);
        let item = match kind {
            F64 => Float(value),
            I64 => value.into(),
            _ => {
                let wide = self.ins().uextend(I64, value);
                self.bounded(wide, (1 << kind.bits()) - 1)
            }
        };
        variable.into_iter().for_each(|address| remember(&mut self.state.variables, (address, item)));
        item
    }

    fn store(&mut self, item: Item, address: Item, kind: Type) {
        let (pointer, offset) = self.locate(address);
        let value = if kind == F64 { self.float(item) } else { self.cell(item) };
        let value = if kind.bits() < 64 { self.ins().ireduce(kind, value) } else { value };
        self.ins().store(FLAT, value, pointer, offset);
        self.state.exit = None;
        self.state.variables.retain(|(known, _)| matches!(address, Constant(x) if x.abs_diff(*known) >= CELL as u64));
        if let (Constant(address), I64) = (address, kind) {
            remember(&mut self.state.variables, (address, item));
        }
    }

    pub fn memory_access(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Option<Results> {
        let kind = match op {
            Op::ByteFetch | Op::ByteStore => I8,
            Op::DoubletFetch | Op::DoubletStore => I16,
            Op::QuadletFetch | Op::QuadletStore => I32,
            Op::Fetch | Op::Store | Op::AddStore | Op::TwoFetch | Op::TwoStore => I64,
            Op::FloatFetch | Op::FloatStore => F64,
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
                let (pointer, offset) = self.locate(address);
                for (item, offset) in [(x2, offset), (x1, offset + CELL as i32)] {
                    let value = self.cell(item);
                    self.ins().store(FLAT, value, pointer, offset);
                }
                self.state.variables.clear();
                self.state.exit = None;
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
