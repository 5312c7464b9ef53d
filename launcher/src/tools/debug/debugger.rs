//! The debugger's state, which all its commands share.

use crsn::{Frame, Program};
use crsn_tools::scope::Scope;

use super::places::{self, Place};
use super::prompt::Prompt;
use super::stops::Stops;
use crate::failure::{self, Status};
use crate::run::{Ending, Session};

#[derive(Clone, Copy)]
pub(super) enum Phase {
    Stopped,
    Faulted,
    Exited(u8),
}

/// Why a command was not carried out to its end.
pub(super) enum Problem {
    /// The user is told, and the program stays where it was.
    Refused(String),
    /// The debugger ends.
    Over(Ending),
}

impl<T: Into<String>> From<T> for Problem {
    fn from(message: T) -> Self {
        Self::Refused(message.into())
    }
}

pub(super) type Done<T = ()> = Result<T, Problem>;

pub(super) fn say(line: impl std::fmt::Display) -> Done {
    failure::print(format_args!("{line}\n"))
        .map_err(|failure| Problem::Over(Ending::Exited(failure.report().0)))
}

pub(super) struct Debugger<'a> {
    pub program: &'a Program,
    pub session: Session,
    pub prompt: Prompt,
    pub stops: Stops<'a>,
    pub phase: Phase,
    /// The selected frame, from 0 for the innermost.
    pub level: usize,
}

impl<'a> Debugger<'a> {
    pub fn quit(&self) -> Problem {
        Problem::Over(Ending::Exited(match self.phase {
            Phase::Stopped => Status::SUCCESS.0,
            Phase::Faulted => Status::FAULT.0,
            Phase::Exited(status) => status,
        }))
    }

    pub fn frame(&self) -> Done<Frame<'_>> {
        Ok(self
            .session
            .machine()
            .frames()
            .nth(self.level)
            .ok_or("no coroutine is running just now; `step` goes on")?)
    }

    pub fn scope(&self) -> Scope<'a> {
        Scope::new(self.program, self.frame().map_or(0, Frame::slot))
    }

    /// A place that the user has named, or else the selected frame's.
    pub fn place(&self, name: Option<&str>) -> Done<Place> {
        Ok(match name {
            Some(name) => places::find(self.program, name)?,
            None => Place::of_slots(self.program, vec![self.frame()?.slot()])?,
        })
    }
}
