//! The registers of lowered code: the program's own, and those that lowering adds.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use crate::register::{BANK_SIZE, Bank, Register};

/// A word of a frame. A global here is the frame's cached copy of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Reg(u16);

const BANK: u16 = BANK_SIZE as u16;
const OUTGOING: u16 = 4 * BANK;
const RETURNED: u16 = 5 * BANK;
const FIRST_SPARE: u16 = 6 * BANK + 2;
const FIRST_TEMP: u16 = FIRST_SPARE + 128;
/// Liveness tells apart the registers below this; the rare ones from here on share one bit.
const UNTRACKED: u16 = 255;
/// The spare registers that do not fit below the temporaries go on from here.
const FIRST_OVERFLOW: u16 = 1 << 14;

impl Reg {
    /// How many registers liveness tells apart.
    pub const TRACKED: usize = UNTRACKED as usize;
    /// The status flags, where some are needed later than the tests after their instruction.
    pub const FLAGS: Self = Self(6 * BANK);
    /// In strict code, the failure whose flags are still to be read, or 0.
    pub const FAILURE: Self = Self(6 * BANK + 1);

    pub const fn banked(bank: Bank, index: usize) -> Self {
        Self(bank as u16 * BANK + index as u16)
    }

    /// An argument of the next call.
    pub const fn outgoing(index: usize) -> Self {
        Self(OUTGOING + index as u16)
    }

    /// The caller's `resN`.
    pub const fn returned(index: usize) -> Self {
        Self(RETURNED + index as u16)
    }

    /// One of those that a unit gives to its `local`s and to its copies of `var`s.
    pub fn spare(index: usize) -> Self {
        let overflow = index.checked_sub((FIRST_TEMP - FIRST_SPARE).into());
        Self(overflow.map_or(FIRST_SPARE + index as u16, |index| FIRST_OVERFLOW + index as u16))
    }

    /// A value in the making. It lives for one instruction and the tests of its flags.
    pub const fn temp(index: u16) -> Self {
        Self(FIRST_TEMP + index)
    }

    pub fn number(self) -> usize {
        self.0.into()
    }

    /// Its place within a bank, the outgoing arguments or the returned values.
    pub fn index(self) -> usize {
        self.number() % BANK_SIZE
    }

    pub fn temp_index(self) -> Option<usize> {
        self.0.checked_sub(FIRST_TEMP).filter(|_| self.0 < FIRST_OVERFLOW).map(usize::from)
    }

    /// Its place among the spare registers that liveness does not tell apart.
    pub fn overflow_index(self) -> Option<usize> {
        self.0.checked_sub(FIRST_OVERFLOW).map(usize::from)
    }

    pub fn is_tracked(self) -> bool {
        self.0 < UNTRACKED
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (Register::all().nth(self.number()), self.temp_index()) {
            (Some(register), _) => write!(f, "{register}"),
            (_, Some(index)) => write!(f, "t{index}"),
            _ if *self == Self::FLAGS => f.write_str("flags"),
            _ if *self == Self::FAILURE => f.write_str("failure"),
            _ if self.0 >= FIRST_OVERFLOW => write!(f, "x{}", self.0 - FIRST_OVERFLOW),
            _ if self.0 >= FIRST_SPARE => write!(f, "v{}", self.0 - FIRST_SPARE),
            _ if self.0 < RETURNED => write!(f, "out{}", self.index()),
            _ => write!(f, "back{}", self.index()),
        }
    }
}

/// A bit for each register, so that liveness is a few machine instructions an operation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RegSet([u128; 2]);

impl RegSet {
    pub const EMPTY: Self = Self([0; 2]);

    pub const OUTGOING: Self = Self::run(Reg::outgoing(0), BANK_SIZE);
    pub const RETURNED: Self = Self::run(Reg::returned(0), BANK_SIZE);
    /// What a program can see of a frame.
    pub const VISIBLE: Self = Self([Self::run(Reg(0), 3 * BANK_SIZE).0[0] | 1 << Reg::FLAGS.0, 0]);

    /// `count` registers of a bank, or of those that follow the banks, from `first` on.
    pub const fn run(first: Reg, count: usize) -> Self {
        Self([((1 << count) - 1) << first.0, 0])
    }

    pub const fn bank(bank: Bank) -> Self {
        Self::run(Reg::banked(bank, 0), BANK_SIZE)
    }

    pub fn of(reg: Reg) -> Self {
        let number = reg.0.min(UNTRACKED);
        let bit = 1 << (number % 128);
        Self(if number < 128 { [bit, 0] } else { [0, bit] })
    }

    pub fn contains(self, reg: Reg) -> bool {
        !(self & Self::of(reg)).is_empty()
    }

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    pub fn len(self) -> usize {
        (self.0[0].count_ones() + self.0[1].count_ones()) as usize
    }

    /// How many members come before `reg`.
    pub fn rank(self, reg: Reg) -> usize {
        let below = match Self::of(reg).0 {
            [0, high] => [u128::MAX, high - 1],
            [low, _] => [low - 1, 0],
        };
        (self & Self(below)).len()
    }

    pub fn tracked(self) -> Self {
        self - Self::of(Reg(UNTRACKED))
    }

    pub fn iter(self) -> impl Iterator<Item = Reg> {
        let mut halves = self.tracked().0;
        std::iter::from_fn(move || {
            let half = halves.iter().position(|&bits| bits != 0)?;
            let lowest = 128 * half as u16 + halves[half].trailing_zeros() as u16;
            halves[half] &= halves[half] - 1;
            Some(Reg(lowest))
        })
    }
}

impl FromIterator<Reg> for RegSet {
    fn from_iter<I: IntoIterator<Item = Reg>>(regs: I) -> Self {
        regs.into_iter().fold(Self::EMPTY, |set, reg| set | Self::of(reg))
    }
}

impl BitOr for RegSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl BitOrAssign for RegSet {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for RegSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl Sub for RegSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] & !other.0[0], self.0[1] & !other.0[1]])
    }
}
