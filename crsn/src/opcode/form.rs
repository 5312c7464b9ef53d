//! The ways in which an instruction's operands can be written.

use super::param::{Param, ParamKind, Repeat};

/// One way to write an instruction's operands.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub(crate) params: &'static [Param],
    pub(crate) has_short: bool,
}

impl Form {
    /// These operands, in this order. Only the last may be [`Param::many`], and only trailing ones
    /// [`Param::optional`].
    pub const fn new(params: &'static [Param]) -> Self {
        Self { params, has_short: false }
    }

    /// Also allows leaving out the first operand that is read, which is then the first destination:
    /// `(add r0 1)` for `(add r0 r0 1)`. The lowering sees the long form either way.
    #[must_use]
    pub const fn or_short(self) -> Self {
        Self { has_short: true, ..self }
    }

    /// The position of the operand that the short form leaves out.
    pub(crate) fn implied(self) -> Option<usize> {
        self.params
            .iter()
            .position(|param| param.kind == ParamKind::Read)
            .filter(|_| self.has_short)
    }

    pub(crate) fn accepts(self, count: usize) -> bool {
        let required = self.params.iter().filter(|param| param.repeat == Repeat::Once).count();
        let open_ended = self
            .params
            .last()
            .is_some_and(|param| matches!(param.repeat, Repeat::Many | Repeat::Passed));
        count >= required && (open_ended || count <= self.params.len())
    }

    pub(crate) fn param(self, index: usize) -> &'static Param {
        &self.params[index.min(self.params.len() - 1)]
    }
}
