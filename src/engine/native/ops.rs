//! The primitives that do not branch, as Cranelift instructions. One that is not here is called in Rust.

use std::mem::offset_of;
use std::sync::OnceLock;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{Endianness, InstBuilder, MemFlagsData, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::runtime;
use super::stacks::Item::{Constant, Flag, Float, Sum};
use super::stacks::{DATA, FLOAT, Item, LOCALS, TRUSTED, register};
use super::translate::{CHECK_MARGIN, Translator};
use crate::engine::instruction::{Class, Demand};
use crate::engine::operands::LOOSE_FLOATS;
use crate::engine::optimiser::evaluate;
use crate::engine::primitives::Op;
use crate::machine::memory::FIRST_ADDRESS;
use crate::machine::registers::{Registers, Signals};
use crate::machine::{CELL, Cell, flag};

/// The results for the data stack; a `Float` goes to the float stack instead.
pub type Results = SmallVec<[Item; 2]>;

/// For flat memory, whose addresses have been checked, but need not be aligned.
const FLAT: MemFlagsData = MemFlagsData::new().with_notrap().with_endianness(Endianness::Little);
/// `pick` and `roll` up to this literal depth work on cached cells.
const DEEPEST_CACHED: Cell = 15;
const MOST_FACTS: usize = 8;

/// What a shuffle does to one stack: how many cells it drops, and from which stack and depth each new one comes.
type Moves = (usize, Vec<(usize, usize)>);

fn shuffle_moves(op: Op) -> &'static [Moves; 3] {
    static MOVES: OnceLock<Vec<[Moves; 3]>> = OnceLock::new();
    let derive = |op: &Op| {
        let pictures = op.info().pictures.map(|picture| picture.map(|names| names.split_whitespace().collect::<Vec<_>>()));
        let source = |name: &&str| (0..3).find_map(|stack| Some((stack, pictures[stack][0].iter().rev().position(|taken| taken == name)?)));
        pictures.each_ref().map(|[takes, gives]| {
            let kept = Demand::of(takes, gives).kept;
            (takes.len() - kept, gives[kept..].iter().filter_map(source).collect())
        })
    };
    &MOVES.get_or_init(|| Op::ALL.iter().map(derive).collect())[op as usize]
}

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

fn remember<T>(facts: &mut SmallVec<[T; 4]>, fact: T) {
    if facts.len() == MOST_FACTS {
        facts.remove(0);
    }
    facts.push(fact);
}

