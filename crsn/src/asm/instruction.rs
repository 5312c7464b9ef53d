//! An ordinary instruction: finding the form that was meant, and checking the operands against it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::assembly::Assembly;
use super::at::{is_at, refuse_item_as_object};
use super::node::{Node, Parts, slot};
use super::problem::{Parsed, Problem};
use super::words::{checked_width, is_computed, is_list_item};
use crate::opcode::{Form, Opcode, Param, ParamKind, Repeat, Strings};
use crate::operand::{Leaf, Operand, Place};
use crate::program::Slot;
use crate::register::{BANK_SIZE, Bank};
use crate::sexp::{Kind, Sexp};
use crate::source::Span;

/// Each takes room in its routine's frame.
const MAX_OBJECT_READS: usize = 256;
const MAX_VARIABLES_NAMED: usize = 1024;

/// A form, long or short.
#[derive(Clone, Copy)]
struct Spelling {
    index: usize,
    form: Form,
    /// The position of the operand that is left out.
    implied: Option<usize>,
}

impl Spelling {
    /// What the operand typed at this position must be.
    fn param(self, position: usize) -> Param {
        match self.implied {
            Some(implied) if position == 0 => self.form.param(implied).as_read_write(),
            Some(implied) if position >= implied => *self.form.param(position + 1),
            _ => *self.form.param(position),
        }
    }
}

/// Whether an operand looks like what is asked for.
fn has_shape(
    assembly: &mut Assembly<'_>,
    node: Node<'_>,
    param: Param,
    has_list_form: bool,
) -> bool {
    use ParamKind::*;
    let sexp = node.sexp;
    let is_string = !matches!(param.kind, Item | Custom | Routine | Label | FarLabel)
        && assembly.string(node).is_some();
    match (param.kind, &sexp.kind) {
        (Item | Custom, _) => true,
        (String | Text | File, _) if is_string => true,
        (kind, _) if is_string => kind == Read && param.strings != Strings::Refused,
        (Text | File, _) => sexp.head().is_some_and(|head| head.eq_ignore_ascii_case("str")),
        (List, _) if is_at(node) => assembly.starts_with_name(node),
        (Read, _) if is_at(node) => !assembly.starts_with_name(node) || !has_list_form,
        (Write | ReadWrite | Sink, _) if is_at(node) => true,
        (Contents, _) => is_list_item(node.sexp),
        (List, Kind::List(_)) => !is_computed(sexp),
        (Object, Kind::Word(word)) => word.starts_with('@'),
        (Word, Kind::Word(word)) => !word.starts_with(['@', '\'']),
        (Read | Constant, Kind::List(_)) => is_computed(sexp),
        (String | List, _) => false,
        (_, kind) => matches!(kind, Kind::Word(_)),
    }
}

/// Puts a literal text through its parameter's own check, if that has one.
fn check_text(operand: &Operand, param: Param, sexp: &Sexp) -> Parsed<()> {
    let (Operand::Text(text), Some(check)) = (operand, param.check) else { return Ok(()) };
    let Err((place, what)) = check(text) else { return Ok(()) };
    let Span { file, start, end } = sexp.span;
    // With an escape in it, or by a constant's name, the text is not what the source shows.
    let is_verbatim =
        matches!(sexp.kind, Kind::String(_)) && (end - start) as usize == text.len() + 2;
    Err(match text.char_indices().nth(place).filter(|_| is_verbatim) {
        Some((offset, sign)) => {
            let start = start + 1 + offset as u32;
            Problem::new(Span { file, start, end: start + sign.len_utf8() as u32 }, what)
        }
        None => Problem::new(sexp.span, format!("{what} (at character {})", place + 1)),
    })
}

