//! Items, as `print` takes them, turned into text.

use std::fmt::{self, Write};
use std::slice::Iter;

use super::context::Context;
use super::digits;
use super::handle::Handle;
use super::reply::{Outcome, Stop};
use crate::contents::{Contents, Lossy};
use crate::operand::{Item, Operand, Side, Style};

/// Each form of item that is a list, and what it gives.
pub const ITEM_FORMS: &[(&str, &str)] = &[
    ("(int Rd [WIDTH])", "signed decimal, padded with zeros to WIDTH digits"),
    ("(uint Rd [WIDTH])", "unsigned decimal"),
    ("(hex Rd [WIDTH])", "lower-case hex, with no prefix"),
    ("(bin Rd [WIDTH])", "binary, with no prefix"),
    (
        "(float Rd [DECIMALS [WIDTH]])",
        "a float: the shortest text that reads back, or rounded to DECIMALS, and then padded with \
         zeros to WIDTH characters",
    ),
    ("(sci Rd [DECIMALS])", "a float as 1.500000e+03, with six decimals unless they are given"),
    ("(char Rd)", "one code point"),
    ("(str @Obj)", "a buffer's code points, which stay in it"),
    (
        "(list @Obj [KIND])",
        "a buffer as [1, 2] or a map as {\"a\": 1, 5: 2}; KIND says whether its values are `int`, \
         the default, `float` or `str`",
    ),
    ("(left WIDTH item…)", "the items, then spaces up to WIDTH code points"),
    ("(right WIDTH item…)", "spaces, then the items"),
];

pub(crate) const MAX_WIDTH: u64 = 1000;
pub(crate) const WIDTH_RANGE: &str = "a width or a number of decimals is from 0 to 1,000";

const SPACES: &str = "                                                                ";

/// The character with this code point, or U+FFFD if there is none.
#[inline]
pub fn to_char(value: u64) -> char {
    u32::try_from(value).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

pub(super) fn render(
    context: &mut Context,
    items: &[Operand],
    words: &[u64],
    text: &mut String,
) -> Outcome<()> {
    let mut renderer = Renderer { context, words: words.iter(), text, items: 0 };
    let rendered = renderer.items(items);
    // Work that ends in a fault, or gives no text, is work all the same.
    let work = renderer.items.max(text.len());
    context.charge(work).and(rendered)
}

struct Renderer<'a> {
    context: &'a mut Context,
    words: Iter<'a, u64>,
    text: &'a mut String,
    /// How many it has been through.
    items: usize,
}

impl Renderer<'_> {
    fn word(&mut self) -> u64 {
        *self.words.next().expect("a word was read for each value")
    }

    fn width(&mut self) -> Outcome<usize> {
        match self.word() {
            width @ 0..=MAX_WIDTH => Ok(width as usize),
            width => Err(Stop::fault(format!("{WIDTH_RANGE}, not {}", width.cast_signed()))),
        }
    }

    fn items(&mut self, items: &[Operand]) -> Outcome<()> {
        self.items += items.len();
        for operand in items {
            match operand {
                Operand::Text(literal) => {
                    self.context.reserve_text(self.text, literal.len())?;
                    self.text.push_str(literal);
                }
                Operand::Item(item) => self.item(item)?,
                _ => self.number(Style::Int, false)?,
            }
        }
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Outcome<()> {
        match item {
            Item::Number { style, digits, .. } => self.number(*style, digits.is_some())?,
            Item::PaddedFloat { .. } => {
                let value = f64::from_bits(self.word());
                let decimals = self.width()?;
                let width = self.width()?;
                self.context.reserve_text(self.text, decimals.max(width))?;
                digits::padded_float(self.text, value, decimals, width);
            }
            Item::List(_, kind) => {
                let handle = Handle::new(self.word());
                let contents = self.context.contents(handle, *kind)?;
                self.list(&contents)?;
            }
            Item::Char(_) => {
                let c = to_char(self.word());
                self.text.push(c);
            }
            Item::Str(_) => {
                let handle = Handle::new(self.word());
                let words = self.context.array(handle)?;
                if words.iter().fold(0, |bits, word| bits | word) < 0x80 {
                    self.context.reserve_text(self.text, words.len())?;
                    words.iter().for_each(|&word| self.text.push(char::from(word as u8 & 0x7f)));
                } else {
                    let chars = words.iter().copied().map(to_char);
                    self.context
                        .reserve_text(self.text, chars.clone().map(char::len_utf8).sum())?;
                    self.text.extend(chars);
                }
            }
            Item::Aligned { side, items, .. } => {
                let width = self.width()?;
                let start = self.text.len();
                self.items(items)?;
                let length = self.text[start..].chars().count();
                let padding = width.saturating_sub(length);
                self.context.reserve_text(self.text, padding)?;
                let at = if *side == Side::Left { self.text.len() } else { start };
                for spaces in (0..padding).step_by(SPACES.len()) {
                    self.text.insert_str(at, &SPACES[..SPACES.len().min(padding - spaces)]);
                }
            }
        }
        Ok(())
    }

    fn list(&mut self, contents: &Contents) -> Outcome<()> {
        let mut limited = Limited { context: self.context, text: self.text, outcome: Ok(()) };
        // The only error is the one that it keeps.
        _ = write!(limited, "{}", Lossy(contents));
        limited.outcome
    }

    fn number(&mut self, style: Style, has_places: bool) -> Outcome<()> {
        let value = self.word();
        let places = has_places.then(|| self.width()).transpose()?;
        self.context.reserve_text(self.text, places.unwrap_or(0))?;
        digits::write(self.text, value, style, places);
        Ok(())
    }
}

/// A text that grows only as far as the memory limit allows.
struct Limited<'a> {
    context: &'a Context,
    text: &'a mut String,
    outcome: Outcome<()>,
}

impl Write for Limited<'_> {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.outcome = self.context.reserve_text(self.text, more.len());
        self.outcome.as_ref().map(|()| self.text.push_str(more)).map_err(|_| fmt::Error)
    }
}