impl Translator<'_> {
    pub fn primitive(&mut self, op: Op, argument: Cell) {
        let info = op.info();
        match info.class {
            Class::Control => return self.control(op, argument),
            Class::Shuffle => return self.shuffle(op),
            Class::Pure | Class::Memory => {}
        }
        let (cell_count, float_count) = (info.effect.data.need as usize, info.effect.float.need as usize);
        let cells: SmallVec<[Item; 5]> = (0..cell_count).rev().map(|depth| self.peek(DATA, depth)).collect();
        let floats: SmallVec<[Item; 2]> = (0..float_count).rev().map(|depth| self.peek(FLOAT, depth)).collect();
        let constants = cells.iter().map(|item| if let Constant(x) = item { Some(*x) } else { None }).collect::<Option<SmallVec<[Cell; 5]>>>();
        let folded = constants.and_then(|constants| evaluate(op, &constants)).map(|results| results.into_iter().map(Constant).collect());
        let results = folded
            .or_else(|| self.arithmetic(op, &cells))
            .or_else(|| self.memory_access(op, &cells, &floats))
            .or_else(|| self.float_arithmetic(op, &cells, &floats))
            .or_else(|| self.bit_arithmetic(op, &cells))
            .unwrap_or_else(|| self.call_primitive(op, &cells, &floats));
        self.stack(DATA).drop_top(cell_count);
        self.stack(FLOAT).drop_top(float_count);
        results.into_iter().for_each(|item| self.stack(if matches!(item, Float(_)) { FLOAT } else { DATA }).push(item));
    }

    fn shuffle(&mut self, op: Op) {
        let moves = shuffle_moves(op);
        let items = moves.each_ref().map(|(_, sources)| sources.iter().map(|&(stack, depth)| self.peek(stack, depth)).collect::<SmallVec<[Item; 4]>>());
        for (stack, ((dropped, _), items)) in moves.iter().zip(items).enumerate() {
            self.stack(stack).drop_top(*dropped);
            items.into_iter().for_each(|item| self.stack(stack).push(item));
        }
    }

    fn control(&mut self, op: Op, argument: Cell) {
        let is_float = matches!(op, Op::FloatLit | Op::FloatLocal | Op::ToFloatLocal);
        let stack = if is_float { FLOAT } else { DATA };
        match op {
            Op::Lit | Op::FloatLit => self.stack(stack).push(Constant(argument)),
            Op::Local | Op::FloatLocal => {
                let item = self.peek_as(LOCALS, argument as usize, is_float);
                let item = if !is_float && matches!(item, Float(_)) { self.cell(item).into() } else { item };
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
            Op::Depth => {
                let depth = self.depth();
                self.stack(DATA).push(depth.into());
            }
            Op::Throw => {
                let code = self.peek(DATA, 0);
                self.leave_when(IntCC::NotEqual, code, Constant(0));
                self.stack(DATA).drop_top(1);
            }
            Op::Pick | Op::Roll => self.reach(op == Op::Roll),
            _ => self.leave(),
        }
    }

    fn depth(&mut self) -> Value {
        let below = Cell::from(self.stack(DATA).offset(0)) - self.layout.stacks[DATA].0 as Cell;
        let bytes = Sum(self.base(DATA), below);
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
                let above: SmallVec<[Item; 8]> = (0..depth as usize).rev().map(|depth| self.peek(DATA, depth)).collect();
                self.stack(DATA).drop_top(depth as usize + 1);
                above.into_iter().for_each(|item| self.stack(DATA).push(item));
            }
            item
        } else {
            let others = Sum(self.depth(), -1);
            self.leave_when(IntCC::UnsignedGreaterThanOrEqual, count, others);
            self.stack(DATA).drop_top(1);
            self.save_below(DATA, 0);
            self.far_item(count, removes)
        };
        self.stack(DATA).push(item);
    }

    fn far_item(&mut self, depth: Item, removes: bool) -> Item {
        let top = self.pointer(DATA);
        if !removes {
            let offset = self.scale(depth, -CELL);
            let address = self.add(top.into(), offset);
            let address = self.cell(address);
            return self.ins().load(I64, TRUSTED, address, 0).into();
        }
        let (roll, depth) = (self.constant(crate::engine::control::roll as *const () as Cell), self.cell(depth));
        let [item] = self.call_cells(roll, &[top, depth]);
        self.stack(DATA).cached.clear();
        self.stack(DATA).drop_top(1);
        self.state.exit = None;
        item.into()
    }

    /// Passes a primitive its operands through the registers. If it traps, threaded code does so again.
    fn call_primitive(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Results {
        let operand = |index: usize| register(offset_of!(Registers, operands) + index * CELL as usize);
        for (index, &item) in cells.iter().enumerate().chain((LOOSE_FLOATS..).zip(floats)) {
            let value = self.storable(item);
            self.store_register(operand(index), value);
        }
        let (function, memory) = (self.constant(runtime::primitive_function(op) as Cell), self.memory());
        let [trapped] = self.call_cells(function, &[memory]);
        self.leave_if(trapped);
        if op.info().class == Class::Memory {
            self.state.variables.clear();
            self.state.exit = None;
        }
        let (data, float) = (op.info().effect.data, op.info().effect.float);
        let mut results: Results = (0..(data.need + data.net) as usize).map(|index| self.load_register(operand(index)).into()).collect();
        results.extend((0..(float.need + float.net) as usize).map(|index| Float(self.ins().load(F64, TRUSTED, memory, operand(LOOSE_FLOATS + index)))));
        results
    }

    /// The largest that an item can be, taken as unsigned.
    pub fn bound(&self, item: Item) -> u64 {
        match item {
            Constant(x) => x as u64,
            Sum(value, addend @ 0..) => self.bounds[value].wrapping_sub(1).saturating_add(addend as u64),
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
        let mut split = |item: Item| if let Sum(value, addend) = item { (value, addend) } else { (self.cell(item), 0) };
        match (a, b) {
            (Constant(x), Constant(y)) => Constant(x.wrapping_add(y)),
            (Constant(x), other) | (other, Constant(x)) => {
                let (value, addend) = split(other);
                Sum(value, addend.wrapping_add(x))
            }
            _ => {
                let ((a, x), (b, y)) = (split(a), split(b));
                let sum = self.ins().iadd(a, b);
                self.bounded(sum, self.bound(a.into()).saturating_add(self.bound(b.into())));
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
            power if power.is_power_of_two() => self.ins().ishl_imm_u(value, Cell::from(power.ilog2())),
            _ => self.ins().imul_imm_s(value, factor),
        };
        self.bounded(product, self.bound(value.into()).saturating_mul(factor as u64));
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
            (Op::And, Flag(condition), Constant(mask)) | (Op::And, Constant(mask), Flag(condition)) if mask > 0 && mask.count_ones() == 1 => {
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
        if are_flags { Flag(result) } else { self.bounded(result, bound) }
    }

    pub fn compare(&mut self, condition: IntCC, a: Item, b: Item) -> Item {
        match (condition, a, b) {
            (IntCC::Equal | IntCC::NotEqual, Constant(x), Constant(y)) => Constant(flag((x == y) == (condition == IntCC::Equal))),
            (IntCC::Equal | IntCC::NotEqual, _, Constant(0)) if self.state.nonzero == Some(a) => Constant(flag(condition == IntCC::NotEqual)),
            (IntCC::NotEqual, Flag(_), Constant(0)) => a,
            (IntCC::Equal, Flag(value), Constant(0)) => Flag(self.ins().icmp_imm_u(IntCC::Equal, value, 0)),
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
        let next = self.cell(next).into();
        let is_done = match step {
            Constant(1) => self.compare(IntCC::Equal, next, limit),
            Constant(-1) => self.compare(IntCC::Equal, index, limit),
            Constant(size) => {
                let past = self.subtract(if size < 0 { index } else { next }, limit);
                self.compare(IntCC::UnsignedLessThan, past, Constant(size.wrapping_abs()))
            }
            _ => {
                // The distance from the limit changes its sign, and not by wrapping around.
                let before = self.subtract(index, limit);
                let after = self.add(before, step);
                let (changed, opposed) = (self.logic(Op::Xor, before, after), self.logic(Op::Xor, before, step));
                let both = self.logic(Op::And, changed, opposed);
                self.compare(IntCC::SignedLessThan, both, Constant(0))
            }
        };
        (next, is_done)
    }

    /// Remainder and quotient of floored division.
    fn divide(&mut self, dividend: Item, divisor: Item) -> [Item; 2] {
        let [n, d] = self.values([dividend, divisor]);
        let quotient = match divisor {
            Constant(power @ 1..) if power.count_ones() == 1 => {
                return [self.logic(Op::And, dividend, Constant(power - 1)), self.ins().sshr_imm_u(n, Cell::from(power.ilog2())).into()];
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
                self.leave_when(IntCC::UnsignedLessThanOrEqual, Sum(d, 1), Constant(1));
                let truncated = self.ins().sdiv(n, d);
                let (product, signs) = (self.ins().imul(truncated, d), self.ins().bxor(n, d));
                let (is_inexact, is_negative) = (self.ins().icmp(IntCC::NotEqual, product, n), self.ins().icmp_imm_s(IntCC::SignedLessThan, signs, 0));
                let rounds_down = Flag(self.ins().band(is_inexact, is_negative));
                let adjustment = self.cell(rounds_down);
                self.ins().iadd(truncated, adjustment)
            }
        };
        let product = self.ins().imul(quotient, d);
        let remainder = self.ins().isub(n, product);
        [self.bounded(remainder, if let Constant(d @ 1..) = divisor { d as u64 - 1 } else { u64::MAX }), quotient.into()]
    }

    fn shift(&mut self, op: Op, x: Item, distance: Item) -> Item {
        match (op, distance) {
            (Op::LeftShift, Constant(distance @ 0..64)) => return self.scale(x, 1 << distance),
            (Op::RightShift, Constant(distance @ 0..64)) => return self.shift_right(x, distance as u64).into(),
            _ => {}
        }
        let ([value, count], is_short) = (self.values([x, distance]), self.bound(distance) < 64);
        let (shifted, beyond) = match op {
            Op::LeftShift => (self.ins().ishl(value, count), self.constant(0)),
            Op::RightShift => (self.ins().ushr(value, count), self.constant(0)),
            _ => (self.ins().sshr(value, count), self.ins().sshr_imm_u(value, 63)),
        };
        let fits = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, 64);
        let result = if is_short { shifted } else { self.ins().select(fits, shifted, beyond) };
        self.bounded(result, if op == Op::RightShift { self.bound(x) } else { u64::MAX })
    }

    fn arithmetic(&mut self, op: Op, operands: &[Item]) -> Option<Results> {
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
                let offset = self.scale(index, if op == Op::DoubletIndex { 2 } else if op == Op::QuadletIndex { 4 } else { CELL });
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
            (Op::LeftShift | Op::RightShift | Op::SignedShift, &[x, distance]) => self.shift(op, x, distance),
            (Op::Within, &[n, low, high]) => {
                let (offset, size) = (self.subtract(n, low), self.subtract(high, low));
                self.compare(IntCC::UnsignedLessThan, offset, size)
            }
            (Op::ViewLimit | Op::ViewSkip, &[address, length, n]) => {
                self.leave_when(IntCC::SignedGreaterThan, n, length);
                if self.bound(n) > Cell::MAX as u64 {
                    self.leave_when(IntCC::SignedLessThan, n, Constant(0));
                }
                return Some(if op == Op::ViewLimit { smallvec![address, n] } else { smallvec![self.add(address, n), self.subtract(length, n)] });
            }
            (_, &[a]) if let Some(condition) = comparison(op) => self.compare(condition, a, Constant(0)),
            (_, &[a, b]) if let Some(condition) = comparison(op) => self.compare(condition, a, b),
            _ => return self.plain_arithmetic(op, operands),
        };
        Some(smallvec![result])
    }

    /// The primitives that gain nothing from knowing more of their operands than their values.
    fn plain_arithmetic(&mut self, op: Op, operands: &[Item]) -> Option<Results> {
        use Op::*;
        if !matches!(op, Mul | Abs | Min | Max | RotateLeft | MixedMul | UnsignedMul | DoubleAdd | DoubleSub | DoubleLess) {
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
                let (a, b) = (self.ins().iconcat(low1, high1), self.ins().iconcat(low2, high2));
                let result = match op {
                    DoubleAdd => self.ins().iadd(a, b),
                    DoubleSub => self.ins().isub(a, b),
                    _ => return Some(smallvec![Flag(self.ins().icmp(IntCC::SignedLessThan, a, b))]),
                };
                <[Value; 2]>::from(self.ins().isplit(result)).into()
            }
            _ => return None,
        };
        Some(results.into_iter().map(Item::from).collect())
    }

    /// Checks an address and the two cells from it, and gives it as a pointer and an offset.
    fn locate(&mut self, address: Item) -> (Value, i32) {
        let valid = FIRST_ADDRESS..FIRST_ADDRESS + self.layout.span;
        let is_near = |offset: Cell| offset.unsigned_abs() < 1 << 30;
        let (value, addend) = match address {
            Constant(x) if valid.contains(&x) && is_near(x) => return (self.memory(), x as i32),
            Sum(value, addend) if is_near(addend) => (value, addend),
            _ => (self.cell(address), 0),
        };
        let covers = |start: Cell| (0..=CHECK_MARGIN - 2 * CELL).contains(&(addend - start));
        let is_bounded = addend >= valid.start && self.bound(Sum(value, addend)) < valid.end as u64;
        if !is_bounded && !self.state.checked.iter().any(|&(checked, start)| checked == value && covers(start)) {
            // Checking a structure's start serves all of its fields.
            let start = if covers(0) { 0 } else { addend };
            let span = if self.state.must_poll { self.signal(offset_of!(Signals, span)).into() } else { Constant(self.layout.span) };
            self.leave_when(IntCC::UnsignedGreaterThanOrEqual, Sum(value, start - FIRST_ADDRESS), span);
            remember(&mut self.state.checked, (value, start));
        }
        match i32::try_from(self.layout.memory + addend + CELL) {
            Ok(offset) => (value, offset - CELL as i32),
            Err(_) => (self.cell(Sum(value, self.layout.memory)), addend as i32),
        }
    }

    fn fetch(&mut self, address: Item, kind: Type) -> Item {
        let variable = if let (Constant(address), I64) = (address, kind) { Some(address) } else { None };
        if let Some(&(_, item)) = self.state.variables.iter().find(|(known, _)| Some(*known) == variable) {
            return item;
        }
        let (pointer, offset) = self.locate(address);
        let value = self.ins().load(kind, FLAT, pointer, offset);
        let item = match kind {
            F64 => Float(value),
            I64 => value.into(),
            _ => {
                let wide = self.ins().uextend(I64, value);
                self.bounded(wide, (1 << kind.bits()) - 1)
            }
        };
        variable.into_iter().for_each(|address| remember(&mut self.state.variables, (address, item)));
        item
    }

    fn store(&mut self, item: Item, address: Item, kind: Type) {
        let (pointer, offset) = self.locate(address);
        let value = if kind == F64 { self.float(item) } else { self.cell(item) };
        let value = if kind.bits() < 64 { self.ins().ireduce(kind, value) } else { value };
        self.ins().store(FLAT, value, pointer, offset);
        self.state.exit = None;
        self.state.variables.retain(|(known, _)| matches!(address, Constant(x) if x.abs_diff(*known) >= CELL as u64));
        if let (Constant(address), I64) = (address, kind) {
            remember(&mut self.state.variables, (address, item));
        }
    }

    fn memory_access(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Option<Results> {
        let kind = match op {
            Op::ByteFetch | Op::ByteStore => I8,
            Op::DoubletFetch | Op::DoubletStore => I16,
            Op::QuadletFetch | Op::QuadletStore => I32,
            Op::Fetch | Op::Store | Op::AddStore | Op::TwoFetch | Op::TwoStore => I64,
            Op::FloatFetch | Op::FloatStore => F64,
            _ => return None,
        };
        match (op, cells, floats) {
            (Op::TwoFetch, &[address], _) => {
                let next = self.add(address, Constant(CELL));
                let x2 = self.fetch(address, kind);
                return Some(smallvec![self.fetch(next, kind), x2]);
            }
            (Op::TwoStore, &[x1, x2, address], _) => {
                // Both are checked before either is stored, since an exit repeats the whole step.
                let (pointer, offset) = self.locate(address);
                for (item, offset) in [(x2, offset), (x1, offset + CELL as i32)] {
                    let value = self.cell(item);
                    self.ins().store(FLAT, value, pointer, offset);
                }
                self.state.variables.clear();
                self.state.exit = None;
            }
            (Op::AddStore, &[n, address], _) => {
                let old = self.fetch(address, kind);
                let new = self.add(old, n);
                self.store(new, address, kind);
            }
            (_, &[item, address], _) | (_, &[address], &[item]) => self.store(item, address, kind),
            _ => return Some(smallvec![self.fetch(*cells.first()?, kind)]),
        }
        Some(Results::new())
    }

    fn float_arithmetic(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Option<Results> {
        let floats: SmallVec<[Value; 2]> = floats.iter().map(|&item| self.float(item)).collect();
        let result = match (op, cells, &floats[..]) {
            (Op::FloatAdd, _, &[a, b]) => Float(self.ins().fadd(a, b)),
            (Op::FloatSub, _, &[a, b]) => Float(self.ins().fsub(a, b)),
            (Op::FloatMul, _, &[a, b]) => Float(self.ins().fmul(a, b)),
            (Op::FloatDiv, _, &[a, b]) => Float(self.ins().fdiv(a, b)),
            (Op::FloatNegate, _, &[a]) => Float(self.ins().fneg(a)),
            (Op::FloatAbs, _, &[a]) => Float(self.ins().fabs(a)),
            (Op::FloatSqrt, _, &[a]) => Float(self.ins().sqrt(a)),
            (Op::FloatLess, _, &[a, b]) => Flag(self.ins().fcmp(FloatCC::LessThan, a, b)),
            (Op::FloatAtMost, _, &[a, b]) => Flag(self.ins().fcmp(FloatCC::LessThanOrEqual, a, b)),
            (Op::FloatEqual, _, &[a, b]) => Flag(self.ins().fcmp(FloatCC::Equal, a, b)),
            (Op::FloatMin | Op::FloatMax, _, &[a, b]) => {
                let is_less = self.ins().fcmp(FloatCC::LessThan, a, b);
                Float(if op == Op::FloatMin { self.ins().select(is_less, a, b) } else { self.ins().select(is_less, b, a) })
            }
            (Op::CellToFloat, &[n], _) => {
                let n = self.cell(n);
                Float(self.ins().fcvt_from_sint(F64, n))
            }
            (Op::FloatToCell, _, &[r]) => {
                let (magnitude, bound) = (self.ins().fabs(r), self.ins().f64const(2f64.powi(63)));
                let fits = self.ins().fcmp(FloatCC::LessThan, magnitude, bound);
                self.leave_unless(fits);
                self.ins().fcvt_to_sint_sat(I64, r).into()
            }
            (Op::FloatToBits, _, &[r]) => self.cell(Float(r)).into(),
            (Op::BitsToFloat, &[bits], _) => Float(self.float(bits)),
            (Op::BitsToSingle, &[bits], _) => {
                let bits = self.cell(bits);
                let low = self.ins().ireduce(I32, bits);
                let single = self.ins().bitcast(F32, MemFlagsData::new(), low);
                Float(self.ins().fpromote(F64, single))
            }
            _ => return None,
        };
        Some(smallvec![result])
    }
}
