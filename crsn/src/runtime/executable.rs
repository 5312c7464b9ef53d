//! A program in the form that engines run, and the ways in which a stretch of running ends.

use std::sync::Arc;

use super::context::{Buffering, Context};
use super::function::Function;
use super::reply::Stop;
use super::states::RegionSpec;
use crate::ir::{Module, RegionId};

/// Primitive operations, with the Rust functions and the regions that they name by number.
#[derive(Default)]
pub(crate) struct Executable {
    pub module: Arc<Module>,
    /// One for each site.
    pub functions: Vec<Function>,
    pub regions: Vec<RegionSpec>,
    /// For each device.
    pub buffering: Arc<[Option<Buffering>]>,
}

impl Executable {
    pub fn region(&self, id: RegionId) -> RegionSpec {
        self.regions[usize::from(id.0)]
    }

    /// Makes a new context one that runs this.
    pub fn bind(&self, context: &mut Context) {
        context.module = self.module.clone();
        context.count_frames(0);
        context.buffering = self.buffering.clone();
        context.states.bind(&self.regions);
    }

    pub fn is_bound_to(&self, context: &Context) -> bool {
        Arc::ptr_eq(&self.module, &context.module) && context.is_at_home()
    }
}

/// Why an engine stopped. The fiber is at the operation that runs next.
#[derive(Debug)]
pub(crate) enum Exit {
    /// It has taken its number of jumps, or has seen the interrupt flag.
    Safepoint,
    OutOfSteps,
    /// The task has yielded, and the driver must find the next.
    TurnEnded,
    /// The operation is a `ret` with no frame to return to.
    NoCaller,
    /// The operation was tried, and gave this.
    Stopped(Stop),
    /// The operation is an unusual one, which this engine leaves to the reference engine.
    Unhandled,
    /// Native code starts at the operation.
    NativeEntry,
}
