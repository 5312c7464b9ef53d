//! Every way in which a program can name a file, against every way out of its folder.

use std::fs;
use std::os::unix::fs::symlink;

use crate::harness::{Ran, Scratch, repository, run};
use crate::pty::Pty;

/// A WAV of one sample.
pub const SOUND: &[u8] = b"RIFF\x26\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x44\xac\0\0\x88\x58\x01\0\
    \x02\0\x10\0data\x02\0\0\0\x07\0";

/// A form with `FILE` for the name, a file that it can read, and the status of a refusal.
fn ways() -> [(&'static str, Vec<u8>, i32); 8] {
    let read = |path| fs::read(repository(path)).unwrap();
    let picture = read("conformance/screen/pictures/cells.png");
    [
        ("(include FILE)", b"(nop)".into(), 2),
        ("(include FILE as part)", b"(nop)".into(), 2),
        ("(embed DATA FILE)", b"text".into(), 2),
        ("(sc-load _ _ _ FILE)", picture.clone(), 1),
        ("(sc-sheet _ FILE 1 1)", picture.clone(), 1),
        ("(mkbf r0 FILE) (sc-sheet _ (str @r0) 1 1)", picture, 1),
        ("(sc-tiled _ _ _ FILE)", read("conformance/screen/maps/csv.tmx"), 1),
        ("(snd-load _ FILE)", SOUND.into(), 1),
    ]
}

fn run_game(scratch: &Scratch, options: &[&str], source: &str) -> Ran {
    scratch.write("game/main.csn", format!("(sc-init 1 1) {source}"));
    let mut command = scratch.crsn();
    command.env("CRSN_PATH", scratch.path("private")).arg("--headless").args(options);
    run(command.arg("game/main.csn"), "")
}

#[test]
fn no_form_reads_outside_the_programs_folder() {
    for (form, contents, status) in ways() {
        let scratch = Scratch::new();
        let outside = scratch.write("private/file", &contents);
        scratch.write("game/own/file", &contents);
        symlink(&outside, scratch.path("game/link")).unwrap();
        symlink("../private", scratch.path("game/folder")).unwrap();
        let load = |options: &[&str], name: &str| {
            run_game(&scratch, options, &form.replace("FILE", &format!("{name:?}")))
        };
        load(&["--sandbox"], "own/file").success();
        for name in ["../private/file", outside.to_str().unwrap(), "link", "folder/file"] {
            load(&[], name).success();
            load(&["--sandbox"], name).fails(status, &["--sandbox allows only"]);
        }
        load(&["--sandbox"], "../private/absent").fails(status, &["--sandbox allows only"]);
        // Only the search path has this one, and only the assembler ever looks there.
        assert_eq!(load(&[], "file").status == Some(0), status == 2, "{form}");
        load(&["--sandbox"], "file").fails(status, &[]);
    }
}

#[test]
fn the_tilesets_of_a_map_are_never_opened() {
    let scratch = Scratch::new();
    // To open it would be to wait for a writer, until `timeout` ends the run.
    run(&mut scratch.shell("mkfifo", &["pipe"]), "").success();
    scratch.write(
        "game/a.tmx",
        r#"<map><tileset firstgid="1" source="../pipe"/>
           <tileset firstgid="5"><image source="../pipe"/></tileset>
           <layer width="1" height="1"><data encoding="csv">6</data></layer></map>"#,
    );
    scratch.write("game/main.csn", "(sc-init 1 1) (sc-tiled r0 _ _ \"a.tmx\") (print @r0)");
    let arguments = ["60", "crsn", "--headless", "--sandbox", "game/main.csn"];
    assert_eq!(run(&mut scratch.shell("timeout", &arguments), "").success(), "1\n");
}

#[test]
fn the_history_of_answers_is_in_no_file() {
    let scratch = Scratch::with_main(
        r#"(include "std/prompt") (call ask "One:") (call ask "Two:") (print "<" (str @res0) ">")"#,
    );
    let mut pty = Pty::spawn(scratch.crsn().args(["--sandbox", "main.csn"]));
    pty.expect("One:");
    pty.send("rye\r");
    pty.expect("Two:");
    pty.send("\x1b[A\r");
    pty.expect("<rye>");
    assert_eq!(pty.finish().0, Some(0));
    // The folder is the run's home too.
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
}
