//! When frames are due. All times are of the machine's clock.

use std::time::Duration;

/// How long after a plain `(sc-blit)` no automatic frame is due.
const SELF_PACED: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub(crate) struct Pacer {
    fps: u32,
    /// Deadlines are counted from here, not each from the last, so that rounding never adds up.
    origin: Duration,
    deadlines: u64,
    auto_due: Duration,
    self_paced_until: Duration,
    /// A program that has just woken gets a period to draw in before drawing alone shows a frame.
    waking_until: Duration,
}

/// What a plain `(sc-blit)` is to do after it has shown its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pace {
    pub wait_until: Duration,
    pub is_late: bool,
}

impl Default for Pacer {
    fn default() -> Self {
        let zero = Duration::ZERO;
        Self {
            fps: 60,
            origin: zero,
            deadlines: 0,
            auto_due: zero,
            self_paced_until: zero,
            waking_until: zero,
        }
    }
}

impl Pacer {
    pub fn period(&self) -> Duration {
        Duration::from_secs(1) / self.fps
    }

    /// Makes the next frame due a period from now.
    pub fn restart(&mut self, now: Duration) {
        self.origin = now;
        self.deadlines = 0;
        self.auto_due = now.saturating_add(self.period());
    }

    pub fn set_fps(&mut self, fps: u32, now: Duration) {
        if fps != self.fps {
            self.fps = fps;
            self.restart(now);
        }
    }

    /// Counts a plain `(sc-blit)`. A late frame moves all later deadlines, so that no burst follows
    /// it. On a real clock a slightly late one does not, or the system's jitter would add up.
    pub fn pace(&mut self, now: Duration, forgives_jitter: bool) -> Pace {
        self.deadlines += 1;
        let deadline = self.origin.saturating_add(Duration::from_secs(self.deadlines) / self.fps);
        let forgiven = if forgives_jitter { self.period() / 2 } else { Duration::ZERO };
        if now.saturating_sub(deadline) > forgiven {
            self.restart(now);
        }
        let wait_until = deadline.max(now);
        self.self_paced_until = wait_until.saturating_add(SELF_PACED);
        Pace { wait_until, is_late: now > deadline }
    }

    /// Whether the frame rate allows an automatic frame at this time.
    pub fn has_room(&self, time: Duration) -> bool {
        time >= self.auto_due
    }

    /// Whether an automatic frame is due at this time.
    pub fn is_due(&self, time: Duration) -> bool {
        self.has_room(time) && time >= self.self_paced_until
    }

    /// [`Pacer::is_due`], for a program that is in the middle of drawing.
    pub fn interrupts_drawing(&self, now: Duration) -> bool {
        self.is_due(now) && now >= self.waking_until
    }

    pub fn count_auto_frame(&mut self, now: Duration) {
        let next = self.auto_due.saturating_add(self.period());
        self.auto_due = if next > now { next } else { now.saturating_add(self.period()) };
    }

    pub fn wakes_at(&mut self, time: Duration) {
        self.waking_until = time.saturating_add(self.period());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn ms(milliseconds: u64) -> Duration {
        Duration::from_millis(milliseconds)
    }

    #[test]
    fn jitter_on_a_real_clock_does_not_add_up() {
        let mut pacer = Pacer::default();
        let mut now = Duration::ZERO;
        for frame in 1..=300 {
            now = pacer.pace(now + ms(if frame % 7 == 0 { 20 } else { 3 }), true).wait_until;
        }
        assert_eq!(now, ms(5000));
    }

    #[test]
    fn a_stall_on_a_real_clock_is_not_made_up() {
        let mut pacer = Pacer::default();
        pacer.set_fps(50, ms(0));
        assert_eq!(pacer.pace(ms(105), true), Pace { wait_until: ms(105), is_late: true });
        assert_eq!(pacer.pace(ms(106), true), Pace { wait_until: ms(125), is_late: false });
    }
}
