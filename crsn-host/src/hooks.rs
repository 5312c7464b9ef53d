//! A host's hooks, called as one.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Duration;

use crsn::{Attended, Context, Hook, HookError};

use crate::step::Ending;

/// Unless the run ends, whether one of them has served the program.
pub(crate) type Served = ControlFlow<Ending, bool>;

#[derive(Default)]
pub(crate) struct Hooks(pub Vec<Box<dyn Hook>>);

impl Hooks {
    pub fn attend(&mut self, context: &mut Context) -> Served {
        self.each(|hook| hook.attend(context))
    }

    pub fn before_wait(&mut self, context: &mut Context) -> Served {
        self.each(|hook| hook.before_wait(context))
    }

    pub fn idle(&mut self, context: &mut Context) -> Served {
        self.each(|hook| hook.idle(context))
    }

    pub fn tick(&mut self, context: &mut Context) -> Served {
        self.each(
            |hook| if hook.wants_ticks() { hook.tick(context) } else { Ok(Attended::Nothing) },
        )
    }

    pub fn idle_interval(&self) -> Option<Duration> {
        self.0.iter().filter_map(|hook| hook.idle_interval()).min()
    }

    pub fn want_ticks(&self) -> bool {
        self.0.iter().any(|hook| hook.wants_ticks())
    }

    fn each(
        &mut self,
        mut call: impl FnMut(&mut dyn Hook) -> Result<Attended, HookError>,
    ) -> Served {
        let mut is_served = false;
        for hook in &mut self.0 {
            match call(hook.as_mut()) {
                Ok(Attended::Exit(status)) => return Break(Ending::Exited(status)),
                Ok(attended) => is_served |= attended == Attended::Served,
                Err(error) => return Break(Ending::HookFailed(error)),
            }
        }
        Continue(is_served)
    }
}
