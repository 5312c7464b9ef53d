//! What holds for any text, tried on seeded random programs and on the project's own.

use std::sync::Arc;

use crsn::{Assembler, Source};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{REGISTRY, format, programs_in};
use crate::harness::repository;

struct Writer {
    random: Xoshiro256PlusPlus,
    text: String,
    comments: Vec<String>,
    names: usize,
}

impl Writer {
    fn program(seed: u64) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut writer = Self { random, text: String::new(), comments: Vec::new(), names: 0 };
        let shebang = writer.pick(&["", "#!crsn\n"]);
        let outer = writer.pick(&["", "("]);
        writer.text.push_str(shebang);
        writer.words(&format!("{outer} ( nop )"));
        for _ in 0..writer.random.random_range(1..6) {
            let name = writer.name();
            match writer.random.random_range(0..5) {
                0 => writer.body(&format!("( proc {name} a b"), 3),
                1 => writer.body(&format!("( macro {name} ( a b )"), 2),
                _ => writer.form(3),
            }
        }
        writer.words(&outer.replace('(', ")"));
        writer.gap(false);
        writer
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.random_range(0..choices.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn gap(&mut self, needed: bool) {
        while self.random.random_ratio(1, 25) {
            let start = self.pick(&[
                ";",
                " ; (\"",
                "\n; é ",
                "\n;; out: ",
                "\n  ;; out: ",
                "\n\n  ;; ",
                " ;; ",
            ]);
            let comment = format!("{start}{}", self.name());
            self.text.extend([&comment, "\n"]);
            self.comments.push(comment.trim().into());
        }
        let space = self.pick(&["", " ", " ", " ", " ", " ", " ", "\t", "\u{a0}", "\n", "\n\n  "]);
        self.text.push_str(if needed && space.is_empty() { " " } else { space });
    }

    fn token(&mut self, token: &str) {
        self.gap(!matches!(token, "(" | ")") && !self.text.ends_with(['(', ')']));
        self.text.push_str(token);
    }

    fn words(&mut self, words: &str) {
        words.split_whitespace().for_each(|word| self.token(word));
    }

    fn body(&mut self, header: &str, depth: usize) {
        self.words(header);
        (0..self.random.random_range(0..4)).for_each(|_| self.form(depth));
        self.token(")");
    }

    fn values(&mut self, texts: &[&'static str]) {
        let most = if self.random.random_ratio(1, 5) { 40 } else { 4 };
        for _ in 0..self.random.random_range(0..most) {
            match self.pick(
                &[&["r0", "0xF_f", "-1.5e3", "' '", "';'", "'('", "'\"'", "'🥐'", "(=add"], texts]
                    .concat(),
            ) {
                "(=add" => self.words("( =add 1 2 )"),
                value => self.token(value),
            }
        }
    }

    fn form(&mut self, depth: usize) {
        match self.random.random_range(0..if depth == 0 { 3 } else { 5 }) {
            0 => self.words("( ADD.nz r0 1"),
            1 => {
                self.words("( print");
                self.values(&[
                    "\"a ; (b\\\"\"",
                    "\"two\n;; lines \"",
                    "\"a rather long piece of text to print\"",
                ]);
            }
            2 => {
                self.words("( mkbf r1 (");
                self.values(&[]);
                self.token(")");
            }
            3 => return self.body("( loop", depth - 1),
            _ => {
                let label = self.name();
                self.words(&format!("( :{label} )"));
                self.form(depth - 1);
                return self.words(&format!("( j :{label} )"));
            }
        }
        (0..self.random.random_range(0..=depth.min(2))).for_each(|_| self.body("( z?", depth - 1));
        self.token(")");
    }
}

fn listing(bytes: &[u8]) -> Option<String> {
    Assembler::new(&REGISTRY)
        .assemble(Source::new("test", bytes))
        .ok()
        .map(|program| program.to_string())
}

/// The lines that `crsn test` obeys.
fn expectations(bytes: &[u8]) -> Vec<String> {
    let is_expectation = |line: &&str| {
        line.starts_with(";; ") && line.split(' ').nth(1).is_some_and(|key| key.ends_with(':'))
    };
    Source::new("test", bytes).text().lines().filter(is_expectation).map(String::from).collect()
}

/// Gives the formatted text.
fn check_laws(original: &[u8]) -> String {
    let once = format(original).unwrap();
    let shown = format!(
        "\n{}\n-- became --\n{}",
        String::from_utf8_lossy(original),
        String::from_utf8_lossy(&once)
    );
    let twice = format(&once).unwrap();
    assert!(
        twice == once,
        "not idempotent:{shown}\n-- and then --\n{}",
        String::from_utf8_lossy(&twice)
    );
    assert_eq!(listing(&once), listing(original), "{shown}");
    assert_eq!(expectations(&once), expectations(original), "{shown}");
    String::from_utf8_lossy(&once).into_owned()
}

#[test]
fn random_programs_keep_their_listing_and_their_comments() {
    for seed in 0..2000 {
        let Writer { text, comments, .. } = Writer::program(seed);
        assert!(listing(text.as_bytes()).is_some(), "{text}");
        let formatted = check_laws(text.as_bytes());
        let mut lines = formatted.lines();
        for comment in comments {
            assert!(
                lines.any(|line| line.ends_with(&comment)),
                "seed {seed} lost `{comment}`:\n{formatted}"
            );
        }
    }
}

#[test]
fn any_jumble_that_parses_has_a_stable_layout() {
    const PIECES: &[&str] = &[
        "(",
        "(",
        "(",
        ")",
        ")",
        ")",
        ")",
        " ",
        "\n",
        "\n\n",
        "\r\n",
        " a ",
        " z? ",
        "(z? ",
        "(loop ",
        "(proc ",
        "(:l)",
        " :l ",
        "; c\n",
        "\n;; d: e\n",
        "\"s\n\"",
        " a-word-that-is-long-enough-to-fill-half-a-line-alone ",
    ];
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..20_000 {
        let mut text = String::new();
        let mut depth = 0;
        for _ in 0..random.random_range(0..30) {
            let piece = PIECES[random.random_range(0..PIECES.len())];
            if let Some(after) =
                (depth + piece.matches('(').count()).checked_sub(piece.matches(')').count())
            {
                (text, depth) = (text + piece, after);
            }
        }
        check_laws((text + &")".repeat(depth)).as_bytes());
    }
}

#[test]
fn the_conformance_cases_keep_their_listing() {
    let cases = programs_in(&repository("conformance"))
        .into_iter()
        .map(|path| std::fs::read(path).unwrap());
    let parses =
        |bytes: &Vec<u8>| crsn::sexp::read(&Arc::new(Source::new("test", bytes))).1.is_empty();
    let checked: Vec<_> = cases.filter(parses).map(|bytes| check_laws(&bytes)).collect();
    assert!(checked.len() > 100);
}

#[test]
fn the_deepest_nesting_is_formatted_and_deeper_is_refused() {
    for (open, levels) in [("(", 1), ("(loop ", 1), ("(nop (z? ", 2), ("(:a) (loop (j :a) ", 1)] {
        let nested = |depth: usize| open.repeat(depth / levels) + &")".repeat(depth);
        check_laws(nested(if open.contains(':') { 255 } else { 256 }).as_bytes());
        assert!(format(nested(258).as_bytes()).is_none());
    }
}
