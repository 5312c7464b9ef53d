//! The correct programs of the repository get no warning.

use std::fs;
use std::path::PathBuf;

use super::{files_under, warnings};
use crate::harness::{Scratch, repository, run};

/// Cases that expect an error are among them, so the status says nothing.
fn assert_no_warnings(scratch: &Scratch, files: &[PathBuf]) {
    let ran = run(scratch.crsn().arg("check").args(files), "");
    assert!(matches!(ran.status, Some(0 | 2)), "{}", ran.err);
    let found = warnings(&ran.err).into_iter().map(|it| {
        format!("{}:{}: {}\n", it.file, it.line, it.text.lines().next().unwrap_or_default())
    });
    let found: String = found.collect();
    assert!(found.is_empty(), "end a line in `; allow` if it means to do this:\n{found}");
}

#[test]
fn no_file_gets_one() {
    let mut files = files_under(&repository(""), "csn");
    // The cases of the language do on purpose what is a slip anywhere else.
    files.retain(|file| !file.starts_with(repository("conformance")));
    // This one is only there to be coloured.
    files.retain(|file| !file.ends_with("editors/sample.csn"));
    assert!(files.len() > 40, "{files:?}");
    assert_no_warnings(&Scratch::new(), &files);
}

#[test]
fn no_listing_in_the_docs_gets_one() {
    let mut pages = files_under(&repository("docs"), "md");
    pages.push(repository("README.md"));
    pages.retain(|page| !page.ends_with("warnings.md"));
    let scratch = Scratch::new();
    let mut files = Vec::new();
    for page in pages {
        let text = fs::read_to_string(&page).unwrap().replace("```crsn\n", "```lisp\n");
        for (number, block) in text.split("```lisp\n").skip(1).enumerate() {
            let name = format!("{}-{number}.csn", page.file_stem().unwrap().display());
            files.push(scratch.write(&name, block.split("```").next().unwrap()));
        }
    }
    assert!(files.len() > 100, "{files:?}");
    assert_no_warnings(&scratch, &files);
}
