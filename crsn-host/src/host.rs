//! The wait loop, turned inside out: each call goes once round it, and the caller waits.
//!
//! An event of the machine passes three stages. The hooks attend to it; the cycles that led up to
//! it get their time, if there is a cycle time; and then comes the wait that the event itself asks
//! for. Either wait may span many steps, so the one under way is kept as a `Waiting`.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Duration;

use crsn::{Event, Fault, Hook, Machine, Program, Settings};

use crate::hooks::Hooks;
use crate::options::{Clock, Now, Options};
use crate::pace::Pace;
use crate::shutdown;
use crate::step::{Ending, Step, Wait};
use crate::throttle::Throttle;
use crate::waker::Waker;

const TICK_INTERVAL: Duration = Duration::from_millis(5);

/// Unless the run ends, what to wait for before the next step.
type Flow = ControlFlow<Ending, Option<Wait>>;

/// A wait that is under way. Its times are the front end's.
struct Waiting {
    reason: Reason,
    since: Duration,
    until: Option<Duration>,
    last_idle: Duration,
}

enum Reason {
    /// The cycles have run ahead of their time. The event is dealt with afterwards.
    Pace(Event),
    Sleep,
    /// With how long the program is willing to wait.
    Input(Option<Duration>),
    Pause,
}

/// A machine, its clock, and the parts of its extensions that stay on the host's side.
///
/// If it is dropped before [`Host::finish`], as in a panic, it finishes then.
pub struct Host {
    machine: Machine,
    hooks: Hooks,
    waker: Waker,
    now: Now,
    /// Zero on the machine's clock.
    start: Duration,
    clock: Clock,
    throttle: Throttle,
    pace: Option<Pace>,
    budget: Option<u64>,
    waiting: Option<Waiting>,
    last_tick: Duration,
    is_finished: bool,
}

impl Host {
    /// A host at the start of a program. The options take the place of the settings' clock, cycle
    /// time and interrupt flag; leave those unset.
    pub fn new(program: Program, settings: Settings, options: Options) -> Self {
        let Options { now, clock, cycle_time, budget, waker } = options;
        let waker = waker.unwrap_or_default();
        let start = now();
        let mut settings = settings.interrupt(waker.interrupt_flag()).cycle_time(cycle_time);
        if clock == Clock::Real {
            let now = now.clone();
            settings = settings.clock(move || now().saturating_sub(start));
        }
        let mut machine = Machine::new(program, settings);
        machine.context().set_cancel_flag(waker.cancel_flag());
        *machine.context().state() = waker.clone();

        let is_paced = !cycle_time.is_zero() && clock != Clock::Virtual;
        let pace = is_paced.then(|| Pace::new(cycle_time));
        Self {
            machine,
            hooks: Hooks::default(),
            waker,
            now,
            start,
            clock,
            throttle: Throttle::default(),
            budget: budget.into_iter().chain(pace.as_ref().map(Pace::burst)).min(),
            pace,
            waiting: None,
            last_tick: Duration::ZERO,
            is_finished: false,
        }
    }

    /// Adds a hook. Hooks are called in the order in which they were added.
    pub fn add_hook(&mut self, hook: Box<dyn Hook>) {
        self.hooks.0.push(hook);
    }

