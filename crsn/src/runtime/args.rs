//! What an extension's function is given.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::context::Context;
use super::handle::Handle;
use super::reply::Outcome;
use super::text;
use crate::contents::Contents;
use crate::operand::{Item, Operand};

/// How a call's flat list of words maps onto its instruction's operands.
#[derive(Clone, Default)]
pub(crate) struct Inputs {
    pub operands: Arc<[Operand]>,
    pub form: u8,
    /// Where each operand's words start, and last where they all end.
    pub starts: Box<[u32]>,
    /// The code points of each operand that is a string, once one is asked for.
    pub literals: OnceLock<Box<[Box<[u64]>]>>,
}

/// An instruction's operands, already read. Each is found by its position in the long form, from
/// 0, destinations included: in `(op Wr Rd Rd)` the values are 1 and 2.
///
/// # Panics
/// The methods panic if the form has no operand of that kind there.
#[derive(Clone, Copy)]
pub struct Args<'a> {
    pub(crate) inputs: &'a Inputs,
    pub(crate) words: &'a [u64],
}

impl<'a> Args<'a> {
    /// How many operands the instruction has, destinations included.
    #[inline]
    pub fn count(self) -> usize {
        self.inputs.operands.len()
    }

    /// Which of the opcode's forms was written, from 0.
    #[inline]
    pub fn form(self) -> usize {
        self.inputs.form.into()
    }

    /// The first `N` values and handles, whatever their positions.
    #[inline]
    pub fn values<const N: usize>(self) -> [u64; N] {
        *self.words.first_chunk().expect("the form has that many values")
    }

    /// The value of an operand that is read, or of a constant.
    #[inline]
    pub fn value(self, position: usize) -> u64 {
        self.list(position)[0]
    }

    /// [`Args::value`] for an operand that may be left out.
    #[inline]
    pub fn optional(self, position: usize) -> Option<u64> {
        (position < self.count()).then(|| self.value(position))
    }

    /// The object of an `@Obj` operand. It is not yet checked to be live.
    #[inline]
    pub fn handle(self, position: usize) -> Handle {
        Handle::new(self.value(position))
    }

    /// The values of a list, or of an operand with a custom syntax.
    #[inline]
    pub fn list(self, position: usize) -> &'a [u64] {
        &self.words
            [self.inputs.starts[position] as usize..self.inputs.starts[position + 1] as usize]
    }

    /// The object of a [`SINK`](crate::extension::SINK), which the function writes to itself.
    /// If there is none the sink is a register or `_`, and gets the reply's value.
    pub fn sink(self, position: usize) -> Option<Handle> {
        self.list(position).first().copied().map(Handle::new)
    }

    /// The text of a string literal, or `None` if the operand is something else.
    #[inline]
    pub fn literal(self, position: usize) -> Option<&'a str> {
        match &self.inputs.operands[position] {
            Operand::Text(text) => Some(text),
            _ => None,
        }
    }

    /// The buffer of a `(str @Obj)`, or `None` if the operand is something else.
    #[inline(always)]
    pub fn buffer(self, position: usize) -> Option<Handle> {
        let Operand::Item(item) = &self.inputs.operands[position] else { return None };
        matches!(**item, Item::Str(_)).then(|| self.handle(position))
    }

    /// A copy of what the object of a `(list @Obj [KIND])` holds.
    #[doc(hidden)]
    pub fn contents(self, context: &mut Context, position: usize) -> Outcome<Contents> {
        match &self.inputs.operands[position] {
            Operand::Item(item) if let Item::List(_, kind) = **item => {
                context.contents(self.handle(position), kind)
            }
            _ => panic!("the operand is no `(list …)`"),
        }
    }

    /// The text of a `TEXT` or of one item. A value that is no code point becomes U+FFFD.
    pub fn text(self, context: &mut Context, position: usize) -> Outcome<Cow<'a, str>> {
        if let Some(literal) = self.literal(position) {
            context.charge(literal.len())?;
            return Ok(literal.into());
        }
        let mut text = String::new();
        text::render(
            context,
            &self.inputs.operands[position..=position],
            self.list(position),
            &mut text,
        )?;
        Ok(text.into())
    }

    /// A `TEXT` as words, borrowed: a literal's code points, or the buffer's items as they are.
    /// Count them with [`Context::charge`].
    #[inline(always)]
    pub fn text_words<'c>(self, context: &'c Context, position: usize) -> Outcome<&'c [u64]>
    where
        'a: 'c,
    {
        match self.literal(position) {
            Some(_) => Ok(self.literal_words(position)),
            None => context.array(self.handle(position)),
        }
    }

    fn literal_words(self, position: usize) -> &'a [u64] {
        let words_of =
            |position| self.literal(position).unwrap_or_default().chars().map(u64::from).collect();
        let all = self.inputs.literals.get_or_init(|| (0..self.count()).map(words_of).collect());
        &all[position]
    }

    /// A `TEXT` as words: a literal's code points, or a copy of the buffer's items as they are.
    pub fn code_points(self, context: &mut Context, position: usize) -> Outcome<Vec<u64>> {
        let words: Vec<u64> = match self.literal(position) {
            Some(literal) => literal.chars().map(u64::from).collect(),
            None => context.copy_of_array(self.handle(position))?,
        };
        context.charge(words.len())?;
        Ok(words)
    }

    /// The text of the items from this position to the last.
    pub fn items(self, context: &mut Context, from: usize) -> Outcome<String> {
        const USUAL_LINE: usize = 96;
        let mut text = String::with_capacity(USUAL_LINE);
        let words = &self.words[self.inputs.starts[from] as usize..];
        text::render(context, &self.inputs.operands[from..], words, &mut text)?;
        Ok(text)
    }
}
