//! Holds a virtual clock to real time, for a run that is recorded or replayed in a window.

use std::time::Duration;

/// A program that falls further behind than this goes on from where it is, rather than racing to
/// catch up.
const MOST_BEHIND: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(crate) struct Throttle {
    /// How far real time is ahead for good.
    lag: Duration,
}

impl Throttle {
    /// The real time at which the virtual clock may show `virtual_time`.
    pub fn deadline(&mut self, virtual_time: Duration, now: Duration) -> Duration {
        self.lag = self.lag.max(now.saturating_sub(virtual_time).saturating_sub(MOST_BEHIND));
        virtual_time.saturating_add(self.lag)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jitter_is_made_up_and_a_stall_is_not() {
        let mut throttle = Throttle::default();
        let ms = Duration::from_millis;
        assert_eq!(throttle.deadline(ms(20), ms(25)), ms(20));
        assert_eq!(throttle.deadline(ms(40), ms(26)), ms(40));
        assert_eq!(throttle.deadline(ms(60), ms(1070)), ms(1060));
        assert_eq!(throttle.deadline(ms(80), ms(1071)), ms(1080));
    }
}
