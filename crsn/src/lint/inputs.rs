//! What an instruction reads, and what it takes each value for.

use crate::opcode::{Expects, Gives, ParamKind, Role};
use crate::operand::{Item, Operand, Place, Style};
use crate::program::Slot;
use crate::register::Register;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    /// Any value will do, and may be kept.
    Any,
    Integer,
    Float,
    Object,
    PrintedAsInteger,
    PrintedAsFloat,
    /// In hex or binary, which suits any value.
    PrintedAsBits,
}

#[derive(Clone, Copy)]
pub(super) struct Input {
    pub place: Place,
    pub usage: Usage,
    /// The operand that it is, unless it is only a part of one.
    pub position: Option<usize>,
}

impl Input {
    pub fn register(self) -> Option<Register> {
        if let Place::Register(register) = self.place { Some(register) } else { None }
    }

    /// Which argument it is, in a call by name.
    pub fn argument_in(self, slot: &Slot) -> Option<usize> {
        let is_call = matches!(slot.opcode.behaviour.role, Role::Call | Role::Try);
        self.position?.checked_sub(1).filter(|_| is_call)
    }
}

pub(super) fn each_input(slot: &Slot, mut visit: impl FnMut(Input)) {
    for (position, operand) in slot.operands.iter().enumerate() {
        let param = slot.form().param(position);
        let usage = match (param.kind, param.expects) {
            (ParamKind::Item, _) => Usage::PrintedAsInteger,
            (_, Expects::Integer | Expects::Unsigned) => Usage::Integer,
            (_, Expects::Float) => Usage::Float,
            (_, Expects::Anything) => Usage::Any,
        };
        match *operand {
            Operand::Value(..) if matches!(param.kind, ParamKind::Write | ParamKind::Sink) => {}
            Operand::Value(place, _) => visit(Input { place, usage, position: Some(position) }),
            _ => parts(operand, usage, &mut |place, usage| {
                visit(Input { place, usage, position: None });
            }),
        }
    }
}

fn parts(operand: &Operand, usage: Usage, visit: &mut dyn FnMut(Place, Usage)) {
    match operand {
        Operand::Value(place, _) => visit(*place, usage),
        Operand::Object(place, _) => visit(*place, Usage::Object),
        Operand::At(at) => {
            visit(at.buffer, Usage::Object);
            at.index.iter().for_each(|part| parts(part, Usage::Integer, visit));
        }
        Operand::List(values) => values.iter().for_each(|value| parts(value, Usage::Any, visit)),
        Operand::Item(item) => item_parts(item, visit),
        Operand::Discard | Operand::Label(_) | Operand::Text(_) => {}
    }
}

fn item_parts(item: &Item, visit: &mut dyn FnMut(Place, Usage)) {
    match item {
        Item::Number { style, value, digits } => {
            let usage = match style {
                Style::Int | Style::Uint => Usage::PrintedAsInteger,
                Style::Hex | Style::Bin => Usage::PrintedAsBits,
                Style::Float | Style::Sci => Usage::PrintedAsFloat,
            };
            parts(value, usage, visit);
            digits.iter().for_each(|digits| parts(digits, Usage::Integer, visit));
        }
        Item::PaddedFloat { value, decimals, width } => {
            parts(value, Usage::PrintedAsFloat, visit);
            parts(decimals, Usage::Integer, visit);
            parts(width, Usage::Integer, visit);
        }
        Item::Char(value) => parts(value, Usage::PrintedAsInteger, visit),
        Item::Str(place) | Item::List(place, _) => visit(*place, Usage::Object),
        Item::Aligned { width, items, .. } => {
            parts(width, Usage::Integer, visit);
            items.iter().for_each(|item| parts(item, Usage::PrintedAsInteger, visit));
        }
    }
}

/// The register that an operand is, if it is a plain one.
pub(super) fn register_at(slot: &Slot, position: usize) -> Option<Register> {
    match slot.operands.get(position)? {
        &Operand::Value(Place::Register(register), _) => Some(register),
        _ => None,
    }
}

pub(super) fn reads(slot: &Slot, register: Register) -> bool {
    let mut is_read = false;
    each_input(slot, |input| is_read |= input.register() == Some(register));
    is_read
}

/// Whether an instruction calculates a register from itself, and keeps its sort.
pub(super) fn is_update(slot: &Slot, register: Register) -> bool {
    if register_at(slot, 0) != Some(register) {
        return false;
    }
    let mut is_update = false;
    each_input(slot, |input| {
        let sorts = (input.usage, slot.form().param(0).gives);
        is_update |= input.register() == Some(register)
            && matches!(sorts, (Usage::Integer, Gives::Integer) | (Usage::Float, Gives::Float));
    });
    is_update
}
