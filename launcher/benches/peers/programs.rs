//! The programs in `bench/`, with their inputs and right outputs.

use std::fs;
use std::path::{Path, PathBuf};

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../bench")
}

/// The kernels that have a mean of their own, and the chart.
pub const CORE: [&str; 6] = ["fib", "sieve", "mandelbrot", "matmul", "life", "queens"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Set {
    Kernels,
    Everyday,
    Assorted,
}

impl Set {
    pub const ALL: [Self; 3] = [Self::Kernels, Self::Everyday, Self::Assorted];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Kernels => "kernels",
            Self::Everyday => "everyday",
            Self::Assorted => "assorted",
        }
    }

    pub fn folder(self) -> PathBuf {
        if self == Self::Kernels { folder() } else { folder().join(self.name()) }
    }
}

#[derive(Clone, Copy)]
pub enum Size {
    Small,
    Full,
}

/// One row of a set's `sizes.tsv`, at one size.
pub struct Program {
    pub name: String,
    pub set: Set,
    /// It reads that many lines of text, rather than the number itself.
    reads_text: bool,
    size: u64,
    expected: String,
}

pub fn all(size: Size) -> Vec<Program> {
    let mut programs = Vec::new();
    for set in Set::ALL {
        let table = fs::read_to_string(set.folder().join("sizes.tsv")).unwrap();
        for row in table.lines().skip(1) {
            let cells: Vec<_> = row.split('\t').collect();
            let column = 1 + 2 * size as usize;
            programs.push(Program {
                name: cells[0].into(),
                set,
                reads_text: cells.get(5) == Some(&"text"),
                size: cells[column].parse().unwrap(),
                expected: cells[column + 1].into(),
            });
        }
    }
    programs
}

impl Program {
    pub fn is_core(&self) -> bool {
        CORE.contains(&self.name.as_str())
    }

    /// Its version in the language with this file extension, if it has one.
    pub fn source(&self, extension: &str) -> Option<PathBuf> {
        let path = self.set.folder().join(format!("{}.{extension}", self.name));
        path.exists().then_some(path)
    }

    pub fn input(&self) -> String {
        self.scaled_input(1)
    }

    /// An input so many times as large, for which no output is known.
    pub fn scaled_input(&self, factor: u64) -> String {
        let size = factor * self.size;
        if self.reads_text { text(size) } else { format!("{size}\n") }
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
