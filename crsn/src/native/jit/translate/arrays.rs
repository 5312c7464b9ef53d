//! Word arrays and the canvas, inline.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Form, TRUSTED, Translator, type_for};
use crate::ir::{Reg, RegSet, Site, Val};
use crate::machine::Context;
use crate::native::jit::runtime::{self, Link};
use crate::object::{Access, Canvas, End, WordArray};

impl Translator<'_> {
    /// The table entry that a handle leads to, and whether it is that handle's live array.
    fn entry(&mut self, handle: Value) -> (Value, Value) {
        let context = self.context();
        let table = self.load(context, offset_of!(Context, objects.address));
        let mask = self.load(context, offset_of!(Context, objects.mask));
        let offset = self.b.ins().band(handle, mask);
        let entry = self.b.ins().iadd(table, offset);
        let key = self.load(entry, offset_of!(WordArray, key));
        (entry, self.b.ins().icmp(IntCC::Equal, key, handle))
    }

    fn word_address(&mut self, first: Value, index: Value) -> Value {
        let offset = self.b.ins().ishl_imm_u(index, 3);
        self.b.ins().iadd(first, offset)
    }

    /// Looks up these registers' arrays. This cannot fault: a bad handle gets length 0, and is found out when it is used.
    pub(super) fn refresh_views(&mut self, registers: RegSet) {
        let frame = self.frames.len() - 1;
        for reg in registers.iter() {
            let handle = self.read(reg, Form::Int);
            let (entry, is_array) = self.entry(handle);
            let (len, zero) = (self.load(entry, offset_of!(WordArray, len)), self.constant(0));
            let len = self.b.ins().select(is_array, len, zero);
            let (storage, head) =
                (self.load(entry, offset_of!(WordArray, address)), self.load(entry, offset_of!(WordArray, head)));
            let items = self.word_address(storage, head);
            self.write_in(frame, reg, Form::Items, items);
            self.write_in(frame, reg, Form::Len, len);
        }
    }

    /// Goes on if the index is in range. If not, it faults for a bad handle, and otherwise jumps to `join` with `missing`.
    fn require_index(&mut self, handle: Reg, index: Value, join: Block, missing: &[Value]) {
        let len = self.read(handle, Form::Len);
        let is_outside = self.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, len);
        self.leave_if(is_outside, |translator| {
            let handle = translator.read(handle, Form::Int);
            let ((_, is_array), fault) = (translator.entry(handle), translator.cold_block());
            let missing: Vec<_> = missing.iter().map(|&value| value.into()).collect();
            translator.b.ins().brif(is_array, join, &missing, fault, &[]);
            translator.switch_to(fault, true);
            translator.exit_to_fault();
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

    /// Builds an operation on one end of an array, for each end that it may be, and a call to Rust
    /// for whatever that does not cover. `inline` gets the entry, the end, and the block of the call.
    fn at_end(
        &mut self,
        handle: Val,
        access: Access,
        mode_offset: usize,
        inline: impl Fn(&mut Self, Value, End, Block),
        call: impl FnOnce(&mut Self, [Value; 2]),
    ) {
        // A constant handle is a device's.
        let (may_be_array, handle) = (handle.reg().is_some(), self.int(handle));
        let join = self.b.create_block();
        if may_be_array {
            let (slow, (entry, is_array)) = (self.cold_block(), self.entry(handle));
            self.require(is_array, slow);
            let last_end = match access {
                Access::End(end) => end,
                Access::Mode => {
                    let (end, at_front) =
                        (self.b.ins().uload8(I64, TRUSTED, entry, mode_offset as i32), self.b.create_block());
                    let is_back = self.compare_with(IntCC::Equal, end, End::Back as u64);
                    self.require(is_back, at_front);
                    inline(self, entry, End::Back, slow);
                    self.jump(join, &[]);
                    self.switch_to(at_front, true);
                    End::Front
                }
            };
            inline(self, entry, last_end, slow);
            self.jump(join, &[]);
            self.switch_to(slow, true);
        }
        let access = self.address(match access {
            Access::Mode => &Access::Mode,
            Access::End(End::Front) => &Access::End(End::Front),
            Access::End(End::Back) => &Access::End(End::Back),
        });
        call(self, [handle, access]);
        self.jump(join, &[]);
        self.switch_to(join, true);
    }

    fn array_fields(&mut self, entry: Value) -> [Value; 3] {
        [offset_of!(WordArray, address), offset_of!(WordArray, head), offset_of!(WordArray, len)]
            .map(|offset| self.load(entry, offset))
    }

    fn succeed(&mut self, status: Reg) {
        let none = self.constant(0);
        self.set(status, none);
    }

    pub(super) fn take(&mut self, dst: Reg, status: Reg, handle: Val, access: Access) {
        let pop = |t: &mut Self, entry, end, slow| {
            let [storage, head, len] = t.array_fields(entry);
            t.require(len, slow);
            let shorter = t.b.ins().iadd_imm_s(len, -1);
            let position = if end == End::Front { head } else { t.b.ins().iadd(head, shorter) };
            let address = t.word_address(storage, position);
            let item = t.load(address, 0);
            t.store(entry, offset_of!(WordArray, len), shorter);
            if end == End::Front {
                let next = t.b.ins().iadd_imm_s(head, 1);
                t.store(entry, offset_of!(WordArray, head), next);
            }
            t.succeed(status);
            t.set(dst, item);
        };
        self.at_end(handle, access, offset_of!(WordArray, reads_from), pop, |t, arguments| {
            let (flags, link) = (t.call_or_stop(runtime::take as *const (), &arguments), t.link());
            let item = t.load(link, offset_of!(Link, words));
            t.set(status, flags);
            t.set(dst, item);
        });
    }

    pub(super) fn put(&mut self, status: Reg, handle: Val, value: Reg, access: Access) {
        let value = self.int(Val::Reg(value));
        let push = |t: &mut Self, entry, end, slow| {
            let [storage, head, len] = t.array_fields(entry);
            let position = if end == End::Front { t.b.ins().iadd_imm_s(head, -1) } else { t.b.ins().iadd(head, len) };
            let capacity = t.load(entry, offset_of!(WordArray, capacity));
            // Before the front, the position wraps round to the largest there is.
            let has_room = t.b.ins().icmp(IntCC::UnsignedLessThan, position, capacity);
            t.require(has_room, slow);
            let (address, longer) = (t.word_address(storage, position), t.b.ins().iadd_imm_s(len, 1));
            t.store(address, 0, value);
            t.store(entry, offset_of!(WordArray, len), longer);
            if end == End::Front {
                t.store(entry, offset_of!(WordArray, head), position);
            }
            t.succeed(status);
        };
        self.at_end(handle, access, offset_of!(WordArray, writes_to), push, |t, [handle, access]| {
            let flags = t.call_or_stop(runtime::put as *const (), &[handle, access, value]);
            t.set(status, flags);
        });
    }

    pub(super) fn plot(&mut self, site: &Site) {
        let [x, y, colour] = [0, 1, 2].map(|index| self.int(site.words[index]));
        let (slow, join, context) = (self.cold_block(), self.b.create_block(), self.context());
        let width = self.load(context, offset_of!(Context, canvas.width));
        let height = self.load(context, offset_of!(Context, canvas.height));
        for (coordinate, size) in [(x, width), (y, height)] {
            let is_inside = self.b.ins().icmp(IntCC::UnsignedLessThan, coordinate, size);
            self.require(is_inside, slow);
        }
        let credit = self.load(context, offset_of!(Context, canvas.credit));
        self.require(credit, slow);
        let less = self.b.ins().iadd_imm_s(credit, -1);
        self.store(context, offset_of!(Context, canvas.credit), less);
        let row = self.b.ins().imul(y, width);
        let index = self.b.ins().iadd(row, x);
        let (offset, pixels) =
            (self.b.ins().ishl_imm_u(index, 2), self.load(context, offset_of!(Context, canvas.address)));
        let (address, colour) =
            (self.b.ins().iadd(pixels, offset), self.b.ins().band_imm_u(colour, Canvas::COLOUR_MASK as i64));
        self.b.ins().istore32(TRUSTED, colour, address, 0);
        self.succeed(site.status);
        self.jump(join, &[]);

        self.switch_to(slow, true);
        self.call_site(site);
        let views = self.after().views;
        self.refresh_views(views);
        self.jump(join, &[]);
        self.switch_to(join, true);
    }
}
