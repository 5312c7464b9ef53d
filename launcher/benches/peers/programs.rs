//! The programs in `bench/`, with their inputs and right outputs.

use std::fs;
use std::path::{Path, PathBuf};

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../bench")
}

#[derive(Clone, Copy)]
pub enum Size {
    Small,
    Full,
}

/// One row of `sizes.tsv`, at one size.
pub struct Program {
    pub name: String,
    /// It reads that many lines of text, rather than the number itself.
    reads_text: bool,
    size: u64,
    expected: String,
}

pub fn all(size: Size) -> Vec<Program> {
    let table = fs::read_to_string(folder().join("sizes.tsv")).unwrap();
    let program = |row: &str| {
        let cells: Vec<_> = row.split('\t').collect();
        let expected = cells[2 + 2 * size as usize];
        let size = cells[1 + 2 * size as usize];
        Program {
            name: cells[0].into(),
            reads_text: cells[5] == "text",
            size: size.parse().unwrap(),
            expected: expected.into(),
        }
    };
    table.lines().skip(1).map(program).collect()
}

impl Program {
    /// Its version in the language with this file extension, if it has one.
    pub fn source(&self, extension: &str) -> Option<PathBuf> {
        Some(folder().join(format!("{}.{extension}", self.name))).filter(|path| path.exists())
    }

    pub fn input(&self) -> String {
        if self.reads_text { text(self.size) } else { format!("{}\n", self.size) }
    }

    /// The table has an output of one line as it is, and a longer one as its FNV-1a hash.
    #[track_caller]
    pub fn check(&self, who: &str, output: &str) {
        let hash = output.bytes().fold(0xcbf2_9ce4_8422_2325u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
        let summary = if output.lines().count() == 1 {
            output.trim_end().to_owned()
        } else {
            format!("{hash:016x}")
        };
        assert_eq!(summary, self.expected, "{who} gives the wrong output for {}", self.name);
    }
}

/// Lines of ten made-up words, out of 30,000 of which a few are common, as in prose.
fn text(lines: u64) -> String {
    const LETTERS: &[u8] = b"etaoinshrdlucmfwyp,.TAB";
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let words: Vec<String> = (0..30_000)
        .map(|_| (0..=below(9)).map(|_| char::from(LETTERS[below(LETTERS.len())])).collect())
        .collect();
    let mut text = String::new();
    for position in 1..=10 * lines {
        let rarest = words.len() >> below(12);
        text.extend([words[below(rarest)].as_str(), if position % 10 == 0 { "\n" } else { " " }]);
    }
    text
}
