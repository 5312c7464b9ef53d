//! How an instruction says what it means.
//!
//! A row's function runs once for each place where its instruction stands, before the program does.
//! What it builds is what every engine runs, so no engine has a second copy of the meaning.

use std::sync::Arc;

use super::emitter::{Emitter, Label};
use super::form::Form;
use super::formula::Formula;
use super::param::ParamKind;
use super::targets::{Blocks, Clearing, Links, Target};
use super::value::{Test, Tests, Value};
use crate::flags::Flags;
use crate::ir::{Access, Binary, Bounds, Compare, End, Inst, Reg, Unary, Val};
use crate::operand::{At, Operand, Place};
use crate::runtime::Origin;

/// What becomes of the failures of an instruction.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum OnFailure {
    /// They only set flags.
    #[default]
    GoOn,
    /// Nothing can read their flags.
    Fault,
    /// They wait in [`Reg::FAILURE`] for a test of their flags.
    Remember,
}

/// Builds one instruction out of primitive operations, which every engine can run, or out of a
/// [call](Builder::call) to Rust.
///
/// Read the operands from left to right, describe the flags, then write the destinations. Describe
/// all the flags: what nothing reads is never computed. Operands are found by their position in
/// the long form, from 0.
///
/// # Panics
/// The methods panic if the form has no operand of the right kind at a position.
pub struct Builder<'a> {
    pub(crate) emitter: &'a mut Emitter,
    pub(crate) links: &'a Links,
    pub(crate) blocks: &'a Blocks,
    pub(crate) operands: &'a Arc<[Operand]>,
    pub(crate) form: Form,
    pub(crate) form_index: u8,
    pub(crate) width: u8,

    /// The flags that something may read.
    pub(crate) wanted: Flags,
    pub(crate) formula: Formula,
    /// What must hold for writes and flags from here on.
    pub(crate) required: Tests,
    /// Each holds if a read has failed.
    pub(crate) failures: Tests,
    pub(crate) on_failure: OnFailure,
    /// See [`Opcode::may_miss`](super::Opcode::may_miss).
    pub(crate) may_miss: bool,
    /// The `(at …)`s whose buffer and index are worked out already.
    pub(crate) located: Vec<(Arc<At>, [Val; 2])>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(
        emitter: &'a mut Emitter,
        (links, blocks): (&'a Links, &'a Blocks),
        operands: &'a Arc<[Operand]>,
        form: Form,
        width: u8,
    ) -> Self {
        Self {
            emitter,
            links,
            blocks,
            operands,
            form,
            form_index: 0,
            width,
            wanted: Flags::empty(),
            formula: Formula::default(),
            required: Tests::new(),
            failures: Tests::new(),
            on_failure: OnFailure::GoOn,
            may_miss: false,
            located: Vec::new(),
        }
    }

    /// Where a jump to a label goes.
    pub(crate) fn landing(&self, target: &Target) -> Label {
        self.landing_past(target.slot, |clearing| clearing.uses_before < target.uses_before)
    }

    /// Where a skip from the slot being lowered goes.
    pub(crate) fn skip_landing(&self, slot: u32) -> Label {
        self.landing_past(slot, |clearing| clearing.slots.contains(&self.emitter.origin))
    }

    /// The labels of the slots are followed by one for the end of each clearing.
    fn landing_past(&self, slot: u32, is_passed: impl Fn(&Clearing) -> bool) -> Label {
        let passed =
            self.links.clearings_at(slot).rfind(|&at| is_passed(&self.links.clearings[at]));
        Label(passed.map_or(slot, |position| (self.blocks.segment_of.len() + position) as u32))
    }

    pub(crate) fn counts_cycles(&self) -> bool {
        self.emitter.module.mode.is_counted()
    }
}

