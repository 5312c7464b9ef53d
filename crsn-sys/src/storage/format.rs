//! The text of a storage file. `docs/storage.md` describes it.

use std::collections::BTreeMap;
use std::fmt;

const MAGIC: &str = "crsn storage ";
const VERSION: u32 = 1;

/// The last line, by which a file that was cut short is known.
pub(super) const END: &str = "end\n";

/// What a map entry and its two strings take besides their text.
const ENTRY_OVERHEAD: usize = 96;

/// What a key holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Number(u64),
    Buffer(Vec<u64>),
}

impl Value {
    fn parse(text: &str) -> Option<Self> {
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

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Why a file cannot be used.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Unusable {
    Damaged { line: usize, problem: &'static str },
    Version(u32),
}

impl fmt::Display for Unusable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Damaged { line, problem } => write!(f, "is damaged at line {line}: {problem}"),
            Self::Version(version) => {
                write!(f, "has format version {version}, and this crsn reads only {VERSION}")
            }
        }
    }
}

/// Each key with its line. Keeping the lines makes writing the file little more than a copy.
#[derive(Debug, Default)]
pub(super) struct Entries {
    lines: BTreeMap<String, String>,
    memory: usize,
}

impl Entries {
    pub fn parse(bytes: &[u8]) -> Result<Self, Unusable> {
        let damaged = |line, problem| Unusable::Damaged { line, problem };
        let text = str::from_utf8(bytes).map_err(|error| {
            let line_ends = bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n');
            damaged(line_ends.count() + 1, "it is not UTF-8")
        })?;
        let mut entries = Self::default();
        if text.is_empty() {
            return Ok(entries);
        }
        let all_lines = text.trim_start_matches('\u{feff}').lines().map(str::trim);
        let mut lines = all_lines.zip(1..).filter(|(line, _)| !line.is_empty());
        match lines.next().and_then(|(line, _)| line.strip_prefix(MAGIC)?.parse().ok()) {
            Some(VERSION) => {}
            Some(version) => return Err(Unusable::Version(version)),
            None => return Err(damaged(1, "it does not start with `crsn storage 1`")),
        }
        let mut last = 1;
        while let Some((line, number)) = lines.next() {
            if line == END.trim_end() {
                return lines.next().map_or(Ok(entries), |(_, number)| {
                    Err(damaged(number, "there is text after `end`"))
                });
            }
            let (key, _) =
                parse_line(line).ok_or(damaged(number, "this is not `\"key\" = value`"))?;
            entries.insert(key, format!("{line}\n"));
            last = number;
        }
        Err(damaged(last, "it stops before its last line, `end`"))
    }

    pub fn get(&self, key: &str) -> Option<Value> {
        parse_line(self.lines.get(key)?).map(|(_, value)| value)
    }

    /// Gives the new line.
    pub fn set(&mut self, key: &str, value: &Value) -> &str {
        self.insert(key.into(), format!("{} = {value}\n", quoted(key)));
        &self.lines[key]
    }

    fn insert(&mut self, key: String, line: String) {
        let fixed = key.len() + ENTRY_OVERHEAD;
        self.memory += fixed + line.len();
        self.memory -= self.lines.insert(key, line).map_or(0, |old| fixed + old.len());
    }

    /// The bytes that it takes in memory.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// The whole file.
    pub fn to_text(&self) -> String {
        let mut text = format!("{MAGIC}{VERSION}\n");
        text.extend(self.lines.values().map(String::as_str).chain([END]));
        text
    }
}

fn parse_line(line: &str) -> Option<(String, Value)> {
    let mut strings = serde_json::Deserializer::from_str(line).into_iter::<String>();
    let key = strings.next()?.ok()?;
    let value = line[strings.byte_offset()..].trim_start().strip_prefix('=')?;
    Some((key, Value::parse(value.trim())?))
}

/// A storage file as `store` would write it again, or what is wrong with it. This is for fuzzing, and not stable.
pub fn reformat_storage(bytes: &[u8]) -> Result<String, String> {
    let mut entries = Entries::parse(bytes).map_err(|unusable| unusable.to_string())?;
    for (key, value) in
        std::mem::take(&mut entries.lines).values().filter_map(|line| parse_line(line))
    {
        entries.set(&key, &value);
    }
    Ok(entries.to_text())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Never change this file: every later release has to read it.
    const VERSION_1: &str = include_str!("../../tests/version-1.txt");

    fn text(text: &str) -> Option<Value> {
        Some(Value::Buffer(text.chars().map(u64::from).collect()))
    }

    #[test]
    fn version_1_is_read() {
        let entries = Entries::parse(VERSION_1.as_bytes()).unwrap();
        assert_eq!(entries.get("best"), Some(Value::Number(120)), "the later line counts");
        assert_eq!(entries.get("debt"), Some(Value::Number(i64::MIN.cast_unsigned())));
        assert_eq!(entries.get("name"), text("Zoë \"Z\"\n🥐"));
        assert_eq!(entries.get("nothing"), text(""));
        assert_eq!(entries.get("odd = \"key\""), Some(Value::Buffer(vec![0, u64::MAX, 0xd800])));
        assert_eq!(entries.get("absent"), None);
    }

    #[test]
    fn a_file_cut_anywhere_is_damaged() {
        for length in 1..VERSION_1.trim_end().len() {
            assert!(
                Entries::parse(&VERSION_1.as_bytes()[..length]).is_err(),
                "cut to {length} bytes"
            );
        }
    }

    #[test]
    fn a_file_saved_by_a_windows_editor_is_read() {
        let edited = format!("\u{feff}{}\r\n", VERSION_1.replace('\n', " \r\n"));
        assert_eq!(
            reformat_storage(edited.as_bytes()),
            Ok(reformat_storage(VERSION_1.as_bytes()).unwrap())
        );
    }

    #[test]
    fn damage_is_located() {
        for (file, message) in [
            (&b"hello\n"[..], "is damaged at line 1: it does not start"),
            (b"crsn storage 2\nend\n", "has format version 2"),
            (b"crsn storage 1\n\"a\" = 1\n\"b\" = 1.5\nend\n", "is damaged at line 3: this is not"),
            (b"crsn storage 1\n\"a\" = \"\xff\"\nend\n", "is damaged at line 2: it is not UTF-8"),
            (b"crsn storage 1\nend\n\"a\" = 1\n", "is damaged at line 3: there is text after"),
        ] {
            let error = reformat_storage(file).unwrap_err();
            assert!(error.starts_with(message), "{error}");
        }
    }

    fn any_value() -> impl Strategy<Value = Value> {
        let item = prop_oneof![any::<u64>(), 0..200u64];
        prop_oneof![
            any::<u64>().prop_map(Value::Number),
            prop::collection::vec(item, 0..6).prop_map(Value::Buffer),
            prop::collection::vec(any::<char>().prop_map(u64::from), 0..6).prop_map(Value::Buffer),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn whatever_is_written_reads_back(stored in prop::collection::btree_map("(?s).{0,6}", any_value(), 0..6)) {
            let mut entries = Entries::default();
            for (key, value) in &stored {
                entries.set(key, value);
            }
            let read = Entries::parse(entries.to_text().as_bytes()).unwrap();
            prop_assert_eq!(read.memory(), entries.memory());
            for (key, value) in stored {
                prop_assert_eq!(read.get(&key), Some(value));
            }
        }
    }
}
