//! Translates a plan to Cranelift's IR in one pass: the translator, and control flow.

use std::mem::offset_of;

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::entity::packed_option::ReservedValue;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    Block, DataFlowGraph, Function, Inst, InstBuilder, InstBuilderBase, InstructionData, SigRef,
    Signature, SourceLoc, Type, Value,
};
use smallvec::SmallVec;

use super::exits::{Exit, PendingExit};
use super::joins::{Edge, Join};
use super::ranges::{CountedLoop, Rising};
use super::stacks::{DATA, FLOAT, Item, RETURNS, Stack, State, TRUSTED, register};
use crate::engine::primitives::Op;
use crate::machine::Cell;
use crate::machine::memory::SIGNALS_OFFSET;
use crate::machine::registers::{Registers, Signals};
use crate::native::layout::Layout;
use crate::native::planning::flow;
use crate::native::planning::{Action, Odds, Plan, Step};

/// More cached cells than this are saved, so that exits stay small.
const MOST_CACHED: usize = 24;
/// A loose unit's check of the return stack asks for this much room.
const RETURN_ROOM: i32 = 16;

pub struct Translator<'a> {
    pub function: &'a mut Function,
    pub layout: Layout,
    /// The block being filled; `None` where no path leads.
    pub block: Option<Block>,
    pub state: State,
    /// The current step.
    pub index: usize,
    pub needs: Vec<[i32; 2]>,
    pub return_base: Value,
    /// Whether the depth of the return stack is checked as the unit runs, instead of being known.
    pub is_loose: bool,
    is_loop: bool,
    /// For some values, a bound that they are known not to exceed, plus one.
    pub bounds: SecondaryMap<Value, u64>,
    pub rising: SecondaryMap<Value, Option<Rising>>,
    pub counted: Vec<CountedLoop>,
    pub steps: &'a [Step],
    /// For each step, the forward edges that wait for it, and its join if it is the head of a loop.
    waiting: Vec<Vec<Edge>>,
    heads: Vec<Option<Box<Join>>>,
    is_head: Vec<bool>,
    /// The state at the latest `Action::Mark`.
    mark: State,
    /// Whether a retreat may yet come, before which nothing may be stored.
    is_marked: bool,
    pub exits: Vec<PendingExit>,
    pub signatures: SmallVec<[(Signature, SigRef); 4]>,
}

pub struct Appender<'a> {
    function: &'a mut Function,
    block: Block,
    step: SourceLoc,
}

impl<'a> InstBuilderBase<'a> for Appender<'a> {
    fn data_flow_graph(&self) -> &DataFlowGraph {
        &self.function.dfg
    }

    fn data_flow_graph_mut(&mut self) -> &mut DataFlowGraph {
        &mut self.function.dfg
    }

    fn build(
        mut self,
        data: InstructionData,
        controlling_type: Type,
    ) -> (Inst, &'a mut DataFlowGraph) {
        (
            self.build_aux_inst(data, controlling_type),
            &mut self.function.dfg,
        )
    }

    fn build_aux_inst(&mut self, data: InstructionData, controlling_type: Type) -> Inst {
        let instruction = self.function.dfg.make_inst(data);
        self.function
            .dfg
            .make_inst_results(instruction, controlling_type);
        self.function.layout.append_inst(instruction, self.block);
        self.function.set_srcloc(instruction, self.step);
        instruction
    }
}

/// Fills an empty function that has a unit's signature, and gives its exits.
pub fn translate(
    function: &mut Function,
    Plan { origin, steps, .. }: &Plan,
    layout: Layout,
) -> Vec<Exit> {
    let entry = function.dfg.make_block();
    function.layout.append_block(entry);
    let [sp, rp, top] = [(); 3].map(|()| function.dfg.append_block_param(entry, I64));
    let mut state = State::default();
    (state.stacks[DATA].base, state.stacks[RETURNS].base) = (Some(sp), Some(rp));
    state.stacks[DATA].write(0, top.into());
    state.stacks[RETURNS].top = origin.depths.returns;
    let mut translator = Translator {
        function,
        layout,
        block: Some(entry),
        state,
        index: 0,
        needs: flow::needs(steps),
        return_base: rp,
        is_loose: steps.iter().any(|step| step.is_loose),
        is_loop: origin.is_loop,
        bounds: SecondaryMap::new(),
        rising: SecondaryMap::new(),
        counted: Vec::new(),
        steps,
        waiting: steps.iter().map(|_| Vec::new()).collect(),
        heads: vec![None; steps.len()],
        is_head: vec![false; steps.len()],
        mark: State::default(),
        is_marked: false,
        exits: Vec::new(),
        signatures: SmallVec::new(),
    };
    translator.run();
    translator.finish_ranges();
    translator.fill_exits(origin.slot)
}

