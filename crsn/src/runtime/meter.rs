//! The count behind the step limit and a host's budget.
//!
//! Steps are cycles, plus one for each 64 values that an instruction moves. The engines see only
//! the *fuel*: the steps that are left until the nearer of the two ends.

use super::fault::FaultKind;
use super::reply::{Outcome, Stop};

/// More fuel than any run uses, and far enough from overflow to subtract from freely.
const MOST_FUEL: u64 = 1 << 62;

pub(crate) struct Meter {
    /// Below zero when a long instruction has run past the end of a budget.
    pub fuel: i64,
    /// The count of steps at which the fuel is zero.
    empty_at: u64,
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
        let limit = limit.unwrap_or(u64::MAX);
        Self { fuel: 0, empty_at: 0, bulk: 0, budget_end: 0, limit, pauses_inside: true }
    }

    #[inline]
    fn steps(&self) -> u64 {
        self.empty_at.wrapping_sub(self.fuel.cast_unsigned())
    }

    #[inline]
    pub fn cycles(&self) -> u64 {
        self.steps() - self.bulk
    }

    pub fn set_cycles(&mut self, cycles: u64) {
        self.fuel = self.empty_at.wrapping_sub(cycles + self.bulk).cast_signed();
    }

    pub fn set_budget(&mut self, budget: u64) {
        let steps = self.steps();
        self.budget_end = steps.saturating_add(budget.min(MOST_FUEL));
        self.empty_at = self.budget_end.min(self.limit);
        self.fuel = self.empty_at.wrapping_sub(steps).cast_signed();
    }

    pub fn is_budget_spent(&self) -> bool {
        self.steps() >= self.budget_end
    }

    /// Counts a cycle, if one is left.
    #[inline]
    pub fn tick(&mut self) -> bool {
        let is_allowed = self.fuel > 0;
        if is_allowed {
            self.fuel -= 1;
        }
        is_allowed
    }

    #[inline]
    pub fn charge(&mut self, values: usize) -> Outcome<()> {
        if values < Self::VALUES_PER_STEP {
            return Ok(());
        }
        let steps = (values / Self::VALUES_PER_STEP) as u64;
        if steps > self.limit - self.steps() {
            return Err(self.exceeded());
        }
        self.fuel = self.fuel.wrapping_sub_unsigned(steps);
        self.bulk += steps;
        Ok(())
    }

    #[cold]
    pub fn exceeded(&self) -> Stop {
        FaultKind::StepLimit(self.limit).stop()
    }
}
