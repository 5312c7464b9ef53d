//! How fast the frames came.

use std::fmt;
use std::time::Duration;

/// The frames that a [`Host`](crate::Host) has shown. It displays as a line or two for a person.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    frames: u64,
    late: u64,
    machine: Timing,
    /// Kept beside a virtual clock's timing.
    real: Option<Timing>,
}

/// Frame times by one clock.
#[derive(Clone, Debug, Default)]
struct Timing {
    first: Option<Duration>,
    latest: Duration,
    /// When the program could start on the next frame.
    resumed: Duration,
    slowest: Duration,
}

impl Timing {
    fn count(&mut self, now: Duration) {
        self.first.get_or_insert(now);
        self.slowest = self.slowest.max(now.saturating_sub(self.resumed));
        self.latest = now;
        self.resumed = now;
    }

    fn fps(&self, frames: u64) -> f64 {
        let time = self.latest.saturating_sub(self.first.unwrap_or_default());
        if time.is_zero() { 0.0 } else { (frames - 1) as f64 / time.as_secs_f64() }
    }

    fn slowest_ms(&self) -> f64 {
        self.slowest.as_secs_f64() * 1e3
    }
}

impl Stats {
    /// How many frames were shown.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// How many came after their deadline.
    pub fn late_frames(&self) -> u64 {
        self.late
    }

    /// The work on a frame starts here.
    pub(super) fn resume(&mut self, now: Duration, real_time: Option<Duration>) {
        self.machine.resumed = now;
        if let Some(now) = real_time {
            self.real.get_or_insert_default().resumed = now;
        }
    }

    pub(super) fn count(&mut self, now: Duration, real_time: Option<Duration>, is_late: bool) {
        self.frames += 1;
        self.late += u64::from(is_late);
        self.machine.count(now);
        if let Some(now) = real_time {
            self.real.get_or_insert_default().count(now);
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames, late, machine, real } = self;
        let plural = if *frames == 1 { "" } else { "s" };
        let fps = machine.fps(*frames);
        let slowest = machine.slowest_ms();
        write!(f, "{frames} frame{plural}, {fps:.1} fps, {late} late, slowest {slowest:.1} ms")?;
        real.iter().try_for_each(|real| {
            let fps = real.fps(*frames);
            let slowest = real.slowest_ms();
            write!(f, " by the virtual clock\nin real time: {fps:.1} fps, slowest {slowest:.1} ms")
        })
    }
}
