//! What stands in for the native engine in a build without the `jit` feature.

use super::interface::{Compiled, Ending, NativeUnavailable, Target};
use crate::runtime::{Context, Executable, Feedback};
use crate::ssa::{Fragment, Function};

fn absent<T>() -> Result<T, NativeUnavailable> {
    Err(NativeUnavailable::because("this build lacks the `jit` feature"))
}

pub(crate) fn probe() -> Result<(), NativeUnavailable> {
    absent()
}

pub(crate) fn listing(_: &Function) -> Result<String, NativeUnavailable> {
    absent()
}

/// There is never one.
pub(crate) enum Cache {}

impl Cache {
    pub fn new(_: &Executable) -> Result<Self, NativeUnavailable> {
        absent()
    }

    pub fn latest(&self, _: Target) -> Option<Compiled> {
        match *self {}
    }

    pub fn compile(
        &self,
        _: &Executable,
        _: &Fragment,
        _: &Feedback,
        _: Option<Compiled>,
    ) -> Result<Option<Compiled>, NativeUnavailable> {
        match *self {}
    }
}

pub(crate) struct Runner<'a>(&'a Cache);

pub(crate) fn with_runner<R>(cache: &Cache, trips: impl FnOnce(Runner<'_>) -> R) -> Option<R> {
    Some(trips(Runner(cache)))
}

impl<'a> Runner<'a> {
    pub fn run(&mut self, _: &Compiled, _: &mut Context) -> Option<Ending<'a>> {
        match *self.0 {}
    }
}
