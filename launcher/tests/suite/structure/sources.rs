//! Finding the repository's Rust files, and the tables of the architecture page.

use std::collections::BTreeMap;
use std::fs;

use crate::harness::repository;

/// Texts by path, with `/` between the parts.
pub type Files = BTreeMap<String, String>;

/// The Rust files below a folder of the repository, by their paths from that folder.
pub fn rust_files(folder: &str) -> Files {
    let mut files = Files::new();
    let mut prefixes = vec![String::new()];
    while let Some(prefix) = prefixes.pop() {
        for entry in fs::read_dir(repository(folder).join(&prefix)).unwrap().map(Result::unwrap) {
            let name = entry.file_name().to_string_lossy().into_owned();
            if !entry.file_type().unwrap().is_dir() {
                if name.ends_with(".rs") {
                    files.insert(prefix.clone() + &name, fs::read_to_string(entry.path()).unwrap());
                }
            } else if !name.starts_with('.') && !["target", "node_modules"].contains(&&*name) {
                prefixes.push(format!("{prefix}{name}/"));
            }
        }
    }
    assert!(!files.is_empty(), "there is no Rust in {folder}");
    files
}

/// The rows of the table in docs/architecture.md that has this heading line.
pub fn architecture_table(heading: &str) -> Vec<Vec<String>> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows: Vec<_> = (page.lines().skip_while(|line| *line != heading).skip(2))
        .take_while(|line| line.starts_with('|'))
        .map(|line| line.split('|').skip(1).map(|cell| cell.trim().to_owned()).collect())
        .collect();
    assert!(!rows.is_empty(), "docs/architecture.md has no table {heading}");
    rows
}

/// The pieces of a table's cell that are in backticks.
pub fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

#[track_caller]
pub fn assert_none(complaints: impl IntoIterator<Item = String>) {
    let complaints = Vec::from_iter(complaints);
    assert!(complaints.is_empty(), "\n{}\n", complaints.join("\n"));
}
