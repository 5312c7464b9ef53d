//! Arithmetic in WebAssembly, with the meaning that `ir::arith` gives it.

use wasm_encoder::ValType::{F64, I64};

use super::writer::Writer;
use crate::ir::{Binary, Compare, Unary};
use crate::ssa::{Condition, Value};

const LOW_HALF: i64 = u32::MAX as i64;

impl Writer<'_> {
    pub fn unary(&mut self, op: Unary, a: Value) {
        let [spare, _] = self.spare;
        self.get(a, if op.reads_float() { F64 } else { I64 });
        match op {
            Unary::LeadingZeros => _ = self.ins().i64_clz(),
            Unary::SwapBytes => self.reverse_groups(8),
            Unary::ReverseBits => self.reverse_groups(1),
            Unary::Abs => {
                let mut ins = self.ins();
                ins.local_tee(spare).local_get(spare).i64_const(63).i64_shr_s().local_tee(spare);
                ins.i64_xor().local_get(spare).i64_sub();
            }
            Unary::IntToFloat => _ = self.ins().f64_convert_i64_s(),
            Unary::FloatToInt => _ = self.ins().i64_trunc_sat_f64_s(),
            Unary::FAbs => _ = self.ins().f64_abs(),
            Unary::FSqrt => _ = self.ins().f64_sqrt(),
            Unary::FFloor => _ = self.ins().f64_floor(),
            Unary::FCeil => _ = self.ins().f64_ceil(),
            Unary::FRound => {
                // Adding exactly a half would carry the float just below 0.5 over to 1.
                self.ins().f64_const(0.5f64.next_down().into());
                self.get(a, F64);
                self.ins().f64_copysign().f64_add().f64_trunc();
            }
        }
    }

    /// Reverses a word's groups of so many bits, by swapping ever larger neighbours.
    fn reverse_groups(&mut self, bits: u32) {
        let [word, _] = self.spare;
        let mut ins = self.ins();
        for width in (bits.ilog2()..5).map(|power| 1 << power) {
            let lower_ones = (u64::MAX / ((1 << width) + 1)).cast_signed();
            ins.local_tee(word).i64_const(lower_ones).i64_and().i64_const(width).i64_shl();
            ins.local_get(word).i64_const(width).i64_shr_u().i64_const(lower_ones).i64_and();
            ins.i64_or();
        }
        ins.i64_const(32).i64_rotl();
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) {
        if op == Binary::MulHigh {
            return self.multiply_high(a, b);
        }
        let kind = if op.is_float() { F64 } else { I64 };
        // WebAssembly takes a shift's count modulo 64.
        let may_pass_word = self.function.as_constant(b).is_none_or(|count| count >= 64);
        self.get(a, kind);
        self.get(b, kind);
        if op == Binary::Sar && may_pass_word {
            self.unless_past_word(b, 63);
        }
        let mut ins = self.ins();
        match op {
            Binary::Add => ins.i64_add(),
            Binary::Sub => ins.i64_sub(),
            Binary::Mul | Binary::MulHigh => ins.i64_mul(),
            Binary::UDiv => ins.i64_div_u(),
            Binary::URem => ins.i64_rem_u(),
            Binary::SDiv => ins.i64_div_s(),
            Binary::SRem => ins.i64_rem_s(),
            Binary::And => ins.i64_and(),
            Binary::Or => ins.i64_or(),
            Binary::Xor => ins.i64_xor(),
            Binary::Shl => ins.i64_shl(),
            Binary::Shr => ins.i64_shr_u(),
            Binary::Sar => ins.i64_shr_s(),
            Binary::Rotl => ins.i64_rotl(),
            Binary::Rotr => ins.i64_rotr(),
            Binary::FAdd => ins.f64_add(),
            Binary::FSub => ins.f64_sub(),
            Binary::FMul => ins.f64_mul(),
            Binary::FDiv => ins.f64_div(),
        };
        if matches!(op, Binary::Shl | Binary::Shr) && may_pass_word {
            self.unless_past_word(b, 0);
        }
    }

    /// Replaces the word on the stack if a shift's count is 64 or more.
    fn unless_past_word(&mut self, count: Value, otherwise: i64) {
        self.ins().i64_const(otherwise);
        self.get(count, I64);
        self.ins().i64_const(64).i64_lt_u().select();
    }

    /// Long multiplication of the halves, none of whose sums can overflow.
    fn multiply_high(&mut self, a: Value, b: Value) {
        let [middle, _] = self.spare;
        let product = |writer: &mut Self, shifts: [i64; 2]| {
            for (factor, shift) in [a, b].into_iter().zip(shifts) {
                writer.get(factor, I64);
                writer.ins().i64_const(shift).i64_shr_u().i64_const(LOW_HALF).i64_and();
            }
            writer.ins().i64_mul();
        };
        product(self, [0, 0]);
        self.ins().i64_const(32).i64_shr_u();
        product(self, [32, 0]);
        self.ins().i64_add().local_tee(middle).i64_const(LOW_HALF).i64_and();
        product(self, [0, 32]);
        self.ins().i64_add().i64_const(32).i64_shr_u();
        product(self, [32, 32]);
        self.ins().i64_add().local_get(middle).i64_const(32).i64_shr_u().i64_add();
    }

    /// Pushes 1 if the condition holds, and else 0.
    pub fn test(&mut self, Condition { compare, a, b }: Condition) {
        use Compare::*;
        let kind = if compare.is_float() { F64 } else { I64 };
        if matches!(compare, Ordered | Unordered) {
            [a, b].into_iter().for_each(|side| self.test(Condition::new(side, FEq, side)));
        } else {
            [a, b].into_iter().for_each(|side| self.get(side, kind));
        }
        let mut ins = self.ins();
        match compare {
            Eq => ins.i64_eq(),
            Ne => ins.i64_ne(),
            ULt => ins.i64_lt_u(),
            ULe => ins.i64_le_u(),
            UGt => ins.i64_gt_u(),
            UGe => ins.i64_ge_u(),
            SLt => ins.i64_lt_s(),
            SLe => ins.i64_le_s(),
            SGt => ins.i64_gt_s(),
            SGe => ins.i64_ge_s(),
            AnyBits => ins.i64_and().i64_const(0).i64_ne(),
            NoBits => ins.i64_and().i64_eqz(),
            FEq => ins.f64_eq(),
            FNe => ins.f64_ne(),
            FLt => ins.f64_lt(),
            FLe => ins.f64_le(),
            FGt => ins.f64_gt(),
            FGe => ins.f64_ge(),
            FNotLt => ins.f64_lt().i32_eqz(),
            FNotLe => ins.f64_le().i32_eqz(),
            FNotGt => ins.f64_gt().i32_eqz(),
            FNotGe => ins.f64_ge().i32_eqz(),
            Ordered => ins.i32_and(),
            Unordered => ins.i32_and().i32_eqz(),
        };
    }
}
