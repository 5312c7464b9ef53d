//! What a key holds, and its spelling in a storage file or a recording.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Number(u64),
    Buffer(Vec<u64>),
}

impl Value {
    pub fn parse(text: &str) -> Option<Self> {
        let buffer = match text.as_bytes().first()? {
            b'"' => serde_json::from_str::<String>(text).ok()?.chars().map(u64::from).collect(),
            b'[' => serde_json::from_str::<Vec<i64>>(text)
                .ok()?
                .into_iter()
                .map(i64::cast_unsigned)
                .collect(),
            _ => return text.parse().ok().map(i64::cast_unsigned).map(Self::Number),
        };
        Some(Self::Buffer(buffer))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = match self {
            Self::Number(number) => return write!(f, "{}", number.cast_signed()),
            Self::Buffer(items) => items,
        };
        if let Some(text) = items.iter().copied().map(readable_char).collect::<Option<String>>() {
            return f.write_str(&quoted(&text));
        }
        for (index, item) in items.iter().enumerate() {
            write!(f, "{}{}", if index == 0 { "[" } else { ", " }, item.cast_signed())?;
        }
        f.write_str("]")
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
