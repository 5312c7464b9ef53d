//! The arithmetic primitives and their meaning. All are total: none traps, whatever its operands,
//! so an optimiser may work them out early, late or not at all.

use super::ordered;

/// Declares an operation enum together with the list of its variants.
macro_rules! operations {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant,)*];
        }
    };
}

operations! {
    /// A primitive operation on one word.
    Unary {
        /// The number of leading zero bits, 64 for 0.
        LeadingZeros,
        /// The bytes in reverse order.
        SwapBytes,
        /// The bits in reverse order.
        ReverseBits,
        /// The magnitude of a signed integer.
        Abs,
        /// A signed integer as a float.
        IntToFloat,
        /// A float as a signed integer: towards zero, saturating, and 0 for NaN.
        FloatToInt,
        /// A float's magnitude.
        FAbs,
        /// A float's square root.
        FSqrt,
        /// A float rounded down.
        FFloor,
        /// A float rounded up.
        FCeil,
        /// A float rounded to the nearest whole one, halves away from zero.
        FRound,
    }
}

operations! {
    /// A primitive operation on two words. Integer results wrap, and a zero divisor gives 0.
    Binary {
        /// Sum.
        Add,
        /// Difference.
        Sub,
        /// Product.
        Mul,
        /// The upper 64 bits of the unsigned product.
        MulHigh,
        /// Unsigned quotient.
        UDiv,
        /// Unsigned remainder.
        URem,
        /// Signed quotient, towards zero.
        SDiv,
        /// Signed remainder, with the dividend's sign.
        SRem,
        /// Bitwise and.
        And,
        /// Bitwise or.
        Or,
        /// Bitwise exclusive or.
        Xor,
        /// Shift left; 0 for a count of 64 or more.
        Shl,
        /// Shift right with zeros; 0 for a count of 64 or more.
        Shr,
        /// Shift right with the sign, which fills the word for a count of 64 or more.
        Sar,
        /// Rotate left, by the count modulo 64.
        Rotl,
        /// Rotate right, by the count modulo 64.
        Rotr,
        /// Float sum.
        FAdd,
        /// Float difference.
        FSub,
        /// Float product.
        FMul,
        /// Float quotient, as in IEEE 754.
        FDiv,
    }
}

operations! {
    /// A primitive comparison of two words: `U` unsigned, `S` signed, `F` as floats.
    Compare {
        /// Equal.
        Eq,
        /// Not equal.
        Ne,
        /// Lower.
        ULt,
        /// Lower or equal.
        ULe,
        /// Greater.
        UGt,
        /// Greater or equal.
        UGe,
        /// Lower.
        SLt,
        /// Lower or equal.
        SLe,
        /// Greater.
        SGt,
        /// Greater or equal.
        SGe,
        /// They have a bit in common.
        AnyBits,
        /// They have no bit in common.
        NoBits,
        /// Equal.
        FEq,
        /// Not equal, or either is NaN.
        FNe,
        /// Lower.
        FLt,
        /// Lower or equal.
        FLe,
        /// Greater.
        FGt,
        /// Greater or equal.
        FGe,
        /// Greater or equal, or either is NaN.
        FNotLt,
        /// Greater, or either is NaN.
        FNotLe,
        /// Lower or equal, or either is NaN.
        FNotGt,
        /// Lower, or either is NaN.
        FNotGe,
        /// Neither is NaN.
        Ordered,
        /// Either is NaN.
        Unordered,
    }
}

impl Unary {
    pub(crate) fn reads_float(self) -> bool {
        use Unary::*;
        matches!(self, FloatToInt | FAbs | FSqrt | FFloor | FCeil | FRound)
    }

    pub(crate) fn gives_float(self) -> bool {
        use Unary::*;
        matches!(self, IntToFloat | FAbs | FSqrt | FFloor | FCeil | FRound)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn apply(self, a: u64) -> u64 {
        let x = f64::from_bits(a);
        match self {
            Self::LeadingZeros => a.leading_zeros().into(),
            Self::SwapBytes => a.swap_bytes(),
            Self::ReverseBits => a.reverse_bits(),
            Self::Abs => a.cast_signed().unsigned_abs(),
            Self::IntToFloat => (a.cast_signed() as f64).to_bits(),
            Self::FloatToInt => (x as i64).cast_unsigned(),
            Self::FAbs => x.abs().to_bits(),
            Self::FSqrt => x.sqrt().to_bits(),
            Self::FFloor => x.floor().to_bits(),
            Self::FCeil => x.ceil().to_bits(),
            // MinGW's `round` adds exactly a half, and so takes the float below 0.5 to 1.
            Self::FRound => (x + 0.5f64.next_down().copysign(x)).trunc().to_bits(),
        }
    }
}

impl Binary {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn apply(self, a: u64, b: u64) -> u64 {
        let [i, j] = [a, b].map(u64::cast_signed);
        let [x, y] = [a, b].map(f64::from_bits);
        match self {
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::MulHigh => ((u128::from(a) * u128::from(b)) >> 64) as u64,
            Self::UDiv | Self::URem | Self::SDiv | Self::SRem if b == 0 => 0,
            Self::UDiv => a / b,
            Self::URem => a % b,
            Self::SDiv => i.wrapping_div(j).cast_unsigned(),
            Self::SRem => i.wrapping_rem(j).cast_unsigned(),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl | Self::Shr if b >= 64 => 0,
            Self::Shl => a << b,
            Self::Shr => a >> b,
            Self::Sar => (i >> b.min(63)).cast_unsigned(),
            Self::Rotl => a.rotate_left(b as u32),
            Self::Rotr => a.rotate_right(b as u32),
            Self::FAdd => ordered::add(x, y).to_bits(),
            Self::FSub => (x - y).to_bits(),
            Self::FMul => ordered::multiply(x, y).to_bits(),
            Self::FDiv => (x / y).to_bits(),
        }
    }