impl Translator<'_> {
    /// Appends an instruction to the current block.
    pub fn ins(&mut self) -> Appender<'_> {
        Appender {
            block: self.block.unwrap_or(Block::reserved_value()),
            step: SourceLoc::new(self.index as u32),
            function: self.function,
        }
    }

    /// Address 0 of flat memory, which the registers and signals lie before.
    pub fn memory(&mut self) -> Value {
        self.constant(self.layout.memory)
    }

    pub fn new_block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.new_block();
        self.function.layout.set_cold(block);
        block
    }

    /// A block that is as unlikely to run as the current one.
    pub fn successor(&mut self) -> Block {
        let block = self.new_block();
        if self
            .block
            .is_some_and(|current| self.function.layout.is_cold(current))
        {
            self.function.layout.set_cold(block);
        }
        block
    }

    fn run(&mut self) {
        let steps = self.steps;
        let pushes =
            |step: &Step| step.returns + i32::from(matches!(step.action, Action::Call { .. }));
        let (deepest, calls) = (
            steps.iter().map(pushes).max().unwrap_or(0),
            steps
                .iter()
                .any(|step| matches!(step.action, Action::Call { .. })),
        );
        if calls {
            self.leave_unless_call_fits();
        }
        let room = deepest - self.stack(RETURNS).top;
        if room > 0 {
            self.leave_unless_returns_fit(room);
        }
        let loops = flow::loops(steps);
        loops
            .iter()
            .for_each(|the_loop| self.is_head[the_loop.head] = true);
        let mut loops = loops.into_iter().peekable();
        for (index, step) in steps.iter().enumerate() {
            self.index = index;
            self.is_marked &= !matches!(step.action, Action::Call { .. });
            let edges = std::mem::take(&mut self.waiting[index]);
            self.merge(edges);
            if let Some(the_loop) = loops.next_if(|the_loop| the_loop.head == index) {
                self.heads[index] = self.start_loop(&the_loop, step.returns).map(Box::new);
            }
            if self.block.is_some() {
                self.step(step);
            }
        }
    }

    /// Reads a field of `Signals`, in a way that is never optimised away.
    pub fn signal(&mut self, offset: usize) -> Value {
        let address = self.constant(self.layout.memory + SIGNALS_OFFSET as Cell + offset as Cell);
        self.state.must_poll = false;
        self.ins().atomic_load(I64, TRUSTED, address)
    }

    /// This also leaves if the machine is asked to stop.
    fn leave_unless_call_fits(&mut self) {
        let limit = self.signal(offset_of!(Signals, stack_limit));
        let frame = self.ins().get_stack_pointer(I64);
        let too_deep = self.ins().icmp(IntCC::UnsignedLessThan, frame, limit);
        self.leave_if(too_deep);
    }

    fn leave_unless_returns_fit(&mut self, room: i32) {
        let (base, top) = (self.base(RETURNS), self.stack(RETURNS).top);
        // The base may lie above the top.
        let (pointer, above) = if top < 0 {
            (self.pointer(RETURNS), room)
        } else {
            (base, top + room)
        };
        let (low, highest) = (
            self.ins().ireduce(I32, pointer),
            self.layout.highest_return(above),
        );
        let too_high = self
            .ins()
            .icmp_imm_u(IntCC::UnsignedGreaterThan, low, Cell::from(highest));
        self.leave_if(too_high);
        self.stack(RETURNS).room = room;
    }

    /// How far down the unit may take cells from the return stack. Its native callers rely on theirs.
    pub fn return_floor(&mut self) -> Value {
        if self.is_loop {
            self.load_register(register(offset_of!(Registers, returns.floor)))
        } else {
            self.return_base
        }
    }

    /// True if the return stack has so many cells that the unit may take.
    fn has_returns(&mut self, cells: i32) -> Value {
        let floor = self.return_floor();
        let lowest = Item::Sum(
            self.base(RETURNS),
            self.stack(RETURNS).offset(cells as usize).into(),
        );
        let lowest = self.cell(lowest);
        self.ins()
            .icmp(IntCC::UnsignedGreaterThanOrEqual, lowest, floor)
    }

    /// In a loose unit, leaves unless the return stack has `need` cells and `room` free places.
    pub fn ensure_returns(&mut self, need: i32, room: i32) {
        if self.is_loose && need > self.stack(RETURNS).have.max(0) {
            let is_enough = self.has_returns(need);
            self.leave_unless(is_enough);
            self.stack(RETURNS).have = need;
        }
        if self.is_loose && room > self.stack(RETURNS).room.max(0) {
            self.leave_unless_returns_fit(RETURN_ROOM);
        }
    }

    fn return_to(&mut self, address: Cell, target: usize) {
        let found = self.peek(RETURNS, 0);
        let mut differs = self.compare(IntCC::NotEqual, found, Item::Constant(address));
        if self.stack(RETURNS).have < 1 && differs != Item::Constant(-1) {
            let is_there = Item::Flag(self.has_returns(1));
            let is_missing = self.compare(IntCC::Equal, is_there, Item::Constant(0));
            differs = self.logic(Op::Or, differs, is_missing);
        }
        self.fork(differs, target, |state| state.stacks[RETURNS].drop_top(1));
    }

    /// Goes back to the marked state, with what has since been learnt of the data stack.
    fn retreat(&mut self) {
        let Stack {
            top, have, room, ..
        } = *self.stack(DATA);
        self.state = self.mark.clone();
        let data = self.stack(DATA);
        (data.have, data.room) = (have + data.top - top, room - data.top + top);
    }

    fn step(&mut self, step: &Step) {
        let repeats = |target: usize| target <= self.index && !self.is_head_of_brief_loop(target);
        if self.state.must_poll && step.target.is_some_and(repeats) {
            let span = self.signal(offset_of!(Signals, span));
            self.leave_unless(span);
        }
        for stack in [DATA, FLOAT]
            .into_iter()
            .chain(self.is_loose.then_some(RETURNS))
        {
            if self.stack(stack).cached.len() > MOST_CACHED && !self.is_marked {
                self.save_below(stack, MOST_CACHED / 2);
                let cached = &mut self.stack(stack).cached;
                cached.drain(..cached.len() - MOST_CACHED / 2);
            }
        }
        let target = step.target.unwrap_or(self.index + 1);
        match step.action {
            Action::Do(op, argument) => {
                let effect = op.info().effect;
                self.ensure(DATA, effect.data.need as i32, effect.data.room as i32);
                self.ensure(FLOAT, effect.float.need as i32, effect.float.room as i32);
                self.ensure_returns(effect.returns.need as i32, effect.returns.room as i32);
                if !self.branch(op, target) {
                    self.primitive(op, argument);
                }
            }
            Action::Direct(instr, function) => self.direct(function, instr.effect()),
            Action::Push(address) => {
                self.ensure_returns(0, 1);
                self.stack(RETURNS).push(Item::Constant(address));
            }
            Action::Mark => (self.mark, self.is_marked) = (self.state.clone(), true),
            Action::Retreat => {
                self.retreat();
                self.go_to(target);
            }
            Action::ReturnTo(address) => self.return_to(address, target),
            Action::Pop => {
                self.stack(RETURNS).drop_top(1);
                self.go_to(target);
            }
            Action::Guard(token) => {
                self.ensure(DATA, 1, 0);
                // The call that follows has the same slot, but no token any more, so it must need no exit of its own.
                self.ensure_returns(0, 1);
                let found = self.peek(DATA, 0);
                let matches = self.compare(IntCC::Equal, found, Item::Constant(token));
                self.fork(matches, target, |_| {});
                if self.block.is_some() {
                    self.stack(DATA).drop_top(1);
                }
            }
            Action::GuardKin(kin) => {
                self.ensure(DATA, 1, 0);
                self.ensure_returns(0, 1);
                let (matches, pushed) = self.is_of_kind(kin);
                self.fork(matches, target, |_| {});
                self.stack(DATA).write(0, pushed);
            }
            Action::Call {
                callee,
                return_address,
                is_cold,
            } => self.call(callee, return_address, is_cold),
            Action::Return => {
                if self.is_loose {
                    let top = self.pointer(RETURNS);
                    self.leave_when(IntCC::NotEqual, top.into(), self.return_base.into());
                }
                let [sp, top] = self.hand_over();
                self.give(sp, top);
            }
            Action::Leave => self.leave(),
        }
    }

    /// Translates a primitive that branches; gives false for any other.
    fn branch(&mut self, op: Op, target: usize) -> bool {
        match op {
            Op::Branch => self.go_to(target),
            Op::If => {
                let flag = self.pop(DATA);
                self.fork(flag, target, |_| {});
            }
            Op::DupIf => {
                let flag = self.peek(DATA, 0);
                self.fork(flag, target, |state| state.stacks[DATA].drop_top(1));
            }
            Op::MaybeDup => {
                let flag = self.peek(DATA, 0);
                self.fork(flag, target, |state| {
                    state.stacks[DATA].write(0, Item::Constant(0))
                });
                self.stack(DATA).push(flag);
            }
            Op::Loop | Op::PlusLoop => {
                let step = if op == Op::Loop {
                    Item::Constant(1)
                } else {
                    self.peek(DATA, 0)
                };
                let (limit, index) = (self.peek(RETURNS, 1), self.peek(RETURNS, 0));
                let in_range = self.advance_in_range(limit, index, step);
                let (next, is_done) = in_range.unwrap_or_else(|| self.advance(limit, index, step));
                self.stack(DATA).drop_top(usize::from(op == Op::PlusLoop));
                self.stack(RETURNS).write(0, next);
                self.fork(is_done, target, |_| {});
            }
            _ => return false,
        }
        true
    }

    /// Goes on if `flag` is not zero, and else to `target`, with the state that `adjust` makes.
    fn fork(&mut self, flag: Item, target: usize, adjust: impl FnOnce(&mut State)) {
        let condition = match flag {
            Item::Constant(0) => {
                adjust(&mut self.state);
                return self.go_to(target);
            }
            Item::Constant(_) => return,
            _ if self.state.nonzero == Some(flag) => return,
            Item::Flag(condition) => condition,
            _ => self.cell(flag),
        };
        let (taken, next, state) = (self.successor(), self.successor(), self.state.clone());
        match self.steps[self.index].odds {
            Odds::SeldomTaken => self.function.layout.set_cold(taken),
            Odds::MostlyTaken => self.function.layout.set_cold(next),
            Odds::Even => {}
        }
        match self.negated(condition) {
            Some(opposite) => self.ins().brif(opposite, taken, &[], next, &[]),
            None => self.ins().brif(condition, next, &[], taken, &[]),
        };
        self.block = Some(taken);
        adjust(&mut self.state);
        self.go_to(target);
        self.resume(Edge {
            block: next,
            state: State {
                nonzero: Some(flag),
                ..state
            },
        });
    }

    /// The comparison of floats whose opposite a condition is. Cranelift would test the result a second time.
    fn negated(&self, condition: Value) -> Option<Value> {
        let maker = |value: Value| {
            self.function
                .dfg
                .value_def(value)
                .inst()
                .map(|maker| self.function.dfg.insts[maker])
        };
        let InstructionData::IntCompare {
            cond: IntCC::Equal,
            args: [flag, _],
            ..
        } = maker(condition)?
        else {
            return None;
        };
        matches!(maker(flag)?, InstructionData::FloatCompare { .. }).then_some(flag)
    }

    /// Follows the steps that need no code, such as a test of a constant that an inlined word has left.
    fn skip_ahead(&mut self, mut index: usize) -> usize {
        while let Some(step) = self.steps.get(index).filter(|_| !self.is_head[index]) {
            let (data, onwards) = (
                &mut self.state.stacks[DATA],
                step.target.filter(|&target| target > index),
            );
            let top = data.at(0).item.filter(|_| data.have > 0);
            index = match (step.action, top, onwards) {
                (Action::Do(Op::Branch, _), _, Some(target)) => target,
                (Action::Pop, _, Some(target)) => {
                    self.stack(RETURNS).drop_top(1);
                    target
                }
                (Action::Do(Op::IsZero, _), Some(Item::Constant(x)), _) => {
                    data.write(0, Item::Constant(crate::machine::flag(x == 0)));
                    index + 1
                }
                (
                    Action::Do(op @ (Op::If | Op::DupIf), _),
                    Some(Item::Constant(x)),
                    Some(target),
                ) => {
                    data.drop_top(usize::from(op == Op::If || x == 0));
                    if x == 0 { target } else { index + 1 }
                }
                _ => break,
            };
        }
        index
    }

    /// Ends the current path with a jump to a step.
    pub fn go_to(&mut self, target: usize) {
        if target > self.index {
            let target = self.skip_ahead(target);
            let edge = self.suspend();
            return self.waiting[target].extend(edge);
        }
        let Some(head) = self.heads[target].clone() else {
            return self.leave_at(target);
        };
        let current = std::mem::replace(&mut self.index, target);
        for stack in [DATA, FLOAT] {
            let Stack { have, room, .. } = head.state.stacks[stack];
            self.ensure(stack, have, room);
        }
        self.index = current;
        self.jump_to(&head);
    }

    fn leave_at(&mut self, target: usize) {
        let current = std::mem::replace(&mut self.index, target);
        self.leave();
        self.index = current;
    }
}
