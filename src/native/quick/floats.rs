//! Quick code for the commonest floating-point instructions. The floats stay on their stack.

use super::calls::LOCALS_TOP;
use super::control::{Condition, FLOAT_TOP};
use super::writer::{Item, MEMORY, RAX, RCX, Writer};
use crate::engine::analysis::Moves;
use crate::engine::instruction::Instr;
use crate::engine::primitives::Op;
use crate::machine::CELL;

const FLOAT: i32 = CELL as i32;

impl Writer<'_> {
    /// Loads up to two floats from the top into `xmm0` and `xmm1`, deepest first.
    pub fn load_floats(&mut self, count: i32) {
        if count > 0 {
            self.load(RCX, MEMORY, FLOAT_TOP);
        }
        for index in 0..count {
            emit!(self; movsd Rx(index as u8), [rcx + (index + 1 - count) * FLOAT]);
        }
    }

    /// Changes the depth of the float stack, and leaves its new top in `rcx`.
    pub fn move_float_top(&mut self, change: i32) {
        self.load(RCX, MEMORY, FLOAT_TOP);
        if change != 0 {
            emit!(self
                ; lea rcx, [rcx + change * FLOAT]
                ; mov [memory + FLOAT_TOP], rcx
            );
        }
    }

    pub fn shuffle_floats(&mut self, moves: &Moves) {
        let change = moves.pushed.len() as i32 - moves.dropped as i32;
        self.move_float_top(change);
        for (register, source) in (0u8..).zip(&moves.pushed) {
            emit!(self; movsd Rx(register), [rcx - (source.depth as i32 + change) * FLOAT]);
        }
        for (register, depth) in (0u8..).zip((0..moves.pushed.len() as i32).rev()) {
            emit!(self; movsd [rcx - depth * FLOAT], Rx(register));
        }
    }

    /// Compiles an instruction if it is one of this module's, and tells whether it was.
    pub fn float(&mut self, instr: Instr) -> bool {
        use Op::*;
        let (demand, local) = (
            instr.effect().float,
            (instr.arg as i32).wrapping_mul(-FLOAT),
        );
        match instr.op {
            FloatAdd | FloatSub | FloatMul | FloatDiv | FloatSqrt | FloatLess | FloatAtMost
            | ToFloatLocal => self.load_floats(demand.need as i32),
            FloatFetch | FloatStore if !self.reaches_files() => {}
            FloatLit | FloatLocal | CellToFloat => {}
            _ => return false,
        }
        match instr.op {
            FloatAdd => emit!(self; addsd xmm0, xmm1),
            FloatSub => emit!(self; subsd xmm0, xmm1),
            FloatMul => emit!(self; mulsd xmm0, xmm1),
            FloatDiv => emit!(self; divsd xmm0, xmm1),
            FloatSqrt => emit!(self; sqrtsd xmm0, xmm0),
            FloatLess | FloatAtMost => emit!(self; ucomisd xmm1, xmm0),
            FloatLit => {
                self.set(RAX, Item::Constant(instr.arg));
                emit!(self; movq xmm0, rax);
            }
            FloatLocal => emit!(self; mov rax, [memory + LOCALS_TOP]; movsd xmm0, [rax + local]),
            ToFloatLocal => emit!(self; mov rax, [memory + LOCALS_TOP]; movsd [rax + local], xmm0),
            CellToFloat => {
                let [n] = self.pop();
                let n = self.in_register(n, RAX);
                emit!(self; xorps xmm0, xmm0; cvtsi2sd xmm0, Rq(n));
            }
            _ => self.access_float(instr.op),
        }
        self.move_float_top(demand.net as i32);
        match instr.op {
            // A NaN sets the carry flag, and so fails both.
            FloatLess => self.conclude(Condition::Above),
            FloatAtMost => self.conclude(Condition::NotBelow),
            _ if demand.gives() > 0 => emit!(self; movsd [rcx], xmm0),
            _ => {}
        }
        true
    }

    fn access_float(&mut self, op: Op) {
        let (pointer, offset) = self.locate();
        self.drop_top(1);
        if op == Op::FloatFetch {
            return emit!(self; movsd xmm0, [Rq(pointer) + offset]);
        }
        emit!(self
            ; mov rax, [memory + FLOAT_TOP]
            ; mov rax, [rax]
            ; mov [Rq(pointer) + offset], rax
        );
    }
}
