//! Translates the primitives that do not branch. One that none of the `_ops` modules knows is called in Rust.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::SmallVec;

use super::stacks::Item::{Constant, Float, Sum};
use super::stacks::{DATA, FLOAT, Item, LOCALS, RETURNS, Stack, TRUSTED, register};
use super::translate::Translator;
use crate::engine::analysis::moves;
use crate::engine::catching::{CATCH_MARK, CatchFrame};
use crate::engine::instruction::{Class, Effect};
use crate::engine::operands::LOOSE_FLOATS;
use crate::engine::optimiser::evaluate;
use crate::engine::primitives::Op;
use crate::machine::registers::{EMPTY_MARK, Registers};
use crate::machine::{CELL, Cell};

/// The results for the data stack; a `Float` goes to the float stack instead.
pub type Results = SmallVec<[Item; 2]>;

/// `pick` and `roll` up to this literal depth work on cached cells.
const DEEPEST_CACHED: Cell = 15;

impl Translator<'_> {
    pub fn primitive(&mut self, op: Op, argument: Cell) {
        let info = op.info();
        match info.class {
            Class::Control => return self.control(op, argument),
            Class::Shuffle => return self.shuffle(op),
            Class::Pure | Class::Memory => {}
        }
        let cells = self.operands(DATA, info.effect.data.need as usize);
        let floats = self.operands(FLOAT, info.effect.float.need as usize);
        let constants = cells
            .iter()
            .map(|item| {
                if let Constant(x) = item {
                    Some(*x)
                } else {
                    None
                }
            })
            .collect::<Option<SmallVec<[Cell; 5]>>>();
        let folded = constants
            .and_then(|constants| evaluate(op, &constants))
            .map(|results| results.into_iter().map(Constant).collect());
        let results = folded
            .or_else(|| self.arithmetic(op, &cells))
            .or_else(|| self.mixed_division(op, &cells))
            .or_else(|| self.memory_access(op, &cells, &floats))
            .or_else(|| self.float_arithmetic(op, &cells, &floats))
            .or_else(|| self.bit_arithmetic(op, &cells))
            .unwrap_or_else(|| self.call_primitive(op, &cells, &floats));
        self.replace_operands(info.effect, results);
    }

    fn shuffle(&mut self, op: Op) {
        let items = moves(op).each_ref().map(|moves| {
            let items = moves
                .pushed
                .iter()
                .map(|source| self.peek(source.stack, source.depth));
            items.collect::<SmallVec<[Item; 4]>>()
        });
        for (stack, items) in items.into_iter().enumerate() {
            self.stack(stack).drop_top(moves(op)[stack].dropped);
            items
                .into_iter()
                .for_each(|item| self.stack(stack).push(item));
        }
    }

    fn control(&mut self, op: Op, argument: Cell) {
        let is_float = matches!(op, Op::FloatLit | Op::FloatLocal | Op::ToFloatLocal);
        let stack = if is_float { FLOAT } else { DATA };
        match op {
            Op::Lit | Op::FloatLit => self.stack(stack).push(Constant(argument)),
            Op::Local | Op::FloatLocal => {
                let item = self.peek_as(LOCALS, argument as usize, is_float);
                let item = if !is_float && matches!(item, Float(_)) {
                    self.cell(item).into()
                } else {
                    item
                };
                self.stack(stack).push(item);
            }
            Op::ToLocal | Op::ToFloatLocal => {
                let item = self.pop(stack);
                self.stack(LOCALS).write(argument as usize, item);
            }
            Op::Enter => {
                self.ensure(LOCALS, 0, argument as i32);
                (0..argument).for_each(|_| self.stack(LOCALS).push(Constant(0)));
            }
            Op::Leave => {
                let locals = self.stack(LOCALS);
                locals.drop_top(argument as usize);
                locals.have = 0;
            }
            Op::Depth | Op::FloatDepth | Op::LocalsDepth => {
                let depth = self.depth(if op == Op::Depth {
                    DATA
                } else if op == Op::FloatDepth {
                    FLOAT
                } else {
                    LOCALS
                });
                self.stack(DATA).push(depth.into());
            }
            Op::ReturnMark => {
                let (empty, top) = (
                    EMPTY_MARK + self.layout.stacks[RETURNS].0 as Cell,
                    self.pointer(RETURNS),
                );
                let mark = self.subtract(Constant(empty), top.into());
                self.stack(DATA).push(mark);
            }
            Op::Try | Op::Catch => self.push_frame(op, argument),
            Op::Throw => {
                let code = self.peek(DATA, 0);
                self.leave_when(IntCC::NotEqual, code, Constant(0));
                self.stack(DATA).drop_top(1);
            }
            Op::Pick | Op::Roll => self.reach(op == Op::Roll),
            Op::FloatPick => self.pick_float(),
            Op::SetReturnMark if self.is_loose => self.set_return_mark(),
            _ => self.leave(),
        }
    }

    fn push_frame(&mut self, op: Op, handler: Cell) {
        let token = Cell::from(op == Op::Catch);
        let frame = CatchFrame {
            data: Sum(self.depth(DATA), -token),
            float: self.depth(FLOAT).into(),
            locals: self.depth(LOCALS).into(),
            host_marks: self
                .load_register(register(offset_of!(Registers, host_marks)))
                .into(),
            handler: Constant(handler),
            mark: Constant(CATCH_MARK),
        };
        frame
            .cells()
            .into_iter()
            .for_each(|item| self.stack(RETURNS).push(item));
    }

    fn pick_float(&mut self) {
        let count = self.peek(DATA, 0);
        let item = if let Constant(depth @ 0..=DEEPEST_CACHED) = count {
            self.ensure(FLOAT, depth as i32 + 1, 1);
            self.peek(FLOAT, depth as usize)
        } else {
            let floats = self.depth(FLOAT);
            self.leave_when(IntCC::UnsignedGreaterThanOrEqual, count, floats.into());
            self.save_below(FLOAT, 0);
            let address = self.far_address(FLOAT, count);
            Float(self.ins().load(F64, TRUSTED, address, 0))
        };
        self.stack(DATA).drop_top(1);
        self.stack(FLOAT).push(item);
    }

    /// `rp!`. It leaves for a mark that is not among the unit's own cells.
    fn set_return_mark(&mut self) {
        let (empty, mark) = (
            EMPTY_MARK + self.layout.stacks[RETURNS].0 as Cell,
            self.peek(DATA, 0),
        );
        let (wanted, top, floor) = (
            self.subtract(Constant(empty), mark),
            self.pointer(RETURNS),
            self.return_floor(),
        );
        let misalignment = self.logic(Op::And, wanted, Constant(CELL - 1));
        self.leave_when(IntCC::NotEqual, misalignment, Constant(0));
        self.leave_when(IntCC::UnsignedGreaterThan, wanted, top.into());
        self.leave_when(IntCC::UnsignedLessThan, wanted, floor.into());
        self.save_below(RETURNS, 0);
        *self.stack(RETURNS) = Stack {
            base: Some(self.cell(wanted)),
            ..Stack::default()
        };
        self.stack(DATA).drop_top(1);
    }

    fn depth(&mut self, stack: usize) -> Value {
        let below = Cell::from(self.stack(stack).offset(0)) - self.layout.stacks[stack].0 as Cell;
        let bytes = Sum(self.base(stack), below);
        self.shift_right(bytes, 3)
    }

    /// `pick` or `roll`.
    fn reach(&mut self, removes: bool) {
        let count = self.peek(DATA, 0);
        let item = if let Constant(depth @ 0..=DEEPEST_CACHED) = count {
            self.ensure(DATA, depth as i32 + 2, 0);
            self.stack(DATA).drop_top(1);
            let item = self.peek(DATA, depth as usize);
            if removes {
                let above: SmallVec<[Item; 8]> = (0..depth as usize)
                    .rev()
                    .map(|depth| self.peek(DATA, depth))
                    .collect();
                self.stack(DATA).drop_top(depth as usize + 1);
                above
                    .into_iter()
                    .for_each(|item| self.stack(DATA).push(item));
            }
            item
        } else {
            let others = Sum(self.depth(DATA), -1);
            self.leave_when(IntCC::UnsignedGreaterThanOrEqual, count, others);
            self.stack(DATA).drop_top(1);
            self.save_below(DATA, 0);
            self.far_item(count, removes)
        };
        self.stack(DATA).push(item);
    }

    fn far_address(&mut self, stack: usize, depth: Item) -> Value {
        let (top, offset) = (self.pointer(stack), self.scale(depth, -CELL));
        let address = self.add(top.into(), offset);
        self.cell(address)
    }

    fn far_item(&mut self, depth: Item, removes: bool) -> Item {
        if !removes {
            let address = self.far_address(DATA, depth);
            return self.ins().load(I64, TRUSTED, address, 0).into();
        }
        let top = self.pointer(DATA);
        let (roll, depth) = (
            self.constant(crate::engine::roll as *const () as Cell),
            self.cell(depth),
        );
        let [item] = self.call_cells(roll, &[top, depth]);
        self.stack(DATA).cached.clear();
        self.stack(DATA).drop_top(1);
        self.state.exit = None;
        item.into()
    }

    /// Calls a primitive in Rust. If it traps, threaded code does so again.
    pub fn call_primitive(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Results {
        let function = (self.layout.services.primitive)(op);
        let results = self.call_function(function, op.info().effect, cells, floats);
        if op.info().class == Class::Memory {
            self.forget_memory();
        }
        results
    }

    pub fn direct(&mut self, function: usize, effect: Effect) {
        self.ensure(DATA, effect.data.need as i32, effect.data.room as i32);
        let cells = self.operands(DATA, effect.data.need as usize);
        // A failure is reported at the slot of the exit.
        self.state.exit = None;
        let results = self.call_function(function, effect, &cells, &[]);
        self.forget_memory();
        self.replace_operands(effect, results);
    }

    /// Calls a function with its operands and its first result in registers, and leaves if it fails.
    fn call_function(
        &mut self,
        function: usize,
        effect: Effect,
        cells: &[Item],
        floats: &[Item],
    ) -> Results {
        let function = self.constant(function as Cell);
        let mut arguments: SmallVec<[Value; 8]> = smallvec::smallvec![self.memory()];
        arguments.extend(cells.iter().map(|&item| self.cell(item)));
        arguments.extend(floats.iter().map(|&item| self.float(item)));
        let [first, failed] = self.call_cells(function, &arguments);
        self.leave_if(failed);
        let places = (0..effect.data.gives()).chain((LOOSE_FLOATS..).take(effect.float.gives()));
        let mut results = Results::new();
        for place in places {
            let offset = register(offset_of!(Registers, operands) + place * CELL as usize);
            let bits = if results.is_empty() {
                first
            } else {
                self.load_register(offset)
            };
            results.push(match place {
                ..LOOSE_FLOATS => bits.into(),
                _ => Float(self.float(bits.into())),
            });
        }
        results
    }

    /// Notes that flat memory may have changed anywhere.
    pub fn forget_memory(&mut self) {
        self.state.contents = Default::default();
        self.state.exit = None;
    }

    /// The top items of a stack, deepest first.
    fn operands(&mut self, stack: usize, count: usize) -> SmallVec<[Item; 5]> {
        (0..count)
            .rev()
            .map(|depth| self.peek(stack, depth))
            .collect()
    }

    fn replace_operands(&mut self, effect: Effect, results: Results) {
        self.stack(DATA).drop_top(effect.data.need as usize);
        self.stack(FLOAT).drop_top(effect.float.need as usize);
        for item in results {
            let stack = if matches!(item, Float(_)) {
                FLOAT
            } else {
                DATA
            };
            self.stack(stack).push(item);
        }
    }
}
