//! Indexing word arrays, inline.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};

use super::{Form, TRUSTED, Translator, type_for};
use crate::ir::{Binary, Inst, Pc, Reg, RegSet, Val};
use crate::machine::Context;
use crate::native::jit::facts::CANVAS;
use crate::object::WordArray;

/// An operation that is done on both ways out of a bounds check. After they meet, Cranelift would
/// put it off, and a sum of many items would keep each in a register.
pub(super) struct Sum {
    pc: Pc,
    op: Binary,
    dst: Reg,
    operands: [Reg; 2],
}

impl Translator<'_> {
    /// The table entry that a handle leads to, and whether it is that handle's live array.
    pub(super) fn entry(&mut self, handle: Value) -> (Value, Value) {
        let context = self.context();
        let table = self.load(context, offset_of!(Context, objects.address));
        let mask = self.load(context, offset_of!(Context, objects.mask));
        let offset = self.b.ins().band(handle, mask);
        let entry = self.b.ins().iadd(table, offset);
        let key = self.load(entry, offset_of!(WordArray, key));
        (entry, self.b.ins().icmp(IntCC::Equal, key, handle))
    }

    pub(super) fn word_address(&mut self, first: Value, index: Value) -> Value {
        let offset = self.b.ins().ishl_imm_u(index, 3);
        self.b.ins().iadd(first, offset)
    }

    /// Looks up these registers' arrays. This cannot fault: a bad handle gets no items, and is found out when it is used.
    pub(super) fn refresh_views(&mut self, registers: RegSet) {
        static NO_ARRAY: [u64; size_of::<WordArray>() / 8] = [0; _];
        let frame = self.frames.len() - 1;
        if registers.contains(CANVAS) {
            self.refresh_canvas();
        }
        for reg in (registers - RegSet::of(CANVAS)).iter() {
            let handle = self.read(reg, Form::Int);
            // Choosing before the loads keeps this here: Cranelift would move arithmetic after them into the loop.
            let ((entry, is_array), no_array) = (self.entry(handle), self.address(&NO_ARRAY));
            let entry = self.b.ins().select(is_array, entry, no_array);
            for (form, offset) in [
                (Form::Items, offset_of!(WordArray, first)),
                (Form::Len, offset_of!(WordArray, len)),
            ] {
                let value = self.load(entry, offset);
                self.write_in(frame, reg, form, value);
            }
        }
    }

    /// Goes on if the index is in range. If not, it faults for a bad handle, and otherwise jumps to `join` with `missing`.
    fn require_index(&mut self, handle: Reg, index: Value, join: Block, missing: &[Value]) {
        let len = self.read(handle, Form::Len);
        let is_outside = self.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, len);
        self.leave_if(is_outside, |translator| {
            let (items, fault) = (translator.read(handle, Form::Items), translator.cold_block());
            let missing: Vec<_> = missing.iter().map(|&value| value.into()).collect();
            translator.b.ins().brif(items, join, &missing, fault, &[]);
            translator.switch_to(fault, true);
            translator.exit_to_fault(handle);
        });
    }

    pub(super) fn check(&mut self, handle: Reg) {
        let (join, first) = (self.b.create_block(), self.constant(0));
        self.require_index(handle, first, join, &[]);
        self.jump(join, &[]);
        self.switch_to(join, true);
    }

    /// What `finish` makes of the item, or of 0 if there is none. Both have this type.
    fn with_item(
        &mut self,
        handle: Reg,
        index: Val,
        kind: Type,
        finish: impl Fn(&mut Self, Value) -> Value,
    ) -> Value {
        let join = self.b.create_block();
        let result = self.b.append_block_param(join, kind);
        let (index, zero) = (self.int(index), self.constant(0));
        let zero = self.convert(zero, kind);
        let missing = finish(self, zero);
        self.require_index(handle, index, join, &[missing]);
        let items = self.read(handle, Form::Items);
        let address = self.word_address(items, index);
        let loaded = self.b.ins().load(kind, TRUSTED, address, 0);
        let found = finish(self, loaded);
        self.jump(join, &[found]);
        self.switch_to(join, true);
        result
    }

    pub(super) fn load_item(&mut self, dst: Reg, handle: Reg, index: Val) {
        let kind = type_for(self.after().floats, dst);
        let item = self.with_item(handle, index, kind, |_, item| item);
        self.set(dst, item);
    }

    /// Translates a load together with its sum. Returns the next operation to translate.
    pub(super) fn load_into_sum(&mut self, item: Reg, handle: Reg, index: Val, sum: Sum) -> Pc {
        let Sum { pc, op, dst, operands } = sum;
        let total = self.with_item(handle, index, I64, |t, value| {
            let values =
                operands.map(|reg| if reg == item { value } else { t.read(reg, Form::Int) });
            t.combine(op, values, Val::Reg(operands[1]))
        });
        self.set(dst, total);
        let stale = self.frame().facts.after(pc).views & RegSet::of(dst);
        self.refresh_views(stale);
        pc + 1
    }

    /// The next operation, if all that becomes of the item is that it is added in there.
    pub(super) fn sum_of_item(&mut self, item: Reg) -> Option<Sum> {
        use Binary::*;
        let (next, facts) = (self.frame().pc + 1, self.frame().facts.clone());
        let inst = facts.region.range.contains(&next).then(|| self.lowered.inst(next))?;
        let Inst::Binary { op: op @ (Add | Sub | And | Or | Xor), dst, a, b: Val::Reg(b) } = inst
        else {
            return None;
        };
        let is_used_up =
            (a == item || b == item) && (dst == item || !facts.after(next).live.contains(item));
        let is_plain = facts.arrivals(next).jumps == 0 && !self.after().floats.contains(item);
        (is_used_up && is_plain && self.is_translatable(inst)).then_some(Sum {
            pc: next,
            op,
            dst,
            operands: [a, b],
        })
    }

    pub(super) fn store_item(&mut self, handle: Reg, index: Val, value: Val) {
        let (join, index) = (self.b.create_block(), self.int(index));
        self.require_index(handle, index, join, &[]);
        let (items, value) = (self.read(handle, Form::Items), self.either(value));
        let address = self.word_address(items, index);
        self.store(address, 0, value);
        self.jump(join, &[]);
        self.switch_to(join, true);
    }
}
