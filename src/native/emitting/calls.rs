//! Translates calls and returns.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, ExtFuncData, ExternalName, FuncRef, InstBuilder, SigRef, Signature, UserExternalName,
    Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};

use super::stacks::{Cached, DATA, FLOAT, Item, LOCALS, RETURNS, Stack, State, TRUSTED, register};
use super::translate::Translator;
use crate::engine::primitives::Op;
use crate::machine::Cell;
use crate::machine::registers::Registers;
use crate::native::layout::Callable;
use crate::native::planning::{Action, Callee, Kin};

fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); parameters],
        returns: vec![AbiParam::new(I64); results],
        call_conv: convention,
    }
}

/// A unit takes the data and return stack pointers and the top of the data stack, and gives the first and the last.
///
/// It is called as a C function. On x86-64, Cranelift's convention for tail calls has the same registers as that,
/// if a spare result stands between the two.
pub fn unit_signature(isa: &dyn TargetIsa) -> Signature {
    match isa.name() {
        "x64" => signature(CallConv::Tail, 3, 3),
        _ => signature(isa.default_call_conv(), 3, 2),
    }
}

impl Translator<'_> {
    fn import_signature(&mut self, signature: Signature) -> SigRef {
        let known = self
            .signatures
            .iter()
            .find(|(known, _)| *known == signature)
            .map(|&(_, reference)| reference);
        known.unwrap_or_else(|| {
            let reference = self.function.import_signature(signature.clone());
            self.signatures.push((signature, reference));
            reference
        })
    }

    fn can_jump(&self) -> bool {
        self.function.signature.call_conv == CallConv::Tail
    }

    fn c_convention(&self) -> CallConv {
        if self.can_jump() {
            CallConv::SystemV
        } else {
            self.function.signature.call_conv
        }
    }

    /// Returns from the unit.
    pub fn give(&mut self, sp: Value, top: Value) {
        match self.can_jump() {
            true => self.ins().return_(&[sp, sp, top]),
            false => self.ins().return_(&[sp, top]),
        };
        self.block = None;
    }

    /// Whether the unit has nothing left to do after the current step but to return.
    fn is_last_step(&self) -> bool {
        let mut index = self.index + 1;
        loop {
            let step = &self.steps[index];
            match (step.action, step.target) {
                (Action::Pop | Action::Do(Op::Branch, _), Some(target)) if target > index => {
                    index = target
                }
                (action, _) => return action == Action::Return && !self.is_loose,
            }
        }
    }

    /// Lets a callee return for this unit. Its return address is on the return stack all the same.
    fn jump_to_callee(&mut self, entry: Option<Value>, [sp, rp, top]: [Value; 3]) {
        if let Some(entry) = entry {
            let code = self
                .ins()
                .load(I64, TRUSTED, entry, offset_of!(Callable, code) as i32);
            let signature = self.import_signature(signature(CallConv::Tail, 4, 3));
            self.ins()
                .return_call_indirect(signature, code, &[sp, rp, top, entry]);
        } else {
            let itself = self.itself(self.function.signature.clone());
            self.ins().return_call(itself, &[sp, rp, top]);
        }
        self.block = None;
    }

    /// Calls a function whose results are all cells.
    pub fn call_cells<const RESULTS: usize>(
        &mut self,
        callee: Value,
        arguments: &[Value],
    ) -> [Value; RESULTS] {
        let params = arguments
            .iter()
            .map(|&value| AbiParam::new(self.function.dfg.value_type(value)))
            .collect();
        let signature = self.import_signature(Signature {
            params,
            ..signature(self.c_convention(), 0, RESULTS)
        });
        let call = self.ins().call_indirect(signature, callee, arguments);
        std::array::from_fn(|index| self.function.dfg.inst_results(call)[index])
    }

    /// Puts the stacks where a callee or a caller expects them. Gives the data stack's pointer and top.
    pub fn hand_over(&mut self) -> [Value; 2] {
        self.save_below(DATA, 1);
        for stack in [FLOAT, LOCALS] {
            self.save_below(stack, 0);
            self.rebase(stack, 0);
        }
        let top = self.peek(DATA, 0);
        [self.pointer(DATA), self.cell(top)]
    }

    /// The `Callable` of a token. It leaves for a token that cannot have one.
    pub fn callable_of(&mut self, token: Item) -> Value {
        let index = self.logic(Op::And, token, Item::Constant(self.layout.index_mask));
        let offset = self.scale(index, size_of::<Callable>() as Cell);
        let entry = self.add(offset, Item::Constant(self.layout.callables as Cell));
        let [entry, token] = self.values([entry, token]);
        let known = self.field_of(entry, offset_of!(Callable, token));
        let is_known = self.ins().icmp(IntCC::Equal, known, token);
        // Only the cold way needs the exit, so it must not be made there.
        self.exit();
        let (learning, done) = (self.cold_block(), self.successor());
        self.ins().brif(is_known, done, &[], learning, &[]);
        self.block = Some(learning);
        let (learn, memory) = (
            self.constant(self.layout.services.learn_token as Cell),
            self.memory(),
        );
        let [is_learnt] = self.call_cells(learn, &[memory, token]);
        self.leave_unless(is_learnt);
        self.ins().jump(done, &[]);
        self.block = Some(done);
        entry
    }

    pub fn field_of(&mut self, entry: Value, offset: usize) -> Value {
        self.ins().load(I64, TRUSTED, entry, offset as i32)
    }

    /// True if the top of the stack is the token of a word of this kind. Also gives what such a word would push.
    pub fn is_of_kind(&mut self, kind: Kin) -> (Item, Item) {
        let token = self.peek(DATA, 0);
        let entry = self.callable_of(token);
        let [code, body, link] = [
            offset_of!(Callable, code),
            offset_of!(Callable, body),
            offset_of!(Callable, link),
        ]
        .map(|field| Item::from(self.field_of(entry, field)));
        let shared = self.layout.shared;
        let Kin::ChildOf(action) = kind else {
            return (
                self.compare(IntCC::Equal, code, Item::Constant(shared.constant as Cell)),
                link,
            );
        };
        let is_child = self.compare(IntCC::Equal, code, Item::Constant(shared.child as Cell));
        let is_its = self.compare(
            IntCC::Equal,
            link,
            Item::Constant(self.layout.callable(action) as Cell),
        );
        (self.logic(Op::And, is_child, is_its), body)
    }

    fn call_entry(&mut self, entry: Value, [sp, rp, top]: [Value; 3]) -> [Value; 2] {
        let code = self
            .ins()
            .load(I64, TRUSTED, entry, offset_of!(Callable, code) as i32);
        self.call_cells(code, &[sp, rp, top, entry])
    }

    fn call_service(
        &mut self,
        service: usize,
        argument: u32,
        [sp, rp, top]: [Value; 3],
    ) -> [Value; 2] {
        let [code, memory, argument] =
            [service as Cell, self.layout.memory, argument.into()].map(|x| self.constant(x));
        self.call_cells(code, &[sp, rp, top, memory, argument])
    }

    pub fn call(&mut self, callee: Callee, return_address: Option<Cell>, is_cold: bool) {
        if is_cold && matches!(callee, Callee::Token | Callee::Throw) {
            let cold = self.cold_block();
            self.ins().jump(cold, &[]);
            self.block = Some(cold);
        }
        self.ensure(DATA, i32::from(callee == Callee::Token), 0);
        self.ensure_returns(0, return_address.is_some().into());
        let entry = match callee {
            Callee::Token => {
                let token = self.peek(DATA, 0);
                let entry = self.callable_of(token);
                self.stack(DATA).drop_top(1);
                Some(entry)
            }
            Callee::Word(word) => Some(self.constant(self.layout.callable(word) as Cell)),
            _ => None,
        };
        if let Some(address) = return_address {
            self.stack(RETURNS).push(Item::Constant(address));
        }
        self.save_below(RETURNS, 0);
        let ([sp, top], rp) = (self.hand_over(), self.pointer(RETURNS));
        let (step, services) = (self.steps[self.index], self.layout.services);
        let is_unit = entry.is_some() || callee == Callee::Itself;
        if is_unit && self.can_jump() && self.is_last_step() {
            return self.jump_to_callee(entry, [sp, rp, top]);
        }
        let [sp, top] = match (callee, entry) {
            (_, Some(entry)) => self.call_entry(entry, [sp, rp, top]),
            (Callee::Host(word), _) => {
                self.call_service(self.layout.service(word), word.0, [sp, rp, top])
            }
            (Callee::Throw, _) => self.call_service(services.throw, step.slot, [sp, rp, top]),
            _ => self.call_itself(&[sp, rp, top]),
        };
        self.stack(RETURNS).drop_top(return_address.iter().count());
        if callee == Callee::Throw {
            return self.land(step.target);
        }
        if step.target.is_some() {
            let (diverted, next, state) = (self.cold_block(), self.successor(), self.state.clone());
            self.ins().brif(sp, next, &[], diverted, &[]);
            self.block = Some(diverted);
            self.land(step.target);
            (self.block, self.state) = (Some(next), state);
        }
        self.take_back(sp, top);
        // This check also finds the null pointer of a diversion.
        self.index += 1;
        self.ensure(DATA, 0, 1);
        self.index -= 1;
    }

    /// Passes a diversion on, unless its cause is a throw that has ended at the frame whose handler is `landing`.
    fn land(&mut self, landing: Option<usize>) {
        if let Some(landing) = landing {
            let dropped = self.steps[self.index].returns - self.steps[landing].returns;
            self.stack(RETURNS).drop_top(dropped as usize);
            let wanted = self.pointer(RETURNS);
            let found = self.load_register(register(offset_of!(Registers, landing)));
            let is_here = self.ins().icmp(IntCC::Equal, wanted, found);
            let (here, elsewhere) = (self.cold_block(), self.cold_block());
            self.ins().brif(is_here, here, &[], elsewhere, &[]);
            self.block = Some(here);
            let sp = self.load_register(register(offset_of!(Registers, data.top)));
            let top = self.ins().load(I64, TRUSTED, sp, 0);
            *self.stack(LOCALS) = Stack::default();
            self.take_back(sp, top);
            self.go_to(landing);
            self.block = Some(elsewhere);
        }
        let null = self.constant(0);
        self.give(null, null);
    }

    fn itself(&mut self, signature: Signature) -> FuncRef {
        let signature = self.import_signature(signature);
        let name = self
            .function
            .declare_imported_user_function(UserExternalName::new(0, 0));
        let name = ExternalName::user(name);
        self.function.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        })
    }

    fn call_itself(&mut self, arguments: &[Value]) -> [Value; 2] {
        let itself = self.itself(signature(self.c_convention(), 3, 2));
        let call = self.ins().call(itself, arguments);
        std::array::from_fn(|index| self.function.dfg.inst_results(call)[index])
    }

    /// A callee cannot change the cells of the return and locals stacks, but registers are better spent than on them.
    fn take_back(&mut self, sp: Value, top: Value) {
        let [_, _, returns, locals] = std::mem::take(&mut self.state.stacks);
        let mut stacks = [
            Stack {
                base: Some(sp),
                ..Stack::default()
            },
            Stack::default(),
            returns,
            Stack {
                base: None,
                ..locals
            },
        ];
        for cell in stacks
            .iter_mut()
            .flat_map(|stack| &mut stack.cached)
            .filter(|cell| !matches!(cell.item, Some(Item::Constant(_))))
        {
            *cell = Cached::default();
        }
        stacks[DATA].write(0, top.into());
        self.state = State {
            stacks,
            must_poll: self.state.must_poll,
            ..State::default()
        };
    }
}
