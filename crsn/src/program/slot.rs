//! One entry of the flat instruction list.

use std::sync::Arc;

use crate::flags::Condition;
use crate::opcode::{Form, Opcode};
use crate::operand::{Operand, Place};
use crate::register::Register;
use crate::source::Span;

pub(crate) struct Slot {
    pub opcode: &'static Opcode,
    pub form: u8,
    /// Written in the form's short way; the operands are the long form's all the same.
    pub short: bool,
    pub width: u8,
    pub condition: Condition,
    pub operands: Arc<[Operand]>,
    pub span: Span,
    pub expansion: Option<ExpansionId>,
}

impl Slot {
    pub fn form(&self) -> Form {
        self.opcode.forms[usize::from(self.form)]
    }

    /// The registers that are its destinations.
    pub fn written(&self) -> impl Iterator<Item = Register> {
        self.operands.iter().enumerate().filter_map(|(position, operand)| match *operand {
            Operand::Value(Place::Register(register), _) => {
                self.form().param(position).is_destination().then_some(register)
            }
            _ => None,
        })
    }

    pub fn is_conditional(&self) -> bool {
        self.condition != Condition::ALWAYS
    }
}

/// One use of a macro: an index of the program's `expansions`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExpansionId(pub u32);
