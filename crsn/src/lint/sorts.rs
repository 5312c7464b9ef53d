//! What is known of a value.

bitflags::bitflags! {
    /// All that a value may be, by any way to an instruction.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Sorts: u16 {
        /// As good an integer as a float, and the usual "no object".
        const ZERO = 1 << 0;
        const INTEGER = 1 << 1;
        const FLOAT = 1 << 2;
        const HANDLE = 1 << 3;
        /// The handle of an object that `del` leaves alone.
        const LASTING = 1 << 4;
        const DELETED = 1 << 5;
        /// It came of a bit trick, and so does whatever is calculated from it.
        const BITS = 1 << 6;
        const UNKNOWN = 1 << 7;
        /// It came of a slip, and says nothing either way. So one slip gets one warning, and the
        /// result of a loop's first round does not hide what was wrong in it.
        const SPOILT = 1 << 8;
        /// It has been tested, so a use may be one that never happens while it is 0.
        const TESTED = 1 << 9;
        /// Whatever any routine may have left in this global.
        const SHARED = 1 << 10;

        const OBJECT = Self::HANDLE.bits() | Self::LASTING.bits() | Self::DELETED.bits();
        const NEUTRAL = Self::ZERO.bits() | Self::SPOILT.bits() | Self::TESTED.bits();
    }
}

impl Sorts {
    /// Whether it is one of these on every way that tells.
    pub fn is_surely(self, sorts: Self) -> bool {
        let telling = self - Self::NEUTRAL;
        !telling.is_empty() && sorts.contains(telling)
    }

    /// With `new` in place of any of `old`.
    pub fn replacing(self, old: Self, new: Self) -> Self {
        if self.intersects(old) { (self - old) | new } else { self }
    }
}

bitflags::bitflags! {
    /// Why a result register may have its value.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Standing: u8 {
        /// The program wrote it there.
        const WRITTEN = 1 << 0;
        /// A routine returned it, and nothing has read it yet.
        const UNREAD = 1 << 1;
        /// It has been read, or there never was a result.
        const SPENT = 1 << 2;
        /// It was spent, and the routine called since does not return it.
        const MISSING = 1 << 3;
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Value {
    pub sorts: Sorts,
    pub standing: Standing,
    /// Which argument of this routine it is, unchanged.
    pub argument: Option<u8>,
    /// A slot that gave it its sort.
    pub origin: Option<u32>,
    /// The slot that copied it. Registers with the same one hold the same value.
    pub copied_at: Option<u32>,
}

impl Value {
    pub fn new(sorts: Sorts, origin: Option<u32>) -> Self {
        Self { sorts, origin, standing: Standing::WRITTEN, argument: None, copied_at: None }
    }

    pub fn unknown() -> Self {
        Self::new(Sorts::UNKNOWN, None)
    }

    /// What another routine, or another time, can rely on.
    pub fn exported(self) -> Self {
        Self::new(self.sorts.replacing(Sorts::DELETED, Sorts::UNKNOWN), self.origin)
    }

    /// A global's value, as a call or a `ret` hands it on.
    pub fn in_another_frame(self) -> Self {
        Self::new(self.sorts, self.origin)
    }

    /// Adds another way that it may have come by. Returns whether that was news.
    pub fn join(&mut self, other: Self) -> bool {
        let before = *self;
        if before.sorts.is_empty() {
            *self = other;
            return !other.sorts.is_empty();
        }
        if Sorts::NEUTRAL.contains(before.sorts) && !Sorts::NEUTRAL.contains(other.sorts) {
            self.origin = other.origin;
        }
        self.sorts |= other.sorts;
        self.standing |= other.standing;
        self.argument = before.argument.filter(|_| before.argument == other.argument);
        self.copied_at = before.copied_at.filter(|_| before.copied_at == other.copied_at);
        *self != before
    }
}
