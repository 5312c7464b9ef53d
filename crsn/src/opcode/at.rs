//! `(at …)`: a buffer's item where a register could stand. No row needs to know of it.

use std::sync::Arc;

use super::builder::Builder;
use super::param::ParamKind;
use crate::ir::{Binary, Bounds, Val};
use crate::operand::{At, Operand, Place};

impl Builder<'_> {
    /// Works out where the destinations among the first `count` operands are. That must be done
    /// in the order of the operands, and before a write can change a register of an index.
    pub(crate) fn locate_destinations(&mut self, count: usize) {
        use ParamKind::{ReadWrite, Sink, Write};
        let operands = self.operands;
        for (position, operand) in operands.iter().enumerate().take(count) {
            if let Operand::At(at) = operand
                && matches!(self.form.param(position).kind, Write | ReadWrite | Sink)
            {
                self.locate(at);
            }
        }
    }

    /// The handle and the index, which then hold for the rest of the instruction.
    pub(crate) fn locate(&mut self, at: &Arc<At>) -> [Val; 2] {
        self.location(at).unwrap_or_else(|| {
            let handle = match at.buffer {
                Place::Register(register) => self.emitter.read(register),
                place => self.peek(place),
            };
            let location = [handle, self.index(at, |b, part| b.read_operand(part).0)];
            self.located.push((at.clone(), location));
            location
        })
    }

    fn location(&self, at: &Arc<At>) -> Option<[Val; 2]> {
        self.located.iter().find(|(known, _)| Arc::ptr_eq(known, at)).map(|&(_, found)| found)
    }

    fn index(&mut self, at: &At, read: fn(&mut Self, &Operand) -> Val) -> Val {
        at.index.iter().fold(Val::Imm(0), |sum, part| {
            let part = read(self, part);
            self.emitter.binary(Binary::Add, sum, part)
        })
    }

    pub(crate) fn read_item(&mut self, at: &Arc<At>) -> Val {
        // Nothing is written before the load, so its registers need no copies.
        let [handle, index] = self.location(at).unwrap_or_else(|| {
            let handle = self.peek(at.buffer);
            let index = self.index(at, |b, part| match *part {
                Operand::Value(place, _) => b.peek(place),
                _ => b.read_operand(part).0,
            });
            [handle, index]
        });
        self.emitter.load(handle, index, Bounds::Checked)
    }

    pub(crate) fn write_item(&mut self, at: &Arc<At>, value: Val) {
        let [handle, index] = self.locate(at);
        self.emitter
            .when(&self.required, |emitter| emitter.store(handle, index, value, Bounds::Checked));
    }
}
