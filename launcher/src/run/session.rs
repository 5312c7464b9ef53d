//! The one loop that runs a machine and does all its waiting.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crsn::{Attended, Context, Event, Fault, Hook, HookError, Machine};
use crsn_stdio::ProcessInput;

use super::pace::Pace;
use super::signals::Signals;
use super::tether::Tether;
use super::ticker::Ticker;
use crate::failure::Status;
use crate::report;

/// A sleep goes on through a signal, so a long one is taken in pieces.
const LONGEST_NAP: Duration = Duration::from_millis(50);
const TICK_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Timing {
    Real,
    /// Nothing waits for the clock.
    Virtual,
    /// The clock is virtual, and the run waits whenever that is ahead of real time.
    Tethered,
}

/// How a run came to an end.
pub(crate) enum Ending {
    Exited(u8),
    Faulted(Fault),
    Signalled(Status),
    HookFailed(HookError),
}

/// A machine, with the parts of its extensions that stay on the host's side.
pub(crate) struct Session {
    pub machine: Machine,
    pub(super) hooks: Vec<Box<dyn Hook>>,
    pub signals: Signals,
    pub(super) timing: Timing,
    /// Zero on the machine's clock.
    pub(super) start: Instant,
    pub(super) pace: Option<Pace>,
    pub(super) tether: Tether,
    pub(super) ticker: Option<Ticker>,
}

impl Session {
    pub fn run(&mut self) -> Ending {
        if let Break(ending) = self.keep_ticking() {
            return ending;
        }
        loop {
            let event = match &self.pace {
                Some(pace) => self.machine.run_for(pace.burst()),
                None => self.machine.run(),
            };
            if let Break(ending) = self.handle(event) {
                return ending;
            }
        }
    }

    /// Does what an event asks for, so that the machine can run again.
    pub fn handle(&mut self, event: Result<Event, Fault>) -> ControlFlow<Ending> {
        let event = event.map_or_else(|fault| Break(Ending::Faulted(fault)), Continue)?;
        // A long read answers an interrupt by blocking.
        if matches!(event, Event::Interrupted | Event::Blocked(_))
            && self.signals.interrupt.swap(false, Ordering::SeqCst)
        {
            self.check_signals()?;
            self.each_hook(|hook, context| {
                if hook.wants_ticks() { hook.tick(context) } else { Ok(Attended::Nothing) }
            })?;
        } else {
            self.serve(event)?;
        }
        self.keep_ticking()
    }

    fn keep_ticking(&mut self) -> ControlFlow<Ending> {
        let is_wanted = self.hooks.iter().any(|hook| hook.wants_ticks());
        if let Some(ticker) = &self.ticker {
            ticker.set_running(is_wanted);
        } else if is_wanted {
            let flag = self.signals.interrupt.clone();
            match Ticker::start(TICK_INTERVAL, move || flag.store(true, Ordering::SeqCst)) {
                Ok(ticker) => self.ticker = Some(ticker),
                Err(error) => return Break(Ending::HookFailed(error.into())),
            }
        }
        Continue(())
    }

    fn serve(&mut self, event: Event) -> ControlFlow<Ending> {
        let is_served = matches!(event, Event::Attention | Event::Blocked(_))
            && self.each_hook(|hook, context| hook.attend(context))?;
        if let Some(pace) = &mut self.pace {
            let deadline = pace.deadline(self.machine.cycles(), self.start.elapsed());
            self.sleep_until(deadline)?;
        }

        let waiting_since = self.pace.is_some().then(Instant::now);
        match event {
            Event::Exited(status) => return Break(Ending::Exited(status)),
            Event::Interrupted => self.check_signals()?,
            Event::Sleeping(until) => self.pass_time(until)?,
            // A loop that polls the screen never sleeps.
            Event::Attention if self.timing == Timing::Tethered => {
                let now = self.machine.context().now();
                return self.pass_time(now);
            }
            Event::Blocked(until) if !is_served => self.wait_for_input(until)?,
            _ => return Continue(()),
        }
        if let Some((pace, since)) = self.pace.as_mut().zip(waiting_since) {
            pace.skip(since.elapsed());
        }
        Continue(())
    }

