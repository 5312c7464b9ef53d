//! The operand `(at @buffer index [offset])`.

use std::sync::Arc;

use super::assembly::Assembly;
use super::node::Node;
use super::problem::{Parsed, Problem};
use crate::opcode::{INT, OBJ};
use crate::operand::{At, Operand};
use crate::sexp::Sexp;

pub(super) fn is_at(node: Node<'_>) -> bool {
    node.sexp.head().is_some_and(|head| head.eq_ignore_ascii_case("at"))
}

/// Refuses `@(at …)` anywhere among some operands. It would be read as two of them.
pub(super) fn refuse_item_as_object(operands: &[Sexp]) -> Parsed<()> {
    for (position, sexp) in operands.iter().enumerate() {
        if let Some(inner) = sexp.list() {
            refuse_item_as_object(inner)?;
        } else if sexp.word() == Some("@")
            && operands.get(position + 1).is_some_and(|sexp| is_at(Node { sexp, scope: None }))
        {
            return Err(Problem::new(sexp.span, "`@` goes before a name, not before an `(at …)`")
                .help("load the handle first: (ld r0 (at …)), and then `@r0`"));
        }
    }
    Ok(())
}

impl Assembly<'_> {
    /// Whether it is a list of values whose first happens to be called `at`.
    pub(super) fn starts_with_name(&mut self, node: Node<'_>) -> bool {
        node.sexp.head().is_some_and(|head| {
            node.argument(head).is_some()
                || self.find_name(node, head).is_some()
                || self.predefined(node, head).is_some()
                || self.forward.find_optional(self.forward_key(node, head)).is_some()
        })
    }

    pub(super) fn at(&mut self, node: Node<'_>) -> Parsed<Operand> {
        let Some([_, buffer, index @ ..]) = node.sexp.list().filter(|it| matches!(it.len(), 3 | 4))
        else {
            let usage = "an item is written (at @buffer index), or (at @buffer index offset)";
            return Err(Problem::new(node.span(), usage));
        };
        self.nested(node, |assembly| {
            let Operand::Object(buffer, _) = assembly.operand(node.child(buffer), OBJ, 0, 0)?
            else {
                unreachable!("an object was asked for")
            };
            let index = index.iter().map(|part| assembly.operand(node.child(part), INT, 0, 0));
            Ok(Operand::At(Arc::new(At { buffer, index: index.collect::<Parsed<_>>()? })))
        })
    }
}
