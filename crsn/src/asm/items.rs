//! The operands that nest: items of text, and computed constants.

use super::assembly::Assembly;
use super::node::Node;
use super::problem::{Parsed, Problem};
use super::words::{Atom, checked_width, is_computed, value_operand};
use crate::contents::ValueKind;
use crate::diagnostic::excerpt;
use crate::lower::{self, NotConstant};
use crate::opcode::{ITEM, OBJ, ParamKind, RD};
use crate::operand::{Item, Operand, Place, Side, Style};
use crate::runtime::{ITEM_FORMS, MAX_WIDTH, WIDTH_RANGE};
use crate::sexp::literal::Literal;
use crate::sexp::{Kind, MAX_NESTING, Sexp};

fn item_name(usage: &str) -> &str {
    usage[1..].split(' ').next().unwrap_or_default()
}

fn value_kind(node: Node<'_>) -> Parsed<ValueKind> {
    ValueKind::from_name(node.sexp.word().unwrap_or_default())
        .map_err(|message| Problem::new(node.span(), message))
}

impl Assembly<'_> {
    /// Macros can put one operand inside another far deeper than the reader allows.
    pub(super) fn nested<T>(
        &mut self,
        node: Node<'_>,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        const SHALLOW: usize = 8;
        if self.operand_depth == MAX_NESTING {
            return Err(Problem::new(
                node.span(),
                format!("operands are nested deeper than the limit of {MAX_NESTING}"),
            ));
        }
        self.operand_depth += 1;
        let parsed = if self.operand_depth > SHALLOW {
            stacker::maybe_grow(256 << 10, 2 << 20, || parse(self))
        } else {
            parse(self)
        };
        self.operand_depth -= 1;
        parsed
    }

    pub(super) fn item(&mut self, node: Node<'_>) -> Parsed<Operand> {
        match &node.sexp.kind {
            Kind::List(elements) if !is_computed(node.sexp) => self
                .nested(node, |assembly| assembly.formatted(node, elements))
                .map(|item| Operand::Item(Box::new(item))),
            _ => {
                let atom = self.atom(node)?;
                let value = value_operand(node, atom, RD, 0)?;
                Ok(match atom.literal.filter(|_| !atom.is_object) {
                    Some(Literal::Character(c)) => Operand::Text(c.to_string().into()),
                    Some(Literal::Float(_)) => Operand::Item(Box::new(Item::Number {
                        style: Style::Float,
                        value,
                        digits: None,
                    })),
                    _ => value,
                })
            }
        }
    }

    fn formatted(&mut self, node: Node<'_>, elements: &[Sexp]) -> Parsed<Item> {
        let name = node.sexp.head().unwrap_or_default().to_ascii_lowercase();
        let Some((usage, _)) = ITEM_FORMS.iter().find(|(usage, _)| item_name(usage) == name) else {
            let known = ITEM_FORMS.iter().map(|(usage, _)| item_name(usage));
            return Err(Problem::unknown(
                elements.first().map_or(node.span(), |head| head.span),
                "kind of item",
                &name,
                known,
            ));
        };
        let style = match name.as_str() {
            "uint" => Style::Uint,
            "hex" => Style::Hex,
            "bin" => Style::Bin,
            "float" => Style::Float,
            "sci" => Style::Sci,
            _ => Style::Int,
        };
        match (name.as_str(), &elements[1..]) {
            ("char", [value]) => self.operand(node.child(value), RD, 0, 0).map(Item::Char),
            ("str", [buffer]) => self.shown_object(node.child(buffer)).map(Item::Str),
            ("list", [object, kind @ ..]) if kind.len() <= 1 => {
                let object = self.shown_object(node.child(object))?;
                let kind = kind.first().map(|kind| value_kind(node.child(kind))).transpose()?;
                Ok(Item::List(object, kind.unwrap_or_default()))
            }
            ("float", [value, decimals, width]) => Ok(Item::PaddedFloat {
                value: self.operand(node.child(value), RD, 0, 0)?,
                decimals: self.width(node.child(decimals))?,
                width: self.width(node.child(width))?,
            }),
            ("left" | "right", [width, items @ ..]) => Ok(Item::Aligned {
                side: if name == "left" { Side::Left } else { Side::Right },
                width: self.width(node.child(width))?,
                items: items
                    .iter()
                    .map(|item| self.operand(node.child(item), ITEM, 0, 0))
                    .collect::<Parsed<_>>()?,
            }),
            ("int" | "uint" | "hex" | "bin" | "float" | "sci", [value, digits @ ..])
                if digits.len() <= 1 =>
            {
                Ok(Item::Number {
                    style,
                    value: self.operand(node.child(value), RD, 0, 0)?,
                    digits: digits
                        .first()
                        .map(|digits| self.width(node.child(digits)))
                        .transpose()?,
                })
            }
            _ => Err(Problem::new(node.span(), format!("this item is written {usage}"))),
        }
    }

    fn shown_object(&mut self, node: Node<'_>) -> Parsed<Place> {
        match self.operand(node, OBJ, 0, 0)? {
            Operand::Object(place, _) => Ok(place),
            _ => unreachable!("an object was asked for"),
        }
    }

    fn width(&mut self, node: Node<'_>) -> Parsed<Operand> {
        match self.operand(node, RD, 0, 0)? {
            width @ Operand::Value(Place::Constant(0..=MAX_WIDTH), _) => Ok(width),
            Operand::Value(Place::Constant(_) | Place::Routine(_), _) => {
                Err(Problem::new(node.span(), WIDTH_RANGE))
            }
            width => Ok(width),
        }
    }

    /// The value of `(=OP a b…)`: the instruction is lowered as usual, and its constants fold.
    pub(super) fn computed(&mut self, node: Node<'_>) -> Parsed<u64> {
        let Some([head, arguments @ ..]) = node.sexp.list() else {
            unreachable!("a computed operand has a head")
        };
        let head = Node { sexp: head, scope: node.scope };
        let name = &head.word("an instruction's name")?[1..];
        let problem =
            |message: &str| Problem::new(node.span(), format!("`{}` {message}", excerpt(name)));
        let registry = &self.program.registry;
        let passed = head.argument(name).and_then(|argument| {
            registry.sized_opcode(argument.sexp.word()?, self.reader(argument.span()))
        });
        let own = (registry.sized_opcode(name, self.reader(head.span())))
            .filter(|(opcode, _)| passed.is_none() || !registry.gives_way(opcode));
        let (opcode, width) = own.or(passed).ok_or_else(|| {
            Problem::unknown(
                head.span_of(name),
                "instruction",
                name,
                registry.opcodes().map(|(_, opcode)| opcode.name()),
            )
        })?;
        let width = checked_width(opcode, width, head)?;
        let mut computing = opcode.forms.iter().filter(|form| match form.params {
            [result, inputs @ ..] => {
                result.kind == ParamKind::Write
                    && inputs.iter().all(|input| input.kind == ParamKind::Read)
            }
            [] => false,
        });
        const IMPURE: &str = "cannot be computed at assembly: it is not pure arithmetic";
        computing.clone().next().ok_or_else(|| problem(IMPURE))?;
        let wrong_count = || problem(&format!("is not computed from {} value(s)", arguments.len()));
        let &form =
            computing.find(|form| form.accepts(1 + arguments.len())).ok_or_else(wrong_count)?;

        let inputs = self.nested(node, |assembly| {
            let input = |(position, sexp): (usize, &Sexp)| {
                let argument = node.child(sexp);
                let param = *form.param(1 + position);
                assembly.count_operand(argument.sexp)?;
                let atom @ Atom { place: Place::Constant(_), is_object: false, .. } =
                    assembly.atom(argument)?
                else {
                    return Err(Problem::new(
                        argument.span(),
                        "(=OP …) computes from literals and constants only",
                    ));
                };
                assembly.warn_of_literal(argument, atom.literal, param.expects);
                value_operand(argument, atom, param, width)
            };
            arguments.iter().enumerate().map(input).collect()
        })?;
        let value = lower::evaluate(&self.program, opcode, form, width, inputs);
        if let (true, &Ok(value)) = (self.analysing, &value) {
            self.evidence.constant(value, form.param(0).gives);
        }
        value.map_err(|why| match why {
            NotConstant::Impure => problem(IMPURE),
            NotConstant::NoResult => {
                problem("has no result for these values, as for a division by zero")
            }
        })
    }
}
