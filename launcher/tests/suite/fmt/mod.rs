//! `crsn fmt`.

mod files;
mod layout;
mod properties;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crsn::Registry;
use crsn_launcher::{Launcher, format_source};

use crate::harness::{crsn, repository, run};

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| Launcher::new().registry().unwrap());

fn format(bytes: &[u8]) -> Option<Vec<u8>> {
    format_source(&REGISTRY, bytes)
}

fn formatted(text: &str) -> String {
    String::from_utf8(format(text.as_bytes()).unwrap()).unwrap()
}

fn programs_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { programs_in(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "csn")).collect()
}

#[test]
fn the_examples_and_the_standard_library_are_formatted() {
    run(
        crsn().current_dir(repository("")).args(["fmt", "--check", "examples", "crsn-host/std"]),
        "",
    )
    .success();
}
