//! Reads and writes of objects, and pixels: inline in the usual cases, and by a call to Rust in the others.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Form, TRUSTED, Translator};
use crate::flags::Flags;
use crate::ir::{Reg, Site, SiteKind, Val};
use crate::machine::Context;
use crate::native::jit::facts::CANVAS;
use crate::native::jit::runtime::{self, Link};
use crate::object::{Access, Canvas, End, Handle, Window, WordArray};

const WORD: i64 = size_of::<u64>() as i64;

/// Where an inline case goes when it is done, and when it does not apply.
#[derive(Clone, Copy)]
struct Ways {
    done: Block,
    slow: Block,
}

impl Translator<'_> {
    fn ways(&mut self) -> Ways {
        Ways { done: self.b.create_block(), slow: self.cold_block() }
    }

    fn require_below(&mut self, value: Value, bound: Value, ways: Ways) {
        let is_below = self.b.ins().icmp(IntCC::UnsignedLessThan, value, bound);
        self.require(is_below, ways.slow);
    }

    fn succeed(&mut self, status: Reg, ways: Ways) {
        let none = self.constant(0);
        self.set(status, none);
        self.jump(ways.done, &[]);
    }

    /// Builds the slow way, and goes on where the two meet.
    fn otherwise(&mut self, ways: Ways, slow: impl FnOnce(&mut Self)) {
        self.jump(ways.slow, &[]);
        self.switch_to(ways.slow, true);
        slow(self);
        self.jump(ways.done, &[]);
        self.switch_to(ways.done, true);
    }

    /// Builds `inline`, which gets an array's entry, for each end that the access may use.
    fn at_end(
        &mut self,
        handle: Value,
        access: Access,
        mode: usize,
        ways: Ways,
        inline: impl Fn(&mut Self, Value, End),
    ) {
        let (entry, is_array) = self.entry(handle);
        self.require(is_array, ways.slow);
        let Access::End(end) = access else {
            let (end, at_front) =
                (self.b.ins().uload8(I64, TRUSTED, entry, mode as i32), self.b.create_block());
            let is_back = self.compare_with(IntCC::Equal, end, End::Back as u64);
            self.require(is_back, at_front);
            inline(self, entry, End::Back);
            self.switch_to(at_front, true);
            return inline(self, entry, End::Front);
        };
        inline(self, entry, end);
    }

    /// The address of the next byte in a stream's window, and the position after it.
    fn next_in_window(&mut self, window: usize, ways: Ways) -> (Value, Value) {
        let context = self.context();
        let [address, next, end] =
            [offset_of!(Window, address), offset_of!(Window, next), offset_of!(Window, end)]
                .map(|field| self.load(context, window + field));
        self.require_below(next, end, ways);
        (self.b.ins().iadd(address, next), self.b.ins().iadd_imm_s(next, 1))
    }

    fn access_address(&mut self, access: Access) -> Value {
        self.address(match access {
            Access::Mode => &Access::Mode,
            Access::End(End::Front) => &Access::End(End::Front),
            Access::End(End::Back) => &Access::End(End::Back),
        })
    }

    pub(super) fn take(&mut self, dst: Reg, status: Reg, handle: Val, access: Access) {
        let (ways, handle_value) = (self.ways(), self.int(handle));
        if let Val::Imm(device) = handle {
            if let Some(highest) = self
                .console
                .highest_input_byte(Handle::new(device))
                .filter(|_| access == Access::Mode)
            {
                let window = offset_of!(Context, console.input.window);
                let (address, after) = self.next_in_window(window, ways);
                let (byte, bound, context) = (
                    self.b.ins().uload8(I64, TRUSTED, address, 0),
                    self.constant(highest + 1),
                    self.context(),
                );
                self.require_below(byte, bound, ways);
                self.store(context, window + offset_of!(Window, next), after);
                self.set(dst, byte);
                self.succeed(status, ways);
            }
        } else {
            self.at_end(
                handle_value,
                access,
                offset_of!(WordArray, reads_from),
                ways,
                |t, entry, end| {
                    let (first, len) = (
                        t.load(entry, offset_of!(WordArray, first)),
                        t.load(entry, offset_of!(WordArray, len)),
                    );
                    t.require(len, ways.slow);
                    let shorter = t.b.ins().iadd_imm_s(len, -1);
                    let address =
                        if end == End::Front { first } else { t.word_address(first, shorter) };
                    let item = t.load(address, 0);
                    t.store(entry, offset_of!(WordArray, len), shorter);
                    if end == End::Front {
                        let second = t.b.ins().iadd_imm_s(first, WORD);
                        t.store(entry, offset_of!(WordArray, first), second);
                    }
                    t.set(dst, item);
                    t.succeed(status, ways);
                },
            );
        }
        self.otherwise(ways, |t| {
            let access = t.access_address(access);
            let (flags, link) =
                (t.call_or_stop(runtime::take as *const (), &[handle_value, access]), t.link());
            let item = t.load(link, offset_of!(Link, words));
            t.set(status, flags);
            t.set(dst, item);
        });
    }

    pub(super) fn put(&mut self, status: Reg, handle: Val, value: Reg, access: Access) {
        let (ways, handle_value, value) =
            (self.ways(), self.int(handle), self.int(Val::Reg(value)));
        if let Val::Imm(device) = handle {
            if let Some(highest) = self
                .console
                .highest_output_byte(Handle::new(device))
                .filter(|_| access == Access::Mode)
            {
                let (window, bound, context) = (
                    offset_of!(Context, console.output.window),
                    self.constant(highest + 1),
                    self.context(),
                );
                self.require_below(value, bound, ways);
                let (address, after) = self.next_in_window(window, ways);
                self.b.ins().istore8(TRUSTED, value, address, 0);
                self.store(context, window + offset_of!(Window, next), after);
                self.succeed(status, ways);
            }
        } else {
            self.at_end(
                handle_value,
                access,
                offset_of!(WordArray, writes_to),
                ways,
                |t, entry, end| {
                    let (first, len) = (
                        t.load(entry, offset_of!(WordArray, first)),
                        t.load(entry, offset_of!(WordArray, len)),
                    );
                    let address = if end == End::Front {
                        let start = t.load(entry, offset_of!(WordArray, start));
                        t.require_below(start, first, ways);
                        let before = t.b.ins().iadd_imm_s(first, -WORD);
                        t.store(entry, offset_of!(WordArray, first), before);
                        before
                    } else {
                        let (after, end) =
                            (t.word_address(first, len), t.load(entry, offset_of!(WordArray, end)));
                        t.require_below(after, end, ways);
                        after
                    };
                    let longer = t.b.ins().iadd_imm_s(len, 1);
                    t.store(address, 0, value);
                    t.store(entry, offset_of!(WordArray, len), longer);
                    t.succeed(status, ways);
                },
            );
        }
        self.otherwise(ways, |t| {
            let access = t.access_address(access);
            let flags = t.call_or_stop(runtime::put as *const (), &[handle_value, access, value]);
            t.set(status, flags);
        });
    }

    pub(super) fn refresh_canvas(&mut self) {
        let (context, frame) = (self.context(), self.frames.len() - 1);
        for (form, offset) in [
            (Form::Items, offset_of!(Context, canvas.address)),
            (Form::Len, offset_of!(Context, canvas.width)),
            (Form::Height, offset_of!(Context, canvas.height)),
            (Form::Credit, offset_of!(Context, canvas.credit)),
        ] {
            let value = self.load(context, offset);
            self.write_in(frame, CANVAS, form, value);
        }
    }

    /// Sets or gets one.
    pub(super) fn pixel(&mut self, site: &Site) {
        let (ways, [x, y]) = (self.ways(), [0, 1].map(|index| self.int(site.words[index])));
        let [pixels, width, height, credit] = [Form::Items, Form::Len, Form::Height, Form::Credit]
            .map(|form| self.read(CANVAS, form));
        self.require_below(x, width, ways);
        self.require_below(y, height, ways);
        self.require(credit, ways.slow);
        let row = self.b.ins().imul(y, width);
        let index = self.b.ins().iadd(row, x);
        let offset = self.b.ins().ishl_imm_u(index, 2);
        let address = self.b.ins().iadd(pixels, offset);

        if site.kind == SiteKind::Plot {
            let (less, context, colour) =
                (self.b.ins().iadd_imm_s(credit, -1), self.context(), self.int(site.words[2]));
            self.store(context, offset_of!(Context, canvas.credit), less);
            self.write_in(self.frames.len() - 1, CANVAS, Form::Credit, less);
            let colour = self.b.ins().band_imm_u(colour, Canvas::COLOUR_MASK as i64);
            self.b.ins().istore32(TRUSTED, colour, address, 0);
            self.succeed(site.status, ways);
        } else {
            let colour = self.b.ins().uload32(TRUSTED, address, 0);
            let [positive, zero] = [Flags::POS, Flags::Z].map(|flag| self.constant(flag.word()));
            let flags = self.b.ins().select(colour, positive, zero);
            self.set(site.outputs[0], colour);
            self.set(site.status, flags);
            self.jump(ways.done, &[]);
        }
        self.otherwise(ways, |t| {
            t.call_site(site);
            let views = t.after().views;
            t.refresh_views(views);
        });
    }
}
