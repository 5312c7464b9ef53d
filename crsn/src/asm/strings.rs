//! Strings as values, the names that stand for them, and `program-id`.

use std::sync::Arc;

use super::assembly::Assembly;
use super::forward::Value;
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::words::{Atom, could_be_name};
use crate::operand::Place;
use crate::sexp::Kind;

impl Assembly<'_> {
    /// The text of a string, or of a name that `def` has given one.
    pub(super) fn string(&mut self, node: Node<'_>) -> Option<Arc<str>> {
        let name = match &node.sexp.kind {
            Kind::String(text) => return Some(text.clone()),
            Kind::Word(word) if could_be_name(word) => word.as_str(),
            _ => return None,
        };
        if let Some(id) = self.find_name(node, name) {
            let text = self.definition(id).text.clone()?;
            self.mention(node.span(), id);
            return Some(text);
        }
        if self.predefined(node, name).is_some() {
            return None;
        }
        let key = self.forward_key(node, name);
        let Value::Text(_, text) = self.forward.find_optional(key.clone())? else { return None };
        self.forward.find(key, node.span());
        Some(text)
    }

    pub(super) fn required_string(&mut self, node: Node<'_>, what: &str) -> Parsed<Arc<str>> {
        self.string(node)
            .ok_or_else(|| Problem::new(node.span(), format!("expected {what} in double quotes")))
    }

    /// The handle of a text's constant buffer.
    pub(super) fn string_value(&mut self, node: Node<'_>, text: &str) -> Parsed<Atom> {
        self.count_text(node.span(), text)?;
        self.make_room(node.span(), text.len(), 0)?;
        let handle = self.program.presets.text(text);
        Ok(Atom { is_string: true, ..Atom::new(Place::Constant(handle.value())) })
    }

    pub(super) fn program_id(&mut self, name: Node<'_>) -> Parsed<()> {
        let id = self.required_string(name, "the program's id")?;
        if id.trim().is_empty() {
            return Err(Problem::new(name.span(), "a program's id cannot be empty"));
        }
        match self.program.id.get_or_insert((id.clone(), name.span())) {
            (first, _) if *first == id => Ok(()),
            (_, first) => Err(Problem::new(name.span(), "the program already has another id")
                .note("it is given here", *first)),
        }
    }
}