/// Operands.
impl Builder<'_> {
    /// Which of the opcode's forms was written, from 0.
    pub fn form(&self) -> usize {
        self.form_index.into()
    }

    /// The text of an operand that is a string literal.
    pub fn literal(&self, position: usize) -> Option<&str> {
        if let Operand::Text(text) = &self.operands[position] { Some(text) } else { None }
    }

    /// How many operands there are, destinations included.
    pub fn count(&self) -> usize {
        self.operands.len()
    }

    /// The `XX` of a mnemonic such as `ld8`.
    pub fn width(&self) -> u32 {
        self.width.into()
    }

    /// An operand's bit offset, 0 if it has none.
    pub fn offset(&self, position: usize) -> u32 {
        match self.operands[position] {
            Operand::Value(_, offset) | Operand::Object(_, offset) => offset.into(),
            _ => 0,
        }
    }

    /// Reads an operand. A failed read of an object gives 0, and adds its flags by itself.
    pub fn read(&mut self, position: usize) -> Value {
        self.locate_destinations(position + 1);
        let operands = self.operands;
        self.read_operand(&operands[position])
    }

    pub(crate) fn read_operand(&mut self, operand: &Operand) -> Value {
        match *operand {
            Operand::At(ref at) => Value(self.read_item(at)),
            Operand::Value(Place::Register(register), _) => Value(self.emitter.read(register)),
            Operand::Value(place, _) => Value(self.peek(place)),
            Operand::Object(place, _) => {
                let handle = self.peek(place);
                self.take(handle, Access::Mode)
            }
            _ => panic!("the operand cannot be read"),
        }
    }

    /// Reads the first `N` operands that can be read, from left to right; an `@Obj` gives its
    /// handle.
    pub fn inputs<const N: usize>(&mut self) -> [Value; N] {
        let form = self.form;
        let mut positions =
            (0..self.count()).filter(|&position| form.param(position).kind != ParamKind::Write);
        std::array::from_fn(|_| match positions.next().expect("the form has that many inputs") {
            position if form.param(position).kind == ParamKind::Object => self.handle(position),
            position => self.read(position),
        })
    }

    /// The handle of an `@` operand.
    pub fn handle(&mut self, position: usize) -> Value {
        match self.operands[position] {
            Operand::Object(Place::Register(register), _) => Value(self.emitter.read(register)),
            Operand::Object(place, _) => Value(self.peek(place)),
            _ => panic!("operand {position} is not an object"),
        }
    }

    /// Writes a destination. An object gets nothing after a failed read, and adds the flags of a
    /// failed write.
    pub fn write(&mut self, position: usize, value: impl Into<Value>) {
        let Value(value) = value.into();
        self.locate_destinations(self.count());
        let operands = self.operands;
        match operands[position] {
            Operand::Discard => {}
            Operand::At(ref at) => self.write_item(at, value),
            Operand::Value(Place::Register(register), _) => {
                self.emitter.when(&self.required, |emitter| emitter.write(register, value));
            }
            Operand::Object(place, _) => {
                let handle = self.peek(place);
                let guards: Tests = self
                    .required
                    .iter()
                    .copied()
                    .chain(self.failures.iter().map(|&test| !test))
                    .collect();
                self.put(&guards, handle, value, Access::Mode);
            }
            _ => panic!("operand {position} cannot be written"),
        }
    }

    /// A place's value, good until the next write.
    pub(crate) fn peek(&mut self, place: Place) -> Val {
        match place {
            Place::Register(register) => self.emitter.peek(register),
            Place::Constant(value) => Val::Imm(value),
            Place::Routine(mention) => Val::Imm(self.links.routine(mention).value()),
        }
    }

    pub(crate) fn take(&mut self, handle: Val, access: Access) -> Value {
        if access == Access::Mode {
            self.emitter.expect_globals_to_change();
        }
        let handle = self.emitter.resolve(handle);
        let dst = self.emitter.temp();
        let status = self.emitter.temp();
        self.emitter.push(Inst::Take { dst, status, handle, access });
        self.add_transfer_flags(status, Origin::Read);
        self.failures.push(Test::new(Value(Val::Reg(status)), Compare::Ne, 0));
        Value(Val::Reg(dst))
    }

    fn put(&mut self, guards: &[Test], handle: Val, value: Val, access: Access) {
        let status = self.emitter.variable(Val::Imm(0));
        self.emitter.when(guards, |emitter| {
            let handle = emitter.resolve(handle);
            let value = emitter.in_register(value);
            emitter.push(Inst::Put { status, handle, value, access });
        });
        self.add_transfer_flags(status, Origin::Write);
    }
}