    /// Whether the operands may change places. Those of a float operation may not: of two NaNs, the
    /// first is the result.
    pub(crate) fn commutes(self) -> bool {
        use Binary::*;
        matches!(self, Add | Mul | MulHigh | And | Or | Xor)
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::FAdd | Self::FSub | Self::FMul | Self::FDiv)
    }

    pub(crate) fn is_division(self) -> bool {
        matches!(self, Self::UDiv | Self::URem | Self::SDiv | Self::SRem)
    }
}

impl Compare {
    pub(crate) fn is_float(self) -> bool {
        use Compare::*;
        !matches!(self, Eq | Ne | ULt | ULe | UGt | UGe | SLt | SLe | SGt | SGe | AnyBits | NoBits)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    #[expect(
        clippy::neg_cmp_op_on_partial_ord,
        reason = "these negations are meant to hold for NaN"
    )]
    pub(crate) fn holds(self, a: u64, b: u64) -> bool {
        let [i, j] = [a, b].map(u64::cast_signed);
        let [x, y] = [a, b].map(f64::from_bits);
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::ULt => a < b,
            Self::ULe => a <= b,
            Self::UGt => a > b,
            Self::UGe => a >= b,
            Self::SLt => i < j,
            Self::SLe => i <= j,
            Self::SGt => i > j,
            Self::SGe => i >= j,
            Self::AnyBits => a & b != 0,
            Self::NoBits => a & b == 0,
            Self::FEq => x == y,
            Self::FNe => x != y,
            Self::FLt => x < y,
            Self::FLe => x <= y,
            Self::FGt => x > y,
            Self::FGe => x >= y,
            Self::FNotLt => !(x < y),
            Self::FNotLe => !(x <= y),
            Self::FNotGt => !(x > y),
            Self::FNotGe => !(x >= y),
            Self::Ordered => !x.is_nan() && !y.is_nan(),
            Self::Unordered => x.is_nan() || y.is_nan(),
        }
    }

    /// The other of the pair that this is in, or itself if it is in none.
    fn partner(self, pairs: &[(Self, Self)]) -> Self {
        let other = |&(a, b): &(Self, Self)| (a == self).then_some(b).or((b == self).then_some(a));
        pairs.iter().find_map(other).unwrap_or(self)
    }

    /// The comparison that holds exactly when this one does not.
    pub(crate) fn negated(self) -> Self {
        use Compare::*;
        self.partner(&[
            (Eq, Ne),
            (ULt, UGe),
            (UGt, ULe),
            (SLt, SGe),
            (SGt, SLe),
            (AnyBits, NoBits),
            (FEq, FNe),
            (FLt, FNotLt),
            (FLe, FNotLe),
            (FGt, FNotGt),
            (FGe, FNotGe),
            (Ordered, Unordered),
        ])
    }

    /// The same comparison with its operands changing places.
    pub(crate) fn swapped(self) -> Self {
        use Compare::*;
        self.partner(&[
            (ULt, UGt),
            (ULe, UGe),
            (SLt, SGt),
            (SLe, SGe),
            (FLt, FGt),
            (FLe, FGe),
            (FNotLt, FNotGt),
            (FNotLe, FNotGe),
        ])
    }

    /// One comparison that holds when either of two does, where `le` and `ge` need one.
    pub(crate) fn or(self, other: Self) -> Option<Self> {
        use Compare::*;
        let or_equal = |strict, equal| match (strict, equal) {
            (ULt, Eq) => Some(ULe),
            (UGt, Eq) => Some(UGe),
            (SLt, Eq) => Some(SLe),
            (SGt, Eq) => Some(SGe),
            (FLt, FEq) => Some(FLe),
            (FGt, FEq) => Some(FGe),
            _ => None,
        };
        or_equal(self, other).or(or_equal(other, self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLES: [u64; 7] = [0, 1, 6, u64::MAX, 1 << 63, 1.5f64.to_bits(), (-2.0f64).to_bits()];

    #[test]
    fn rewritten_comparisons_keep_their_meaning() {
        for (&compare, a, b) in
            Compare::ALL.iter().flat_map(|c| SAMPLES.map(|a| SAMPLES.map(|b| (c, a, b)))).flatten()
        {
            assert_eq!(compare.negated().holds(a, b), !compare.holds(a, b), "{compare:?}");
            assert_eq!(compare.swapped().holds(b, a), compare.holds(a, b), "{compare:?}");
            for &other in Compare::ALL {
                let either = compare.holds(a, b) || other.holds(a, b);
                assert!(compare.or(other).is_none_or(|merged| merged.holds(a, b) == either));
            }
        }
    }
}
