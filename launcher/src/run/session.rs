//! The command's front end to the host: it does the waiting, and reports how a run ended.

use std::ops::ControlFlow::{self, Break, Continue};

use crsn::{Event, Fault, Machine};
use crsn_host::{Ending, Host, Step};

use super::child;
use super::ticker::Ticker;
use crate::failure::Status;
use crate::process::doorbell::{self, Woken};
use crate::process::signals::{self, Signal};
use crate::report;

/// One run of a program in this process.
pub(crate) struct Session {
    host: Host,
    /// Started once a hook wants ticks.
    ticker: Option<Ticker>,
}

impl From<Host> for Session {
    fn from(host: Host) -> Self {
        Self { host, ticker: None }
    }
}

impl Session {
    pub fn machine(&self) -> &Machine {
        self.host.machine()
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        self.host.machine_mut()
    }

    pub fn run(&mut self) -> Ending {
        loop {
            if let Break(ending) = self.advance(Host::step) {
                return ending;
            }
        }
    }

    /// Lets a tool run the machine once, for at most the cycles that it is told, and then does all
    /// the waiting that the event asks for.
    pub fn run_with(
        &mut self,
        run: impl FnOnce(&mut Machine, Option<u64>) -> Result<Event, Fault>,
    ) -> ControlFlow<Ending> {
        self.advance(|host| host.step_with(run))
    }

    fn advance(&mut self, first_step: impl FnOnce(&mut Host) -> Step) -> ControlFlow<Ending> {
        self.start_ticks()?;
        let mut step = first_step(&mut self.host);
        loop {
            let wait = match step {
                Step::Ready => return Continue(()),
                Step::Wait(wait) => wait,
                Step::Ended(ending) => return Break(ending),
            };
            self.stop_ticks();
            if doorbell::wait(wait.timeout(), wait.is_for_input()) == Woken::ByInput {
                self.host.resume();
                return Continue(());
            }
            step = self.host.step();
        }
    }

    /// Holds the program, with its window alive, until `look` finds something. The thread that
    /// brings it has to ring the doorbell.
    pub fn pause_until<T>(
        &mut self,
        mut look: impl FnMut() -> Option<T>,
    ) -> ControlFlow<Ending, T> {
        self.stop_ticks();
        let mut step = self.host.pause();
        loop {
            if let Step::Ended(ending) = step {
                return Break(ending);
            }
            if let Some(found) = look() {
                self.host.resume();
                return Continue(found);
            }
            if let Step::Wait(wait) = step {
                doorbell::wait(wait.timeout(), false);
            }
            step = self.host.step();
        }
    }

    fn start_ticks(&mut self) -> ControlFlow<Ending> {
        match (&self.ticker, self.host.tick_interval()) {
            (Some(ticker), interval) => ticker.set_running(interval.is_some()),
            (None, Some(interval)) => {
                match signals::shielded(|| Ticker::start(interval, || signals::waker().wake())) {
                    Ok(ticker) => self.ticker = Some(ticker),
                    Err(error) => {
                        let message = format!("cannot start a thread: {error}");
                        return Break(Ending::HookFailed(message.into()));
                    }
                }
            }
            (None, None) => {}
        }
        Continue(())
    }

    fn stop_ticks(&self) {
        self.ticker.iter().for_each(|ticker| ticker.set_running(false));
    }

    /// Winds the run up, and only then reports, so that the terminal is as it was.
    pub fn finish(mut self, ending: Ending) -> Status {
        self.ticker = None;
        if signals::caught() == Some(Signal::INTERRUPT)
            && let Some(running) = crsn_sys::take_child(self.machine_mut().context())
        {
            child::see_out(running);
        }
        // A program that is cut short had no chance to tidy up.
        let is_cut_short = matches!(ending, Ending::Faulted(_)) || signals::caught().is_some();
        let leaks = if is_cut_short { Vec::new() } else { self.machine().leaks() };
        let failures = self.host.finish();
        report::leaks(&leaks);
        let statuses: Vec<_> = std::iter::once(ending).chain(failures).map(report).collect();
        statuses.into_iter().find(|&status| status != Status::SUCCESS).unwrap_or(Status::SUCCESS)
    }
}

fn report(ending: Ending) -> Status {
    match ending {
        Ending::Exited(status) => return Status(status),
        Ending::Faulted(fault) => report::fault(&fault),
        Ending::HookFailed(error) => report::error(&error.to_string()),
        _ => return signals::caught().map_or(Status::SUCCESS, |signal| Status(signal.status())),
    }
    Status::FAULT
}
