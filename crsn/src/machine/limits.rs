//! The counters behind the limits on memory and steps.

use crate::extension::{Outcome, Stop};

pub(crate) struct Memory {
    pub used: usize,
    pub limit: usize,
    /// The use past which [`Memory::check_headroom`] is due.
    next_check: usize,
}

impl Memory {
    pub fn new(limit: usize) -> Self {
        Self { used: 0, limit, next_check: 1 << 20 }
    }

    pub fn available(&self) -> usize {
        self.limit.saturating_sub(self.used)
    }

    #[cold]
    pub fn exceeded(&self) -> Stop {
        let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
        let whole =
            |&(shift, _): &(u32, &str)| self.limit != 0 && self.limit.trailing_zeros() >= shift;
        let (shift, unit) = units.into_iter().find(whole).unwrap_or((0, "bytes"));
        Stop::limit(format!(
            "the memory limit of {} {unit} is exceeded (--max-memory)",
            self.limit >> shift
        ))
    }

    pub fn check(&self, bytes: usize) -> Outcome<()> {
        if bytes <= self.available() { Ok(()) } else { Err(self.exceeded()) }
    }

    /// Counts `bytes` if the limit allows them and `allocate` gets them from the system.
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

    /// A box that the system refuses aborts the process, so a growing program is stopped while there is still room.
    #[cold]
    fn check_headroom(&mut self) -> Outcome<()> {
        const HEADROOM: usize = 4 << 20;
        const BETWEEN_CHECKS: usize = 32 << 10;
        let mut room = Vec::<u8>::new();
        room.try_reserve_exact(HEADROOM).map_err(|_| out_of_memory())?;
        std::hint::black_box(room);
        self.next_check = self.used.saturating_add(BETWEEN_CHECKS);
        Ok(())
    }

    pub fn release(&mut self, bytes: usize) {
        self.used = self.used.saturating_sub(bytes);
    }
}

pub(crate) fn out_of_memory() -> Stop {
    Stop::limit("the system has no more memory")
}

/// Steps are cycles, plus one for each 64 values that an instruction moves.
pub(crate) struct Meter {
    steps: u64,
    /// The lower of `budget_end` and `limit`.
    stop_at: u64,
    /// The steps that were not cycles.
    bulk: u64,
    budget_end: u64,
    limit: u64,
    /// Whether a long instruction pauses where the budget ends, rather than finishing first.
    pub pauses_inside: bool,
}

impl Meter {
    pub const VALUES_PER_STEP: usize = 64;

    pub fn new(limit: Option<u64>) -> Self {
        Self {
            steps: 0,
            stop_at: 0,
            bulk: 0,
            budget_end: 0,
            limit: limit.unwrap_or(u64::MAX),
            pauses_inside: true,
        }
    }

    pub fn cycles(&self) -> u64 {
        self.steps - self.bulk
    }

    pub fn set_cycles(&mut self, cycles: u64) {
        self.steps = cycles + self.bulk;
    }

    pub fn set_budget(&mut self, steps: u64) {
        self.budget_end = self.steps.saturating_add(steps);
        self.stop_at = self.budget_end.min(self.limit);
    }

    pub fn is_budget_spent(&self) -> bool {
        self.steps >= self.budget_end
    }

    /// Counts a cycle, if one is left.
    #[inline]
    pub fn tick(&mut self) -> bool {
        let allowed = self.steps < self.stop_at;
        if allowed {
            self.steps += 1;
        }
        allowed
    }

    #[inline]
    pub fn charge(&mut self, values: usize) -> Outcome<()> {
        let steps = (values / Self::VALUES_PER_STEP) as u64;
        if steps > self.limit - self.steps {
            return Err(self.exceeded());
        }
        self.steps += steps;
        self.bulk += steps;
        Ok(())
    }

    #[cold]
    pub fn exceeded(&self) -> Stop {
        Stop::limit(format!("the limit of {} steps is exceeded (--max-steps)", self.limit))
    }
}
