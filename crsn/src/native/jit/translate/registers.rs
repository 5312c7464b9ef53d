//! A frame's registers, as Cranelift variables.

use std::mem::offset_of;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, InstructionData, MemFlagsData, Opcode, Type, Value};
use cranelift_frontend::Variable;

use super::Translator;
use crate::ir::{Reg, RegSet, Val};
use crate::native::jit::runtime::Link;

/// The forms in which native code holds a register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Int,
    /// The same bits, so that a float need not leave the float registers. Cranelift drops the twin that nothing reads.
    Float,
    /// Its view: where its array's items are, and how many. Anything but a live array has none.
    Items,
    Len,
    /// With `Items`, and `Len` for its width, the view of the canvas.
    Height,
    Credit,
}

/// See [`Translator::pin_now_and_then`].
#[derive(Default)]
pub(super) struct Unpinned {
    /// Those that were computed since the last pinning.
    pub registers: RegSet,
    effects: u32,
}

impl Translator<'_> {
    fn variable(&mut self, frame: usize, reg: Reg, form: Form) -> Variable {
        let Self { b, frames, .. } = self;
        let declare = || b.declare_var(if form == Form::Float { F64 } else { I64 });
        *frames[frame].variables.entry((reg.number(), form)).or_insert_with(declare)
    }

    pub(super) fn read_in(&mut self, frame: usize, reg: Reg, form: Form) -> Value {
        if form == Form::Float && !self.frames[frame].facts.floats.contains(reg) {
            let bits = self.read_in(frame, reg, Form::Int);
            return self.convert(bits, F64);
        }
        let variable = self.variable(frame, reg, form);
        self.b.use_var(variable)
    }

    pub(super) fn read(&mut self, reg: Reg, form: Form) -> Value {
        self.read_in(self.frames.len() - 1, reg, form)
    }

    pub(super) fn write_in(&mut self, frame: usize, reg: Reg, form: Form, value: Value) {
        let (variable, value) = (
            self.variable(frame, reg, form),
            self.convert(value, if form == Form::Float { F64 } else { I64 }),
        );
        self.b.def_var(variable, value);
    }

    /// The value may be an integer or a float.
    pub(super) fn set_in(&mut self, frame: usize, reg: Reg, value: Value) {
        self.write_in(frame, reg, Form::Int, value);
        if self.frames[frame].facts.floats.contains(reg) {
            self.write_in(frame, reg, Form::Float, value);
        }
        let fresh = &mut self.frames[frame].fresh_floats;
        *fresh = if self.b.func.dfg.value_type(value) == F64 {
            *fresh | RegSet::of(reg)
        } else {
            *fresh - RegSet::of(reg)
        };
    }

    pub(super) fn set(&mut self, reg: Reg, value: Value) {
        self.set_in(self.frames.len() - 1, reg, value);
    }

    /// Call it before each operation with an effect. Cranelift puts arithmetic off until an effect
    /// needs it, so a long sum would keep all its terms alive and be worked out again in every exit,
    /// which takes minutes to compile. A store that nothing reads ends the wait.
    pub(super) fn pin_now_and_then(&mut self) {
        const MOST_EFFECTS: u32 = 20;
        let unpinned = &mut self.frame().unpinned;
        unpinned.effects += 1;
        if unpinned.effects > MOST_EFFECTS {
            let (registers, now) = (std::mem::take(unpinned).registers, self.before());
            for (index, reg) in (registers & now.live).iter().enumerate() {
                let value =
                    self.read(reg, if now.floats.contains(reg) { Form::Float } else { Form::Int });
                let link = self.link();
                self.store(link, offset_of!(Link, spilled) + index * size_of::<u64>(), value);
            }
        }
    }

    pub(super) fn convert(&mut self, value: Value, to: Type) -> Value {
        let dfg = &self.b.func.dfg;
        if dfg.value_type(value) == to {
            return value;
        }
        match dfg.value_def(value).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. }) => arg,
            Some(InstructionData::UnaryImm { opcode: Opcode::Iconst, imm }) => {
                self.b.ins().f64const(f64::from_bits(imm.bits().cast_unsigned()))
            }
            _ => self.b.ins().bitcast(to, MemFlagsData::new(), value),
        }
    }

    pub(super) fn constant(&mut self, value: u64) -> Value {
        self.b.ins().iconst(I64, value.cast_signed())
    }

    pub(super) fn int(&mut self, value: Val) -> Value {
        match value {
            Val::Reg(reg) => self.read(reg, Form::Int),
            Val::Imm(constant) => self.constant(constant),
        }
    }

    pub(super) fn float(&mut self, value: Val) -> Value {
        match value {
            Val::Reg(reg) => self.read(reg, Form::Float),
            Val::Imm(bits) => self.b.ins().f64const(f64::from_bits(bits)),
        }
    }

    /// A value that is only going to be stored, in the form that is more likely at hand.
    pub(super) fn either(&mut self, value: Val) -> Value {
        let floats = self.after().floats | self.frame().fresh_floats;
        if value.reg().is_some_and(|reg| floats.contains(reg)) {
            self.float(value)
        } else {
            self.int(value)
        }
    }
}