/// Arithmetic. Constants fold, which is also how `(=OP …)` is computed.
impl Builder<'_> {
    /// A primitive operation on one value.
    pub fn unary(&mut self, op: Unary, a: impl Into<Value>) -> Value {
        Value(self.emitter.unary(op, a.into().0))
    }

    /// A primitive operation on two values.
    pub fn binary(&mut self, op: Binary, a: impl Into<Value>, b: impl Into<Value>) -> Value {
        Value(self.emitter.binary(op, a.into().0, b.into().0))
    }

    /// A Rust function whose result depends on its arguments alone. It may be called at assembly,
    /// or not at all.
    pub fn pure(
        &mut self,
        function: fn(u64, u64) -> u64,
        a: impl Into<Value>,
        b: impl Into<Value>,
    ) -> Value {
        Value(self.emitter.pure(function, a.into().0, b.into().0))
    }

    /// `then` if the test holds, else `otherwise`.
    pub fn select(
        &mut self,
        test: Test,
        then: impl Into<Value>,
        otherwise: impl Into<Value>,
    ) -> Value {
        let then = then.into();
        let otherwise = otherwise.into();
        if let Some(holds) = test.known() {
            return if holds { then } else { otherwise };
        }
        let result = self.emitter.variable(otherwise.0);
        self.emitter.when(&[test], |emitter| emitter.assign(result, then.0));
        Value(Val::Reg(result))
    }

    /// The [width](Builder::width) bits of `value` at an operand's [offset](Builder::offset), moved
    /// to the low end.
    pub fn slice(&mut self, value: Value, position: usize) -> Value {
        let shifted = self.binary(Binary::Shr, value, u64::from(self.offset(position)));
        self.binary(Binary::And, shifted, self.width_mask())
    }

    pub(crate) fn width_mask(&self) -> u64 {
        !u64::MAX.unbounded_shl(self.width())
    }
}

