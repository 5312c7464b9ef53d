//! Status flags, and the conditions that test them.

use std::cmp::Ordering;
use std::fmt;

bitflags::bitflags! {
    /// The status flags, with the bit values that `stf` and `ldf` use.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Flags: u16 {
        /// The values are equal.
        const EQ = 1 << 0;
        /// The first value is lower.
        const LT = 1 << 1;
        /// The first value is greater.
        const GT = 1 << 2;
        /// The value is zero.
        const Z = 1 << 3;
        /// The value is positive.
        const POS = 1 << 4;
        /// The value is negative.
        const NEG = 1 << 5;
        /// Something did not fit.
        const OV = 1 << 6;
        /// An operand made no sense.
        const INVAL = 1 << 7;
        /// Carry, for extensions.
        const C = 1 << 8;
        /// An object is full.
        const FULL = 1 << 9;
        /// An object is empty.
        const EMPTY = 1 << 10;
        /// A stream has ended.
        const EOF = 1 << 11;
    }
}

impl Flags {
    /// What a read from an empty buffer sets.
    pub const EMPTY_READ: Self = Self::EMPTY.union(Self::OV).union(Self::Z);

    pub(crate) const ORDER: Self = Self::EQ.union(Self::LT).union(Self::GT);
    pub(crate) const SIGN: Self = Self::Z.union(Self::POS).union(Self::NEG);
    /// What an object may set when a read or a write fails.
    pub(crate) const FAILURE: Self = Self::ORDER.union(Self::SIGN).complement();

    /// `z`, `pos` or `neg`, by the value's sign as a signed integer.
    #[inline]
    pub fn of_int(value: u64) -> Self {
        // `z`, `pos` and `neg` are neighbours, which makes this a shift rather than a table or a
        // branch.
        Self::from_bits_retain(Self::Z.bits() << (u64::from(value != 0) + (value >> 63)))
    }

    /// `inval` for NaN; else `z`, `pos` or `neg`, and also `ov` for an infinity.
    pub fn of_float(value: f64) -> Self {
        let sign = match value.partial_cmp(&0.0) {
            None => Self::INVAL,
            Some(Ordering::Less) => Self::NEG,
            Some(Ordering::Equal) => Self::Z,
            Some(Ordering::Greater) => Self::POS,
        };
        if value.is_infinite() { sign | Self::OV } else { sign }
    }

    /// `lt`, `eq` or `gt`.
    pub fn of_ordering(ordering: Ordering) -> Self {
        match ordering {
            Ordering::Less => Self::LT,
            Ordering::Equal => Self::EQ,
            Ordering::Greater => Self::GT,
        }
    }

    #[inline]
    pub(crate) fn word(self) -> u64 {
        self.bits().into()
    }

    pub(crate) fn from_word(word: u64) -> Self {
        Self::from_bits_truncate(word as u16)
    }
}

/// Lists the flags that are set, such as `z ov empty`.
impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.iter_names().map(|(name, _)| name.to_ascii_lowercase()).collect();
        f.write_str(&names.join(" "))
    }
}

/// A test of the flags, as in `j.ne` or `(lt? …)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition {
    /// The flags looked at.
    pub(crate) any_of: Flags,
    /// Whether the condition holds when one of them is set, or when none is.
    pub(crate) when_set: bool,
}

const fn set(any_of: Flags) -> Condition {
    Condition { any_of, when_set: true }
}

const fn clear(any_of: Flags) -> Condition {
    Condition { any_of, when_set: false }
}

/// Every spelling of every condition, the usual one first.
const SPELLINGS: &[(&[&str], Condition)] = &[
    (&["eq", "=", "=="], set(Flags::EQ)),
    (&["ne", "!=", "<>"], clear(Flags::EQ)),
    (&["lt", "<"], set(Flags::LT)),
    (&["le", "<="], set(Flags::LT.union(Flags::EQ))),
    (&["gt", ">"], set(Flags::GT)),
    (&["ge", ">="], set(Flags::GT.union(Flags::EQ))),
    (&["z"], set(Flags::Z)),
    (&["nz"], clear(Flags::Z)),
    (&["pos"], set(Flags::POS)),
    (&["npos"], clear(Flags::POS)),
    (&["neg"], set(Flags::NEG)),
    (&["nneg"], clear(Flags::NEG)),
    (&["ov"], set(Flags::OV)),
    (&["nov"], clear(Flags::OV)),
    (&["inval", "nok"], set(Flags::INVAL)),
    (&["ok", "val", "valid"], clear(Flags::INVAL)),
    (&["c"], set(Flags::C)),
    (&["nc"], clear(Flags::C)),
    (&["full", "f"], set(Flags::FULL)),
    (&["nfull", "nf"], clear(Flags::FULL)),
    (&["empty", "em"], set(Flags::EMPTY)),
    (&["nempty", "nem"], clear(Flags::EMPTY)),
    (&["eof"], set(Flags::EOF)),
    (&["neof"], clear(Flags::EOF)),
    (&["else"], Condition::ALWAYS),
];

impl Condition {
    pub(crate) const ALWAYS: Self = clear(Flags::empty());

    /// The condition of this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        let matches = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        SPELLINGS.iter().find(|(names, _)| matches(names)).map(|&(_, condition)| condition)
    }

    /// Every name that [`Condition::from_name`] knows.
    pub fn names() -> impl Iterator<Item = &'static str> {
        SPELLINGS.iter().flat_map(|(names, _)| names.iter().copied())
    }

    /// Whether it is met by these flags.
    pub fn holds(self, flags: Flags) -> bool {
        flags.intersects(self.any_of) == self.when_set
    }

    pub(crate) fn negated(self) -> Self {
        Self { when_set: !self.when_set, ..self }
    }

    fn usual_name(self) -> Option<&'static str> {
        SPELLINGS.iter().find(|(_, known)| *known == self).map(|(names, _)| names[0])
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.usual_name() {
            Some(name) => f.write_str(name),
            // With no compare flag set, `ge` is false too: "not lt" needs a name of its own.
            None => write!(f, "n{}", self.negated().usual_name().unwrap_or_default()),
        }
    }
}
