//! What a case's `;;` comments expect, and how a run differs from that.

use std::fmt::Write;

use similar::TextDiff;

#[derive(Default)]
pub(super) struct Expectation {
    pub input: Vec<u8>,
    /// The name of a replay file, from the case's folder.
    pub replay: Option<String>,
    output: String,
    errors: Vec<String>,
    status: i32,
}

/// What a run did.
pub(super) struct Observed {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Expectation {
    /// An error names the line.
    pub fn parse(source: &str) -> Result<Self, String> {
        let mut expected = Self::default();
        for (number, line) in (1..).zip(source.lines()) {
            let Some((key, value)) =
                line.strip_prefix(";;").and_then(|comment| comment.split_once(':'))
            else {
                continue;
            };
            let value = value.strip_prefix(' ').unwrap_or(value);
            let malformed = |what| format!("line {number}: expected {what}");
            match key.trim() {
                "out" => expected.output.extend([value, "\n"]),
                "in" => expected.input.extend(value.bytes().chain([b'\n'])),
                "replay" => expected.replay = Some(value.trim().to_owned()),
                "err" => expected.errors.push(value.to_owned()),
                "status" => {
                    expected.status = value
                        .trim()
                        .parse::<u8>()
                        .map_err(|_| malformed("a status from 0 to 255"))?
                        .into()
                }
                "in-hex" => {
                    for byte in value.split_whitespace() {
                        expected.input.push(
                            u8::from_str_radix(byte, 16)
                                .map_err(|_| malformed("bytes in hex, such as ff 41"))?,
                        );
                    }
                }
                _ => {}
            }
        }
        Ok(expected)
    }

    /// Explains each difference.
    pub fn check(&self, run: &Observed) -> Result<(), String> {
        const LONGEST_DIFF: usize = 60;
        let mut report = String::new();
        if run.status != Some(self.status) {
            let status = run.status.map_or("a signal".into(), |status| format!("status {status}"));
            let _ = writeln!(report, "it ended with {status}, not status {}", self.status);
        }
        if run.output != self.output {
            let diff = TextDiff::configure()
                .timeout(std::time::Duration::from_secs(1))
                .diff_lines(&self.output, &run.output);
            let diff = diff.unified_diff().header("expected", "actual").to_string();
            report.extend(diff.split_inclusive('\n').take(LONGEST_DIFF));
            let [expected, actual] =
                [&self.output, &run.output].map(|text| text.lines().map(str::trim_end));
            if expected.eq(actual) {
                report.push_str("the lines differ only in the white space at their ends\n");
            }
        }
        for missing in self.errors.iter().filter(|text| !run.errors.contains(*text)) {
            let _ = writeln!(report, "standard error lacks: {missing}");
        }
        if report.is_empty() {
            return Ok(());
        }
        if !run.errors.is_empty() {
            report.push_str("standard error:\n");
            report.extend(run.errors.split_inclusive('\n').take(LONGEST_DIFF));
        }
        Err(report)
    }
}
