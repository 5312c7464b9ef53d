//! One run of a program, in slices. Between two, the worker takes the page's messages.

use std::time::Duration;

use crsn_host::Ending;
use crsn_sys::MemoryStorage;
use crsn_tools::report::Reporter;

use super::messages::{Command, Report};
use super::motion::{Driver, Moved};
use super::screen::Screen;
use super::sound::Speakers;
use super::streams::{self, Streams};
use super::view::View;
use crate::page;

const SLICE: Duration = Duration::from_millis(10);
/// How often the page is shown the state of a machine that moves.
const VIEW_INTERVAL: Duration = Duration::from_millis(50);
const FAULTED: u8 = 1;

pub(super) struct Run {
    driver: Driver,
    streams: Streams,
    screen: Screen,
    speakers: Speakers,
    is_asking: bool,
    /// `None` if nobody looks into the machine.
    next_view: Option<Duration>,
    is_view_stale: bool,
}

impl Run {
    pub fn new(
        driver: Driver,
        streams: Streams,
        screen: Screen,
        speakers: Speakers,
        is_viewed: bool,
    ) -> Self {
        let next_view = is_viewed.then_some(Duration::ZERO);
        let is_asking = false;
        Self { driver, streams, screen, speakers, is_asking, next_view, is_view_stale: true }
    }

    pub fn obey(&mut self, command: Command, bytes: &[u8]) {
        match command {
            Command::Slice => {
                let rest = self.run_slice();
                Report::Rest(rest.map(|rest| rest.as_secs_f64() * 1000.0)).send();
            }
            Command::Go { hertz } => self.driver.go(hertz),
            Command::Step => self.driver.step(),
            Command::Hold => match self.driver.hold() {
                Some(ending) => self.end(ending),
                None if self.driver.has_ended() => {}
                None => self.held(None),
            },
            Command::Back => {
                let refusal = self.driver.back().err();
                self.held(refusal.as_deref());
            }
            Command::Input => {
                self.streams.add_input(bytes);
                self.driver.host.resume();
            }
            Command::EndInput => {
                self.streams.end_input();
                self.driver.host.resume();
            }
            Command::Act(action) => self.screen.act(action),
            Command::Stored { key, value } => {
                let context = self.driver.host.machine_mut().context();
                MemoryStorage::of(context).put(&key, value.as_deref());
            }
        }
    }

    /// Gives how long the worker may rest, if there is a limit.
    fn run_slice(&mut self) -> Option<Duration> {
        let mut now = page::now();
        let end = now + SLICE;
        let rest = loop {
            match self.driver.advance(now) {
                Moved::Onward => self.is_view_stale = true,
                Moved::Resting(rest) => {
                    self.is_view_stale |= self.driver.is_moving();
                    break rest;
                }
                Moved::Held(note) => self.held(note),
                Moved::Ended(ending) => self.end(ending),
            }
            now = page::now();
            if now >= end {
                break Some(Duration::ZERO);
            }
        };
        let wakes_at = rest.map(|rest| page::now().saturating_add(rest));
        self.is_view_stale |= self.streams.is_starved() != self.is_asking;
        if self.is_view_stale && self.next_view.is_some_and(|due| now >= due) {
            self.show_view();
        }
        self.pass_on();
        let is_heard = self.driver.is_moving() || self.driver.has_ended();
        let next_sound = is_heard.then(|| self.speakers.pass_on()).flatten();
        let next_view = self.next_view.filter(|_| self.is_view_stale && self.driver.is_moving());
        let now = page::now();
        let times = wakes_at.into_iter().chain(next_view);
        times.map(|time| time.saturating_sub(now)).chain(next_sound).min()
    }

    fn show_view(&mut self) {
        let Some(next_view) = &mut self.next_view else { return };
        *next_view = page::now() + VIEW_INTERVAL;
        self.is_view_stale = false;
        let is_watched = self.driver.is_watched;
        let is_followed = self.driver.is_followed();
        let machine = self.driver.host.machine_mut();
        Report::View(&View::of(machine, is_watched)).send();
        if is_watched && is_followed {
            self.screen.show_drawing(machine.context());
        }
    }

    fn pass_on(&mut self) {
        self.streams.pass_on();
        self.screen.pass_on();
        let context = self.driver.host.machine_mut().context();
        for (key, value) in MemoryStorage::of(context).take_changes() {
            Report::Store { key: &key, value: &value }.send();
        }
        let is_asking = self.streams.is_starved() && !self.driver.has_ended();
        if std::mem::replace(&mut self.is_asking, is_asking) != is_asking {
            Report::Asking(is_asking).send();
        }
    }

    fn held(&mut self, note: Option<&str>) {
        self.show_view();
        self.pass_on();
        Report::Held { note, has_ended: self.driver.has_ended() }.send();
    }

    fn end(&mut self, ending: Ending) {
        let failures = self.driver.host.finish();
        self.show_view();
        self.screen.show_drawing(self.driver.host.machine_mut().context());
        self.pass_on();
        let statuses: Vec<_> = std::iter::once(ending).chain(failures).map(report).collect();
        let status = statuses.into_iter().find(|&status| status != 0).unwrap_or(0);
        Report::Ended { status }.send();
    }
}

fn report(ending: Ending) -> u8 {
    let reporter = Reporter::new(false);
    match ending {
        Ending::Exited(status) => return status,
        Ending::Faulted(fault) => streams::report(&reporter.fault(&fault)),
        Ending::HookFailed(error) => streams::report(&reporter.error(&error.to_string())),
        _ => return 0,
    }
    FAULTED
}
