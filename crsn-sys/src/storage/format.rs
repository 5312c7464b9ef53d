//! The text of a storage file. `docs/storage.md` describes it.

use std::collections::BTreeMap;
use std::fmt;

use crsn::{DecodedText, Encoding};

use super::value::{Value, quoted, split_line};

const MAGIC: &str = "crsn storage ";

/// What a map entry and its two strings take besides their text.
const ENTRY_OVERHEAD: usize = 96;

/// The line that closes a file's entries, by which one that was cut short is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Nothing follows.
    End,
    /// Later stores follow. They are written without waiting for the disk, so a power cut may leave
    /// any part of them.
    Journal,
}

impl Ending {
    fn line(self) -> &'static str {
        match self {
            Self::End => "end",
            Self::Journal => "journal",
        }
    }
}

/// A file has the lowest version that can hold it, so that an older `crsn` reads all that it can.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    /// It closes with `end`, and has numbers, texts and lists of integers.
    Plain = 1,
    /// It may also have a journal, maps, and lists of floats or of texts.
    Full,
}

impl Version {
    fn endings(self) -> &'static [Ending] {
        match self {
            Self::Plain => &[Ending::End],
            Self::Full => &[Ending::End, Ending::Journal],
        }
    }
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
                write!(f, "has format version {version}, and this crsn reads only 1 and 2")
            }
        }
    }
}

/// Each key with its line. Keeping the lines makes writing the file little more than a copy.
#[derive(Debug, Default)]
pub(super) struct Entries {
    by_key: BTreeMap<String, Entry>,
    memory: usize,
}

#[derive(Debug)]
struct Entry {
    line: String,
    /// Whether [`Version::Plain`] can hold its value.
    is_plain: bool,
}

impl Entries {
    /// Also gives the bytes in the file's journal, if it has one to which a line can be added.
    pub fn parse(bytes: &[u8]) -> Result<(Self, Option<usize>), Unusable> {
        let file = DecodedText::new(bytes);
        let mut lines = lines(&file);
        let mut entries = Self::default();
        let Some(header) = lines.next() else { return Ok((entries, None)) };
        let version = header.version()?;

        let mut last = header;
        let ending = loop {
            let Some(line) = lines.next() else {
                return Err(last.damaged(match version {
                    Version::Plain => "it stops before its last line, `end`",
                    Version::Full => "it stops before the line `end` or `journal`",
                }));
            };
            last = line;
            if let Some(&ending) = version.endings().iter().find(|end| end.line() == line.text) {
                break ending;
            }
            entries.add(line)?;
        };
        if ending == Ending::End {
            return match lines.next() {
                Some(line) => Err(line.damaged("there is text after `end`")),
                None => Ok((entries, None)),
            };
        }

        // What had not reached the disk is missing, or reads as zeros.
        let journal = &file.text()[last.end..];
        let written = &journal[..journal.find('\0').unwrap_or(journal.len())];
        let whole = written.rfind('\n').map_or(0, |at| at + 1);
        lines
            .take_while(|line| line.end <= last.end + whole)
            .try_for_each(|line| entries.add(line))?;
        let can_grow = file.encoding() == Encoding::Utf8
            && file.text().ends_with('\n')
            && whole == journal.len();
        Ok((entries, can_grow.then_some(whole)))
    }

    fn add(&mut self, line: Line<'_>) -> Result<(), Unusable> {
        let text = line.decoded()?;
        let (key, value) = parse_line(text).ok_or(line.damaged("this is not `\"key\" = value`"))?;
        self.insert(key, Entry { line: format!("{text}\n"), is_plain: value.is_plain() });
        Ok(())
    }

    pub fn get(&self, key: &str) -> Option<Value> {
        parse_line(&self.by_key.get(key)?.line).map(|(_, value)| value)
    }

    /// Gives the new line.
    pub fn set(&mut self, key: &str, value: &Value) -> &str {
        let line = format!("{} = {value}\n", quoted(key));
        self.insert(key.into(), Entry { line, is_plain: value.is_plain() });
        &self.by_key[key].line
    }

    fn insert(&mut self, key: String, entry: Entry) {
        let fixed = key.len() + ENTRY_OVERHEAD;
        self.memory += fixed + entry.line.len();
        self.memory -= self.by_key.insert(key, entry).map_or(0, |old| fixed + old.line.len());
    }

    /// The bytes that it takes in memory.
    pub fn memory(&self) -> usize {
        self.memory
    }

    /// The whole file.
    pub fn to_text(&self, ending: Ending) -> String {
        let is_plain = ending == Ending::End && self.by_key.values().all(|entry| entry.is_plain);
        let version = if is_plain { Version::Plain } else { Version::Full };
        let mut text = format!("{MAGIC}{}\n", version as u32);
        text.extend(self.by_key.values().map(|entry| &*entry.line).chain([ending.line(), "\n"]));
        text
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    /// Without the space around it.
    text: &'a str,
    number: usize,
    /// Where the next line starts.
    end: usize,
    is_decoded: bool,
}

/// Those that are not blank.
fn lines(file: &DecodedText) -> impl Iterator<Item = Line<'_>> {
    let mut end = 0;
    let all = file.text().split_inclusive('\n').zip(1..).map(move |(text, number)| {
        let start = end;
        end += text.len();
        let text = text.trim_start_matches('\u{feff}').trim();
        Line { text, number, end, is_decoded: file.is_decoded(start..end) }
    });
    all.filter(|line| !line.text.is_empty())
}

impl<'a> Line<'a> {
    fn damaged(self, problem: &'static str) -> Unusable {
        Unusable::Damaged { line: self.number, problem }
    }

