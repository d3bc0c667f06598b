//! The stacks as the translator sees them: their top cells are values that may not be in memory yet.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{
    Block, InstBuilder, MemFlagsData, Value, condcodes::IntCC, immediates::Ieee64,
};
use smallvec::SmallVec;

use super::facts::Contents;
use super::translate::Translator;
pub use crate::engine::analysis::{DATA, FLOAT, LOCALS, RETURNS};
use crate::machine::registers::Registers;
use crate::machine::{CELL, Cell};
use crate::native::layout::ROOM_CHECKED;
pub use crate::native::layout::register;

/// For the stacks and the registers, which are aligned and always mapped.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// A cell's contents, in the form that is cheapest to use later.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Item {
    Constant(Cell),
    /// A value plus a constant, which can become part of an address.
    Sum(Value, Cell),
    /// A Forth flag, from a byte that is 0 or 1.
    Flag(Value),
    Float(Value),
}

impl From<Value> for Item {
    fn from(value: Value) -> Self {
        Item::Sum(value, 0)
    }
}

#[derive(Clone, Copy, PartialEq, Default)]
pub struct Cached {
    /// `None` if only memory has it.
    pub item: Option<Item>,
    /// Whether memory lacks it.
    pub is_dirty: bool,
}

#[derive(Clone, Default)]
pub struct Stack {
    /// For the float and locals stacks this is what the registers hold, and is loaded when needed.
    pub base: Option<Value>,
    /// Where the top is, in cells from the base.
    pub top: i32,
    /// The topmost cells, the top last.
    pub cached: SmallVec<[Cached; 8]>,
    /// How many items, and how many free places, are known to be there.
    pub have: i32,
    pub room: i32,
}

impl Stack {
    pub fn at(&self, depth: usize) -> Cached {
        self.cached
            .iter()
            .rev()
            .nth(depth)
            .copied()
            .unwrap_or_default()
    }

    pub fn set(&mut self, depth: usize, cached: Cached) {
        let missing = (depth + 1).saturating_sub(self.cached.len());
        self.cached
            .insert_many(0, std::iter::repeat_n(Cached::default(), missing));
        let index = self.cached.len() - 1 - depth;
        self.cached[index] = cached;
    }

    pub fn write(&mut self, depth: usize, item: Item) {
        self.set(
            depth,
            Cached {
                item: Some(item),
                is_dirty: true,
            },
        );
    }

    pub fn push(&mut self, item: Item) {
        self.cached.push(Cached {
            item: Some(item),
            is_dirty: true,
        });
        (self.top, self.have, self.room) = (self.top + 1, self.have + 1, self.room - 1);
    }

    pub fn drop_top(&mut self, count: usize) {
        self.cached
            .truncate(self.cached.len().saturating_sub(count));
        (self.top, self.have, self.room) = (
            self.top - count as i32,
            self.have - count as i32,
            self.room + count as i32,
        );
    }

    /// The offset of a cell from the base, in bytes.
    pub fn offset(&self, depth: usize) -> i32 {
        (self.top - depth as i32) * CELL as i32
    }
}

/// All that is known at one point of the code.
#[derive(Clone, Default)]
pub struct State {
    pub stacks: [Stack; 4],
    /// Sums that are known to be addresses, each with a margin of valid ones after it.
    pub checked: SmallVec<[(Value, Cell); 4]>,
    pub contents: Contents,
    /// The latest value that has been seen to be a small step forwards.
    pub small_step: Option<Item>,
    pub nonzero: Option<Item>,
    /// An exit that is still good, since nothing has been written since: threaded code repeats the steps after it.
    pub exit: Option<Block>,
    /// Whether this round of the innermost loop still has to look for an interrupt.
    pub must_poll: bool,
}

fn top_register(stack: usize) -> i32 {
    register(if stack == FLOAT {
        offset_of!(Registers, float.top)
    } else {
        offset_of!(Registers, locals.top)
    })
}