/// Flags.
impl Builder<'_> {
    /// Sets `flags` if all the tests hold.
    pub fn flag(&mut self, flags: Flags, tests: &[Test]) {
        self.watch_flags(flags, tests);
        self.describe_flags(flags, tests);
    }

    fn describe_flags(&mut self, flags: Flags, tests: &[Test]) {
        if self.wanted.intersects(flags) {
            self.formula.add(Val::Imm(flags.word()), self.required.iter().chain(tests).copied());
        }
    }

    /// Sets the flags of [`Flags::of_int`].
    pub fn int_flags(&mut self, value: Value) {
        for (flag, compare) in
            [(Flags::Z, Compare::Eq), (Flags::POS, Compare::SGt), (Flags::NEG, Compare::SLt)]
        {
            self.flag(flag, &[Test::new(value, compare, 0)]);
        }
    }

    /// Sets the flags of [`Flags::of_float`].
    pub fn float_flags(&mut self, value: Value) {
        for (flag, compare, other) in [
            (Flags::Z, Compare::FEq, 0.0),
            (Flags::POS, Compare::FGt, 0.0),
            (Flags::NEG, Compare::FLt, 0.0),
            (Flags::INVAL, Compare::Unordered, 0.0),
            (Flags::OV, Compare::FEq, f64::INFINITY),
            (Flags::OV, Compare::FEq, f64::NEG_INFINITY),
        ] {
            self.flag(flag, &[Test::new(value, compare, other)]);
        }
    }

    /// The usual end of an integer instruction: [`Builder::int_flags`], and a write to the first
    /// operand.
    pub fn int_result(&mut self, value: Value) {
        self.int_flags(value);
        self.write(0, value);
    }

    /// The usual end of a float instruction: [`Builder::float_flags`], and a write to the first
    /// operand.
    pub fn float_result(&mut self, value: Value) {
        self.float_flags(value);
        self.write(0, value);
    }

    /// The writes, calls and flags built after this happen only if the test holds.
    pub fn require(&mut self, test: Test) {
        self.required.push(test);
    }

    /// [Requires](Builder::require) that no read so far has failed.
    pub fn require_reads(&mut self) {
        self.required.extend(self.failures.drain(..).map(|failed| !failed));
    }

    /// Builds a part that happens only if no read so far has failed.
    pub fn unless_failed(&mut self, build: impl FnOnce(&mut Self)) {
        let outer = self.required.len();
        self.required.extend(self.failures.iter().map(|&failed| !failed));
        build(self);
        self.required.truncate(outer);
    }

    /// Counts as a failed read with these flags if the test holds.
    pub fn fail_read(&mut self, flags: Flags, test: Test) {
        self.watch_read(flags, test);
        self.describe_flags(flags, &[test]);
        self.failures.push(test);
    }

    /// Sets the flags that a read or a write of an object has given.
    pub(crate) fn add_transfer_flags(&mut self, status: Reg, origin: Origin) {
        self.watch_transfer(Value(Val::Reg(status)), origin);
        self.describe_word(Val::Reg(status));
    }

    /// Sets the flags that are in a word, such as a call's status.
    pub(crate) fn add_flags(&mut self, word: Val) {
        self.watch_reply(Value(word));
        self.describe_word(word);
    }

    fn describe_word(&mut self, word: Val) {
        if !self.wanted.is_empty() {
            self.formula.add(word, std::iter::empty());
        }
    }
}

/// Word arrays, inline on every engine.
impl Builder<'_> {
    /// Faults unless the handle is a live array's. The methods below do so too, except for
    /// `array_len`.
    pub fn array_check(&mut self, handle: Value) {
        let handle = self.emitter.in_register(handle.0);
        self.emitter.push(Inst::Check { handle });
    }

    /// An array's length, or 0 for anything else.
    pub fn array_len(&mut self, handle: Value) -> Value {
        Value(self.emitter.len(handle.0))
    }

    /// An item, or 0 if the index is out of range.
    pub fn array_get(&mut self, handle: Value, index: Value) -> Value {
        Value(self.emitter.load(handle.0, index.0, Bounds::Lenient))
    }

    /// Sets an item, unless the index is out of range.
    pub fn array_set(&mut self, handle: Value, index: Value, value: Value) {
        self.check_even_if_skipped(handle);
        self.emitter.when(&self.required, |emitter| {
            emitter.store(handle.0, index.0, value.0, Bounds::Lenient);
        });
    }

    /// Adds an item at one end.
    pub fn array_push(&mut self, handle: Value, end: End, value: Value) {
        self.check_even_if_skipped(handle);
        self.put(&self.required.clone(), handle.0, value.0, Access::End(end));
    }

    /// Takes the item at one end. On an empty array this is a failed read.
    pub fn array_pop(&mut self, handle: Value, end: End) -> Value {
        self.take(handle.0, Access::End(end))
    }

    /// The item that a read of `@handle` would take. On an empty array this is a failed read.
    pub fn array_peek(&mut self, handle: Value) -> Value {
        self.take(handle.0, Access::Peek)
    }

    fn check_even_if_skipped(&mut self, handle: Value) {
        if !self.required.is_empty() {
            self.array_check(handle);
        }
    }
}
