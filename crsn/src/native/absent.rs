//! The tier of a build without the `jit` feature: it leaves everything to the interpreter.

use std::sync::Arc;

use super::{Entered, NativeUnavailable};
use crate::interp::{Code, Fiber, Gated};
use crate::machine::{Context, Settings};

pub(crate) fn probe() -> Result<(), NativeUnavailable> {
    Err(NativeUnavailable("this build lacks the `jit` feature".into()))
}

#[derive(Default)]
pub(crate) struct Tier {
    gated: Gated,
}

impl Tier {
    pub fn start(&mut self, _: &Arc<Code>, _: &mut Context, _: &Settings) {}

    pub fn jumps_between_samples(&self) -> u32 {
        4096
    }

    pub fn gated(&self) -> &Gated {
        &self.gated
    }

    pub fn sample(&mut self, _: &Arc<Code>, _: &mut Context, _: &Fiber, _: u64) {}

    pub fn enter(&mut self, _: &Arc<Code>, _: &mut Context, _: &mut Fiber, _: usize) -> Entered {
        Entered::Interpret
    }
}
