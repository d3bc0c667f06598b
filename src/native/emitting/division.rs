//! Division as Cranelift instructions. A literal divisor becomes a multiplication there.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{BlockArg, InstBuilder, Value};

use super::ops::Results;
use super::stacks::Item::{self, Constant, Flag, Sum};
use super::translate::Translator;
use crate::engine::primitives::Op;
use crate::machine::Cell;

impl Translator<'_> {
    /// Remainder and quotient of floored division.
    pub fn divide(&mut self, dividend: Item, divisor: Item) -> [Item; 2] {
        let [n, d] = self.values([dividend, divisor]);
        let quotient = match divisor {
            Constant(power @ 1..) if power.count_ones() == 1 => {
                return [
                    self.logic(Op::And, dividend, Constant(power - 1)),
                    self.ins().sshr_imm_u(n, Cell::from(power.ilog2())).into(),
                ];
            }
            Constant(1..) if self.bound(dividend) <= Cell::MAX as u64 => self.ins().udiv(n, d),
            // For a negative n, the floor of n/d is the complement of the quotient of n's complement.
            Constant(1..) => {
                let sign = self.ins().sshr_imm_u(n, 63);
                let magnitude = self.ins().bxor(n, sign);
                let quotient = self.ins().udiv(magnitude, d);
                self.ins().bxor(quotient, sign)
            }
            _ => {
                self.leave_when(IntCC::Equal, d.into(), Constant(0));
                self.floored(n, d)
            }
        };
        let product = self.ins().imul(quotient, d);
        let remainder = self.ins().isub(n, product);
        [
            self.bounded(
                remainder,
                if let Constant(d @ 1..) = divisor {
                    d as u64 - 1
                } else {
                    u64::MAX
                },
            ),
            quotient.into(),
        ]
    }

    /// The quotient for a divisor that is not 0. Many processors divide 32 bits much faster than 64.
    fn floored(&mut self, n: Value, d: Value) -> Value {
        // Only one of the ways needs the exit, so it must not be made there.
        self.exit();
        let (narrow, wide, done) = (self.successor(), self.successor(), self.successor());
        let (both, quotient) = (
            self.ins().bor(n, d),
            self.function.dfg.append_block_param(done, I64),
        );
        let high = self.ins().ushr_imm_u(both, 32);
        self.ins().brif(high, wide, &[], narrow, &[]);
        self.block = Some(narrow);
        let [low_n, low_d] = [n, d].map(|value| self.ins().ireduce(I32, value));
        let low = self.ins().udiv(low_n, low_d);
        let result = self.ins().uextend(I64, low);
        self.ins().jump(done, &[BlockArg::Value(result)]);
        self.block = Some(wide);
        self.leave_when(IntCC::Equal, n.into(), Constant(Cell::MIN));
        let truncated = self.ins().sdiv(n, d);
        let (product, signs) = (self.ins().imul(truncated, d), self.ins().bxor(n, d));
        let (is_inexact, is_negative) = (
            self.ins().icmp(IntCC::NotEqual, product, n),
            self.ins().icmp_imm_s(IntCC::SignedLessThan, signs, 0),
        );
        let rounds_down = Flag(self.ins().band(is_inexact, is_negative));
        let adjustment = self.cell(rounds_down);
        let result = self.ins().iadd(truncated, adjustment);
        self.ins().jump(done, &[BlockArg::Value(result)]);
        self.block = Some(done);
        quotient
    }

    /// Divides a double in line if it fits a cell and the divisor is not 0 or -1, and else in Rust.
    pub fn mixed_division(&mut self, op: Op, operands: &[Item]) -> Option<Results> {
        let (Op::MulDivMod | Op::FlooredDiv | Op::SymmetricDiv | Op::UnsignedDiv, &[a, b, divisor]) =
            (op, operands)
        else {
            return None;
        };
        let [a, b, d] = self.values([a, b, divisor]);
        let (low, high) = if op == Op::MulDivMod {
            (self.ins().imul(a, b), self.ins().smulhi(a, b))
        } else {
            (a, b)
        };
        let extension = if op == Op::UnsignedDiv {
            self.constant(0)
        } else {
            self.ins().sshr_imm_u(low, 63)
        };
        let fits = self.ins().icmp(IntCC::Equal, high, extension);
        let successor = self.cell(Sum(d, 1));
        let is_safe = self
            .ins()
            .icmp_imm_u(IntCC::UnsignedGreaterThan, successor, 1);
        let is_easy = if matches!(divisor, Constant(..-1 | 1..)) {
            fits
        } else {
            self.ins().band(fits, is_safe)
        };
        // Either way may need the exit, so it must not be made in one of them.
        self.exit();
        let (easy, hard, done) = (self.successor(), self.cold_block(), self.successor());
        self.ins().brif(is_easy, easy, &[], hard, &[]);
        self.block = Some(easy);
        let results = if matches!(op, Op::MulDivMod | Op::FlooredDiv) {
            self.divide(low.into(), divisor)
        } else {
            let quotient = if op == Op::UnsignedDiv {
                self.ins().udiv(low, d)
            } else {
                self.ins().sdiv(low, d)
            };
            let product = self.ins().imul(quotient, d);
            [self.ins().isub(low, product).into(), quotient.into()]
        };
        let arguments = self.values(results).map(BlockArg::Value);
        self.ins().jump(done, &arguments);
        self.block = Some(hard);
        let results = self.call_primitive(op, operands, &[]);
        let arguments = self.values([results[0], results[1]]).map(BlockArg::Value);
        self.ins().jump(done, &arguments);
        self.block = Some(done);
        Some(
            (0..2)
                .map(|_| self.function.dfg.append_block_param(done, I64).into())
                .collect(),
        )
    }
}
