//! Translates the ways out of a unit into threaded code.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};
use smallvec::SmallVec;

use super::joins::Edge;
use super::stacks::{Cached, DATA, FLOAT, Item, LOCALS, RETURNS, Stack, State};
use super::translate::Translator;
use crate::machine::Cell;
use crate::machine::registers::Registers;

/// What is left to do after native code has taken an exit, which it leaves to Rust to stay small.
pub struct Exit {
    pub slot: u32,
    /// The cells that the unit's word and those inlined in it have on the locals stack there.
    pub locals: i32,
    /// Where each stack's top is, in cells from its base.
    tops: [i32; 4],
    /// Cells that were never stored: stack, depth and value.
    constants: SmallVec<[(usize, usize, Cell); 2]>,
    /// Whether the exit hands over the top of the data stack.
    passes_top: bool,
}

/// Which exit a unit takes. It is passed in one register.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct ExitName {
    pub index: u32,
    /// The slot at which the unit starts.
    pub unit: u32,
}

impl Exit {
    /// Brings the stacks up to date, from their bases.
    ///
    /// # Safety
    /// A unit must just have taken this exit with these registers.
    pub unsafe fn complete(&self, registers: &mut Registers, top: Cell) {
        let Registers {
            data,
            float,
            returns,
            locals,
            ..
        } = registers;
        let mut stacks = [data, float, returns, locals];
        for (stack, cells) in stacks.iter_mut().zip(self.tops) {
            stack.top = stack.top.wrapping_offset(cells as isize);
        }
        let top = self.passes_top.then_some((DATA, 0, top));
        for (stack, depth, x) in self.constants.iter().copied().chain(top) {
            // SAFETY: the unit had checked that it may use these cells.
            unsafe { stacks[stack].top.sub(depth).write(x) };
        }
    }
}

/// An exit whose block is filled in last.
pub struct PendingExit {
    block: Block,
    step: usize,
    stacks: [Stack; 4],
}

impl Translator<'_> {
    /// The current exit. A new one takes over at the current step, so that must not have changed the state yet.
    pub fn exit(&mut self) -> Block {
        let block = self.state.exit.unwrap_or_else(|| self.new_exit());
        *self.state.exit.insert(block)
    }

    fn new_exit(&mut self) -> Block {
        let block = self.cold_block();
        self.exits.push(PendingExit {
            block,
            step: self.index,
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
        let exit = self.new_exit();
        self.ins().jump(exit, &[]);
        if let Some(block) = self.block.take().filter(|&block| {
            self.function.layout.entry_block() != Some(block)
                && self.function.layout.block_insts(block).count() == 1
        }) {
            self.function.layout.set_cold(block);
        }
    }

    pub fn fill_exits(&mut self, unit: u32) -> Vec<Exit> {
        let common = self.cold_block();
        let mut exits = Vec::new();
        for PendingExit {
            block,
            step,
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
                slot: self.steps[step].slot,
                locals: self.steps[step].locals,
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
        self.fill_common_exit(common, unit);
        exits
    }

    /// Lets Rust finish the word, and returns what that gives.
    fn fill_common_exit(&mut self, block: Block, unit: u32) {
        let [index, sp, rp, top] =
            [(); 4].map(|()| self.function.dfg.append_block_param(block, I64));
        self.block = Some(block);
        let name = self.ins().iadd_imm_s(index, Cell::from(unit) << 32);
        let (service, memory) = (
            self.constant(self.layout.services.leave_optimised as Cell),
            self.memory(),
        );
        let [sp, top] = self.call_cells(service, &[sp, rp, top, memory, name, self.return_base]);
        self.give(sp, top);
    }
}
