//! Translates calls and returns.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, ExtFuncData, ExternalName, InstBuilder, SigRef, Signature, UserExternalName, Value,
};
use cranelift_codegen::isa::CallConv;

use super::layout::Callable;
use super::stacks::{Cached, DATA, FLOAT, Item, LOCALS, RETURNS, Stack, State, TRUSTED, register};
use super::translate::Translator;
use crate::engine::native::planning::Callee;
use crate::engine::primitives::Op;
use crate::machine::Cell;
use crate::machine::dictionary::INDEX_BITS;
use crate::machine::registers::Registers;

fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    Signature {
        params: vec![AbiParam::new(I64); parameters],
        returns: vec![AbiParam::new(I64); results],
        call_conv: convention,
    }
}

/// A unit takes the data and return stack pointers and the top of the data stack, and gives the first and the last.
pub fn unit_signature(convention: CallConv) -> Signature {
    signature(convention, 3, 2)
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
            ..signature(self.function.signature.call_conv, 0, RESULTS)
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

    /// The code to call, and the word or token to tell it. Where there may be no unit, that is a function in Rust.
    fn look_up(&mut self, callee: Callee) -> Option<(Value, Option<Value>)> {
        let (table, code_offset) = (
            self.layout.callables as Cell,
            offset_of!(Callable, code) as i32,
        );
        Some(match callee {
            Callee::Itself => return None,
            Callee::Known(code) => (self.constant(code as Cell), None),
            Callee::Host(word) => (
                self.constant(self.layout.services.call_host as Cell),
                Some(self.constant(word.0.into())),
            ),
            Callee::Throw => (
                self.constant(self.layout.services.throw as Cell),
                Some(self.constant(self.steps[self.index].slot.into())),
            ),
            Callee::Word(word) => {
                let entry = self.constant(table + (word.index() * size_of::<Callable>()) as Cell);
                (
                    self.ins().load(I64, TRUSTED, entry, code_offset),
                    Some(self.constant(word.0.into())),
                )
            }
            Callee::Token => {
                let token = self.pop(DATA);
                let index = self.logic(Op::And, token, Item::Constant((1 << INDEX_BITS) - 1));
                let offset = self.scale(index, size_of::<Callable>() as Cell);
                let entry = self.add(offset, Item::Constant(table));
                let [token, entry, fallback] = self.values([
                    token,
                    entry,
                    Item::Constant(self.layout.services.call_token as Cell),
                ]);
                let (known, code) = (
                    self.ins().load(I64, TRUSTED, entry, 0),
                    self.ins().load(I64, TRUSTED, entry, code_offset),
                );
                let matches = self.ins().icmp(IntCC::Equal, known, token);
                (self.ins().select(matches, code, fallback), Some(token))
            }
        })
    }

    pub fn call(&mut self, callee: Callee, return_address: Option<Cell>, is_cold: bool) {
        if is_cold && matches!(callee, Callee::Token | Callee::Throw) {
            let cold = self.cold_block();
            self.ins().jump(cold, &[]);
            self.block = Some(cold);
        }
        self.ensure(DATA, i32::from(callee == Callee::Token), 0);
        self.ensure_returns(0, return_address.is_some().into());
        let destination = self.look_up(callee);
        return_address
            .into_iter()
            .for_each(|address| self.stack(RETURNS).push(Item::Constant(address)));
        self.save_below(RETURNS, 0);
        let ([sp, top], rp) = (self.hand_over(), self.pointer(RETURNS));
        let [sp, top] = match destination {
            // A unit ignores the last two arguments.
            Some((code, Some(word))) => {
                let memory = self.memory();
                self.call_cells(code, &[sp, rp, top, memory, word])
            }
            Some((code, None)) => self.call_cells(code, &[sp, rp, top]),
            None => self.call_itself(&[sp, rp, top]),
        };
        self.stack(RETURNS).drop_top(return_address.iter().count());
        let landing = self.steps[self.index].target;
        if callee == Callee::Throw {
            return self.land(landing);
        }
        if landing.is_some() {
            let (unwound, next) = (self.cold_block(), self.successor());
            let (poison, state) = (
                self.constant(self.layout.poison() as Cell),
                self.state.clone(),
            );
            let is_unwinding = self.ins().icmp(IntCC::Equal, sp, poison);
            self.ins().brif(is_unwinding, unwound, &[], next, &[]);
            self.block = Some(unwound);
            self.land(landing);
            (self.block, self.state) = (Some(next), state);
        }
        self.take_back(sp, top);
        // This check also finds the poison of a callee that has left.
        self.index += 1;
        self.ensure(DATA, 0, 1);
        self.index -= 1;
    }

    /// Goes on unwinding, unless the cause is a throw that has ended at the frame whose handler is `landing`.
    fn land(&mut self, landing: Option<usize>) {
        if let Some(landing) = landing {
            let dropped = self.steps[self.index].returns - self.steps[landing].returns;
            self.stack(RETURNS).drop_top(dropped as usize);
            let field = register(offset_of!(Registers, landing));
            let (wanted, found, zero) = (
                self.pointer(RETURNS),
                self.load_register(field),
                self.constant(0),
            );
            let (is_here, here, elsewhere) = (
                self.ins().icmp(IntCC::Equal, wanted, found),
                self.cold_block(),
                self.cold_block(),
            );
            self.ins().brif(is_here, here, &[], elsewhere, &[]);
            self.block = Some(here);
            self.store_register(field, zero);
            let sp = self.load_register(register(offset_of!(Registers, data.top)));
            let top = self.ins().load(I64, TRUSTED, sp, 0);
            *self.stack(LOCALS) = Stack::default();
            self.take_back(sp, top);
            self.go_to(landing);
            self.block = Some(elsewhere);
        }
        let poison = self.constant(self.layout.poison() as Cell);
        self.ins().return_(&[poison, poison]);
        self.block = None;
    }

    fn call_itself(&mut self, arguments: &[Value]) -> [Value; 2] {
        let signature = self.import_signature(self.function.signature.clone());
        let name = ExternalName::user(
            self.function
                .declare_imported_user_function(UserExternalName::new(0, 0)),
        );
        let itself = self.function.import_function(ExtFuncData {
            name,
            signature,
            colocated: true,
            patchable: false,
        });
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
