//! `REST...`: a macro's last parameter, which takes any number of arguments.
//!
//! A list's elements all have one scope, and the arguments have their caller's. So they are not
//! put in the body themselves. Each gets a parameter of its own that stands in for it.

use std::ops::Range;
use std::sync::Arc;

use smol_str::format_smolstr;

use super::assembly::Assembly;
use super::node::STAND_IN;
use super::problem::Parsed;
use crate::sexp::{Kind, Sexp};

/// What one element of a copied list counts toward the limit on operands, for its memory.
const COST_OF_A_COPY: usize = 8;

impl Assembly<'_> {
    /// A list with stand-ins for the arguments at these positions wherever `rest` is in it, at
    /// any depth. `None` if it is nowhere.
    pub(super) fn splice(
        &mut self,
        elements: &[Sexp],
        rest: &str,
        positions: &Range<usize>,
    ) -> Parsed<Option<Arc<[Sexp]>>> {
        let mut spliced = Vec::new();
        let mut has_changed = false;
        for element in elements {
            let span = element.span;
            self.count_operands(span, 1)?;
            match &element.kind {
                Kind::Word(word) if word == rest => {
                    has_changed = true;
                    self.count_operands(span, COST_OF_A_COPY * positions.len())?;
                    let stand_in = |position| Kind::Word(format_smolstr!("{STAND_IN}{position}"));
                    spliced.extend(positions.clone().map(stand_in).map(|kind| Sexp { span, kind }));
                }
                Kind::List(inner) => {
                    let copy = self.splice(inner, rest, positions)?;
                    has_changed |= copy.is_some();
                    let kind = Kind::List(copy.unwrap_or_else(|| inner.clone()));
                    spliced.push(Sexp { span, kind });
                }
                _ => spliced.push(element.clone()),
            }
        }
        if let Some(first) = elements.first().filter(|_| has_changed) {
            self.count_operands(first.span, COST_OF_A_COPY * elements.len())?;
        }
        Ok(has_changed.then(|| spliced.into()))
    }
}
