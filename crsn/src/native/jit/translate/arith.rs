//! The arithmetic primitives, with the meaning that `ir::arith` gives them.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use crate::ir::{Binary, Compare, Inst, Reg, RegSet, Unary, Val};
use crate::native::jit::facts::{is_float_operation, reads_floats};

impl Translator<'_> {
    /// A move or an arithmetic operation: its destination and its value. `floats` are those wanted after it.
    pub(super) fn calculate(&mut self, inst: Inst, floats: RegSet) -> (Reg, Value) {
        match inst {
            Inst::Move { dst, src } if floats.contains(dst) => (dst, self.float(src)),
            Inst::Move { dst, src } => (dst, self.int(src)),
            Inst::Unary { op, dst, a } => {
                let a = if reads_floats(inst) {
                    self.float(Val::Reg(a))
                } else {
                    self.int(Val::Reg(a))
                };
                (dst, self.unary(op, a))
            }
            Inst::Binary { op, dst, a, b } => (dst, self.binary(op, a, b)),
            _ => unreachable!("only these calculate"),
        }
    }

    fn unary(&mut self, op: Unary, a: Value) -> Value {
        let ins = self.b.ins();
        match op {
            Unary::LeadingZeros => ins.clz(a),
            Unary::SwapBytes => ins.bswap(a),
            Unary::ReverseBits => ins.bitrev(a),
            Unary::Abs => ins.iabs(a),
            Unary::IntToFloat => ins.fcvt_from_sint(F64, a),
            Unary::FloatToInt => ins.fcvt_to_sint_sat(I64, a),
            Unary::FAbs => ins.fabs(a),
            Unary::FSqrt => ins.sqrt(a),
            Unary::FFloor => ins.floor(a),
            Unary::FCeil => ins.ceil(a),
            Unary::FRound => {
                // Adding exactly a half would carry the float just below 0.5 over to 1.
                let half = ins.f64const(0.5f64.next_down());
                let outwards = self.b.ins().fcopysign(half, a);
                let sum = self.b.ins().fadd(a, outwards);
                self.b.ins().trunc(sum)
            }
        }
    }

    fn binary(&mut self, op: Binary, a: Reg, b: Val) -> Value {
        let (x, y) = if is_float_operation(op) {
            (self.float(Val::Reg(a)), self.float(b))
        } else {
            (self.int(Val::Reg(a)), self.int(b))
        };
        self.combine(op, [x, y], b)
    }

    /// `b` is the operand that `y` came from.
    pub(super) fn combine(&mut self, op: Binary, [x, y]: [Value; 2], b: Val) -> Value {
        let ins = self.b.ins();
        match op {
            Binary::Add => ins.iadd(x, y),
            Binary::Sub => ins.isub(x, y),
            Binary::Mul => ins.imul(x, y),
            Binary::MulHigh => ins.umulhi(x, y),
            Binary::UDiv | Binary::URem | Binary::SDiv | Binary::SRem => self.divide(op, x, y, b),
            Binary::And => ins.band(x, y),
            Binary::Or => ins.bor(x, y),
            Binary::Xor => ins.bxor(x, y),
            Binary::Shl | Binary::Shr => {
                let shifted = if op == Binary::Shl { ins.ishl(x, y) } else { ins.ushr(x, y) };
                let (in_range, zero) =
                    (self.compare_with(IntCC::UnsignedLessThan, y, 64), self.constant(0));
                self.b.ins().select(in_range, shifted, zero)
            }
            Binary::Sar => {
                let most = ins.iconst(I64, 63);
                let count = self.b.ins().umin(y, most);
                self.b.ins().sshr(x, count)
            }
            Binary::Rotl => ins.rotl(x, y),
            Binary::Rotr => ins.rotr(x, y),
            Binary::FAdd => ins.fadd(x, y),
            Binary::FSub => ins.fsub(x, y),
            Binary::FMul => ins.fmul(x, y),
            Binary::FDiv => ins.fdiv(x, y),
        }
    }

    /// The processor traps on a zero divisor and on -2^63 / -1, so those divide by 1 and are put right.
    fn divide(&mut self, op: Binary, x: Value, y: Value, divisor: Val) -> Value {
        let plainly = |translator: &mut Self, y| match op {
            Binary::UDiv => translator.b.ins().udiv(x, y),
            Binary::URem => translator.b.ins().urem(x, y),
            Binary::SDiv => translator.b.ins().sdiv(x, y),
            _ => translator.b.ins().srem(x, y),
        };
        if matches!(divisor, Val::Imm(constant) if constant != 0 && constant != u64::MAX) {
            return plainly(self, y);
        }
        let is_special = if matches!(op, Binary::SDiv | Binary::SRem) {
            let above = self.b.ins().iadd_imm_s(y, 1);
            self.compare_with(IntCC::UnsignedLessThan, above, 2)
        } else {
            self.compare_with(IntCC::Equal, y, 0)
        };
        let one = self.constant(1);
        let safe = self.b.ins().select(is_special, one, y);
        let result = plainly(self, safe);
        if matches!(op, Binary::URem | Binary::SRem) {
            return result;
        }
        let by_zero_or_minus_one = self.b.ins().imul(x, y);
        self.b.ins().select(is_special, by_zero_or_minus_one, result)
    }

    pub(super) fn compare_with(&mut self, condition: IntCC, a: Value, constant: u64) -> Value {
        let b = self.constant(constant);
        self.b.ins().icmp(condition, a, b)
    }

    pub(super) fn test(&mut self, compare: Compare, a: Reg, b: Val) -> Value {
        use Compare::*;
        let integers = match compare {
            Eq => Ok(IntCC::Equal),
            Ne => Ok(IntCC::NotEqual),
            ULt => Ok(IntCC::UnsignedLessThan),
            ULe => Ok(IntCC::UnsignedLessThanOrEqual),
            UGt => Ok(IntCC::UnsignedGreaterThan),
            UGe => Ok(IntCC::UnsignedGreaterThanOrEqual),
            SLt => Ok(IntCC::SignedLessThan),
            SLe => Ok(IntCC::SignedLessThanOrEqual),
            SGt => Ok(IntCC::SignedGreaterThan),
            SGe => Ok(IntCC::SignedGreaterThanOrEqual),
            AnyBits | NoBits => {
                let common = self.binary(Binary::And, a, b);
                return self.compare_with(
                    if compare == AnyBits { IntCC::NotEqual } else { IntCC::Equal },
                    common,
                    0,
                );
            }
            FEq => Err(FloatCC::Equal),
            FNe => Err(FloatCC::NotEqual),
            FLt => Err(FloatCC::LessThan),
            FLe => Err(FloatCC::LessThanOrEqual),
            FGt => Err(FloatCC::GreaterThan),
            FGe => Err(FloatCC::GreaterThanOrEqual),
            Ordered => Err(FloatCC::Ordered),
            Unordered => Err(FloatCC::Unordered),
            // Not every back end has the conditions that mean "or unordered".
            FNotLt | FNotLe | FNotGt | FNotGe => {
                let opposite = self.test(compare.negated(), a, b);
                return self.b.ins().icmp_imm_u(IntCC::Equal, opposite, 0);
            }
        };
        match integers {
            Ok(condition) => {
                let (x, y) = (self.int(Val::Reg(a)), self.int(b));
                self.b.ins().icmp(condition, x, y)
            }
            Err(condition) => {
                let (x, y) = (self.float(Val::Reg(a)), self.float(b));
                self.b.ins().fcmp(condition, x, y)
            }
        }
    }
}