impl Assembly<'_> {
    pub(super) fn instruction(
        &mut self,
        opcode: &'static Opcode,
        width: u64,
        parts: &Parts<'_>,
    ) -> Parsed<()> {
        let width = checked_width(opcode, width, parts.head)?;
        refuse_item_as_object(parts.operands)?;
        let spelling = choose_form(self, opcode, parts)?;
        let count = parts.operands.len();
        let last_param = spelling.form.params.len().saturating_sub(1);
        if count > last_param + BANK_SIZE
            && spelling.form.param(last_param).repeat == Repeat::Passed
        {
            let first_extra = parts.operands[last_param + BANK_SIZE].span;
            return Err(Problem::new(
                first_extra,
                "a call has at most 16 arguments and 16 results",
            ));
        }

        let mut operands: SmallVec<[Operand; 4]> = SmallVec::new();
        for (position, sexp) in parts.operands.iter().enumerate() {
            let node = parts.node.child(sexp);
            let mut param = spelling.param(position);
            if param.strings == Strings::IntoRegister
                && !matches!(operands.first(), Some(Operand::Object(..)))
            {
                param = param.or_string();
            }
            let parsed = self.operand(node, param, width, count - position - 1);
            if let Some(word) = node.sexp.word().filter(|_| parsed.is_err()) {
                self.forward.wait_for(self.forward_key(node, word));
            }
            let parsed = parsed.and_then(|it| check_text(&it, param, node.sexp).map(|()| it));
            // The program will not run, but the other operands may have errors of their own.
            operands.push(self.check(parsed).unwrap_or(Operand::Discard));
        }
        if let Some(implied) = spelling.implied {
            operands.insert(implied, operands[0].clone());
        }
        self.check_size(parts.head, &operands)?;

        let operands: Arc<[Operand]> = (0..operands.len())
            .map(|at| std::mem::replace(&mut operands[at], Operand::Discard))
            .collect();
        let form = spelling.index as u8;
        let short = spelling.implied.is_some();
        self.emit(Slot {
            form,
            short,
            width,
            condition: parts.condition,
            ..slot(opcode, parts.node, operands)
        });
        Ok(())
    }

    /// Refuses operands whose values would not all fit in a frame.
    pub(super) fn check_size<'o>(
        &self,
        form: Node<'_>,
        operands: impl IntoIterator<Item = &'o Operand>,
    ) -> Parsed<()> {
        let mut reads = 0;
        let mut variables = 0;
        for operand in operands {
            operand.each_nested_leaf(&mut |leaf| {
                reads += usize::from(!matches!(leaf, Leaf::Value(_)));
                if let Place::Register(register) = leaf.place() {
                    variables +=
                        usize::from(register.is_declared() && register.bank() == Bank::Global);
                }
            });
        }
        let message = if reads > MAX_OBJECT_READS {
            format!("an instruction has at most {MAX_OBJECT_READS} `@` operands")
        } else if variables > MAX_VARIABLES_NAMED {
            "an instruction names variables at most 1,024 times".to_owned()
        } else {
            return Ok(());
        };
        Err(Problem::new(form.span(), message))
    }
}

/// The first form that the operands look like or, to explain what is wrong, the first with their
/// count.
fn choose_form(
    assembly: &mut Assembly<'_>,
    opcode: &Opcode,
    parts: &Parts<'_>,
) -> Parsed<Spelling> {
    let count = parts.operands.len();
    let mut with_count = opcode.forms.iter().enumerate().filter_map(|(index, &form)| {
        let short = || form.implied().filter(|_| form.accepts(count + 1)).map(Some);
        let implied = form.accepts(count).then_some(None).or_else(short)?;
        Some(Spelling { index, form, implied })
    });
    let first = with_count.next().ok_or_else(|| parts.wrong_count(opcode))?;
    let mut fits = |spelling: &Spelling| {
        let mut operands = parts.operands.iter().enumerate();
        operands.all(|(position, sexp)| {
            let takes_list = |form: &Form| {
                form.params.get(position).is_some_and(|param| param.kind == ParamKind::List)
            };
            let has_list_form = opcode.forms.iter().any(takes_list);
            has_shape(assembly, parts.node.child(sexp), spelling.param(position), has_list_form)
        })
    };
    let mut others = with_count.peekable();
    Ok(if others.peek().is_none() || fits(&first) {
        first
    } else {
        others.find(fits).unwrap_or(first)
    })
}
