//! The ways back to the interpreter.

use std::mem::offset_of;
use std::sync::Arc;

use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Form, TRUSTED, Translator};
use crate::ir::{Reg, RegSet};
use crate::native::jit::runtime::{Exit, ExitKind, FIRST_EXIT, Link};

impl Translator<'_> {
    /// Ends the block: the interpreter goes on at the current operation, with all that is live before it.
    pub(super) fn exit(&mut self, kind: ExitKind) {
        let live = self.before().live;
        self.exit_with(kind, live, true);
    }

    /// Ends the block while the current operation, a call, is under way.
    pub(super) fn exit_during_call(&mut self) {
        let live = self.live_across_call(self.frames.len() - 1);
        self.exit_with(ExitKind::Interpret, live, true);
    }

    /// Ends the block where the current operation is sure to fault on this handle. `try` is never
    /// inlined, so none of this function's frames survives, and nothing else matters.
    pub(super) fn exit_to_fault(&mut self, handle: Reg) {
        self.exit_with(ExitKind::Interpret, RegSet::of(handle), false);
    }

    fn live_across_call(&self, frame: usize) -> RegSet {
        let frame = &self.frames[frame];
        frame.facts.after(frame.pc).live - self.lowered.kills(self.lowered.inst(frame.pc))
    }

    pub(super) fn exit_with(&mut self, kind: ExitKind, innermost: RegSet, keeps_callers: bool) {
        let link = self.link();
        let mut next_word = offset_of!(Link, spilled);
        let mut frames = Vec::new();
        for index in 0..self.frames.len() {
            let live = match index + 1 == self.frames.len() {
                true => innermost,
                false if keeps_callers => self.live_across_call(index),
                false => RegSet::EMPTY,
            };
            let frame = &self.frames[index];
            let (pc, floats) = (frame.pc, frame.facts.before(self.lowered, frame.pc).floats);
            let live = live & frame.facts.unsaved;
            let layout = self.lowered.unit_at(pc).layout;
            let mut offsets = Vec::new();
            for (reg, offset) in live.iter().filter_map(|reg| Some((reg, layout.find(reg)?))) {
                let value = self.read_in(
                    index,
                    reg,
                    if floats.contains(reg) { Form::Float } else { Form::Int },
                );
                self.store(link, next_word, value);
                next_word += size_of::<u64>();
                offsets.push(offset);
            }
            frames.push((pc, offsets));
        }
        let exits = &mut self.runtime.link.exits;
        let status = FIRST_EXIT + exits.len() as u64;
        exits.push(Exit { kind, frames });
        let status = self.constant(status);
        self.b.ins().return_(&[status, status]);
        self.is_open = false;
    }

    /// Runs `leave`, out of the usual way, if the condition holds. It must end its block.
    pub(super) fn leave_if(&mut self, condition: Value, leave: impl FnOnce(&mut Self)) {
        let (cold, next) = (self.cold_block(), self.next_block());
        self.b.ins().brif(condition, cold, &[], next, &[]);
        self.switch_to(cold, true);
        leave(self);
        self.switch_to(next, true);
    }

    pub(super) fn poll_interrupt(&mut self) {
        let flag = self.address(Arc::as_ptr(&self.runtime.interrupt));
        let is_set = self.b.ins().atomic_load(I8, TRUSTED, flag);
        self.leave_if(is_set, |translator| translator.exit(ExitKind::Leave));
    }
}
