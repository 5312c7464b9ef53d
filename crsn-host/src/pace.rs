//! Giving each cycle its time. Cycles run in short bursts against absolute deadlines, so a slow
//! clock sleeps and a fast one does not drift.

use std::time::Duration;

const BURST: Duration = Duration::from_millis(1);
/// After a longer stall, such as a suspended process, the lost time is not made up.
const MOST_BEHIND: Duration = Duration::from_millis(100);

pub(crate) struct Pace {
    cycle: Duration,
    /// The cycles accounted for, and the time since the start at which they are over.
    cycles: u64,
    due: Duration,
}

impl Pace {
    pub fn new(cycle: Duration) -> Self {
        Self { cycle, cycles: 0, due: Duration::ZERO }
    }

    /// How many cycles to run before looking at the time again.
    pub fn burst(&self) -> u64 {
        (BURST.as_nanos() / self.cycle.as_nanos()).max(1) as u64
    }

    /// The time at which this many cycles are over.
    pub fn deadline(&mut self, cycles: u64, now: Duration) -> Duration {
        let run = cycles.saturating_sub(std::mem::replace(&mut self.cycles, cycles));
        let spent = self.cycle.saturating_mul(run.try_into().unwrap_or(u32::MAX));
        self.due = self.due.max(now.saturating_sub(MOST_BEHIND)).saturating_add(spent);
        self.due
    }

    /// Leaves out a time in which the program waited for something else.
    pub fn skip(&mut self, waited: Duration) {
        self.due = self.due.saturating_add(waited);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MS: Duration = Duration::from_millis(1);

    #[test]
    fn late_wakings_do_not_add_up() {
        let mut pace = Pace::new(10 * MS);
        assert_eq!(pace.burst(), 1);
        assert_eq!(pace.deadline(1, Duration::ZERO), 10 * MS);
        assert_eq!(pace.deadline(2, 13 * MS), 20 * MS);
        pace.skip(500 * MS);
        assert_eq!(pace.deadline(3, 521 * MS), 530 * MS);
    }

    #[test]
    fn a_stall_is_not_made_up() {
        let mut pace = Pace::new(Duration::from_micros(1));
        assert_eq!(pace.burst(), 1000);
        assert_eq!(pace.deadline(1000, 5000 * MS), 4901 * MS);
    }
}
