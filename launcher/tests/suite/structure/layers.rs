//! Modules import one way, and the core knows no device and no front end.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use super::imports::{Arrow, Imports};
use super::sources::{Files, architecture_table, assert_none, quoted, rust_files};
use crate::harness::repository;

/// For each module of the core, those that the architecture page lets it import.
fn allowed_imports() -> BTreeMap<String, BTreeSet<String>> {
    let mut allowed = BTreeMap::new();
    let mut within: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    let rows = architecture_table("| layer | modules | stands on | has |");
    for row in rows.iter().rev() {
        let mut below = BTreeSet::new();
        for base in row[2].split(", ").filter(|base| !base.is_empty()) {
            let modules = within.get(base).unwrap_or_else(|| panic!("{base} is no lower layer"));
            below.extend(modules.iter().cloned());
        }
        for module in quoted(&row[1]).map(top_module) {
            allowed.insert(module.to_owned(), below.clone());
            below.insert(module.to_owned());
        }
        within.insert(&row[0], below);
    }
    allowed
}

fn top_module(file: &str) -> &str {
    file.split(['/', '.']).next().unwrap()
}

fn against_the_layers(core: &Files) -> Vec<String> {
    let allowed = allowed_imports();
    let is_allowed = |it: &Arrow| allowed.get(&it.from).is_some_and(|below| below.contains(&it.to));
    (Imports::of(core).arrows.iter())
        .filter(|arrow| !arrow.from.contains("::") && !is_allowed(arrow))
        .map(|Arrow { file, to, .. }| format!("{file} imports {to}, which is not below it"))
        .collect()
}

fn against_one_way(files: &Files) -> Vec<String> {
    let imports = Imports::of(files);
    imports.circles().into_iter().chain(imports.from_parents).collect()
}

/// The folders of the workspace's crates.
fn crates() -> Vec<String> {
    let files = rust_files("");
    files.keys().filter_map(|file| file.strip_suffix("/src/lib.rs")).map(String::from).collect()
}

#[test]
fn every_crate_imports_one_way() {
    assert_none(crates().iter().flat_map(|name| {
        let complaints = against_one_way(&rust_files(&format!("{name}/src")));
        complaints.into_iter().map(move |complaint| format!("{name}: {complaint}"))
    }));
}

#[test]
fn the_core_keeps_to_the_layers_of_the_architecture_page() {
    let core = rust_files("crsn/src");
    let modules = core.keys().map(|file| top_module(file)).filter(|module| *module != "lib");
    let allowed = allowed_imports();
    assert_eq!(BTreeSet::from_iter(modules), allowed.keys().map(String::as_str).collect());
    assert_none(against_the_layers(&core));
}

#[test]
fn each_crate_uses_only_those_above_it_on_the_architecture_page() {
    let mut above = BTreeSet::new();
    for row in architecture_table("| crate | has |") {
        for name in quoted(&row[0]) {
            let manifest = fs::read_to_string(repository(name).join("Cargo.toml")).unwrap();
            let tables = manifest.split("\n[").filter(|it| !it.contains("dev-dependencies]"));
            let keys = tables.flat_map(str::lines).flat_map(|line| line.split(['.', ' ']).next());
            for used in keys.filter(|key| key.starts_with("crsn")) {
                assert!(above.contains(used), "{name} uses {used}, which is in no row above it");
            }
        }
        above.extend(quoted(&row[0]).map(String::from));
    }
    assert_eq!(above, BTreeSet::from_iter(crates()));
}

