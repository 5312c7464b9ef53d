//! The types.

use std::borrow::Cow;

/// What the words in a buffer or a map stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// Signed integers.
    #[default]
    Int,
    /// Floats.
    Float,
    /// The handles of texts.
    Str,
}

impl ValueKind {
    /// The kind that a program writes so, in any letter case, or the message for another word.
    pub fn from_name(name: &str) -> Result<Self, &'static str> {
        match name.to_ascii_lowercase().as_str() {
            "int" => Ok(Self::Int),
            "float" => Ok(Self::Float),
            "str" => Ok(Self::Str),
            _ => Err("the kind of a list's values is `int`, `float` or `str`"),
        }
    }
}

/// A key of a map.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MapKey<'a> {
    /// A word.
    Number(u64),
    /// Any words, as a rule code points.
    Text(Cow<'a, [u64]>),
}

impl MapKey<'_> {
    pub(crate) fn memory(&self) -> usize {
        size_of::<Self>() + if let Self::Text(text) = self { size_of_val(&**text) } else { 0 }
    }
}

/// A copy of what a buffer or a map holds, with the texts that its values lead to.
///
/// It displays as the item `list` does, and [`Contents::parse`] reads that back. A text with a word
/// that is no code point is written as a list of integers, so that nothing is lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    /// A map has a different one for each value.
    pub(crate) keys: Option<Vec<MapKey<'static>>>,
    pub(crate) values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Values {
    Ints(Vec<u64>),
    Floats(Vec<u64>),
    Texts(Vec<Vec<u64>>),
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Self::Ints(words) | Self::Floats(words) => words.len(),
            Self::Texts(texts) => texts.len(),
        }
    }
}

impl Contents {
    /// Those of a buffer of integers.
    pub fn of_integers(items: Vec<u64>) -> Self {
        Self { keys: None, values: Values::Ints(items) }
    }

    /// Whether they are those of a buffer of integers, as an empty one's are.
    pub fn is_list_of_integers(&self) -> bool {
        self.keys.is_none() && (matches!(self.values, Values::Ints(_)) || self.values.len() == 0)
    }

    /// About how many bytes it takes.
    pub fn memory(&self) -> usize {
        let keys = self.keys.iter().flatten().map(MapKey::memory);
        let values = match &self.values {
            Values::Ints(words) | Values::Floats(words) => size_of_val(&words[..]),
            Values::Texts(texts) => {
                texts.iter().map(|text| size_of_val(text) + size_of_val(&text[..])).sum()
            }
        };
        keys.sum::<usize>() + values
    }
}
