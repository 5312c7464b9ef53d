//! `(=OP …)`: an instruction whose operands are all constants folds as it is lowered.

use crate::ir::{Inst, Val};
use crate::opcode::{Builder, Emitter, Flow, Form, Opcode};
use crate::operand::{Operand, Place};
use crate::program::Assembled;
use crate::register::Register;

/// Why an instruction gives no constant.
pub(crate) enum NotConstant {
    Impure,
    NoResult,
}

/// What an instruction writes to its first operand when the others are these constants.
pub(crate) fn evaluate(
    program: &Assembled,
    opcode: &Opcode,
    form: Form,
    width: u8,
    inputs: Vec<Operand>,
) -> Result<u64, NotConstant> {
    let result = Register::all().next().expect("there are registers");
    let operands =
        std::iter::once(Operand::Value(Place::Register(result), 0)).chain(inputs).collect();
    if opcode.behaviour.keeps_flags || opcode.behaviour.flow != Flow::Next {
        return Err(NotConstant::Impure);
    }
    let mut emitter = Emitter::default();
    (opcode.behaviour.lower)(&mut Builder::new(
        &mut emitter,
        (&program.links, &program.blocks),
        &operands,
        form,
        width,
    ));
    match emitter.module.insts[..] {
        [] => Err(NotConstant::NoResult),
        [Inst::Move { dst, src: Val::Imm(value) }] if Some(dst) == emitter.homes.find(result) => {
            Ok(value)
        }
        _ => Err(NotConstant::Impure),
    }
}
