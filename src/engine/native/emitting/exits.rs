//! Translates the ways out of a unit into threaded code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use smallvec::SmallVec;

use super::joins::Edge;
use super::stacks::{Cached, DATA, FLOAT, Item, LOCALS, RETURNS, Stack, State, register};
use super::translate::Translator;
use crate::machine::Cell;
use crate::machine::registers::Registers;

/// What is left to do after native code has taken an exit, which it leaves to Rust to stay small.
pub struct Exit {
    pub slot: u32,
    /// Where each stack's top is, in cells from its base.
    pub tops: [i32; 4],
    /// Cells that were never stored: stack, depth and value.
    pub constants: SmallVec<[(usize, usize, Cell); 2]>,
    /// Whether the exit hands over the top of the data stack.
    pub passes_top: bool,
}

/// An exit whose block is filled in last.
pub struct PendingExit {
    block: Block,
    slot: u32,
    stacks: [Stack; 4],
}

impl Translator<'_> {
    /// The current exit. A new one takes over at the current step, so that must not have changed the state yet.
    pub fn exit(&mut self) -> Block {
        let block = self
            .state
            .exit
            .unwrap_or_else(|| self.exit_to(self.steps[self.index].slot));
        *self.state.exit.insert(block)
    }

    fn exit_to(&mut self, slot: u32) -> Block {
        let block = self.cold_block();
        self.exits.push(PendingExit {
            block,
            slot,
            stacks: self.state.stacks.clone(),
        });
        block
    }

    pub fn leave_if(&mut self, condition: Value) {
        let (exit, next) = (self.exit(), self.successor());
        self.ins().brif(condition, exit, &[], next, &[]);
        self.block = Some(next);
    }

    pub fn leave_unless(&mut self, condition: Value) {
        let (exit, next) = (self.exit(), self.successor());
        self.ins().brif(condition, next, &[], exit, &[]);
        self.block = Some(next);
    }

    /// Leaves at exactly the current step.
    pub fn leave(&mut self) {
        let exit = self.exit_to(self.steps[self.index].slot);
        self.ins().jump(exit, &[]);
        if let Some(block) = self.block.take().filter(|&block| {
            self.function.layout.entry_block() != Some(block)
                && self.function.layout.block_insts(block).count() == 1
        }) {
            self.function.layout.set_cold(block);
        }
    }

    pub fn fill_exits(&mut self, unit_id: usize) -> Vec<Exit> {
        let common = self.cold_block();
        let mut exits = Vec::new();
        for PendingExit {
            block,
            slot,
            stacks,
        } in std::mem::take(&mut self.exits)
        {
            self.resume(Edge {
                block,
                state: State {
                    stacks,
                    ..State::default()
                },
            });
            let mut exit = Exit {
                slot,
                tops: [0, 1, 2, 3].map(|stack| self.stack(stack).top),
                constants: SmallVec::new(),
                passes_top: false,
            };
            let mut top = self.base(DATA);
            for stack in [DATA, FLOAT, RETURNS, LOCALS] {
                for depth in 0..self.stack(stack).cached.len() {
                    match self.stack(stack).at(depth) {
                        Cached {
                            item: Some(Item::Constant(x)),
                            is_dirty: true,
                        } => exit.constants.push((stack, depth, x)),
                        Cached {
                            item: Some(item),
                            is_dirty: true,
                        } if (stack, depth) == (DATA, 0) => {
                            (top, exit.passes_top) = (self.cell(item), true)
                        }
                        _ => self.save(stack, depth),
                    }
                }
            }
            let arguments = [
                self.constant(exits.len() as Cell),
                self.base(DATA),
                self.base(RETURNS),
                top,
            ]
            .map(BlockArg::Value);
            self.ins().jump(common, &arguments);
            exits.push(exit);
        }
        self.fill_common_exit(common, unit_id);
        exits
    }

    /// Records the exit, unless a callee's came first, and returns the poison.
    fn fill_common_exit(&mut self, block: Block, unit_id: usize) {
        let [exit, sp, rp, top] =
            [(); 4].map(|()| self.function.dfg.append_block_param(block, I64));
        self.block = Some(block);
        let (record, unwind, poison) = (
            self.successor(),
            self.successor(),
            self.constant(self.layout.poison() as Cell),
        );
        let is_unwinding = self.ins().icmp(IntCC::Equal, sp, poison);
        self.ins().brif(is_unwinding, unwind, &[], record, &[]);
        self.block = Some(record);
        let exit = self.ins().iadd_imm_s(exit, (unit_id as Cell) << 32);
        for (index, value) in [exit, sp, rp, top].into_iter().enumerate() {
            self.store_register(
                register(offset_of!(Registers, exit) + index * size_of::<usize>()),
                value,
            );
        }
        self.ins().jump(unwind, &[]);
        self.block = Some(unwind);
        self.ins().return_(&[poison, poison]);
    }
}
