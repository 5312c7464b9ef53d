//! Making a failing program small enough to read.

use std::ops::Range;

/// Takes out forms, the largest first, for as long as what is left still fails.
pub fn shrink(source: &str, still_fails: impl Fn(&str) -> bool) -> String {
    let mut source = source.to_owned();
    loop {
        let before = source.len();
        let mut position = 0;
        while let Some(form) = next_form(&source, position) {
            let candidate = [&source[..form.start], &source[form.end..]].concat();
            position = form.start;
            if still_fails(&candidate) {
                source = candidate;
            } else {
                position += 1;
            }
        }
        if source.len() == before {
            let lines = source.lines().map(str::trim).filter(|line| !line.is_empty());
            return lines.collect::<Vec<_>>().join("\n");
        }
    }
}

/// Random programs have no parentheses in their strings.
fn next_form(source: &str, from: usize) -> Option<Range<usize>> {
    let start = from + source[from..].find('(')?;
    let mut depth = 0;
    let length = source[start..].bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    })?;
    Some(start..start + length + 1)
}

#[test]
fn only_what_the_failure_needs_is_left() {
    let source = "(ld r0 1)\n(loop (nop)(div r0 0)(add r1 1 (z? (break))))\n(halt)";
    assert_eq!(shrink(source, |it| it.contains("div")), "(loop (div r0 0))");
}
