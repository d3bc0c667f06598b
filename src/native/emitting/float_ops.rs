//! The floating-point primitives that the processor has, as Cranelift instructions.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use smallvec::{SmallVec, smallvec};

use super::ops::Results;
use super::stacks::Item::{self, Flag, Float};
use super::translate::Translator;
use crate::engine::primitives::Op;

impl Translator<'_> {
    pub fn float_arithmetic(&mut self, op: Op, cells: &[Item], floats: &[Item]) -> Option<Results> {
        let floats: SmallVec<[Value; 2]> = floats.iter().map(|&item| self.float(item)).collect();
        let result = match (op, cells, &floats[..]) {
            (Op::FloatAdd, _, &[a, b]) => Float(self.ins().fadd(a, b)),
            (Op::FloatSub, _, &[a, b]) => Float(self.ins().fsub(a, b)),
            (Op::FloatMul, _, &[a, b]) => Float(self.ins().fmul(a, b)),
            (Op::FloatDiv, _, &[a, b]) => Float(self.ins().fdiv(a, b)),
            // Cranelift would cancel two of its own negations in a product, which changes the sign of a NaN.
            (Op::FloatNegate, _, &[a]) => {
                let sign = self.ins().f64const(-0.0);
                Float(self.ins().bxor(a, sign))
            }
            (Op::FloatAbs, _, &[a]) => Float(self.ins().fabs(a)),
            (Op::FloatSqrt, _, &[a]) => Float(self.ins().sqrt(a)),
            (Op::Floor | Op::Round | Op::Truncate, _, &[a]) => {
                // Only some routines make a signalling NaN quiet.
                let is_number = self.ins().fcmp(FloatCC::Ordered, a, a);
                self.leave_unless(is_number);
                Float(match op {
                    Op::Floor => self.ins().floor(a),
                    Op::Round => self.ins().nearest(a),
                    _ => self.ins().trunc(a),
                })
            }
            (Op::FloatLess, _, &[a, b]) => Flag(self.ins().fcmp(FloatCC::LessThan, a, b)),
            (Op::FloatAtMost, _, &[a, b]) => Flag(self.ins().fcmp(FloatCC::LessThanOrEqual, a, b)),
            (Op::FloatEqual, _, &[a, b]) => Flag(self.ins().fcmp(FloatCC::Equal, a, b)),
            (Op::FloatMin | Op::FloatMax, _, &[a, b]) => {
                let is_less = self.ins().fcmp(FloatCC::LessThan, a, b);
                Float(if op == Op::FloatMin {
                    self.ins().select(is_less, a, b)
                } else {
                    self.ins().select(is_less, b, a)
                })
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