    fn decoded(self) -> Result<&'a str, Unusable> {
        if self.is_decoded && !self.text.contains('\0') {
            return Ok(self.text);
        }
        Err(self.damaged("it is not UTF-8, nor UTF-16 with a byte-order mark"))
    }

    /// What this first line says of the file.
    fn version(self) -> Result<Version, Unusable> {
        let version = self.decoded()?.strip_prefix(MAGIC).and_then(|text| text.parse().ok());
        let version = version.ok_or(self.damaged("it does not start with `crsn storage 1`"))?;
        let mut known = [Version::Plain, Version::Full].into_iter();
        known.find(|&known| known as u32 == version).ok_or(Unusable::Version(version))
    }
}

fn parse_line(line: &str) -> Option<(String, Value)> {
    let (key, value) = split_line(line)?;
    Some((key, Value::parse(value)?))
}

/// A storage file as `store` would write it again, or what is wrong with it. This is for fuzzing,
/// and not stable.
pub fn reformat_storage(bytes: &[u8]) -> Result<String, String> {
    let (mut entries, _) = Entries::parse(bytes).map_err(|unusable| unusable.to_string())?;
    for (key, value) in
        std::mem::take(&mut entries.by_key).values().filter_map(|entry| parse_line(&entry.line))
    {
        entries.set(&key, &value);
    }
    Ok(entries.to_text(Ending::End))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Never change these files: every later release has to read them.
    const VERSION_1: &str = include_str!("../../tests/version-1.txt");
    const VERSION_2: &str = include_str!("../../tests/version-2.txt");
    const VERSION_2_LISTS: &str = include_str!("../../tests/version-2-lists.txt");

    fn text(text: &str) -> Option<Value> {
        Some(Value::Text(text.into()))
    }

    #[test]
    fn version_1_is_read() {
        let (entries, _) = Entries::parse(VERSION_1.as_bytes()).unwrap();
        assert_eq!(entries.get("best"), Some(Value::Number(120)), "the later line counts");
        assert_eq!(entries.get("debt"), Some(Value::Number(i64::MIN.cast_unsigned())));
        assert_eq!(entries.get("name"), text("Zoë \"Z\"\n🥐"));
        assert_eq!(entries.get("nothing"), text(""));
        assert_eq!(entries.get("odd = \"key\""), Some(Value::of_buffer(vec![0, u64::MAX, 0xd800])));
        assert_eq!(entries.get("absent"), None);
    }

    #[test]
    fn version_2_is_read() {
        let expected =
            "crsn storage 1\n\"best\" = 120\n\"name\" = \"Zoë\"\n\"new\" = [1, -1]\nend\n";
        assert_eq!(reformat_storage(VERSION_2.as_bytes()).unwrap(), expected);
    }

    #[test]
    fn the_lists_of_version_2_are_read() {
        let expected = r#"crsn storage 2
"best" = 120
"names" = ["Zoë", "", [0, -1]]
"stock" = {"rye": 2, -5: 1}
"times" = [1.5, -0.0, inf, NaN, 1e300]
end
"#;
        assert_eq!(reformat_storage(VERSION_2_LISTS.as_bytes()).unwrap(), expected);
        assert_eq!(reformat_storage(expected.as_bytes()).unwrap(), expected);
    }

    #[test]
    fn a_list_that_has_been_replaced_needs_no_version_2() {
        let file = b"crsn storage 2\n\"a\" = [0.5]\njournal\n\"a\" = 1\n";
        assert_eq!(reformat_storage(file).unwrap(), "crsn storage 1\n\"a\" = 1\nend\n");
    }

    #[test]
    fn a_power_cut_takes_only_the_latest_lines_of_a_journal() {
        let synced = "crsn storage 2\n\"é\" = 0\njournal\n";
        let added = "\"é\" = 100\n\"é\" = 200\n\"é\" = 300\n".as_bytes();
        let line = added.len() / 3;
        for kept in 0..=added.len() {
            let cut = [synced.as_bytes(), &added[..kept]].concat();
            let holed = [&cut, &[0, 0][..], &added[kept..]].concat();
            for (file, is_whole) in [(cut, kept % line == 0), (holed, false)] {
                let (entries, journal) = Entries::parse(&file).unwrap();
                assert_eq!(entries.get("é"), Some(Value::Number((kept / line * 100) as u64)));
                assert_eq!(journal, is_whole.then_some(kept), "{}", file.escape_ascii());
            }
        }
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
            (b"crsn storage 3\nend\n", "has format version 3"),
            (b"crsn storage 2\n\"a\" = 1\n", "is damaged at line 2: it stops before"),
            (b"crsn storage 2\njournal\n\"a\" = x\n", "is damaged at line 3: this is not"),
            (b"c\0r\0s\0n\0", "is damaged at line 1: it is not UTF-8, nor UTF-16 with"),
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
            prop::collection::vec(item, 0..6).prop_map(Value::of_buffer),
            prop::collection::vec(any::<char>().prop_map(u64::from), 0..6)
                .prop_map(Value::of_buffer),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn whatever_is_written_reads_back(
            stored in prop::collection::btree_map("(?s).{0,6}", any_value(), 0..6),
        ) {
            let mut entries = Entries::default();
            for (key, value) in &stored {
                entries.set(key, value);
            }
            let (read, _) = Entries::parse(entries.to_text(Ending::End).as_bytes()).unwrap();
            prop_assert_eq!(read.memory(), entries.memory());
            for (key, value) in stored {
                prop_assert_eq!(read.get(&key), Some(value));
            }
        }
    }
}
