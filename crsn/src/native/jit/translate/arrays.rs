//! Indexing word arrays, inline.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Form, TRUSTED, Translator, type_for};
use crate::ir::{Reg, RegSet, Val};
use crate::machine::Context;
use crate::native::jit::facts::CANVAS;
use crate::object::WordArray;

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
            for (form, offset) in [(Form::Items, offset_of!(WordArray, first)), (Form::Len, offset_of!(WordArray, len))]
            {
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

    pub(super) fn load_item(&mut self, dst: Reg, handle: Reg, index: Val) {
        let (join, kind) = (self.b.create_block(), type_for(self.after().floats, dst));
        let item = self.b.append_block_param(join, kind);
        let (index, zero) = (self.int(index), self.constant(0));
        let zero = self.convert(zero, kind);
        self.require_index(handle, index, join, &[zero]);
        let items = self.read(handle, Form::Items);
        let address = self.word_address(items, index);
        let loaded = self.b.ins().load(kind, TRUSTED, address, 0);
        self.jump(join, &[loaded]);
        self.switch_to(join, true);
        self.set(dst, item);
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
