//! Items, as `print` takes them, turned into text.

use std::slice::Iter;

use super::context::Context;
use super::digits;
use super::handle::Handle;
use super::reply::Outcome;
use crate::operand::{Item, Operand, Side, Style};

/// Each form of item that is a list, and what it gives.
pub const ITEM_FORMS: &[(&str, &str)] = &[
    ("(int Rd [WIDTH])", "signed decimal, padded with zeros to WIDTH digits"),
    ("(uint Rd [WIDTH])", "unsigned decimal"),
    ("(hex Rd [WIDTH])", "lower-case hex, with no prefix"),
    ("(bin Rd [WIDTH])", "binary, with no prefix"),
    ("(float Rd [DECIMALS])", "a float: rounded to DECIMALS, or the shortest text that reads back"),
    ("(char Rd)", "one code point"),
    ("(str @Obj)", "a buffer's code points, which stay in it"),
    ("(left WIDTH item…)", "the items, then spaces up to WIDTH code points"),
    ("(right WIDTH item…)", "spaces, then the items"),
];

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
    context: &'a Context,
    words: Iter<'a, u64>,
    text: &'a mut String,
    /// How many it has been through.
    items: usize,
}

impl Renderer<'_> {
    fn word(&mut self) -> u64 {
        *self.words.next().expect("a word was read for each value")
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
                _ => self.number(Style::Int, None)?,
            }
        }
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Outcome<()> {
        match item {
            Item::Number { style, digits, .. } => self.number(*style, digits.map(usize::from))?,
            Item::Char(_) => {
                let c = to_char(self.word());
                self.text.push(c);
            }
            Item::Str(_) => {
                let words = self.context.array(Handle::new(self.word()))?;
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
            Item::Aligned { side, width, items } => {
                let start = self.text.len();
                self.items(items)?;
                let length = self.text[start..].chars().count();
                let padding = usize::from(*width).saturating_sub(length);
                self.context.reserve_text(self.text, padding)?;
                let at = if *side == Side::Left { self.text.len() } else { start };
                for spaces in (0..padding).step_by(SPACES.len()) {
                    self.text.insert_str(at, &SPACES[..SPACES.len().min(padding - spaces)]);
                }
            }
        }
        Ok(())
    }

    fn number(&mut self, style: Style, places: Option<usize>) -> Outcome<()> {
        let value = self.word();
        self.context.reserve_text(self.text, places.unwrap_or(0))?;
        digits::write(self.text, value, style, places);
        Ok(())
    }
}
