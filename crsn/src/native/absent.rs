//! What stands in for a back end in a build without the `jit` feature.

use super::interface::{Definition, NativeUnavailable};
use crate::ssa::{Function, Symbol};

fn absent<T>() -> Result<T, NativeUnavailable> {
    Err(NativeUnavailable::because("this build lacks the `jit` feature"))
}

pub(crate) fn probe() -> Result<(), NativeUnavailable> {
    absent()
}

pub(crate) fn listing(_: &Function) -> Result<String, NativeUnavailable> {
    absent()
}

pub(crate) struct Compiler;

impl Compiler {
    pub fn new() -> Result<Self, NativeUnavailable> {
        absent()
    }

    pub fn define(
        &mut self,
        _: &Function,
        _: &dyn Fn(Symbol) -> usize,
    ) -> Result<Option<Definition>, NativeUnavailable> {
        absent()
    }

    pub fn trampoline(&mut self, _: bool) -> Result<usize, NativeUnavailable> {
        absent()
    }
}

pub(crate) struct Stack;

impl Stack {
    pub const MOST_FRAMES: usize = 1;

    pub fn new() -> Option<Self> {
        None
    }

    pub fn run<R>(&mut self, code: impl FnOnce() -> R) -> R {
        code()
    }
}