impl Translator<'_> {
    pub fn stack(&mut self, stack: usize) -> &mut Stack {
        &mut self.state.stacks[stack]
    }

    pub fn constant(&mut self, x: Cell) -> Value {
        self.ins().iconst(I64, x)
    }

    pub fn cell(&mut self, item: Item) -> Value {
        match item {
            Item::Constant(x) => self.constant(x),
            Item::Sum(value, 0) => value,
            Item::Sum(value, addend) => self.ins().iadd_imm_s(value, addend),
            Item::Flag(condition) => self.ins().bmask(I64, condition),
            Item::Float(value) => self.ins().bitcast(I64, MemFlagsData::new(), value),
        }
    }

    pub fn float(&mut self, item: Item) -> Value {
        match item {
            Item::Float(value) => value,
            Item::Constant(bits) => self.ins().f64const(Ieee64::with_bits(bits as u64)),
            _ => {
                let bits = self.cell(item);
                self.ins().bitcast(F64, MemFlagsData::new(), bits)
            }
        }
    }

    /// A value with the item's bits, of whichever type it has already.
    pub fn storable(&mut self, item: Item) -> Value {
        if let Item::Float(value) = item {
            value
        } else {
            self.cell(item)
        }
    }

    pub fn load_register(&mut self, offset: i32) -> Value {
        let memory = self.memory();
        self.ins().load(I64, TRUSTED, memory, offset)
    }

    pub fn store_register(&mut self, offset: i32, value: Value) {
        let memory = self.memory();
        self.ins().store(TRUSTED, value, memory, offset);
    }

    pub fn base(&mut self, stack: usize) -> Value {
        let base = self
            .stack(stack)
            .base
            .unwrap_or_else(|| self.load_register(top_register(stack)));
        *self.stack(stack).base.insert(base)
    }

    /// The address of the top cell.
    pub fn pointer(&mut self, stack: usize) -> Value {
        let item = Item::Sum(self.base(stack), self.stack(stack).offset(0).into());
        self.cell(item)
    }

    /// Moves the base so that the top is `top` cells from it.
    pub fn rebase(&mut self, stack: usize, top: i32) {
        if self.stack(stack).top != top {
            self.stack(stack).top -= top;
            let base = self.pointer(stack);
            (self.stack(stack).base, self.stack(stack).top) = (Some(base), top);
            if stack == FLOAT || stack == LOCALS {
                self.store_register(top_register(stack), base);
                self.state.exit = None;
            }
        }
    }

    pub fn peek_as(&mut self, stack: usize, depth: usize, is_float: bool) -> Item {
        self.stack(stack).at(depth).item.unwrap_or_else(|| {
            let (base, offset) = (self.base(stack), self.stack(stack).offset(depth));
            let value = self
                .ins()
                .load(if is_float { F64 } else { I64 }, TRUSTED, base, offset);
            let item = if is_float {
                Item::Float(value)
            } else {
                value.into()
            };
            self.stack(stack).set(
                depth,
                Cached {
                    item: Some(item),
                    is_dirty: false,
                },
            );
            item
        })
    }

    pub fn peek(&mut self, stack: usize, depth: usize) -> Item {
        self.peek_as(stack, depth, stack == FLOAT)
    }

    pub fn pop(&mut self, stack: usize) -> Item {
        let item = self.peek(stack, 0);
        self.stack(stack).drop_top(1);
        item
    }

    /// Makes sure that memory has a cell.
    pub fn save(&mut self, stack: usize, depth: usize) {
        if let Cached {
            item: Some(item),
            is_dirty: true,
        } = self.stack(stack).at(depth)
        {
            let (value, base, offset) = (
                self.storable(item),
                self.base(stack),
                self.stack(stack).offset(depth),
            );
            self.ins().store(TRUSTED, value, base, offset);
            self.stack(stack).set(
                depth,
                Cached {
                    item: Some(item),
                    is_dirty: false,
                },
            );
            self.state.exit = None;
        }
    }

    /// Saves all but the top `kept` cells.
    pub fn save_below(&mut self, stack: usize, kept: usize) {
        (kept..self.stack(stack).cached.len()).for_each(|depth| self.save(stack, depth));
    }

    /// True if the data, float or locals stack lacks items or room. From here on both are taken to be there.
    pub fn misfits(&mut self, stack: usize, need: i32, room: i32) -> Value {
        let (base, room, top) = (
            self.base(stack),
            room.max(ROOM_CHECKED),
            self.stack(stack).top,
        );
        let fit = self.layout.fit(stack, top, need, room);
        (self.stack(stack).have, self.stack(stack).room) = (need, room);
        let low = self.ins().ireduce(I32, base);
        let above = self
            .ins()
            .iadd_imm_s(low, Cell::from(fit.lowest.wrapping_neg()));
        self.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThanOrEqual,
            above,
            Cell::from(fit.span),
        )
    }

    pub fn fits(&mut self, stack: usize, need: i32, room: i32) -> bool {
        self.stack(stack).have >= need && self.stack(stack).room >= room
    }

    /// Leaves unless a stack has `need` items and `room` free places.
    pub fn ensure(&mut self, stack: usize, need: i32, room: i32) {
        if !self.fits(stack, need, room) {
            let later = self.needs[self.index].get(stack).copied().unwrap_or(0);
            let need = need.max(later).max(self.stack(stack).have);
            let misfits = self.misfits(stack, need, room);
            self.leave_if(misfits);
        }
    }
}
