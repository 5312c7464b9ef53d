//! Word arrays, inline: indexing them, and taking and putting at their ends.
//!
//! Finding an array and reading its address and length are loads in an epoch, so the passes share
//! them and move them out of loops with no knowledge of arrays.

use std::mem::offset_of;

use super::builder::Builder;
use super::flow::Misses;
use super::state::Variable;
use crate::flags::Flags;
use crate::ir::{Access, Binary, Compare, Effect, End, Reg, Val};
use crate::runtime::{CONSTANT_KEY, Context, WordArray};
use crate::ssa::fold::Nodes;
use crate::ssa::graph::{Address, Condition, Value};

const WORD: u64 = size_of::<u64>() as u64;
const FIRST: usize = offset_of!(WordArray, first);
const LEN: usize = offset_of!(WordArray, len);

impl Builder<'_> {
    /// The table entry that a handle leads to, and whether it is that handle's live array. A
    /// constant counts only if nothing is to be changed.
    fn entry(&mut self, handle: Value, changes: bool) -> (Value, Condition) {
        let table = self.context_field::<usize>(offset_of!(Context, objects.address));
        let mask = self.context_field::<u64>(offset_of!(Context, objects.mask));
        let [table, mask] = [table, mask].map(|field| self.load_in(Variable::TABLE, field));
        let offset = self.binary(Binary::And, handle, mask);
        let entry = self.binary(Binary::Add, table, offset);
        let key =
            self.load_in(Variable::TABLE, Address::field::<u64>(entry, offset_of!(WordArray, key)));
        if changes || !self.module.has_constants {
            return (entry, Condition::new(key, Compare::Eq, handle));
        }
        let difference = self.binary(Binary::Xor, key, handle);
        let difference = self.binary_with(Binary::And, difference, !CONSTANT_KEY);
        (entry, self.compare_with(difference, Compare::Eq, 0))
    }

    /// The entry of a handle that must be an array's.
    pub fn array(&mut self, handle: Value) -> Value {
        let (entry, is_array) = self.entry(handle, false);
        self.guard(is_array);
        entry
    }

    fn shape(&mut self, entry: Value, field: usize) -> Value {
        self.load_in(Variable::SHAPES, Address::field::<usize>(entry, field))
    }

    pub fn len(&mut self, entry: Value) -> Value {
        self.shape(entry, LEN)
    }

    /// Goes on where the index is in range.
    fn item(&mut self, handle: Reg, index: Val, changes: bool) -> (Address, Misses) {
        let (entry, is_array) = self.entry(self.get(handle), changes);
        self.guard(is_array);
        let index = self.value(index);
        let is_within = Condition::new(index, Compare::ULt, self.len(entry));
        let may_miss = self.seen().misses() && !self.module.inst(self.pc()).checks_bounds();
        let mut misses = Misses::new(may_miss, false);
        self.expect(is_within, &mut misses);
        (Address::element(self.shape(entry, FIRST), index, WORD as u8), misses)
    }

    pub fn load_item(&mut self, dst: Reg, handle: Reg, index: Val) {
        let (address, misses) = self.item(handle, index, false);
        let item = self.load(address);
        self.define(dst, item);
        self.otherwise(misses, |builder| builder.set_constant(dst, 0));
    }

    pub fn store_item(&mut self, handle: Reg, index: Val, value: Val) {
        let (address, misses) = self.item(handle, index, true);
        let value = self.value(value);
        self.store(address, value);
        self.go_on();
        self.otherwise(misses, |_| {});
    }

    /// Whether an array's mode names its back.
    fn is_back(&mut self, entry: Value, field: usize) -> Condition {
        let end = self.load_in(Variable::TABLE, Address::field::<End>(entry, field));
        self.compare_with(end, Compare::Ne, End::Front as u64)
    }

    /// Builds an operation for the back if the condition holds, and else for the front.
    fn at_either_end(&mut self, is_back: Condition, mut build: impl FnMut(&mut Self, End)) {
        let front = self.fork(is_back, false);
        build(self, End::Back);
        self.resume(front);
        build(self, End::Front);
    }

    fn set_shape(&mut self, entry: Value, field: usize, value: Value) {
        self.store(Address::field::<usize>(entry, field), value);
        self.new_epoch(Variable::SHAPES);
    }

    pub fn take(&mut self, dst: Reg, status: Reg, handle: Val, access: Access) {
        if let (Val::Imm(device), Access::Mode) = (handle, access) {
            return self.read_device(dst, status, device);
        }
        let handle = self.value(handle);
        let (entry, is_array) = self.entry(handle, access != Access::Peek);
        let mut others = Misses::new(self.seen().uses_other_objects(), false);
        self.expect(is_array, &mut others);
        let len = self.len(entry);
        let has_items = self.compare_with(len, Compare::Ne, 0);
        let mut empty = Misses::new(self.seen().misses(), false);
        self.expect(has_items, &mut empty);

        let first = self.shape(entry, FIRST);
        let shorter = self.binary_with(Binary::Sub, len, 1);
        let pop = |builder: &mut Self, end| {
            let index = if end == End::Front { builder.constant(0) } else { shorter };
            let item = builder.load(Address::element(first, index, WORD as u8));
            if access != Access::Peek {
                builder.set_shape(entry, LEN, shorter);
                if end == End::Front {
                    let second = builder.binary_with(Binary::Add, first, WORD);
                    builder.set_shape(entry, FIRST, second);
                }
            }
            builder.set_constant(status, 0);
            builder.define(dst, item);
        };
        if let Access::End(end) = access {
            pop(self, end);
        } else {
            let is_back = self.is_back(entry, offset_of!(WordArray, reads_from));
            self.at_either_end(is_back, pop);
        }

        self.otherwise(empty, |builder| {
            builder.set_constant(status, Flags::EMPTY_READ.word());
            builder.set_constant(dst, 0);
        });
        self.otherwise(others, |builder| {
            builder.call_take(dst, status, handle, access);
            builder.forget(Effect::Anything);
        });
    }

    pub fn put(&mut self, status: Reg, handle: Val, value: Reg, access: Access) {
        let value = self.get(value);
        if let (Val::Imm(device), Access::Mode) = (handle, access) {
            return self.write_device(status, device, value);
        }
        let handle = self.value(handle);
        let (entry, is_array) = self.entry(handle, true);
        let mut others = Misses::new(self.seen().uses_other_objects(), false);
        self.expect(is_array, &mut others);

        let mut full = Misses::new(self.seen().misses(), true);
        let mut push = |builder: &mut Self, end| {
            let [first, len] = [FIRST, LEN].map(|field| builder.shape(entry, field));
            let address = if end == End::Front {
                let start = builder.shape(entry, offset_of!(WordArray, start));
                builder.expect(Condition::new(start, Compare::ULt, first), &mut full);
                let before = builder.binary_with(Binary::Sub, first, WORD);
                builder.set_shape(entry, FIRST, before);
                before
            } else {
                let bytes = builder.binary_with(Binary::Mul, len, WORD);
                let after = builder.binary(Binary::Add, first, bytes);
                let end = builder.shape(entry, offset_of!(WordArray, end));
                builder.expect(Condition::new(after, Compare::ULt, end), &mut full);
                after
            };
            builder.store(Address::word(address, 0), value);
            let longer = builder.binary_with(Binary::Add, len, 1);
            builder.set_shape(entry, LEN, longer);
            builder.set_constant(status, 0);
            builder.go_on();
        };
        if let Access::End(end) = access {
            push(self, end);
        } else {
            let is_back = self.is_back(entry, offset_of!(WordArray, writes_to));
            if self.seen().misses() {
                self.at_either_end(is_back, push);
            } else {
                self.guard(is_back);
                push(self, End::Back);
            }
        }

        self.otherwise(full, |builder| {
            builder.call_put(status, handle, value, access);
            builder.new_epoch(Variable::SHAPES);
        });
        self.otherwise(others, |builder| {
            builder.call_put(status, handle, value, access);
            builder.forget(Effect::Anything);
        });
    }
}
