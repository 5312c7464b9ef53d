//! The interpreter.

mod dispatch;
mod encode;
mod fiber;
mod op;

pub(crate) use dispatch::{Exit, Run};
pub(crate) use encode::Code;
pub(crate) use fiber::{Fiber, FrameRef, Snapshot};

#[cfg(feature = "jit")]
use crate::ir::Pc;

/// One machine's own copy of a program's operations, with gates into its native code.
#[derive(Default)]
pub(crate) struct Gated(Vec<op::Op>);

#[cfg(feature = "jit")]
impl Gated {
    /// Makes the interpreter stop with [`Exit::Gate`] whenever it gets to `pc`.
    pub fn open_gate(&mut self, code: &Code, pc: Pc) {
        if self.0.is_empty() {
            self.0.clone_from(&code.ops);
        }
        self.0[pc as usize].handler = op::Handler::GATE;
        // Fused operations would run straight through it.
        for before in &mut self.0[pc.saturating_sub(2) as usize..pc as usize] {
            before.handler = before.handler.unfused();
        }
    }

    pub fn close_gate(&mut self, code: &Code, pc: Pc) {
        self.0[pc as usize].handler = code.ops[pc as usize].handler.unfused();
    }
}
