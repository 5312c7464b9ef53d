//! The registers that a program can name.

use std::fmt;

/// How many registers each bank has; also the most arguments or results of a call.
pub(crate) const BANK_SIZE: usize = 16;

/// One of the four groups of registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Bank {
    /// `r0` to `r15`, and after them a program's `local`s.
    General,
    /// `arg0` to `arg15`.
    Argument,
    /// `res0` to `res15`.
    Result,
    /// `g0` to `g15`, and after them a program's `var`s. All frames share them.
    Global,
}

/// Each bank's usual prefix, then the other spellings.
const PREFIXES: [(&str, Bank); 5] = [
    ("r", Bank::General),
    ("arg", Bank::Argument),
    ("res", Bank::Result),
    ("g", Bank::Global),
    ("reg", Bank::General),
];

/// A register such as `r0` or `g15`, or one that a program declares with `local` or `var`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register {
    bank: Bank,
    index: u32,
}

impl Register {
    /// The register at `index` of a bank, if the index is below 16.
    pub fn new(bank: Bank, index: usize) -> Option<Self> {
        (index < BANK_SIZE).then_some(Self { bank, index: index as u32 })
    }

    /// The program's `local` or `var` of that number, from 0.
    pub(crate) fn declared(bank: Bank, number: usize) -> Self {
        Self { bank, index: (BANK_SIZE + number) as u32 }
    }

    /// Which `local` or `var` it is, if it is one.
    pub(crate) fn declared_number(self) -> Option<usize> {
        self.index().checked_sub(BANK_SIZE)
    }

    /// Whether it is a `local` or a `var`, which has no name but the one that its program gives it.
    pub fn is_declared(self) -> bool {
        self.declared_number().is_some()
    }

    /// The register of this lower-case name.
    pub fn from_name(name: &str) -> Option<Self> {
        let (prefix, digits) = name.split_at(name.bytes().position(|byte| byte.is_ascii_digit())?);
        if digits.len() > 1 && digits.starts_with('0') {
            return None;
        }
        let &(_, bank) = PREFIXES.iter().find(|(known, _)| *known == prefix)?;
        Self::new(bank, digits.parse().ok()?)
    }

    /// The 64 registers that every program has, bank by bank.
    pub fn all() -> impl Iterator<Item = Self> {
        let banks = [Bank::General, Bank::Argument, Bank::Result, Bank::Global];
        banks
            .into_iter()
            .flat_map(|bank| (0..BANK_SIZE as u32).map(move |index| Self { bank, index }))
    }

    /// The bank that it belongs to.
    pub fn bank(self) -> Bank {
        self.bank
    }

    /// Its number within the bank: 16 or more if it is [declared](Register::is_declared).
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.declared_number(), self.bank) {
            (Some(number), Bank::Global) => write!(f, "var#{number}"),
            (Some(number), _) => write!(f, "local#{number}"),
            (None, bank) => write!(f, "{}{}", PREFIXES[bank as usize].0, self.index),
        }
    }
}
