//! One machine's own copy of the bytecode, with entries into native code patched in.
//!
//! The interpreter does not ask at each loop whether there is native code. It runs into a changed
//! operation, so code with no entry pays nothing.

use super::encode::Bytecode;
use super::op::{Op, Step};
use crate::ir::Pc;

/// Empty until the first patch.
#[derive(Default)]
pub(crate) struct Patches(pub(super) Vec<Op>);

impl Patches {
    /// Makes the interpreter stop with `Exit::NativeEntry` whenever it gets to `pc`.
    pub fn add_entry(&mut self, bytecode: &Bytecode, pc: Pc) {
        if self.0.is_empty() {
            self.0.clone_from(&bytecode.ops);
        }
        self.0[pc as usize].handler = Step::NativeEntry.handler();
        // A superinstruction would run straight through it.
        for before in &mut self.0[pc.saturating_sub(2) as usize..pc as usize] {
            before.handler = before.handler.unfused();
        }
    }

    pub fn remove_entry(&mut self, bytecode: &Bytecode, pc: Pc) {
        self.0[pc as usize].handler = bytecode.ops[pc as usize].handler.unfused();
    }
}
