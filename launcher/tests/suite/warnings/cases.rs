//! Each file in `cases/` has small programs, with a blank line between. A line gets a warning if,
//! and only if, it ends in `; warns: TEXT`, and the warning has that text.

use std::fs;

use super::warnings;
use crate::harness::{Scratch, repository, run};

/// The ways in which a program's warnings are not as it says.
fn differences(scratch: &Scratch, program: &str) -> Vec<String> {
    scratch.write("main.csn", program);
    let ran = run(scratch.crsn().args(["check", "main.csn"]), "");
    if ran.status != Some(0) {
        return vec![ran.err];
    }
    let mut found = warnings(&ran.err);
    let mut differences = Vec::new();
    for (number, line) in (1..).zip(program.lines()) {
        let Some((_, text)) = line.split_once("; warns: ") else { continue };
        match found.iter().position(|it| it.line == number && it.text.contains(text)) {
            Some(position) => assert!(found.remove(position).text.contains("help: ")),
            None => differences.push(format!("line {number} lacks its warning")),
        }
    }
    differences.extend(found.iter().map(|it| format!("not expected: {}", it.text)));
    differences
}

#[test]
fn each_line_gets_the_warning_that_it_names_and_no_other() {
    let scratch = Scratch::new();
    let mut count = 0;
    let mut report = String::new();
    for entry in fs::read_dir(repository("launcher/tests/suite/warnings/cases")).unwrap() {
        for program in fs::read_to_string(entry.unwrap().path()).unwrap().split("\n\n") {
            count += 1;
            for difference in differences(&scratch, program) {
                report += &format!("{program}\n=> {difference}\n\n");
            }
        }
    }
    assert!(count > 100 && report.is_empty(), "{count} programs:\n{report}");
}
