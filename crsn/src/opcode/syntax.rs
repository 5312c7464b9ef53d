//! Operands whose syntax an extension defines.

use crate::operand::{Operand, Place};
use crate::sexp::Sexp;

/// What the assembler does for a custom syntax. It is a trait so that rows need not know the
/// assembler.
pub(crate) trait Resolve {
    fn value(&mut self, sexp: &Sexp) -> Result<Operand, String>;
    fn constant(&mut self, sexp: &Sexp) -> Result<u64, String>;
}

/// Collects the values of an operand with a [custom](crate::extension::Param::custom) syntax.
pub struct Syntax<'a, 'b> {
    pub(crate) resolver: &'a mut (dyn Resolve + 'b),
    pub(crate) values: Vec<Operand>,
}

impl Syntax<'_, '_> {
    /// Adds a number of the extension's own choosing.
    pub fn push_constant(&mut self, value: u64) {
        self.values.push(Operand::Value(Place::Constant(value), 0));
    }

    /// Adds a part of the operand as an ordinary `Rd`, which is read when the instruction runs.
    pub fn push_value(&mut self, sexp: &Sexp) -> Result<(), String> {
        self.resolver.value(sexp).map(|operand| self.values.push(operand))
    }

    /// The value of a part that must be a literal or a constant.
    pub fn constant(&mut self, sexp: &Sexp) -> Result<u64, String> {
        self.resolver.constant(sexp)
    }
}
