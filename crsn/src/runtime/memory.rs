//! The count behind the memory limit.
//!
//! It counts what objects hold, by fixed rules, and not what the allocator hands out. So the limit
//! strikes at the same instruction on every engine and every system.

use super::fault::FaultKind;
use super::reply::{Outcome, Stop};
use crate::headroom;

pub(crate) struct Memory {
    pub used: usize,
    pub limit: usize,
    /// How far an instruction may go past the limit, since a collection follows it. This is the
    /// most garbage that there can be.
    pub overdraft: usize,
    /// The use from which a poll has something to do.
    pub poll_at: usize,
    /// The use past which [`Memory::check_headroom`] is due.
    next_check: usize,
}

impl Memory {
    pub fn new(limit: usize) -> Self {
        Self { used: 0, limit, overdraft: 0, poll_at: usize::MAX, next_check: 1 << 20 }
    }

    #[inline]
    pub fn available(&self) -> usize {
        self.limit.saturating_sub(self.used)
    }

    #[cold]
    pub fn exceeded(&self) -> Stop {
        FaultKind::MemoryLimit(self.limit).stop()
    }

    #[inline]
    pub fn check(&self, bytes: usize) -> Outcome<()> {
        if bytes <= self.available() { Ok(()) } else { self.check_overdraft(bytes) }
    }

    #[cold]
    fn check_overdraft(&self, bytes: usize) -> Outcome<()> {
        let left = self.limit.saturating_add(self.overdraft).saturating_sub(self.used);
        if bytes <= left.min(self.limit) { Ok(()) } else { Err(self.exceeded()) }
    }

    #[inline]
    pub fn is_poll_due(&self) -> bool {
        self.used >= self.poll_at
    }

    /// Counts `bytes` if the limit allows them and `allocate` gets them from the system.
    #[inline(always)]
    pub fn allocate_with<T>(
        &mut self,
        bytes: usize,
        allocate: impl FnOnce() -> Option<T>,
    ) -> Outcome<T> {
        self.check(bytes)?;
        if self.used > self.next_check {
            self.check_headroom()?;
        }
        let allocated = allocate().ok_or_else(out_of_memory)?;
        self.used += bytes;
        Ok(allocated)
    }

    #[cold]
    fn check_headroom(&mut self) -> Outcome<()> {
        const BETWEEN_CHECKS: usize = 32 << 10;
        if !headroom::has_room_for(0) {
            return Err(out_of_memory());
        }
        self.next_check = self.used.saturating_add(BETWEEN_CHECKS);
        Ok(())
    }

    #[inline]
    pub fn release(&mut self, bytes: usize) {
        self.used = self.used.saturating_sub(bytes);
    }
}

#[cold]
pub(super) fn out_of_memory() -> Stop {
    FaultKind::OutOfMemory.stop()
}
