//! Integer arithmetic and comparison as Cranelift instructions, with what is known of each result.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::{SmallVec, smallvec};

use super::ops::Results;
use super::stacks::Item::{self, Constant, Flag, Sum};
use super::translate::Translator;
use crate::engine::primitives::Op;
use crate::machine::{CELL, Cell, flag};

fn comparison(op: Op) -> Option<IntCC> {
    Some(match op {
        Op::Equal | Op::IsZero => IntCC::Equal,
        Op::NotEqual | Op::NotZero => IntCC::NotEqual,
        Op::Less | Op::IsNegative => IntCC::SignedLessThan,
        Op::Greater | Op::IsPositive => IntCC::SignedGreaterThan,
        Op::AtMost => IntCC::SignedLessThanOrEqual,
        Op::AtLeast => IntCC::SignedGreaterThanOrEqual,
        Op::Below => IntCC::UnsignedLessThan,
        Op::Above => IntCC::UnsignedGreaterThan,
        Op::NotAbove => IntCC::UnsignedLessThanOrEqual,
        Op::NotBelow => IntCC::UnsignedGreaterThanOrEqual,
        _ => return None,
    })
}

impl Translator<'_> {
    /// The largest that an item can be, taken as unsigned.
    pub fn bound(&self, item: Item) -> u64 {
        match item {
            Constant(x) => x as u64,
            Sum(value, addend @ 0..) => self.bounds[value]
                .wrapping_sub(1)
                .saturating_add(addend as u64),
            _ => u64::MAX,
        }
    }

    pub fn bounded(&mut self, value: Value, bound: u64) -> Item {
        self.bounds[value] = bound.wrapping_add(1);
        value.into()
    }

    pub fn values<const N: usize>(&mut self, items: [Item; N]) -> [Value; N] {
        items.map(|item| self.cell(item))
    }

    pub fn add(&mut self, a: Item, b: Item) -> Item {
        let mut split = |item: Item| {
            if let Sum(value, addend) = item {
                (value, addend)
            } else {
                (self.cell(item), 0)
            }
        };
        match (a, b) {
            (Constant(x), Constant(y)) => Constant(x.wrapping_add(y)),
            (Constant(x), other) | (other, Constant(x)) => {
                let (value, addend) = split(other);
                Sum(value, addend.wrapping_add(x))
            }
            _ => {
                let ((a, x), (b, y)) = (split(a), split(b));
                let sum = self.ins().iadd(a, b);
                self.note_sum(sum, a, b);
                self.bounded(
                    sum,
                    self.bound(a.into()).saturating_add(self.bound(b.into())),
                );
                Sum(sum, x.wrapping_add(y))
            }
        }
    }

    pub fn subtract(&mut self, a: Item, b: Item) -> Item {
        if let Constant(x) = b {
            return self.add(a, Constant(x.wrapping_neg()));
        }
        let [a, b] = self.values([a, b]);
        self.ins().isub(a, b).into()
    }

    pub fn scale(&mut self, item: Item, factor: Cell) -> Item {
        let (value, addend) = match item {
            Constant(x) => return Constant(x.wrapping_mul(factor)),
            _ if factor == 1 => return item,
            Sum(value, addend) => (value, addend),
            _ => (self.cell(item), 0),
        };
        let product = match factor as u64 {
            power if power.is_power_of_two() => {
                self.ins().ishl_imm_u(value, Cell::from(power.ilog2()))
            }
            _ => self.ins().imul_imm_s(value, factor),
        };
        self.bounded(
            product,
            self.bound(value.into()).saturating_mul(factor as u64),
        );
        self.note_product(product, value, factor);
        Sum(product, addend.wrapping_mul(factor))
    }

    /// By less than 64 bits.
    pub fn shift_right(&mut self, item: Item, distance: u64) -> Value {
        let value = self.cell(item);
        let shifted = self.ins().ushr_imm_u(value, distance as Cell);
        self.bounded(shifted, self.bound(item) >> distance);
        shifted
    }

    pub fn logic(&mut self, op: Op, a: Item, b: Item) -> Item {
        let ([x, y], are_flags) = match (op, a, b) {
            (Op::And, Flag(condition), Constant(mask))
            | (Op::And, Constant(mask), Flag(condition))
                if mask > 0 && mask.count_ones() == 1 =>
            {
                let bit = self.ins().uextend(I64, condition);
                let bit = self.bounded(bit, 1);
                return self.scale(bit, mask);
            }
            (_, Flag(x), Flag(y)) => ([x, y], true),
            _ => (self.values([a, b]), false),
        };
        let widest = u64::MAX.unbounded_shr(self.bound(a).max(self.bound(b)).leading_zeros());
        let (result, bound) = match op {
            Op::And => (self.ins().band(x, y), self.bound(a).min(self.bound(b))),
            Op::Or => (self.ins().bor(x, y), widest),
            _ => (self.ins().bxor(x, y), widest),
        };
        if are_flags {
            Flag(result)
        } else {
            self.bounded(result, bound)
        }
    }

    pub fn compare(&mut self, condition: IntCC, a: Item, b: Item) -> Item {
        match (condition, a, b) {
            (IntCC::Equal | IntCC::NotEqual, Constant(x), Constant(y)) => {
                Constant(flag((x == y) == (condition == IntCC::Equal)))
            }
            (IntCC::UnsignedGreaterThanOrEqual, Constant(x), Constant(y)) => {
                Constant(flag(x as u64 >= y as u64))
            }
            (IntCC::Equal | IntCC::NotEqual, _, Constant(0)) if self.state.nonzero == Some(a) => {
                Constant(flag(condition == IntCC::NotEqual))
            }
            (IntCC::NotEqual, Flag(_), Constant(0)) => a,
            (IntCC::Equal, Flag(value), Constant(0)) => {
                Flag(self.ins().icmp_imm_u(IntCC::Equal, value, 0))
            }
            _ => {
                let [a, b] = self.values([a, b]);
                Flag(self.ins().icmp(condition, a, b))
            }
        }
    }

    pub fn leave_when(&mut self, condition: IntCC, a: Item, b: Item) {
        match self.compare(condition, a, b) {
            Constant(0) => {}
            Flag(value) => self.leave_if(value),
            certain => {
                let value = self.cell(certain);
                self.leave_if(value);
            }
        }
    }

    /// A counted loop's next index, and whether the step to it crosses the limit.
    pub fn advance(&mut self, limit: Item, index: Item, step: Item) -> (Item, Item) {
        let next = self.add(index, step);
        let is_done = match step {
            Constant(1) => self.compare(IntCC::Equal, next, limit),
            Constant(-1) => self.compare(IntCC::Equal, index, limit),
            Constant(size) => {
                let from = if size < 0 { index } else { next };
                // Rounds that are laid out one after the other share the subtraction.
                let (from, addend) = if let Sum(value, addend) = from {
                    (value.into(), addend)
                } else {
                    (from, 0)
                };
                let distance = self.subtract(from, limit);
                let past = self.add(distance, Constant(addend));
                self.compare(IntCC::UnsignedLessThan, past, Constant(size.wrapping_abs()))
            }
            _ => {
                // As for a constant. If the step does not change, all but the last two operations leave the loop.
                let [next, limit, step] = self.values([next, limit, step]);
                let sign = self.ins().sshr_imm_u(step, 63);
                let backwards = self.ins().band(step, sign);
                let (edge, size) = (self.ins().iadd(limit, backwards), self.ins().iabs(step));
                let past = self.ins().isub(next, edge);
                Flag(self.ins().icmp(IntCC::UnsignedLessThan, past, size))
            }
        };
        (next, is_done)
    }

    fn shift(&mut self, op: Op, x: Item, distance: Item) -> Item {
        match (op, distance) {
            (Op::LeftShift, Constant(distance @ 0..64)) => return self.scale(x, 1 << distance),
            (Op::RightShift, Constant(distance @ 0..64)) => {
                return self.shift_right(x, distance as u64).into();
            }
            _ => {}
        }
        let ([value, count], is_short) = (self.values([x, distance]), self.bound(distance) < 64);
        let (shifted, beyond) = match op {
            Op::LeftShift => (self.ins().ishl(value, count), self.constant(0)),
            Op::RightShift => (self.ins().ushr(value, count), self.constant(0)),
            _ => (
                self.ins().sshr(value, count),
                self.ins().sshr_imm_u(value, 63),
            ),
        };
        let fits = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, 64);
        let result = if is_short {
            shifted
        } else {
            self.ins().select(fits, shifted, beyond)
        };
        self.bounded(
            result,
            if op == Op::RightShift {
                self.bound(x)
            } else {
                u64::MAX
            },
        )
    }

    pub fn arithmetic(&mut self, op: Op, operands: &[Item]) -> Option<Results> {
        let result = match (op, operands) {
            (Op::Add | Op::ByteIndex, &[a, b]) => self.add(a, b),
            (Op::Sub, &[a, b]) => self.subtract(a, b),
            (Op::Increment | Op::CharPlus, &[a]) => self.add(a, Constant(1)),
            (Op::Decrement, &[a]) => self.add(a, Constant(-1)),
            (Op::DoubletPlus, &[a]) => self.add(a, Constant(2)),
            (Op::QuadletPlus, &[a]) => self.add(a, Constant(4)),
            (Op::CellPlus, &[a]) => self.add(a, Constant(CELL)),
            (Op::Twice, &[a]) => self.scale(a, 2),
            (Op::Quadlets, &[a]) => self.scale(a, 4),
            (Op::Cells, &[a]) => self.scale(a, CELL),
            (Op::Mul, &[a, Constant(factor)] | &[Constant(factor), a]) => self.scale(a, factor),
            (Op::DoubletIndex | Op::QuadletIndex | Op::OctletIndex, &[address, index]) => {
                let offset = self.scale(
                    index,
                    if op == Op::DoubletIndex {
                        2
                    } else if op == Op::QuadletIndex {
                        4
                    } else {
                        CELL
                    },
                );
                self.add(address, offset)
            }
            (Op::Aligned, &[a]) => {
                let raised = self.add(a, Constant(CELL - 1));
                self.logic(Op::And, raised, Constant(-CELL))
            }
            (Op::Negate, &[a]) => self.subtract(Constant(0), a),
            (Op::Half, &[a]) => self.divide(a, Constant(2))[1],
            (Op::Div, &[a, b]) => self.divide(a, b)[1],
            (Op::Mod, &[a, b]) => self.divide(a, b)[0],
            (Op::DivMod, &[a, b]) => return Some(self.divide(a, b).into()),
            (Op::And | Op::Or | Op::Xor, &[a, b]) => self.logic(op, a, b),
            (Op::Invert, &[a @ Flag(_)]) => self.compare(IntCC::Equal, a, Constant(0)),
            (Op::Invert, &[a]) => self.logic(Op::Xor, a, Constant(-1)),
            (Op::LeftShift | Op::RightShift | Op::SignedShift, &[x, distance]) => {
                self.shift(op, x, distance)
            }
            (Op::Within, &[n, low, high]) => {
                let (offset, size) = (self.subtract(n, low), self.subtract(high, low));
                self.compare(IntCC::UnsignedLessThan, offset, size)
            }
            (Op::ViewLimit | Op::ViewSkip, &[address, length, n]) => {
                self.leave_when(IntCC::SignedGreaterThan, n, length);
                self.leave_when(
                    IntCC::SignedLessThan,
                    address,
                    Constant(crate::machine::memory::FIRST_ADDRESS),
                );
                if self.bound(n) > Cell::MAX as u64 {
                    self.leave_when(IntCC::SignedLessThan, n, Constant(0));
                }
                return Some(if op == Op::ViewLimit {
                    smallvec![address, n]
                } else {
                    smallvec![self.add(address, n), self.subtract(length, n)]
                });
            }
            (_, &[a]) if let Some(condition) = comparison(op) => {
                self.compare(condition, a, Constant(0))
            }
            (_, &[a, b]) if let Some(condition) = comparison(op) => self.compare(condition, a, b),
            _ => return self.plain_arithmetic(op, operands),
        };
        Some(smallvec![result])
    }

    /// The primitives that gain nothing from knowing more of their operands than their values.
    fn plain_arithmetic(&mut self, op: Op, operands: &[Item]) -> Option<Results> {
        use Op::*;
        if !matches!(
            op,
            Mul | Abs
                | Min
                | Max
                | RotateLeft
                | MixedMul
                | UnsignedMul
                | DoubleAdd
                | DoubleSub
                | DoubleLess
        ) {
            return None;
        }
        let values: SmallVec<[Value; 4]> = operands.iter().map(|&item| self.cell(item)).collect();
        let results: SmallVec<[Value; 2]> = match (op, &values[..]) {
            (Mul, &[a, b]) => smallvec![self.ins().imul(a, b)],
            (Abs, &[a]) => smallvec![self.ins().iabs(a)],
            (Min, &[a, b]) => smallvec![self.ins().smin(a, b)],
            (Max, &[a, b]) => smallvec![self.ins().smax(a, b)],
            (RotateLeft, &[x, distance]) => smallvec![self.ins().rotl(x, distance)],
            (MixedMul, &[a, b]) => smallvec![self.ins().imul(a, b), self.ins().smulhi(a, b)],
            (UnsignedMul, &[a, b]) => smallvec![self.ins().imul(a, b), self.ins().umulhi(a, b)],
            (_, &[low1, high1, low2, high2]) => {
                let (a, b) = (
                    self.ins().iconcat(low1, high1),
                    self.ins().iconcat(low2, high2),
                );
                let result = match op {
                    DoubleAdd => self.ins().iadd(a, b),
                    DoubleSub => self.ins().isub(a, b),
                    _ => {
                        return Some(smallvec![Flag(self.ins().icmp(
                            IntCC::SignedLessThan,
                            a,
                            b
                        ))]);
                    }
                };
                <[Value; 2]>::from(self.ins().isplit(result)).into()
            }
            _ => return None,
        };
        Some(results.into_iter().map(Item::from).collect())
    }
}
