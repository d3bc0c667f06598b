//! Quick code for integer arithmetic and comparison.

use super::control::Condition;
use super::writer::{Item, RAX, RCX, TOP, Writer};
use crate::engine::primitives::Op;
use crate::machine::{CELL, Cell};

/// A primitive of one operand, as one of two whose second is a constant.
fn with_constant(op: Op) -> Option<(Op, Cell)> {
    use Op::*;
    Some(match op {
        Increment | CharPlus => (Add, 1),
        Decrement => (Add, -1),
        DoubletPlus => (Add, 2),
        QuadletPlus => (Add, 4),
        CellPlus => (Add, CELL),
        Twice => (LeftShift, 1),
        Quadlets => (LeftShift, 2),
        Cells => (LeftShift, 3),
        Half => (SignedShift, 1),
        Negate => (Mul, -1),
        Invert => (Xor, -1),
        IsZero => (Equal, 0),
        NotZero => (NotEqual, 0),
        IsNegative => (Less, 0),
        IsPositive => (Greater, 0),
        _ => return None,
    })
}

fn condition(op: Op) -> Option<Condition> {
    Some(match op {
        Op::Equal => Condition::Equal,
        Op::NotEqual => Condition::NotEqual,
        Op::Less => Condition::Less,
        Op::AtMost => Condition::AtMost,
        Op::Greater => Condition::Greater,
        Op::AtLeast => Condition::AtLeast,
        Op::Below => Condition::Below,
        Op::NotAbove => Condition::NotAbove,
        Op::Above => Condition::Above,
        Op::NotBelow => Condition::NotBelow,
        _ => return None,
    })
}

/// Emits an instruction whose second operand is an item. A wide constant goes through `rcx`.
macro_rules! operate {
    ($writer:expr, $mnemonic:ident, $target:expr, $item:expr) => {
        match $item {
            Item::Constant(x) if let Ok(x) = i8::try_from(x) => emit!($writer; $mnemonic Rq($target), BYTE x as _),
            Item::Constant(x) if let Ok(x) = i32::try_from(x) => emit!($writer; $mnemonic Rq($target), x),
            item => {
                let source = $writer.in_register(item, RCX);
                emit!($writer; $mnemonic Rq($target), Rq(source))
            }
        }
    };
}

