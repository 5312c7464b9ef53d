//! The analysis believes what each row says of its flags. Here instructions are held to that.

use std::collections::BTreeSet;
use std::fs;

use crsn::Flags;
use crsn_launcher::Launcher;

use super::files_under;
use crate::harness::{Scratch, repository, run};

/// An instruction and the flags that it set, from a line of `--trace`.
fn traced(line: &str) -> Option<(&str, Flags)> {
    let (instruction, flags) = line.split_once(" (")?.1.split_once(" flags=[")?;
    let names = flags.split(']').next()?.split_whitespace();
    Some((instruction, names.map(|it| Flags::from_name(&it.to_uppercase()).unwrap()).collect()))
}

#[test]
fn no_instruction_sets_a_flag_that_its_row_does_not_name() {
    let registry = Launcher::new().registry().unwrap();
    let scratch = Scratch::new();
    let mut files = files_under(&repository("conformance"), "csn");
    files.retain(|file| {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        text.contains("(stf ") || text.contains("inval?")
    });
    for (_, opcode) in registry.opcodes() {
        assert!(registry.settable_flags(opcode).is_some(), "{}", opcode.name());
        files.push(scratch.write(&format!("{}.csn", opcode.name()), opcode.example_text()));
    }
    let by_objects = Flags::all() - (Flags::EQ | Flags::LT | Flags::GT | Flags::POS | Flags::NEG);
    let mut seen = BTreeSet::new();
    let mut unnamed = BTreeSet::new();
    for file in files {
        let options = ["--headless", "--trace", "--max-steps=500"];
        let ran = run(scratch.crsn().args(options).arg(&file), "");
        for (instruction, mut flags) in ran.err.lines().filter_map(traced) {
            let name = instruction.split([' ', '.', ')']).next().unwrap();
            let Some(opcode) = registry.opcode(name) else { continue };
            // The line of a fault that is caught shows what `try` gives.
            if instruction.contains(" res0=") {
                flags -= Flags::INVAL;
            }
            if instruction.matches('@').count() > opcode.usage()[0].matches("@Obj").count() {
                flags -= by_objects;
            }
            flags -= registry.settable_flags(opcode).unwrap();
            seen.insert(opcode.name());
            if !flags.is_empty() {
                unnamed.insert(format!("({instruction}: {flags}"));
            }
        }
    }
    assert!(unnamed.is_empty() && seen.len() > 100, "{}: {unnamed:#?}", seen.len());
}
