//! What the command does to files.

use std::fs;

use super::format;
use crate::harness::{Ran, Scratch, run};

const MESSY: &str = "(nop)(halt)";
const TIDY: &str = "(nop)\n(halt)\n";

fn fmt(scratch: &Scratch, arguments: &[&str]) -> Ran {
    run(scratch.crsn().arg("fmt").args(arguments), MESSY)
}

fn text(scratch: &Scratch, name: &str) -> String {
    fs::read_to_string(scratch.path(name)).unwrap()
}

#[test]
fn check_names_the_untidy_files_and_changes_none() {
    let scratch = Scratch::with_main(MESSY);
    scratch.write("tidy.csn", TIDY);
    let ran = fmt(&scratch, &["--check", "main.csn", "tidy.csn"]);
    assert_eq!((ran.status, ran.out.as_str()), (Some(1), "main.csn is not formatted\n"));
    assert_eq!(text(&scratch, "main.csn"), MESSY);
    assert_eq!(fmt(&scratch, &["--check", "tidy.csn"]).success(), "");
}

#[test]
fn folders_are_searched_and_standard_input_is_filtered() {
    let scratch = Scratch::new();
    scratch.write("deep/er/a.csn", MESSY);
    scratch.write("deep/notes.txt", MESSY);
    assert_eq!(fmt(&scratch, &["deep", "-"]).success(), TIDY);
    assert_eq!([text(&scratch, "deep/er/a.csn"), text(&scratch, "deep/notes.txt")], [TIDY, MESSY]);
    assert_eq!(fs::read_dir(scratch.path("deep/er")).unwrap().count(), 1);
}

#[test]
fn a_bad_file_is_left_alone_and_the_others_are_done() {
    let scratch = Scratch::with_main(MESSY);
    scratch.write("open.csn", "(nop)  (ld r0");
    scratch.write("stray.csn", "(a '\n\n')");
    fmt(&scratch, &["open.csn", "missing.csn", "stray.csn", "main.csn"])
        .fails(2, &["open.csn:1:8", "cannot read missing.csn", "stray.csn is left as it is"]);
    assert_eq!(
        [text(&scratch, "open.csn"), text(&scratch, "stray.csn")],
        ["(nop)  (ld r0", "(a '\n\n')"]
    );
    assert_eq!(text(&scratch, "main.csn"), TIDY);
}

#[test]
fn encoding_and_line_ends_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        for end in ["\n", "\r\n", "\r"] {
            let stored = |text: &str| encode(&text.replace('\n', end));
            assert_eq!(
                format(&stored("(nop)(print \"🥐\n\");é\n")).unwrap(),
                stored("(nop)\n(print \"🥐\n\") ;é\n")
            );
        }
    }
}

#[test]
fn bytes_of_another_encoding_survive_in_comments() {
    let kept = format(b"(print \"\xef\xbf\xbd\");caf\xe9 \xef\xbf\xbd \xe2\x80").unwrap();
    assert_eq!(kept, b"(print \"\xef\xbf\xbd\") ;caf\xe9 \xef\xbf\xbd \xe2\x80\n");
    assert_eq!(format(b"\xff\xfe \0;\0\x00\xd8").unwrap(), b"\xff\xfe;\0\x00\xd8\n\0");
    assert_eq!(format(b"\xff\xfe;\0x"), None, "half a unit cannot have a line end after it");
}

#[test]
fn a_file_is_not_grown_past_the_largest_source() {
    let comment = |length: usize| ";".repeat(length).into_bytes();
    assert_eq!(format(&comment(crsn::MAX_SOURCE_SIZE - 1)).unwrap().len(), crsn::MAX_SOURCE_SIZE);
    assert!(format(&comment(crsn::MAX_SOURCE_SIZE)).is_none());
}

#[test]
fn links_and_modes_are_kept_and_a_tidy_file_is_not_touched() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let scratch = Scratch::new();
    let real = scratch.write("bin/script", MESSY);
    fs::set_permissions(&real, fs::Permissions::from_mode(0o751)).unwrap();
    symlink("bin/script", scratch.path("link.csn")).unwrap();
    let inode = || fs::metadata(&real).unwrap().ino();
    let original = inode();

    fmt(&scratch, &["link.csn"]).success();
    assert!(scratch.path("link.csn").is_symlink());
    assert_eq!(text(&scratch, "bin/script"), TIDY);
    assert_eq!(fs::metadata(&real).unwrap().mode() & 0o7777, 0o751);
    let replaced = inode();
    assert_ne!(replaced, original, "the file is replaced, never rewritten in place");

    fmt(&scratch, &["link.csn"]).success();
    assert_eq!(inode(), replaced);
}