impl Writer<'_> {
    /// A register with a popped item in it that may be changed: its own, or else `rax`.
    fn changeable(&mut self, item: Item) -> u8 {
        match item {
            Item::Register(register) if !self.cache.items.contains(&item) => register,
            _ => {
                self.set(RAX, item);
                RAX
            }
        }
    }

    fn shift(&mut self, op: Op, target: u8, distance: Item) {
        if let Item::Constant(distance @ 0..64) = distance {
            return match op {
                Op::LeftShift => emit!(self; shl Rq(target), distance as i8),
                Op::RightShift => emit!(self; shr Rq(target), distance as i8),
                _ => emit!(self; sar Rq(target), distance as i8),
            };
        }
        self.set(RCX, distance);
        if op == Op::SignedShift {
            let near = self.assembler.new_dynamic_label();
            return emit!(self
                ; cmp rcx, 64
                ; jb =>near
                ; mov ecx, 63
                ; =>near
                ; sar Rq(target), cl
            );
        }
        match op {
            Op::LeftShift => emit!(self; shl Rq(target), cl),
            _ => emit!(self; shr Rq(target), cl),
        }
        emit!(self
            ; cmp rcx, 64
            ; sbb rcx, rcx
            ; and Rq(target), rcx
        );
    }

    fn binary(&mut self, op: Op, a: Item, b: Item) {
        if let Some(condition) = condition(op) {
            let a = self.in_register(a, RAX);
            operate!(self, cmp, a, b);
            return self.conclude(condition);
        }
        let target = self.changeable(a);
        match op {
            Op::Add | Op::ByteIndex => operate!(self, add, target, b),
            Op::Sub => operate!(self, sub, target, b),
            Op::And => operate!(self, and, target, b),
            Op::Or => operate!(self, or, target, b),
            Op::Xor => operate!(self, xor, target, b),
            Op::LeftShift | Op::RightShift | Op::SignedShift => self.shift(op, target, b),
            _ => {
                let b = self.in_register(b, RCX);
                match op {
                    Op::Mul => emit!(self; imul Rq(target), Rq(b)),
                    Op::Min => emit!(self; cmp Rq(target), Rq(b); cmovg Rq(target), Rq(b)),
                    Op::Max => emit!(self; cmp Rq(target), Rq(b); cmovl Rq(target), Rq(b)),
                    Op::DoubletIndex => emit!(self; lea Rq(target), [Rq(target) + Rq(b) * 2]),
                    Op::QuadletIndex => emit!(self; lea Rq(target), [Rq(target) + Rq(b) * 4]),
                    _ => emit!(self; lea Rq(target), [Rq(target) + Rq(b) * 8]),
                }
            }
        }
        self.push_register(target);
    }

    /// Floored division. It leaves for a divisor of 0, and for the one dividend that may overflow.
    fn divide(&mut self, op: Op) {
        let [dividend, divisor] = self.peek();
        self.store_below(2);
        let (exit, done) = (self.exit(), self.assembler.new_dynamic_label());
        self.set(RCX, divisor);
        emit!(self
            ; test rcx, rcx
            ; jz =>exit
        );
        self.set(RAX, dividend);
        emit!(self
            ; cmp rax, 1
            ; jo =>exit
        );
        self.drop_top(2);
        emit!(self
            ; cqo
            ; idiv rcx
            ; test rdx, rdx
            ; jz =>done
            ; mov r8, rdx
            ; xor r8, rcx
            ; jns =>done
            ; add rdx, rcx
            ; dec rax
            ; =>done
        );
        if op != Op::Div {
            self.push_register(TOP);
        }
        if op != Op::Mod {
            self.push_register(RAX);
        }
    }

    fn within(&mut self) {
        let [n, low, high] = self.pop();
        self.set(RAX, n);
        operate!(self, sub, RAX, low);
        match (low, high) {
            (Item::Constant(low), Item::Constant(high)) => {
                self.set(RCX, Item::Constant(high.wrapping_sub(low)))
            }
            (Item::Register(low), _) => {
                self.set(RCX, high);
                emit!(self; sub rcx, Rq(low));
            }
            (Item::Constant(low), Item::Register(high)) => {
                self.set(RCX, Item::Constant(low.wrapping_neg()));
                emit!(self; add rcx, Rq(high));
            }
        }
        emit!(self; cmp rax, rcx);
        self.conclude(Condition::Below);
    }

    /// Compiles a primitive if it is one of this module's, and tells whether it was.
    pub fn arithmetic(&mut self, op: Op) -> bool {
        use Op::*;
        let is_binary = condition(op).is_some()
            || matches!(op, Add | Sub | Mul | And | Or | Xor | Min | Max)
            || matches!(op, LeftShift | RightShift | SignedShift)
            || matches!(op, ByteIndex | DoubletIndex | QuadletIndex | OctletIndex);
        match op {
            _ if is_binary => {
                let [a, b] = self.pop();
                self.binary(op, a, b);
            }
            _ if let Some((op, constant)) = with_constant(op) => {
                let [a] = self.pop();
                self.binary(op, a, Item::Constant(constant));
            }
            Abs | Aligned => {
                let [a] = self.pop();
                let target = self.changeable(a);
                match op {
                    Abs => emit!(self; mov rcx, Rq(target); neg rcx; cmovns Rq(target), rcx),
                    _ => emit!(self; add Rq(target), CELL as i32 - 1; and Rq(target), -CELL as i32),
                }
                self.push_register(target);
            }
            Div | Mod | DivMod => self.divide(op),
            Within => self.within(),
            _ => return false,
        }
        true
    }
}
