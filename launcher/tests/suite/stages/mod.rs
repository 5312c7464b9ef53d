//! `crsn asm --stage`: snapshots of the programs in this folder, and the listings of the guide.
//!
//! After a change to a pass, write them again and read the difference:
//! `CRSN_UPDATE=1 cargo test --test suite stages`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{Scratch, crsn, repository, run};

/// All but `native`, which depends on the processor.
const PORTABLE_STAGES: [&str; 5] = ["list", "ir", "optimised", "ops", "ssa"];

fn folder() -> PathBuf {
    repository("launcher/tests/suite/stages")
}

fn programs() -> Vec<PathBuf> {
    let files = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> =
        files.filter(|it| it.extension().is_some_and(|it| it == "csn")).collect();
    assert!(!programs.is_empty());
    programs
}

fn listing(stage: &str, program: impl AsRef<Path>) -> String {
    run(crsn().args(["asm", "--stage", stage]).arg(folder().join(program)), "").success()
}

/// Where the context has its fields is up to the Rust compiler.
fn without_offsets(listing: &str) -> String {
    let mut pieces = listing.split("context + ");
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |text, piece| {
        text + "context + …" + piece.trim_start_matches(|c: char| c.is_ascii_digit())
    })
}

/// What differs, unless the file has this text or is told to take it.
fn difference(path: &Path, text: &str) -> Option<String> {
    let old = fs::read_to_string(path).unwrap_or_default();
    if old == text {
        return None;
    }
    if std::env::var_os("CRSN_UPDATE").is_some() {
        fs::write(path, text).unwrap();
        return None;
    }
    let diff = similar::TextDiff::from_lines(old.as_str(), text).unified_diff().to_string();
    Some(format!("{} is out of date; CRSN_UPDATE=1 writes it again\n{diff}", path.display()))
}

#[test]
fn every_stage_is_as_its_snapshot() {
    let compare = |program: &PathBuf| {
        let stages = PORTABLE_STAGES.map(|it| format!("--- {it}\n{}", listing(it, program)));
        difference(&program.with_extension("txt"), &without_offsets(&stages.join("\n")))
    };
    let differences: String = programs().iter().filter_map(compare).collect();
    assert!(differences.is_empty(), "{differences}");
}

#[test]
fn the_guide_shows_what_its_commands_print() {
    const HAS_ITS_MACHINE_CODE: bool = cfg!(all(feature = "jit", target_arch = "x86_64"));
    let path = repository("docs/stages.md");
    let page = fs::read_to_string(&path).unwrap();
    let scratch = Scratch::new();
    let mut pieces = Vec::new();
    for piece in page.split("```") {
        if let Some(source) = piece.strip_prefix("crsn\n") {
            scratch.write("squares.csn", source);
        }
        let command = piece.strip_prefix("console\n$ ").and_then(|rest| rest.lines().next());
        pieces.push(match command.filter(|it| HAS_ITS_MACHINE_CODE || !it.contains("native")) {
            Some(command) => {
                let output = run(&mut scratch.shell("sh", &["-c", command]), "").success();
                assert!(!output.is_empty(), "{command} prints nothing");
                format!("console\n$ {command}\n{}", without_offsets(&output))
            }
            None => piece.to_owned(),
        });
    }
    if let Some(difference) = difference(&path, &pieces.join("```")) {
        panic!("{difference}");
    }
    for stage in PORTABLE_STAGES.into_iter().chain(["native"]) {
        assert!(page.contains(&format!("```console\n$ crsn asm --stage {stage} ")), "{stage}");
    }
}

#[test]
#[cfg(feature = "jit")]
fn every_function_of_the_optimiser_has_machine_code() {
    let names = |listing: &str| -> Vec<String> {
        let is_name = |line: &&str| !line.starts_with(' ') && !line.starts_with("block");
        listing.lines().filter(is_name).map(String::from).collect()
    };
    for program in programs() {
        let native = listing("native", &program);
        let names = names(&listing("ssa", &program));
        assert_eq!(names[0], "<root>:");
        assert!(names.iter().all(|name| native.lines().any(|line| line == name)), "{native}");
        assert_eq!(native.lines().filter(|line| *line == "block0:").count(), names.len());
        assert_eq!(native, listing("native", &program), "it has no address of this process");
    }
}

/// What must survive any update of the snapshots.
#[test]
fn a_plain_run_pays_for_nothing_that_it_does_not_use() {
    let operations = |program| -> Vec<String> {
        let text = listing("optimised", program);
        text.lines().filter_map(|line| Some(line.trim().split_once("  ")?.1.to_owned())).collect()
    };
    let counted = operations("counted-loop.csn");
    assert_eq!(counted, ["r0 = 0", "r0 = add r0, 1", "if ule r0, 9 jump 1", "finish"]);
    assert_eq!(operations("counted-loop-in-macro.csn"), counted);
    assert_eq!(
        operations("call-in-place.csn"),
        ["out0 = 5", "call twice/1", "finish", "back0 = add arg0, arg0", "return 1"]
    );
    let cached = operations("global-in-loop.csn");
    let positions =
        |part| Vec::from_iter((0..cached.len()).filter(|&at| cached[at].contains(part)));
    assert_eq!(positions("= global").len(), 1, "{cached:#?}");
    assert!(positions("= global") < positions("call idle"), "{cached:#?}");
}

#[test]
fn the_list_is_the_default_and_errors_are_as_in_a_run() {
    let asm = |options: &[&str], source| run(crsn().arg("asm").args(options).arg("-"), source);
    assert_eq!(asm(&[], "(nop)").success(), asm(&["--stage=list"], "(nop)").success());
    asm(&["--stage=proofed"], "").fails(2, &["optimised"]);
    for stage in PORTABLE_STAGES.into_iter().chain(cfg!(feature = "jit").then_some("native")) {
        asm(&["--stage", stage], "").success();
        asm(&["--stage", stage], "(ad r0 1)").fails(2, &[":1:2", "`add`"]);
    }
}
