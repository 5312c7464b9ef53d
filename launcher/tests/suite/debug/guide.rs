//! The transcripts in `docs/debugging.md` are what the tools print.

use super::*;
use crate::harness::repository;

#[test]
fn the_guides_transcripts_are_current() {
    let guide = std::fs::read_to_string(repository("docs/debugging.md")).unwrap();
    let block = |start: &str| guide.split_once(start).unwrap().1.split_once("```").unwrap().0;
    let scratch = Scratch::new();
    scratch.write("fib.csn", block("```crsn\n"));

    let session = block("$ crsn debug fib.csn\n").split_inclusive('\n');
    let commands: String =
        session.clone().filter_map(|line| line.strip_prefix("(crsn) ")).collect();
    let replies: String = session.filter(|line| !line.starts_with("(crsn) ")).collect();
    assert_eq!(run(scratch.crsn().args(["debug", "fib.csn"]), commands).success(), replies);

    for option in ["--trace", "--profile"] {
        let shown = block(&format!("$ crsn {option} fib.csn\n")).trim_end_matches("…\n");
        let report = run(scratch.crsn().args([option, "fib.csn"]), "").err;
        assert!(report.starts_with(shown), "{report}");
    }
}
