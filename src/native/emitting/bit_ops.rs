//! The bit words whose sizes are literals, and the byte flips, as Cranelift instructions.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use smallvec::smallvec;

use super::ops::Results;
use super::stacks::Item::{self, Constant};
use super::translate::Translator;
use crate::bits::{bite_bits, cell, natural, rotation, span};
use crate::engine::primitives::Op;
use crate::machine::Cell;

/// The bits in `count` blocks, if those are valid.
fn width(bloq: Cell, count: Cell) -> Option<u64> {
    Some(span(natural(bloq).ok()?, natural(count).ok()?))
}

impl Translator<'_> {
    fn end(&mut self, width: u64, u: Item) -> Item {
        let mask = cell::end(width, u64::MAX);
        if self.bound(u) <= mask {
            u
        } else {
            self.logic(Op::And, u, Constant(mask as Cell))
        }
    }

    fn rsh(&mut self, distance: u64, u: Item) -> Item {
        match distance {
            0 => u,
            1..64 => self.shift_right(u, distance).into(),
            _ => Constant(0),
        }
    }

    /// Leaves if the result would not fit.
    fn lsh(&mut self, distance: u64, u: Item) -> Item {
        let largest = cell::rsh(distance, u64::MAX);
        if self.bound(u) > largest {
            self.leave_when(IntCC::UnsignedGreaterThan, u, Constant(largest as Cell));
        }
        self.scale(u, 1i64.unbounded_shl(distance.min(64) as u32))
    }

    fn met(&mut self, bloq: u64, u: Item) -> Item {
        let value = self.cell(u);
        let zeros = self.ins().clz(value);
        let rounded_up = self.subtract(Constant(63 + (1 << bloq)), zeros.into());
        self.rsh(bloq, rounded_up)
    }

    /// Reverses the order of all the bits, or all the bytes, of a cell.
    fn reversed(&mut self, bloq: Cell, u: Item) -> Item {
        let value = self.cell(u);
        if bloq == 0 {
            self.ins().bitrev(value)
        } else {
            self.ins().bswap(value)
        }
        .into()
    }

    /// `rev` of bits or bytes, for at most a cell of them.
    fn rev(&mut self, bloq: Cell, width: u64, u: Item) -> Item {
        let reversed = self.reversed(bloq, u);
        self.rsh(64 - width, reversed)
    }

    fn rotate(&mut self, bits: u64, distance: u64, u: Item) -> Item {
        let value = self.cell(u);
        let Some(kind) = cranelift_codegen::ir::Type::int(bits as u16).filter(|&kind| kind != I64)
        else {
            return self.ins().rotl_imm_u(value, distance as Cell).into();
        };
        let field = self.ins().ireduce(kind, value);
        let rotated = self.ins().rotl_imm_u(field, distance as Cell);
        let wide = self.ins().uextend(I64, rotated);
        self.bounded(wide, cell::end(bits, u64::MAX))
    }

    pub fn bit_arithmetic(&mut self, op: Op, operands: &[Item]) -> Option<Results> {
        let result = match (op, operands) {
            (Op::DoubletFlip, &[u]) => self.rev(3, 16, u),
            (Op::QuadletFlip, &[u]) => self.rev(3, 32, u),
            (Op::OctletFlip, &[u]) => self.rev(3, 64, u),
            (Op::SignExtend, &[x, Constant(bits @ 1..=64)]) => {
                let raised = self.scale(x, 1 << (64 - bits));
                let raised = self.cell(raised);
                self.ins().sshr_imm_u(raised, 64 - bits).into()
            }
            (Op::Bex, &[n]) => {
                self.leave_when(IntCC::UnsignedGreaterThan, n, Constant(63));
                let [one, n] = self.values([Constant(1), n]);
                self.ins().ishl(one, n).into()
            }
            (Op::Xeb, &[u]) => self.met(0, u),
            (Op::Met, &[Constant(bloq @ 0..=6), u]) => self.met(bloq as u64, u),
            (Op::End, &[Constant(bite), u]) => self.end(bite_bits(bite).ok()?, u),
            (Op::Rsh, &[Constant(bite), u]) => self.rsh(bite_bits(bite).ok()?, u),
            (Op::Lsh, &[Constant(bite), u]) => self.lsh(bite_bits(bite).ok()?, u),
            (Op::Cut, &[Constant(bloq), Constant(from), Constant(count), u]) => {
                let (from, count) = (width(bloq, from)?, width(bloq, count)?);
                let rest = self.rsh(from, u);
                self.end(count, rest)
            }
            (Op::Sew, &[Constant(bloq), Constant(from), Constant(count), donor, u]) => {
                let (from, count) = (width(bloq, from)?, width(bloq, count)?);
                let hole = cell::lsh(from, cell::end(count, u64::MAX)).ok()?;
                let (patch, rest) = (
                    self.end(count, donor),
                    self.logic(Op::And, u, Constant(!hole as Cell)),
                );
                let patch = self.lsh(from, patch);
                self.logic(Op::Or, rest, patch)
            }
            (Op::Cat, &[Constant(bloq @ 0..=6), low, high]) => {
                let blocks = self.met(bloq as u64, low);
                let distance = self.scale(blocks, 1 << bloq);
                let [distance, high] = self.values([distance, high]);
                let room = self.ins().clz(high);
                self.leave_when(IntCC::UnsignedGreaterThan, distance.into(), room.into());
                let raised = self.ins().ishl(high, distance);
                self.logic(Op::Or, low, raised.into())
            }
            (Op::Fil, &[Constant(bloq @ 0..=6), Constant(count), u])
                if width(bloq, count)? <= 64 =>
            {
                let block = self.end(1 << bloq, u);
                self.scale(block, cell::fil(bloq as u64, count as u64, 1).ok()? as Cell)
            }
            (Op::Rev, &[Constant(bloq @ (0 | 3)), Constant(count), u]) => {
                self.rev(bloq, width(bloq, count).filter(|&width| width <= 64)?, u)
            }
            (Op::Swp, &[Constant(bloq @ (0 | 3)), u]) => {
                let (reversed, value) = (self.reversed(bloq, u), self.cell(u));
                let zeros = self.ins().clz(value);
                let (reversed, distance) = (
                    self.cell(reversed),
                    self.ins().band_imm_s(zeros, -1 << bloq),
                );
                self.ins().ushr(reversed, distance).into()
            }
            (Op::FieldSit, &[Constant(bloq), u]) => self.end(width(bloq, 1)?, u),
            (Op::FieldSum | Op::FieldDif, &[Constant(bloq @ 0..=6), a, b]) => {
                let whole = if op == Op::FieldSum {
                    self.add(a, b)
                } else {
                    self.subtract(a, b)
                };
                self.end(1 << bloq, whole)
            }
            (Op::FieldInv, &[Constant(bloq @ 0..=6), u]) => {
                let flipped = self.logic(Op::Xor, u, Constant(-1));
                self.end(1 << bloq, flipped)
            }
            (Op::FieldNet, &[Constant(bloq @ 3..=6), u]) => self.rev(3, 1 << bloq, u),
            (
                Op::FieldRol | Op::FieldRor,
                &[
                    Constant(bloq @ 3..=6),
                    Constant(block @ 0..),
                    Constant(count @ 0..),
                    u,
                ],
            ) => {
                let (left, right) = rotation(bloq as u64, block as u64, count as u64).ok()?;
                self.rotate(
                    1 << bloq,
                    (if op == Op::FieldRol { left } else { right }) % (1 << bloq),
                    u,
                )
            }
            _ => return None,
        };
        Some(smallvec![result])
    }
}
