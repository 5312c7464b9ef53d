//! What can be told from an operand's own text, before any name is looked up.

use super::node::Node;
use super::problem::{Parsed, Problem};
use crate::diagnostic::excerpt;
use crate::opcode::{Opcode, Param, ParamKind, Strings};
use crate::operand::{Operand, Place};
use crate::register::Register;
use crate::sexp::Sexp;
use crate::sexp::literal::Literal;
use crate::source::Span;

pub(super) fn check_name(name: &str, span: Span) -> Parsed<()> {
    let reason = if Register::from_name(name).is_some() {
        "it is a register"
    } else if name.contains(':') {
        "a name has no `:` in it"
    } else if Literal::is_attempted(name) || name.starts_with(['@', '&', '=']) {
        "a name does not start like a number, or with one of @ # & = '"
    } else if name == "_" {
        "it is the register that discards"
    } else {
        return Ok(());
    };
    Err(Problem::new(span, format!("`{}` cannot be defined: {reason}", excerpt(name))))
}

/// Whether a word is worth looking up as a name.
pub(super) fn could_be_name(word: &str) -> bool {
    !word.starts_with(['@', '&', ':'])
        && word != "_"
        && !Literal::is_attempted(word)
        && Register::from_name(word).is_none()
}

/// `f/2` as `f` and 2.
pub(super) fn split_arity(word: &str) -> (&str, Option<usize>) {
    match word.rsplit_once('/') {
        Some((name, digits))
            if !name.is_empty()
                && !digits.is_empty()
                && digits.bytes().all(|byte| byte.is_ascii_digit()) =>
        {
            (name, Some(digits.parse().unwrap_or(usize::MAX)))
        }
        _ => (word, None),
    }
}

/// Whether it is `(=OP …)`.
pub(super) fn is_computed(sexp: &Sexp) -> bool {
    sexp.head().is_some_and(|head| head.starts_with('=') && !head.ends_with('?'))
}

/// Whether it is `(list …)`.
pub(super) fn is_list_item(sexp: &Sexp) -> bool {
    sexp.head().is_some_and(|head| head.eq_ignore_ascii_case("list"))
}

pub(super) fn checked_width(opcode: &Opcode, width: u64, head: Node<'_>) -> Parsed<u8> {
    let Some(widths) = opcode.width_range() else { return Ok(0) };
    u8::try_from(width).ok().filter(|width| widths.contains(width)).ok_or_else(|| {
        Problem::new(
            head.span(),
            format!(
                "the width of `{}` is from {} to {}",
                opcode.name(),
                widths.start(),
                widths.end()
            ),
        )
    })
}

/// A value operand, taken apart: `[@]place[:offset]`.
#[derive(Clone, Copy)]
pub(super) struct Atom {
    pub place: Place,
    pub is_object: bool,
    /// The place is the handle of a string, which was written out or has a name.
    pub is_string: bool,
    pub offset: Option<u64>,
    /// How the place was spelled, if it was a literal.
    pub literal: Option<Literal>,
}

impl Atom {
    pub fn new(place: Place) -> Self {
        Self { place, is_object: false, is_string: false, offset: None, literal: None }
    }
}

pub(super) fn misplaced_string(node: Node<'_>) -> Problem {
    Problem::new(node.span(), "expected a value, not a string").help(
        "a character takes single quotes; `lds` and `print` write a string, and `ld` puts its \
         handle in a register",
    )
}

pub(super) fn constant_of(atom: Atom, node: Node<'_>, what: &str) -> Parsed<u64> {
    match atom {
        Atom { is_string: true, .. } => Err(misplaced_string(node)),
        Atom { place: Place::Constant(value), is_object: false, offset: None, .. } => Ok(value),
        _ => Err(Problem::new(node.span(), format!("{what} must be a literal or a constant"))),
    }
}

pub(super) fn value_operand(
    node: Node<'_>,
    atom: Atom,
    param: Param,
    width: u8,
) -> Parsed<Operand> {
    let problem = |message: String| Err(Problem::new(node.span(), message));
    let text = || excerpt(node.sexp.word().unwrap_or("(=…)"));
    let offset = atom.offset.unwrap_or(0);
    match param.kind {
        _ if atom.offset.is_some() && !param.sliced => {
            problem("this operand cannot have a bit offset".into())
        }
        _ if offset.saturating_add(width.max(1).into()) > 64 => {
            problem(format!("{width} bits at offset {offset} do not fit in 64"))
        }
        ParamKind::Constant => constant_of(atom, node, "this operand")
            .map(|value| Operand::Value(Place::Constant(value), 0)),
        _ if atom.is_object => Ok(Operand::Object(atom.place, offset as u8)),
        ParamKind::Object if node.sexp.string().is_some() => {
            Err(Problem::new(node.span(), "expected an object, not a string")
                .help("after (def NAME \"text\"), `@NAME` is the string's buffer"))
        }
        ParamKind::Object => problem(format!("expected an object: write `@{}`", text())),
        _ if atom.is_string && param.strings != Strings::Allowed => Err(misplaced_string(node)),
        ParamKind::Write | ParamKind::ReadWrite | ParamKind::Sink
            if !matches!(atom.place, Place::Register(_)) =>
        {
            Err(Problem::new(
                node.span(),
                format!("`{}` is a constant, and cannot be written", text()),
            )
            .help("destinations come first: a register, an @object or `_`"))
        }
        _ => Ok(Operand::Value(atom.place, offset as u8)),
    }
}