    /// The machine, to look at between steps.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The machine, to connect extensions to or to change between steps.
    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }

    /// Runs the program until it needs its host, or else sees to the wait that is under way.
    pub fn step(&mut self) -> Step {
        self.step_with(|machine, budget| match budget {
            Some(cycles) => machine.run_for(cycles),
            None => machine.run(),
        })
    }

    /// [`Host::step`] for a debugger or a profiler, which runs the machine in its own way. `run`
    /// is told the most cycles that it should run, and is not called during a wait.
    pub fn step_with(
        &mut self,
        run: impl FnOnce(&mut Machine, Option<u64>) -> Result<Event, Fault>,
    ) -> Step {
        into_step(match self.waiting.take() {
            Some(waiting) => self.go_on_waiting(waiting),
            None if self.waker.is_stopped() => Break(Ending::Stopped),
            None => match run(&mut self.machine, self.budget) {
                Ok(event) => self.handle(event),
                Err(fault) => Break(Ending::Faulted(fault)),
            },
        })
    }

    /// How often the front end should call [`Waker::wake`] during the next step, from another
    /// thread, for the hooks to get their ticks. `None` if no hook wants any just now, or if steps
    /// are short anyway, as with a budget.
    pub fn tick_interval(&self) -> Option<Duration> {
        let is_long = self.budget.is_none() && self.waiting.is_none();
        (is_long && self.hooks.want_ticks()).then_some(TICK_INTERVAL)
    }

    /// Holds the program until [`Host::resume`], as at a debugger's prompt. Steps keep the hooks
    /// going meanwhile, so a window stays alive.
    pub fn pause(&mut self) -> Step {
        self.waiting = None;
        into_step(self.begin_wait(Reason::Pause, None))
    }

    /// Ends a pause, or a wait for input. It does not cut a sleep short.
    pub fn resume(&mut self) {
        let ends =
            |waiting: &mut Waiting| matches!(waiting.reason, Reason::Pause | Reason::Input(_));
        if let Some(waiting) = self.waiting.take_if(ends) {
            self.leave_out_of_pace(&waiting);
        }
    }

    /// Winds the run up, however it ended: flushes its output and files, and calls each hook's
    /// [`Hook::at_exit`]. Gives what failed on the way. A second call does nothing.
    #[must_use]
    pub fn finish(&mut self) -> Vec<Ending> {
        if std::mem::replace(&mut self.is_finished, true) {
            return Vec::new();
        }
        shutdown::wind_up(&mut self.machine, &mut self.hooks.0)
    }

    fn elapsed(&self) -> Duration {
        (self.now)().saturating_sub(self.start)
    }

    fn handle(&mut self, event: Event) -> Flow {
        // The reading of a long line answers an interrupt by blocking. A program that is truly
        // blocked says so again in the next step.
        let is_woken =
            matches!(event, Event::Interrupted | Event::Blocked(None)) && self.waker.take_wake();
        if is_woken {
            // It can come at any moment, so it must lead to nothing that the program could notice.
            self.check_stop()?;
            return self.tick().map_continue(|()| None);
        }
        let is_served = matches!(event, Event::Attention | Event::Blocked(_))
            && self.hooks.attend(self.machine.context())?;
        if !matches!(event, Event::Exited(_)) && self.is_tick_due() {
            self.tick()?;
        }
        let event = if is_served && event != Event::Attention { Event::Paused } else { event };
        let Some(now) = self.pace.is_some().then(|| self.elapsed()) else {
            return self.wait_for(event);
        };
        let until = self.pace.as_mut().map(|pace| pace.deadline(self.machine.cycles(), now));
        self.begin_wait(Reason::Pace(event), until)
    }

    fn check_stop(&self) -> ControlFlow<Ending> {
        if self.waker.is_stopped() { Break(Ending::Stopped) } else { Continue(()) }
    }

    fn is_tick_due(&self) -> bool {
        self.hooks.want_ticks() && self.elapsed().saturating_sub(self.last_tick) >= TICK_INTERVAL
    }

    fn tick(&mut self) -> ControlFlow<Ending> {
        self.last_tick = self.elapsed();
        self.hooks.tick(self.machine.context()).map_continue(drop)
    }

    /// Begins the wait that an event asks for.
    fn wait_for(&mut self, event: Event) -> Flow {
        match event {
            Event::Exited(status) => Break(Ending::Exited(status)),
            Event::Sleeping(until) => self.sleep_until(until),
            // A loop that polls the screen never sleeps.
            Event::Attention if self.clock == Clock::Throttled => {
                let now = self.machine.context().now();
                self.sleep_until(now)
            }
            Event::Blocked(until) => {
                let now = self.machine.context().now();
                let patience = until.map(|until| until.saturating_sub(now));
                let until = patience.map(|patience| self.elapsed().saturating_add(patience));
                self.begin_wait(Reason::Input(patience), until)
            }
            _ => Continue(None),
        }
    }

    /// Waits for a time of the machine's clock, as far as that takes any.
    fn sleep_until(&mut self, time: Duration) -> Flow {
        let until = match self.clock {
            Clock::Real => time,
            Clock::Throttled => self.throttle.deadline(time, self.elapsed()),
            Clock::Virtual => {
                return self.hooks.before_wait(self.machine.context()).map_continue(|_| None);
            }
        };
        self.begin_wait(Reason::Sleep, Some(until))
    }

    fn begin_wait(&mut self, reason: Reason, until: Option<Duration>) -> Flow {
        let since = self.elapsed();
        let waiting = Waiting { reason, since, until, last_idle: since };
        let is_served = self.hooks.before_wait(self.machine.context())?;
        self.settle(waiting, is_served)
    }

    fn go_on_waiting(&mut self, mut waiting: Waiting) -> Flow {
        let is_woken = self.waker.take_wake();
        self.check_stop()?;
        let now = self.elapsed();
        let is_over = waiting.until.is_some_and(|until| now >= until);
        let is_idle_due = self.next_idle(&waiting).is_some_and(|next| now >= next);
        let mut is_served = is_woken && matches!(waiting.reason, Reason::Input(_));
        if !is_over && (is_woken || is_idle_due) {
            waiting.last_idle = now;
            is_served |= self.hooks.idle(self.machine.context())?;
        }
        self.settle(waiting, is_served)
    }

    fn next_idle(&self, waiting: &Waiting) -> Option<Duration> {
        self.hooks.idle_interval().map(|interval| waiting.last_idle.saturating_add(interval))
    }

    /// Ends a wait if it is over, and else keeps it and says how long the front end may rest.
    fn settle(&mut self, waiting: Waiting, is_served: bool) -> Flow {
        self.check_stop()?;
        let now = self.elapsed();
        let is_served = is_served && !matches!(waiting.reason, Reason::Pause);
        if !is_served && waiting.until.is_none_or(|until| now < until) {
            let next = waiting.until.into_iter().chain(self.next_idle(&waiting)).min();
            let timeout = next.map(|next| next.saturating_sub(now));
            let is_for_input = matches!(waiting.reason, Reason::Input(_));
            self.waiting = Some(waiting);
            return Continue(Some(Wait { timeout, is_for_input }));
        }
        match waiting.reason {
            Reason::Pace(event) => return self.wait_for(event),
            // On a virtual clock, only a wait in vain takes time.
            Reason::Input(Some(patience)) if !is_served => {
                self.machine.context().advance_clock(patience);
            }
            _ => {}
        }
        self.leave_out_of_pace(&waiting);
        Continue(None)
    }

    /// The time of a wait is not for the cycles after it to make up.
    fn leave_out_of_pace(&mut self, waiting: &Waiting) {
        let waited = self.elapsed().saturating_sub(waiting.since);
        if let Some(pace) = &mut self.pace {
            pace.skip(waited);
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // There is nobody left to tell of a failure.
        let _ = self.finish();
    }
}

fn into_step(flow: Flow) -> Step {
    match flow {
        Continue(None) => Step::Ready,
        Continue(Some(wait)) => Step::Wait(wait),
        Break(ending) => Step::Ended(ending),
    }
}
