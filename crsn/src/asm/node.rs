//! A piece of source together with the macro use that gives its names their meaning.
//!
//! A macro's body is never copied. It is assembled in a scope that says what its parameters stand
//! for, so every error can point at text that the user wrote.

use std::cell::Cell;
use std::sync::Arc;

use hashbrown::HashMap;
use smol_str::SmolStr;

use super::habits;
use super::problem::{Parsed, Problem};
use crate::diagnostic::excerpt;
use crate::flags::Condition;
use crate::opcode::Opcode;
use crate::operand::Operand;
use crate::program::{DefinitionId, ExpansionId, Slot};
use crate::sexp::Sexp;
use crate::source::Span;

/// With a position after it, a parameter for one of the arguments that `REST...` takes. No word in
/// a source starts with a space.
pub(super) const STAND_IN: char = ' ';

pub(super) struct Macro {
    pub definition: DefinitionId,
    /// Each with its position.
    pub parameters: HashMap<SmolStr, (usize, DefinitionId)>,
    /// The last of them, if it ends in `...`.
    pub rest: Option<SmolStr>,
    /// The whole `macro` form; the body starts at [`Macro::BODY`].
    pub form: Arc<[Sexp]>,
    pub span: Span,
    /// How many forms a use expands to at the least, once that is known.
    pub fewest_forms: Cell<Option<usize>>,
}

impl Macro {
    pub const BODY: usize = 3;

    pub fn parameter_count(&self) -> usize {
        self.parameters.len()
    }
}

/// One use of a macro, while its body is assembled.
pub(super) struct Use<'a> {
    pub id: ExpansionId,
    pub definition: &'a Macro,
    pub arguments: &'a [Sexp],
    pub first_slot: u32,
    /// Where the arguments were written.
    pub caller: Scope<'a>,
}

impl Use<'_> {
    /// Which argument a name stands for.
    fn position_of(&self, name: &str) -> Option<usize> {
        let Macro { parameters, rest, .. } = self.definition;
        if rest.is_none() || self.arguments.len() == parameters.len() {
            return parameters.get(name).map(|&(position, _)| position);
        }
        match name.strip_prefix(STAND_IN) {
            Some(position) => position.parse().ok(),
            None if rest.as_deref() == Some(name) => None,
            None => parameters.get(name).map(|&(position, _)| position),
        }
    }

    pub fn macro_span(&self) -> Span {
        self.definition.span
    }
}

/// The macro use that a piece of text is private to; `None` outside macros.
pub(super) type Scope<'a> = Option<&'a Use<'a>>;

/// An expression with the scope of its names.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub sexp: &'a Sexp,
    pub scope: Scope<'a>,
}

impl<'a> Node<'a> {
    pub fn span(self) -> Span {
        self.sexp.span
    }

    pub fn scope_id(self) -> Option<ExpansionId> {
        self.scope.map(|scope| scope.id)
    }

    /// The span of a part of this word.
    pub fn span_of(self, part: &str) -> Span {
        self.sexp.word().map_or(self.span(), |word| self.span().narrowed(word, part))
    }

    /// The argument that a name in this node's scope stands for, if it is a parameter.
    pub fn argument(self, name: &str) -> Option<Self> {
        let scope = self.scope?;
        let position = scope.position_of(name)?;
        Some(Self::resolved(&scope.arguments[position], scope.caller))
    }

    /// An expression, or the argument that it stands for.
    pub fn resolved(sexp: &'a Sexp, scope: Scope<'a>) -> Self {
        let node = Self { sexp, scope };
        scope.and(sexp.word()).and_then(|word| node.argument(word)).unwrap_or(node)
    }

    /// An element of this list.
    pub fn child(self, sexp: &'a Sexp) -> Self {
        Self::resolved(sexp, self.scope)
    }

    pub fn word(self, expected: &str) -> Parsed<&'a str> {
        self.sexp.word().ok_or_else(|| Problem::new(self.span(), format!("expected {expected}")))
    }
}

/// The form with the parts after its head sorted out.
pub(super) struct Parts<'a> {
    pub node: Node<'a>,
    pub head: Node<'a>,
    pub condition: Condition,
    pub operands: &'a [Sexp],
}

impl<'a> Parts<'a> {
    /// The operands, if there are exactly `N`.
    pub fn exactly<const N: usize>(&self, opcode: &Opcode) -> Parsed<[Node<'a>; N]> {
        let operands = self.operands.as_array().ok_or_else(|| self.wrong_count(opcode))?;
        Ok(operands.each_ref().map(|sexp| self.node.child(sexp)))
    }

    pub fn wrong_count(&self, opcode: &Opcode) -> Problem {
        if let Some(habit) = self.operands.iter().find_map(habits::operand) {
            return habit;
        }
        let name = excerpt(self.head.sexp.word().unwrap_or_default());
        Problem::new(
            self.node.span(),
            format!("`{name}` does not take {} operand(s)", self.operands.len()),
        )
        .help(format!("write {}", opcode.usage().join(" or ")))
    }
}

/// A slot of an opcode's first form, with no condition.
pub(super) fn slot(
    opcode: &'static Opcode,
    node: Node<'_>,
    operands: impl Into<Arc<[Operand]>>,
) -> Slot {
    Slot {
        opcode,
        form: 0,
        short: false,
        width: 0,
        condition: Condition::ALWAYS,
        operands: operands.into(),
        span: node.span(),
        expansion: node.scope_id(),
    }
}
