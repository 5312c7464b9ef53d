//! An ordinary instruction: finding the form that was meant, and checking the operands against it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::assembly::Assembly;
use super::node::{Parts, slot};
use super::problem::{Parsed, Problem};
use super::words::{checked_width, is_computed};
use crate::opcode::{Form, Opcode, Param, ParamKind, Repeat};
use crate::operand::{Leaf, Operand};
use crate::program::Slot;
use crate::register::BANK_SIZE;
use crate::sexp::{Kind, Sexp};
use crate::source::Span;

/// Each takes room in its routine's frame.
const MAX_OBJECT_READS: usize = 256;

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

/// Whether an operand looks like what is asked for. Its names are not looked at.
fn has_shape(sexp: &Sexp, kind: ParamKind) -> bool {
    use ParamKind::*;
    match (kind, &sexp.kind) {
        (Item | Custom, _) | (String | Text | File, Kind::String(_)) => true,
        (Text | File, _) => sexp.head().is_some_and(|head| head.eq_ignore_ascii_case("str")),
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
        let spelling = choose_form(opcode, parts)?;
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
            let parsed = self.operand(
                parts.node.child(sexp),
                spelling.param(position),
                width,
                count - position - 1,
            );
            let parsed = parsed.and_then(|operand| {
                check_text(&operand, spelling.param(position), parts.node.child(sexp).sexp)?;
                Ok(operand)
            });
            // The program will not run, but the other operands may have errors of their own.
            operands.push(self.check(parsed).unwrap_or(Operand::Discard));
        }
        if let Some(implied) = spelling.implied {
            operands.insert(implied, operands[0].clone());
        }
        let mut reads = 0;
        operands.iter().for_each(|operand| {
            operand.each_leaf(&mut |leaf| reads += usize::from(!matches!(leaf, Leaf::Value(_))))
        });
        if reads > MAX_OBJECT_READS {
            return Err(Problem::new(
                parts.head.span(),
                format!("an instruction has at most {MAX_OBJECT_READS} `@` operands"),
            ));
        }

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
}

/// The first form that the operands look like or, to explain what is wrong, the first with their
/// count.
fn choose_form(opcode: &Opcode, parts: &Parts<'_>) -> Parsed<Spelling> {
    let count = parts.operands.len();
    let mut with_count = opcode.forms.iter().enumerate().filter_map(|(index, &form)| {
        let short = || form.implied().filter(|_| form.accepts(count + 1)).map(Some);
        let implied = form.accepts(count).then_some(None).or_else(short)?;
        Some(Spelling { index, form, implied })
    });
    let first = with_count.next().ok_or_else(|| parts.wrong_count(opcode))?;
    let fits = |spelling: &Spelling| {
        let mut operands = parts.operands.iter().enumerate();
        operands.all(|(position, sexp)| {
            has_shape(parts.node.child(sexp).sexp, spelling.param(position).kind)
        })
    };
    let mut others = with_count.peekable();
    Ok(if others.peek().is_none() || fits(&first) {
        first
    } else {
        others.find(fits).unwrap_or(first)
    })
}
