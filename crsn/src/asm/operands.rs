//! One operand, from its text.

use super::assembly::Assembly;
use super::at::is_at;
use super::habits;
use super::node::{Node, Scope};
use super::problem::{Parsed, Problem};
use super::words::{Atom, constant_of, is_computed, is_list_item, misplaced_string, value_operand};
use crate::opcode::{Param, ParamKind, RD, Resolve, Syntax};
use crate::operand::{Operand, Place};
use crate::sexp::literal::{self, Literal};
use crate::sexp::{Kind, Sexp};

impl Assembly<'_> {
    /// `following` is how many operands come after it.
    pub(super) fn operand(
        &mut self,
        node: Node<'_>,
        param: Param,
        width: u8,
        following: usize,
    ) -> Parsed<Operand> {
        self.grow(node.sexp);
        self.count_operand(node.sexp)?;
        let expected = |what: &str| Problem::new(node.span(), format!("expected {what}"));
        let takes_text = matches!(
            param.kind,
            ParamKind::String | ParamKind::Text | ParamKind::File | ParamKind::Item
        );
        if takes_text && let Some(text) = self.string(node) {
            return Ok(Operand::Text(text));
        }
        match (param.kind, &node.sexp.kind) {
            (ParamKind::Write | ParamKind::Sink, Kind::Word(word)) if word == "_" => {
                Ok(Operand::Discard)
            }
            (
                ParamKind::Read
                | ParamKind::Write
                | ParamKind::ReadWrite
                | ParamKind::Sink
                | ParamKind::Item,
                _,
            ) if is_at(node) => self.at(node),
            (ParamKind::String, _) => Err(expected("a string in double quotes")),
            (ParamKind::Text | ParamKind::File, _)
                if node.sexp.head().is_some_and(|head| head.eq_ignore_ascii_case("str")) =>
            {
                self.item(node)
            }
            (ParamKind::Text | ParamKind::File, _) => {
                Err(expected("text: a string in double quotes, or (str @buffer)"))
            }
            (ParamKind::Contents, _) if !is_list_item(node.sexp) => {
                Err(expected("(list @object [KIND])"))
            }
            (ParamKind::Item | ParamKind::Contents, _) => self.item(node),
            (ParamKind::List, Kind::List(elements)) => {
                let mut item = RD;
                item.strings = param.strings;
                let values = elements.iter().map(|sexp| self.operand(node.child(sexp), item, 0, 0));
                values.collect::<Parsed<_>>().map(Operand::List)
            }
            (ParamKind::List, _) => {
                Err(expected("a list of values in parentheses, a string or an @object"))
            }
            (ParamKind::Routine, _) => {
                let mention =
                    self.use_routine(node, node.word("a routine's name")?, Some(following))?;
                Ok(Operand::Value(Place::Routine(mention), 0))
            }
            (ParamKind::Label, _) => self.use_label(node, false).map(Operand::Label),
            (ParamKind::FarLabel, _) => self.use_label(node, true).map(Operand::Label),
            (ParamKind::Word | ParamKind::Name | ParamKind::Body, _) => {
                Ok(Operand::Text(node.word("a word or a string")?.into()))
            }
            (ParamKind::Custom, _) => self.custom(node, param),
            (
                ParamKind::Read
                | ParamKind::Write
                | ParamKind::ReadWrite
                | ParamKind::Sink
                | ParamKind::Object
                | ParamKind::Constant,
                _,
            ) => {
                let atom = self.atom(node)?;
                self.warn_of_literal(node, atom.literal, param.expects);
                if !atom.is_object && matches!(atom.place, Place::Register(_)) {
                    self.evidence.register_is(param.kind);
                }
                value_operand(node, atom, param, width)
            }
        }
    }

    pub(super) fn atom(&mut self, node: Node<'_>) -> Parsed<Atom> {
        let word = match &node.sexp.kind {
            Kind::Word(word) => word.as_str(),
            Kind::List(_) if is_computed(node.sexp) => {
                return self.computed(node).map(|value| Atom::new(Place::Constant(value)));
            }
            Kind::List(_) if is_at(node) => {
                let help = "load the item into a register first";
                return Err(Problem::new(node.span(), "an `(at …)` cannot stand here").help(help));
            }
            Kind::List(_) => {
                let help = "instructions do not nest; (=OP …) computes with constants";
                return Err(Problem::new(node.span(), "expected a value, not a list").help(help));
            }
            Kind::String(text) => return self.string_value(node, text),
        };
        if word.starts_with(':') {
            return Err(Problem::new(node.span(), "expected a value, not a label"));
        }
        let (is_object, text) = word.strip_prefix('@').map_or((false, word), |rest| (true, rest));
        let quoted = literal::character_length(text).unwrap_or(0);
        let (base, offset) = match text[quoted..].find(':') {
            Some(colon) => (&text[..quoted + colon], Some(&text[quoted + colon + 1..])),
            None => (text, None),
        };

        let mut atom = self.base(node, base)?;
        if is_object && (atom.is_object || atom.offset.is_some())
            || offset.is_some() && atom.offset.is_some()
        {
            return Err(Problem::new(node.span(), "the argument already has an `@` or an offset"));
        }
        atom.is_object |= is_object;
        if let Some(offset) = offset {
            atom.offset = Some(constant_of(self.base(node, offset)?, node, "an offset")?);
        }
        Ok(atom)
    }

    /// What `text` within `node` stands for, with no `@` and no offset of its own.
    fn base(&mut self, node: Node<'_>, text: &str) -> Parsed<Atom> {
        if let Some(argument) = node.argument(text) {
            self.count_operand(argument.sexp)?;
            return self.atom(argument);
        }
        let atom = self.word(node, text).map_err(|it| habits::operand(node.sexp).unwrap_or(it))?;
        if self.analysing {
            self.note_spelling(node, text, atom);
        }
        Ok(atom)
    }

    /// A literal, a name or a routine value.
    fn word(&mut self, node: Node<'_>, text: &str) -> Parsed<Atom> {
        let problem = |message: &str| Problem::new(node.span(), message);
        if Literal::is_attempted(text) {
            let literal = Literal::parse(text).map_err(problem)?;
            return Ok(Atom {
                literal: Some(literal),
                ..Atom::new(Place::Constant(literal.value()))
            });
        }
        match text.strip_prefix('&') {
            Some(name) if !name.is_empty() => {
                self.use_routine(node, name, None).map(Place::Routine).map(Atom::new)
            }
            _ if text == "_" => Err(problem("`_` can only be written, not read")),
            _ if text.is_empty() => Err(problem("expected a name or a number here")),
            _ if text
                .trim_start_matches(['-', '+', '.'])
                .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                self.look_up(node, text)
                    .map_err(|_| problem("a number starts with a digit, or with `-` and a digit"))
            }
            _ => self.look_up(node, text),
        }
    }

    /// A register or a constant, with no `@` and no offset.
    pub(super) fn plain_place(&mut self, node: Node<'_>) -> Parsed<Place> {
        self.count_operand(node.sexp)?;
        match self.atom(node)? {
            Atom { is_string: true, is_object: false, .. } => Err(misplaced_string(node)),
            Atom { place, is_object: false, offset: None, .. } => Ok(place),
            _ => Err(Problem::new(
                node.span(),
                "expected a plain register or constant, with no `@` or offset",
            )),
        }
    }

    pub(super) fn constant(&mut self, node: Node<'_>, what: &str) -> Parsed<u64> {
        self.count_operand(node.sexp)?;
        constant_of(self.atom(node)?, node, what)
    }

    fn custom(&mut self, node: Node<'_>, param: Param) -> Parsed<Operand> {
        let mut resolver = Resolver { assembly: self, scope: node.scope, problem: None };
        let mut syntax = Syntax { resolver: &mut resolver, values: Vec::new() };
        match param.parse.map_or(Ok(()), |parse| parse(&mut syntax, node.sexp)) {
            Ok(()) => {
                // A word goes along for the listing, since its values mean nothing to a reader.
                syntax.values.extend(node.sexp.word().map(|word| Operand::Text(word.into())));
                Ok(Operand::List(syntax.values.into()))
            }
            // One of ours that was only passed on has the more exact place.
            Err(message) => Err(resolver
                .problem
                .filter(|problem| problem.message() == message)
                .unwrap_or_else(|| Problem::new(node.span(), message))),
        }
    }
}

/// Assembles the parts of an operand with a custom syntax.
struct Resolver<'a, 'b> {
    assembly: &'a mut Assembly<'b>,
    scope: Scope<'a>,
    problem: Option<Problem>,
}

impl Resolve for Resolver<'_, '_> {
    fn value(&mut self, sexp: &Sexp) -> Result<Operand, String> {
        let parsed = self.assembly.operand(Node::resolved(sexp, self.scope), RD, 0, 0);
        parsed.map_err(|problem| self.problem.insert(problem).message().to_owned())
    }

    fn constant(&mut self, sexp: &Sexp) -> Result<u64, String> {
        let parsed = self.assembly.constant(Node::resolved(sexp, self.scope), "this");
        parsed.map_err(|problem| self.problem.insert(problem).message().to_owned())
    }
}
