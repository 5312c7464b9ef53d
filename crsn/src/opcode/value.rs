//! The values and comparisons that an instruction is described with.

use std::ops::Not;

use smallvec::SmallVec;

use crate::ir::{Compare, Val};

/// A word that an instruction computes with. A `u64` or an `f64` converts into a constant one.
#[derive(Clone, Copy, Debug)]
pub struct Value(pub(crate) Val);

impl From<u64> for Value {
    fn from(constant: u64) -> Self {
        Self(Val::Imm(constant))
    }
}

impl From<f64> for Value {
    fn from(constant: f64) -> Self {
        constant.to_bits().into()
    }
}

/// A comparison of two values, not yet made. `!test` is its opposite.
#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub(crate) compare: Compare,
    pub(crate) a: Val,
    pub(crate) b: Val,
}

impl Test {
    /// Whether `a` compares so to `b`.
    pub fn new(a: impl Into<Value>, compare: Compare, b: impl Into<Value>) -> Self {
        Self { compare, a: a.into().0, b: b.into().0 }
    }

    pub(crate) fn any_bits(Value(word): Value, bits: u64) -> Self {
        Self { compare: Compare::AnyBits, a: word, b: Val::Imm(bits) }
    }

    /// Its outcome, if both values are constants.
    pub(crate) fn known(self) -> Option<bool> {
        match (self.a, self.b) {
            (Val::Imm(a), Val::Imm(b)) => Some(self.compare.holds(a, b)),
            _ => None,
        }
    }
}

impl Not for Test {
    type Output = Self;
    fn not(self) -> Self {
        Self { compare: self.compare.negated(), ..self }
    }
}

pub(crate) type Tests = SmallVec<[Test; 2]>;
