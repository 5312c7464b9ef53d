//! `crsn doc`, and the examples in the documentation.

use std::fs;

use crsn_launcher::Launcher;

use crate::harness::{Ran, Scratch, crsn, repository, run};

fn doc(arguments: &[&str]) -> Ran {
    run(crsn().arg("doc").args(arguments), "")
}

/// Runs each program with `crsn test`, in a folder that is thrown away.
fn test_programs<'a>(programs: impl Iterator<Item = (String, &'a str)>) {
    let scratch = Scratch::new();
    let count = programs.map(|(name, text)| scratch.write(&format!("{name}.csn"), text)).count();
    assert_eq!(
        run(scratch.crsn().args(["test", "."]), "").success(),
        format!("{count} passed, 0 failed\n")
    );
}

#[test]
fn an_instruction_shows_its_forms_flags_and_example() {
    let text = doc(&["add"]).success();
    for part in ["(add Wr Rd Rd)\n(add RW Rd)\n", "\nFlags: ", "\nExample:\n    ("] {
        assert!(text.contains(part), "{text}");
    }
    assert_eq!(doc(&["ADD.nz"]).success(), text);
    assert_eq!(doc(&["ld8"]).success(), doc(&["ldXX"]).success());
}

#[test]
fn other_names_can_be_looked_up_too() {
    for (name, expected) in [
        ("PI", "PI = 3.14159"),
        ("<=", "when `eq` or `lt` is set"),
        ("nz?", "when `z` is clear"),
        ("else", "always"),
        ("hex", "(hex Rd [WIDTH])"),
        ("at", "(at @Obj Rd [Rd])"),
        ("g3", "global"),
        ("arithmetic", "  fsin "),
    ] {
        let text = doc(&[name]).success();
        assert!(text.contains(expected), "{text}");
    }
    doc(&["pritn"]).fails(2, &["did you mean `print`?"]);
    doc(&[""]).fails(2, &["`crsn doc` lists"]);
}

#[test]
fn the_index_has_every_instruction() {
    let index = doc(&[]).success();
    for (_, opcode) in Launcher::new().registry().unwrap().opcodes() {
        assert!(index.contains(&format!("\n  {} ", opcode.name())), "{}", opcode.name());
    }
}

#[test]
fn the_reference_is_current() {
    let page = fs::read_to_string(repository("docs/reference.md")).unwrap();
    assert!(
        page == doc(&["--markdown"]).success(),
        "run: cargo run -- doc --markdown > docs/reference.md"
    );
}

#[test]
fn every_instruction_has_help_and_an_example_that_passes() {
    let registry = Launcher::new().registry().unwrap();
    for (_, opcode) in registry.opcodes() {
        let name = opcode.name();
        assert!(
            !opcode.help_text().is_empty() && !opcode.flags_text().is_empty(),
            "{name} lacks help"
        );
        assert!(
            opcode.example_text().contains(&format!("({}", name.trim_end_matches("XX"))),
            "{name} lacks an example"
        );
    }
    test_programs(
        registry.opcodes().map(|(_, opcode)| (opcode.name().to_owned(), opcode.example_text())),
    );
}

#[test]
fn the_examples_of_the_language_guides_pass() {
    let pages = ["docs/language.md", "docs/programs.md"];
    let page = pages.map(|name| fs::read_to_string(repository(name)).unwrap()).concat();
    let blocks = page.split("```crsn\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    test_programs(blocks.enumerate().map(|(index, text)| (format!("example-{index}"), text)));
}

#[test]
fn the_pages_name_every_subcommand_and_option() {
    let help = run(crsn().arg("--help"), "").success();
    let page = fs::read_to_string(repository("docs/command-line.md")).unwrap();
    let words = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let subcommands =
        words.filter_map(|line| line.split_whitespace().next()).map(|name| format!("`crsn {name}"));
    let options = help
        .split([' ', '[', '=', ',', '.', '\n'])
        .filter(|word| word.starts_with("--"))
        .map(String::from);
    for name in subcommands.chain(options) {
        assert!(page.contains(&name), "docs/command-line.md lacks {name}");
    }
}

#[test]
fn the_library_is_explained() {
    let text = doc(&["split"]).success();
    for part in ["(call split text separator)\n\nThe pieces", "(call split text)\n", "std/text"] {
        assert!(text.contains(part), "{text}");
    }
    assert!(!doc(&["split/1"]).success().contains("separator"));
    assert!(doc(&["std/math"]).success().contains("\n  round-to/2 "));
    assert!(doc(&[]).success().contains("\n  median/1 "));
    doc(&["splt"]).fails(2, &["did you mean `split`?"]);
    doc(&["std.find"]).fails(2, &["nothing is called"]);
    let index = doc(&["std"]).success();
    let is_bare = |line: &str| line.starts_with("  ") && line.contains('/') && line.len() < 18;
    assert_eq!(index.lines().find(|line| is_bare(line)), None, "each routine has a comment");
}
