//! What a key holds, and its spelling in a storage file or a recording.

use std::fmt;

use crsn::extension::Contents;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Number(u64),
    /// A buffer of code points.
    Text(String),
    /// Any other buffer, or a map.
    List(Contents),
}

impl Value {
    /// A buffer's items: as a text, if they make one that can be read.
    pub fn of_buffer(items: Vec<u64>) -> Self {
        let text = items.iter().copied().map(readable_char).collect::<Option<String>>();
        text.map_or_else(|| Self::List(Contents::of_integers(items)), Self::Text)
    }

    pub fn parse(text: &str) -> Option<Self> {
        match text.as_bytes().first()? {
            b'"' => serde_json::from_str(text).ok().map(Self::Text),
            b'[' | b'{' => Contents::parse(text, None).map(Self::List),
            _ => text.parse().ok().map(i64::cast_unsigned).map(Self::Number),
        }
    }

    /// The bytes that it takes besides its own.
    pub fn memory(&self) -> usize {
        match self {
            Self::Number(_) => 0,
            Self::Text(text) => text.len(),
            Self::List(contents) => contents.memory(),
        }
    }

    /// Whether version 1 of the file format has it.
    pub fn is_plain(&self) -> bool {
        !matches!(self, Self::List(contents) if !contents.is_list_of_integers())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{}", number.cast_signed()),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::List(contents) => write!(f, "{contents}"),
        }
    }
}

fn readable_char(item: u64) -> Option<char> {
    char::from_u32(item.try_into().ok()?)
        .filter(|&c| !c.is_control() || matches!(c, '\n' | '\r' | '\t'))
}

pub(super) fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The key of `"key" = value`, and the text of its value.
pub(super) fn split_line(line: &str) -> Option<(String, &str)> {
    let mut strings = serde_json::Deserializer::from_str(line).into_iter::<String>();
    let key = strings.next()?.ok()?;
    let value = line[strings.byte_offset()..].trim_start().strip_prefix('=')?;
    Some((key, value.trim()))
}