    /// Waits for a time of the machine's clock, as far as that takes any.
    fn pass_time(&mut self, until: Duration) -> ControlFlow<Ending> {
        let deadline = match self.timing {
            Timing::Real => until,
            Timing::Tethered => self.tether.deadline(until, self.start.elapsed()),
            Timing::Virtual => {
                return self
                    .each_hook(|hook, context| hook.before_wait(context))
                    .map_continue(drop);
            }
        };
        self.sleep_until(deadline)
    }

    fn sleep_until(&mut self, deadline: Duration) -> ControlFlow<Ending> {
        let nap = |time| {
            std::thread::sleep(time);
            false
        };
        self.wait(deadline.saturating_sub(self.start.elapsed()), nap).map_continue(drop)
    }

    fn wait_for_input(&mut self, until: Option<Duration>) -> ControlFlow<Ending> {
        let patience = until.map(|until| until.saturating_sub(self.machine.context().now()));
        let has_input = self.wait(patience.unwrap_or(Duration::MAX), ProcessInput::wait)?;
        if let Some(waited) = patience.filter(|_| !has_input) {
            self.machine.context().advance_clock(waited);
        }
        Continue(())
    }

    /// Keeps the hooks going for `time`, or until `nap`, which waits at most as long as it is told,
    /// answers true. Returns whether the wait ended early.
    pub fn wait(
        &mut self,
        time: Duration,
        mut nap: impl FnMut(Duration) -> bool,
    ) -> ControlFlow<Ending, bool> {
        let since = Instant::now();
        let mut is_served = self.each_hook(|hook, context| hook.before_wait(context))?;
        while !is_served {
            self.check_signals()?;
            let Some(left) = time.checked_sub(since.elapsed()) else { return Continue(false) };
            let interval = self
                .hooks
                .iter()
                .filter_map(|hook| hook.idle_interval())
                .fold(LONGEST_NAP, Duration::min);
            is_served = nap(left.min(interval))
                || left > interval && self.each_hook(|hook, context| hook.idle(context))?;
        }
        Continue(true)
    }

    fn check_signals(&self) -> ControlFlow<Ending> {
        self.signals.pending().map_or(Continue(()), |status| Break(Ending::Signalled(status)))
    }

    /// Returns whether one of them has served the program.
    fn each_hook(
        &mut self,
        call: impl Fn(&mut dyn Hook, &mut Context) -> Result<Attended, HookError>,
    ) -> ControlFlow<Ending, bool> {
        let mut is_served = false;
        for hook in &mut self.hooks {
            match call(hook.as_mut(), self.machine.context()) {
                Ok(Attended::Exit(status)) => return Break(Ending::Exited(status)),
                Ok(attended) => is_served |= attended == Attended::Served,
                Err(error) => return Break(Ending::HookFailed(error)),
            }
        }
        Continue(is_served)
    }

    /// Flushes, lets the hooks clean up, and only then reports, so that the terminal is as it was.
    pub fn finish(mut self, ending: Ending) -> Status {
        let mut endings = vec![ending];
        endings.extend(self.machine.flush().err().map(Ending::Faulted));
        for hook in &mut self.hooks {
            endings.extend(hook.at_exit(self.machine.context()).err().map(Ending::HookFailed));
        }
        let statuses: Vec<_> = endings.into_iter().map(Ending::report).collect();
        statuses.into_iter().find(|&status| status != Status::SUCCESS).unwrap_or(Status::SUCCESS)
    }
}

impl Ending {
    fn report(self) -> Status {
        match self {
            Self::Exited(status) => return Status(status),
            Self::Signalled(status) => return status,
            Self::Faulted(fault) => report::fault(&fault),
            Self::HookFailed(error) => report::error(&error.to_string()),
        }
        Status::FAULT
    }
}
