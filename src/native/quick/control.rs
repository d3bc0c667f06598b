//! The quick compiler's way through a word: its entries, blocks, checks of the stacks, branches and exits.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi};

use super::writer::{Aside, BASE, Cache, Item, Known, MEMORY, RAX, RCX, TOP, Writer};
use crate::engine::analysis::{DATA, FLOAT};
use crate::engine::instruction::{Class, Instr};
use crate::engine::primitives::Op;
use crate::machine::memory::SIGNALS_OFFSET;
use crate::machine::registers::{Registers, Signals};
use crate::machine::{CELL, Cell};
use crate::native::layout::{ROOM_CHECKED, register};

/// The start of a word, and the head of a loop, tick once in so many runs.
const RUNS_PER_TICK: i32 = 1 << 12;
const RUNS_PER_EAGER_TICK: i32 = 1 << 3;
pub const FLOAT_TOP: i32 = register(offset_of!(Registers, float.top));
const STACK_LIMIT: i32 = SIGNALS_OFFSET as i32 + offset_of!(Signals, stack_limit) as i32;

/// What the processor's flags may tell.
#[derive(Clone, Copy)]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Below,
    NotAbove,
    Above,
    NotBelow,
}

impl Writer<'_> {
    /// Gives the word's entries.
    pub fn word(&mut self, origins: &mut Vec<(u32, u32)>) -> Vec<(usize, usize)> {
        self.enter();
        while let Some(&instr) = self.shape.body.code.get(self.index) {
            if self.shape.depths[self.index].is_some() {
                origins.push((self.assembler.offset().0 as u32, self.index as u32));
                self.begin_block();
                self.check_stacks();
                self.instruction(instr);
            }
            self.index += 1;
        }
        let mut entries = vec![(0, 0)];
        for head in self.shape.loops.iter().map(|range| range.start) {
            if head > 0 && self.shape.depths[head].is_some() {
                entries.push((head, self.assembler.offset().0));
                (self.index, self.cache) = (head, Cache::settled());
                self.enter();
                let label = self.label(head);
                emit!(self; jmp =>label);
            }
        }
        self.write_asides();
        entries
    }

    /// Makes the frame, and checks for the room that the word takes on the call stack and the return stack.
    fn enter(&mut self) {
        emit!(self; push base);
        self.set(MEMORY, Item::Constant(self.layout.memory));
        let code = self.shape.body.code.iter().zip(&self.shape.depths);
        let depths = code.filter_map(|(instr, depths)| {
            Some(depths.as_ref()?.returns + i32::from(instr.is_call()))
        });
        let Some(deepest @ 1..) = depths.max() else {
            return;
        };
        let (exit, highest) = (self.exit(), self.layout.highest_return(deepest));
        emit!(self
            ; cmp esi, highest as i32
            ; ja =>exit
        );
        if self.shape.body.code.iter().any(Instr::is_call) {
            emit!(self
                ; cmp rsp, [memory + STACK_LIMIT]
                ; jb =>exit
            );
        }
    }

    pub fn label(&mut self, index: usize) -> DynamicLabel {
        self.blocks[index]
            .get_or_insert_with(|| (self.assembler.new_dynamic_label(), None))
            .0
    }

    /// Notes what holds on a way to a block, and gives its label.
    fn way_to(&mut self, target: usize) -> DynamicLabel {
        if let (Some((_, theirs)), Some(ours)) = (&mut self.blocks[target], self.known) {
            for (theirs, ours) in theirs.get_or_insert(ours).iter_mut().zip(ours) {
                (theirs.have, theirs.room) =
                    (theirs.have.min(ours.have), theirs.room.min(ours.room));
            }
        }
        self.label(target)
    }

    fn begin_block(&mut self) {
        let index = self.index;
        if self.blocks[index].is_none() {
            return;
        }
        if self.known.is_some() {
            self.settle();
        }
        let label = self.way_to(index);
        let is_head = self
            .shape
            .loops
            .binary_search_by_key(&index, |range| range.start)
            .is_ok();
        let known = self.blocks[index]
            .and_then(|(_, known)| known)
            .filter(|_| !is_head);
        (self.known, self.cache) = (Some(known.unwrap_or_default()), Cache::settled());
        emit!(self; =>label);
        self.set_address(RAX, self.counts.block(index).as_ptr().expose_provenance());
        emit!(self; inc DWORD [rax]);
        if is_head || index == 0 {
            let tick = self.aside(Aside::Exit {
                index,
                cache: Cache::settled(),
                is_tick: true,
            });
            let runs = if self.engine.tier.is_eager() {
                RUNS_PER_EAGER_TICK
            } else {
                RUNS_PER_TICK
            };
            emit!(self
                ; test DWORD [rax], runs - 1
                ; jz =>tick
            );
        }
    }

    /// What the instructions from here ask of a stack, as far as they are sure to run and their effects are known.
    fn demand_ahead(&self, stack: usize) -> Known {
        let (mut wanted, mut depth) = (Known::default(), 0);
        for (index, instr) in self.shape.body.code.iter().enumerate().skip(self.index) {
            if index > self.index && self.blocks[index].is_some() {
                break;
            }
            let demand = if stack == DATA {
                instr.effect().data
            } else {
                instr.effect().float
            };
            wanted.have = wanted.have.max(demand.need as i32 - depth);
            wanted.room = wanted.room.max(demand.room as i32 + depth);
            depth += demand.net as i32;
            if instr.is_call()
                || !instr.falls_through()
                || matches!(instr.op, Op::MaybeDup | Op::Throw | Op::Direct)
            {
                break;
            }
        }
        wanted
    }

    /// Leaves unless a stack has what is wanted.
    pub fn check(&mut self, stack: usize, wanted: Known) {
        let (exit, room) = (self.exit(), wanted.room.max(ROOM_CHECKED));
        let top = if stack == DATA { self.cache.top } else { 0 };
        let fit = self.layout.fit(stack, top, wanted.have, room);
        if stack == DATA {
            emit!(self; lea eax, [data + fit.lowest.wrapping_neg()]);
        } else {
            emit!(self
                ; mov eax, [memory + FLOAT_TOP]
                ; sub eax, fit.lowest
            );
        }
        emit!(self
            ; cmp eax, fit.span
            ; jae =>exit
        );
        self.known.get_or_insert_default()[stack] = Known {
            have: wanted.have,
            room,
        };
    }

    /// Checks for all that is sure to be asked of the data stack. A null pointer fails that too.
    pub fn check_after_call(&mut self) {
        self.index += 1;
        self.known = Some(Default::default());
        self.check(DATA, self.demand_ahead(DATA));
        self.index -= 1;
    }

    /// Checks the stacks for the current instruction, and notes how that changes them.
    fn check_stacks(&mut self) {
        let effect = self.shape.body.code[self.index].effect();
        for (stack, demand) in [(DATA, effect.data), (FLOAT, effect.float)] {
            let Known { have, room } = self.known.unwrap_or_default()[stack];
            if have < demand.need as i32 || room < demand.room as i32 {
                let wanted = self.demand_ahead(stack);
                self.check(
                    stack,
                    Known {
                        have: wanted.have.max(have),
                        ..wanted
                    },
                );
            }
        }
        for (stack, demand) in [(DATA, effect.data), (FLOAT, effect.float)] {
            self.note_change(stack, demand.net as i32);
        }
    }

    fn note_change(&mut self, stack: usize, net: i32) {
        let known = &mut self.known.get_or_insert_default()[stack];
        (known.have, known.room) = (known.have + net, known.room - net);
    }

    /// Where a cell of the return stack is, in bytes from `base`.
    pub fn return_offset(&self, depth: i32) -> i32 {
        (self.shape.depths[self.index].unwrap_or_default().returns - depth) * CELL as i32
    }

    /// Goes on in threaded code.
    pub fn leave(&mut self) {
        let exit = self.exit();
        emit!(self; jmp =>exit);
        self.known = Some(Default::default());
    }

    fn instruction(&mut self, instr: Instr) {
        let target = instr.arg as usize;
        match instr.op {
            Op::Branch => {
                self.settle();
                let label = self.way_to(target);
                emit!(self; jmp =>label);
                self.known = None;
            }
            Op::If => {
                let [flag] = self.pop();
                self.test(flag);
                self.branch_unless(Condition::NotEqual, target);
            }
            Op::DupIf | Op::MaybeDup => self.maybe_dup(instr.target()),
            Op::Loop | Op::PlusLoop => self.end_round(instr.op, target),
            Op::Exit => {
                self.settle();
                emit!(self
                    ; mov rax, data
                    ; pop rcx
                    ; ret
                );
                self.known = None;
            }
            Op::Call | Op::Execute | Op::Host => self.call(instr),
            Op::Throw => self.throw(),
            Op::Try | Op::Catch => self.push_frame(instr),
            op if op.info().class == Class::Shuffle => self.shuffle(op),
            _ if self.access(instr) || self.arithmetic(instr.op) || self.float(instr) => {}
            _ => self.call_function(instr),
        }
    }

    fn test(&mut self, item: Item) {
        let register = self.in_register(item, RAX);
        emit!(self; test Rq(register), Rq(register));
    }

    fn branch_unless(&mut self, condition: Condition, target: usize) {
        self.settle();
        let label = self.way_to(target);
        match condition {
            Condition::Equal => emit!(self; jne =>label),
            Condition::NotEqual => emit!(self; je =>label),
            Condition::Less => emit!(self; jge =>label),
            Condition::AtMost => emit!(self; jg =>label),
            Condition::Greater => emit!(self; jle =>label),
            Condition::AtLeast => emit!(self; jl =>label),
            Condition::Below => emit!(self; jae =>label),
            Condition::NotAbove => emit!(self; ja =>label),
            Condition::Above => emit!(self; jbe =>label),
            Condition::NotBelow => emit!(self; jb =>label),
        }
    }

    /// Makes a flag of what the processor's flags tell, or branches on them if an `if` comes next.
    pub fn conclude(&mut self, condition: Condition) {
        let next = self.shape.body.code[self.index + 1];
        if next.op == Op::If && self.blocks[self.index + 1].is_none() {
            self.index += 1;
            self.note_change(DATA, -1);
            return self.branch_unless(condition, next.arg as usize);
        }
        match condition {
            Condition::Equal => emit!(self; sete al),
            Condition::NotEqual => emit!(self; setne al),
            Condition::Less => emit!(self; setl al),
            Condition::AtMost => emit!(self; setle al),
            Condition::Greater => emit!(self; setg al),
            Condition::AtLeast => emit!(self; setge al),
            Condition::Below => emit!(self; setb al),
            Condition::NotAbove => emit!(self; setbe al),
            Condition::Above => emit!(self; seta al),
            Condition::NotBelow => emit!(self; setae al),
        }
        let flag = self.vacant();
        emit!(self
            ; movzx Rd(flag), al
            ; neg Rq(flag)
        );
        self.push(Item::Register(flag));
    }

    /// `?dup`, or with a target `?dup if`.
    fn maybe_dup(&mut self, target: Option<usize>) {
        self.settle();
        let done = self.assembler.new_dynamic_label();
        emit!(self; test top, top);
        if let Some(target) = target {
            emit!(self; jnz =>done);
            self.drop_top(1);
            self.settle();
            self.note_change(DATA, -1);
            let label = self.way_to(target);
            self.note_change(DATA, 1);
            emit!(self; jmp =>label);
        } else {
            emit!(self; jz =>done);
            self.push(Item::Register(TOP));
            self.settle();
            self.known.get_or_insert_default()[DATA].have -= 1;
        }
        emit!(self; =>done);
    }

    fn end_round(&mut self, op: Op, target: usize) {
        let (index, limit) = (self.return_offset(0), self.return_offset(1));
        self.load(RAX, BASE, index);
        if op == Op::Loop {
            emit!(self
                ; inc rax
                ; mov [base + index], rax
                ; cmp rax, [base + limit]
            );
            return self.branch_unless(Condition::Equal, target);
        }
        let [step] = self.pop();
        let step = self.in_register(step, RCX);
        // With this bias, crossing from limit-1 to limit in either direction is a signed overflow.
        emit!(self
            ; add [base + index], Rq(step)
            ; sub rax, [base + limit]
            ; btc rax, 63
            ; add rax, Rq(step)
        );
        self.settle();
        let label = self.way_to(target);
        emit!(self; jno =>label);
    }

    fn write_asides(&mut self) {
        let [exit, tick, common] = [(); 3].map(|()| self.assembler.new_dynamic_label());
        while let Some((label, aside)) = self.asides.pop() {
            emit!(self; =>label);
            match aside {
                Aside::Exit {
                    index,
                    cache,
                    is_tick,
                } => {
                    self.cache = cache;
                    self.settle();
                    let (slot, way) = (self.shape.slot(index), if is_tick { tick } else { exit });
                    emit!(self
                        ; mov r8d, slot as i32
                        ; jmp =>way
                    );
                }
                Aside::Landing { index, handler } => self.land(index, handler),
            }
        }
        emit!(self
            ; =>tick
            ; mov r9d, 1
            ; jmp =>common
            ; =>exit
            ; xor r9d, r9d
            ; =>common
            ; mov rcx, memory
            ; mov rax, QWORD self.layout.services.leave_quick as Cell
            ; call rax
            ; pop rcx
            ; ret
        );
    }
}
