//! `crsn debug`, `--trace` and `--profile`.

mod commands;
mod files;
mod guide;
mod interactive;
mod names;
mod profile;
mod stops;
mod trace;

use crate::harness::{Ran, Scratch, run};

const FIB: &str = "\
(def COUNT 4)
(sym total g0)
(sym round r0)
(loop
    (add round 1)
    (call fib round)
    (add total res0)
    (cmp round COUNT
        (eq? (break))))
(:done)
(print total)

(proc fib n
    (sym sum r1)
    (cmp n 2 (lt? (ret n)))
    (sub r0 n 1)
    (call fib r0)
    (ld sum res0)
    (sub r0 n 2)
    (call fib r0)
    (add sum res0)
    (ret sum))
";

/// Pipes in commands, which are separated by commas here.
fn debug(source: &str, commands: &str) -> Ran {
    run(Scratch::with_main(source).crsn().args(["debug", "main.csn"]), commands.replace(", ", "\n"))
}

/// Asserts that the text has these parts, in this order.
#[track_caller]
fn assert_shows(text: &str, parts: &[&str]) {
    let mut rest = text;
    for part in parts {
        rest = rest
            .split_once(part)
            .unwrap_or_else(|| panic!("{part:?} is missing, or out of order, in:\n{text}"))
            .1;
    }
}

/// A session in which every command is accepted.
#[track_caller]
fn check(source: &str, commands: &str, parts: &[&str]) {
    let ran = debug(source, commands);
    assert_eq!(ran.err, "");
    assert_shows(&ran.success(), parts);
}
