//! What `crsn check` warns of, when a run shows it, and the help for habits from other languages.

mod cases;
mod flag_lines;
mod habits;
mod quiet;
mod seeded;
mod showing;

use std::fs;
use std::path::{Path, PathBuf};

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy();
        if name.starts_with('.') || ["target", "node_modules", "corpus"].contains(&&*name) {
            continue;
        }
        if path.is_dir() {
            found.extend(files_under(&path, extension));
        } else if path.extension().is_some_and(|it| it == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// A warning as `crsn check` prints it.
#[derive(Debug)]
struct Warning {
    file: String,
    line: usize,
    /// All of it, with the quoted source left out.
    text: String,
}

fn warnings(errors: &str) -> Vec<Warning> {
    let parse = |block: &str| {
        let place = block.split_once("--> ").unwrap().1.lines().next().unwrap();
        let [_column, line, file] = place.rsplitn(3, ':').collect::<Vec<_>>()[..] else {
            panic!("{place} is no place");
        };
        let is_quoted = |line: &&str| line.trim_start().starts_with(|c: char| c.is_ascii_digit());
        let text = block.lines().filter(|line| !is_quoted(line)).collect::<Vec<_>>().join("\n");
        Warning { file: file.into(), line: line.parse().unwrap(), text }
    };
    format!("\n{errors}").split("\nwarning: ").skip(1).map(parse).collect()
}