#[test]
fn an_import_against_the_layers_is_caught_however_it_is_spelled() {
    for (file, line, imported) in [
        ("ir/loops.rs", "use crate::runtime::Context;", "runtime"),
        ("ir/loops.rs", "use crate::{flags::Flags, asm::{self as a}};", "asm"),
        ("ir/loops.rs", "fn f(_: super::super::machine::Machine) {}", "machine"),
        ("ir/loops.rs", "mod inner { use super::super::super::lower::*; }", "lower"),
        ("ir/loops.rs", "macro_rules! m { () => { $crate::hook::Hook } }", "hook"),
        ("flags.rs", "fn f() { println!(\"{}\", crate::MAX_SOURCE_SIZE) }", "source"),
        ("reference.rs", "use crate::interp::Bytecode;", "interp"),
        ("interp/op.rs", "use crate::native::Cache;", "native"),
        ("ssa/graph.rs", "use crate::Program;", "program"),
        ("machine/state.rs", "use crate::extension::Reply;", "extension"),
    ] {
        let mut core = rust_files("crsn/src");
        core.get_mut(file).unwrap().push_str(line);
        let expected = format!("{file} imports {imported}, which is not below it");
        assert_eq!(against_the_layers(&core), [expected]);
    }
}

#[test]
fn circles_and_imports_from_a_parent_are_caught() {
    let with = |file: &str, line: &str| {
        let files = [
            ("lib.rs", "mod a; mod b; pub use b::B as Renamed; struct Root;"),
            ("a/mod.rs", "mod x; mod y; pub use y::{Y, Z}; struct A;"),
            ("a/x.rs", "use super::Y; pub(in crate::a) struct X; mod tests { use super::*; }"),
            ("a/y.rs", "/// [`crate::Root`]\nconst Y: &str = \"super::x::X\";"),
            ("b.rs", "use crate::a::Z;"),
        ];
        let mut files: Files = files.map(|(file, text)| (file.into(), text.into())).into();
        files.get_mut(file).unwrap().push_str(line);
        against_one_way(&files)
    };
    assert_none(with("lib.rs", "use a::x::X;"));
    assert_eq!(
        with("a/y.rs", "use super::x::X;"),
        ["a/x.rs imports a::y, which leads to a::x", "a/y.rs imports a::x, which leads to a::y"]
    );
    assert_eq!(
        with("a/x.rs", "use crate::Renamed;"),
        ["a/x.rs imports b, which leads to a", "b.rs imports a, which leads to b"]
    );
    assert_eq!(with("a/y.rs", "use super::A;"), ["a/y.rs imports `A` from a/mod.rs"]);
    assert_eq!(with("a/y.rs", "use super::*;"), ["a/y.rs imports `*` from a/mod.rs"]);
    assert_eq!(with("a/y.rs", "type T = crate::Root;"), ["a/y.rs imports `Root` from lib.rs"]);
}

/// The lines of the core that `is_wrong` picks, each with its file.
fn lines_of_the_core(is_wrong: impl Fn(&str, &str) -> bool) -> Vec<String> {
    let core = rust_files("crsn/src");
    let lines = core.iter().flat_map(|(file, text)| text.lines().map(move |line| (file, line)));
    lines
        .filter(|(file, line)| is_wrong(file, line))
        .map(|(file, line)| format!("{file}: {line}"))
        .collect()
}

#[test]
fn the_screen_is_only_in_the_released_wrappers() {
    let found = lines_of_the_core(|_, line| {
        let is_export = line.starts_with("pub use crate::released::");
        let words = ["screen", "canvas", "pixel", "plot"];
        !is_export && words.iter().any(|word| line.to_lowercase().contains(word))
    });
    assert!(!found.is_empty(), "the search finds the wrappers themselves");
    assert_none(found.into_iter().filter(|line| !line.starts_with("released.rs: ")));
}

#[test]
fn the_core_names_no_command_line_flag() {
    let names_one = |line: &str| {
        let is_long = |rest: &str| rest.starts_with(|c: char| c.is_ascii_lowercase());
        line.split("--").skip(1).any(is_long) || line.contains("`-C`")
    };
    assert!(names_one("\"see --max-steps\"") && !names_one("a - -b"));
    assert_none(lines_of_the_core(|_, line| names_one(line)));
}
