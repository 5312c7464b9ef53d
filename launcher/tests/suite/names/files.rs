//! `embed` and `CRSN_PATH`.

use std::env::join_paths;
use std::fs;
use std::process::Command;

use crate::harness::{Ran, Scratch, run};

fn with_path(scratch: &Scratch, arguments: &[&str]) -> Ran {
    let folders = join_paths([scratch.path("first"), "absent".into(), "second".into()]).unwrap();
    run(scratch.crsn().args(arguments).env("CRSN_PATH", folders), "")
}

#[test]
fn the_search_path_comes_after_the_including_files_folder() {
    let scratch = Scratch::with_main(
        r#"(include "a") (include "b") (include "c" as c) (embed D "d.txt")
           (print A B c.C c.A (str @D))"#,
    );
    for (name, text) in [
        ("a.csn", "(def A 1)"),
        ("first/a.csn", "(def A 9)"),
        ("first/b.csn", "(def B 2)"),
        ("second/b.csn", "(def B 9)"),
        ("second/c.csn", "(def C 3) (include \"a\")"),
        ("second/a.csn", "(def A 4)"),
        ("second/d.txt", "5"),
    ] {
        scratch.write(name, text);
    }
    assert_eq!(with_path(&scratch, &["main.csn"]).success(), "12345\n");
    with_path(&scratch, &["--sandbox", "main.csn"]).fails(2, &["cannot include \"b\"", "d.txt"]);
    run(scratch.crsn().arg("main.csn"), "").fails(2, &["cannot include \"b\""]);
}

#[test]
fn a_built_program_carries_what_it_embeds() {
    let scratch = Scratch::with_main(
        r#"(include "lib/a" as a) (embed T "t") (embed B "b" FILE_READ_RAW)
           (print (str @T) (str @a.T) (at @B 0))"#,
    );
    scratch.write("t", "outer ");
    scratch.write("lib/a.csn", "(embed T \"t\")");
    scratch.write("lib/t", "inner ");
    scratch.write("first/b", [0xff]);
    let elsewhere = Scratch::new();
    let app = elsewhere.path("app");
    with_path(&scratch, &["build", "main.csn", "-o", app.to_str().unwrap()]).success();
    drop(scratch);
    assert_eq!(run(Command::new(app).env_clear(), "").success(), "outer inner 255\n");
}

#[test]
fn an_embedded_file_is_what_reading_it_gives() {
    let source = r#"(embed T "t") (open r0 "t" FILE_READ) (mkbf r1) (lds @r1 @r0)
        (bfcmp @r1 (str @T) (eq? (bfsz r2 @T) (print r2)))"#;
    let files: [(&[u8], _); 4] =
        [(b"", 0), (b"\xef\xbb\xbfa\r\n", 3), (b"\xff\xfea\0\xe9\0", 2), ("🥐".as_bytes(), 1)];
    for (bytes, size) in files {
        let scratch = Scratch::with_main(source);
        scratch.write("t", bytes);
        assert_eq!(run(scratch.crsn().arg("main.csn"), "").success(), format!("{size}\n"));
    }
}

#[test]
fn a_sandbox_embeds_only_from_the_programs_folder() {
    let scratch = Scratch::new();
    scratch.write("game/main.csn", r#"(embed A "in.txt") (embed B "../out.txt")"#);
    scratch.write("game/in.txt", "");
    scratch.write("out.txt", "");
    run(scratch.crsn().arg("game/main.csn"), "").success();
    let ran = run(scratch.crsn().args(["--sandbox", "game/main.csn"]), "");
    ran.fails(2, &["cannot embed \"../out.txt\""]);
    assert!(!ran.err.contains("cannot embed \"in.txt\""), "{}", ran.err);
}

#[test]
fn no_output_replaces_an_embedded_file() {
    let scratch = Scratch::with_main("(embed T \"t\")");
    scratch.write("t", "kept");
    run(scratch.crsn().args(["build", "main.csn", "-o", "t"]), "").fails(2, &["embeds"]);
    assert_eq!(fs::read(scratch.path("t")).unwrap(), b"kept");
}
