//! `crsn build`.

use std::fs;
use std::process::Command;

use crate::harness::{Ran, Scratch, run};

/// Builds `main.csn` into a folder of its own, and removes the sources.
fn build(sources: Scratch) -> Scratch {
    let elsewhere = Scratch::new();
    run(sources.crsn().args(["build", "main.csn", "-o"]).arg(elsewhere.path("app")), "").success();
    elsewhere
}

fn start(folder: &Scratch, arguments: &[&str], input: &str) -> Ran {
    let mut command = Command::new(folder.path("app"));
    run(
        command
            .args(arguments)
            .env_clear()
            .env("HOME", folder.path(""))
            .current_dir(folder.path("")),
        input,
    )
}

#[test]
fn the_executable_has_the_includes_and_gets_every_argument() {
    let sources = Scratch::with_main(
        "(include \"lib/a\") (include \"b\") (include \"std/stats\")
         (loop (argv r1 r0 (inval? (break))) (print (str @r1)) (add r0 1))
         (lds @cout @cin)
         (mkbf r2 (A INNER OUTER)) (call sum r2) (halt res0)",
    );
    sources
        .write("lib/a.csn", "(include \"b\") (include \"../b\") (include \"../main\") (def A 1)");
    sources.write("lib/b.csn", b"(def INNER 2) ; caf\xe9");
    sources.write("b.csn", "\u{feff}(def OUTER 4)\r\n");
    let ran = start(&build(sources), &["--help", "fmt", "--", "-v"], "typed\n");
    assert_eq!(
        ran,
        Ran { status: Some(7), out: "--help\nfmt\n--\n-v\ntyped\n".into(), err: String::new() }
    );
}

#[test]
fn a_fault_shows_the_source_but_not_where_it_was_built() {
    let sources = Scratch::with_main("(include \"lib/oven\")\n(call bake)");
    sources.write("lib/oven.csn", "(proc bake\n    (fault \"burnt\"))");
    let folder = sources.path("").to_string_lossy().into_owned();
    let built = build(sources);
    start(&built, &[], "").fails(1, &["lib/oven.csn:2:5", "(fault \"burnt\")", "main.csn:2:1"]);
    let executable = fs::read(built.path("app")).unwrap();
    assert!(!String::from_utf8_lossy(&executable[executable.len() - 1000..]).contains(&folder));
}

#[cfg(feature = "window")]
#[test]
fn the_executable_has_the_pictures_and_finds_others_beside_it() {
    let sources = Scratch::with_main(
        "(sc-init 8 8)
         (sc-load r0 r1 r2 \"art/dot.png\") (print r1 \"x\" r2 \" \" (hex @r0))
         (mkbf r3 \"extra.png\") (sc-load r0 r1 r2 (str @r3)) (print r1)",
    );
    sources.write("art/draw.csn", "(sc-init 3 2) (sc-erase #123456)");
    run(sources.crsn().args(["--headless", "--screenshot", "art/dot.png", "art/draw.csn"]), "")
        .success();
    let picture = fs::read(sources.path("art/dot.png")).unwrap();
    let built = build(sources);
    built.write("extra.png", picture);

    let screen = crate::screen::xvfb::Xvfb::start();
    let ran = run(Command::new(built.path("app")).env_clear().env("DISPLAY", screen.display()), "");
    assert_eq!(ran.success(), "3x2 123456\n3\n");
}

#[cfg(feature = "window")]
#[test]
fn the_executable_has_the_sheets_and_maps_that_any_string_names() {
    let sources = Scratch::with_main(
        "(proc level name (sc-tiled _ r1 r2 (str @name)) (print r1 \"x\" r2) (ret))
         (sc-init 8 8)
         (sc-sheet r0 \"cells\" 2 2) (sc-cell 0 0 @r0 1) (sc-rd r1 0 0) (print r1)
         (mkbf r0 \"maps/One.TMX\") (call level r0)
         (mkbf r0 \"absent.tmx\") (mkbf r0 \"diary.txt\")",
    );
    let fixture = |name| fs::read(crate::harness::repository("conformance/screen").join(name));
    sources.write("cells", fixture("pictures/cells.png").unwrap());
    sources.write("maps/One.TMX", fixture("maps/zstd.tmx").unwrap());
    sources.write("diary.txt", "for my eyes only");
    let built = build(sources);
    let executable = fs::read(built.path("app")).unwrap();
    assert!(!String::from_utf8_lossy(&executable[executable.len() - 9000..]).contains("my eyes"));

    let screen = crate::screen::xvfb::Xvfb::start();
    let ran = run(Command::new(built.path("app")).env_clear().env("DISPLAY", screen.display()), "");
    assert_eq!(ran.success(), "5\n4x3\n");
}

#[test]
fn the_executable_has_the_files_that_a_constant_a_list_or_an_argument_names() {
    let sources = Scratch::with_main(
        r#"(def FIRST "first") (var others ("b.wav" "deep/c.wav"))
           (proc load name (snd-load r0 (str @name)) (bfsz r0 @r0) (print r0) (ret))
           (snd-load r0 FIRST) (bfsz r0 @r0) (print r0)
           (bfrd r0 @others 0) (call load r0)
           (bfrd r0 @others 1) (call load r0)
           (call load "d.wav")"#,
    );
    for name in ["first", "b.wav", "deep/c.wav", "d.wav"] {
        sources.write(name, include_bytes!("../../template/bite.wav"));
    }
    let lengths = run(sources.crsn().arg("main.csn"), "").success();
    assert_eq!(lengths.lines().count(), 4);
    assert_eq!(start(&build(sources), &[], "").success(), lengths);
}

#[test]
fn a_name_that_is_put_together_gets_a_note() {
    let scratch =
        Scratch::with_main("(mkbf r0) (fmt @r0 \"level\" r1 \".tmx\")\n(sc-tiled _ _ _ (str @r0))");
    let ran = run(scratch.crsn().args(["build", "main.csn", "-o", "app"]), "");
    ran.fails(0, &["note: main.csn:2:1 loads a file whose name is made as the program runs"]);
}

#[test]
fn the_executable_keeps_its_storage_between_runs() {
    let built =
        build(Scratch::with_main("(recall r0 \"runs\") (add r0 1) (store \"runs\" r0) (print r0)"));
    assert_eq!(
        [start(&built, &[], "").success(), start(&built, &[], "").success()],
        ["1\n", "2\n"]
    );
}

#[test]
fn a_failed_build_loses_nothing() {
    let scratch = Scratch::with_main("(include \"part\")");
    scratch.write("part.csn", "(nop)");
    fs::hard_link(scratch.path("part.csn"), scratch.path("hard.csn")).unwrap();
    scratch.write("wrong.csn", "(oops)");
    scratch.write("blank.csn", "(sc-load r0 r1 r2 \"none.png\")");
    scratch.write("app", "the last good one");
    for (file, output, message) in [
        ("wrong.csn", "app", "wrong.csn:1:2"),
        ("blank.csn", "app", "cannot read none.png"),
        ("main.csn", "./main.csn", "go into the executable"),
        ("main.csn", "part.csn", "go into the executable"),
        ("main.csn", "nowhere/app", "cannot write nowhere/app"),
        ("main.csn", "hard.csn", "go into the executable"),
        ("main.csn", "page.xhtml", "has to end in .html"),
        ("main.csn", ".", "not a regular file"),
    ] {
        run(scratch.crsn().args(["build", file, "-o", output]), "").fails(2, &[message]);
    }
    let kept =
        ["app", "main.csn", "part.csn"].map(|name| fs::read_to_string(scratch.path(name)).unwrap());
    assert_eq!(kept, ["the last good one", "(include \"part\")", "(nop)"]);
}

#[test]
fn a_damaged_executable_says_so() {
    let built = build(Scratch::with_main("(nop)"));
    let size = fs::metadata(built.path("app")).unwrap().len();
    // Another process writes: a file that ours had open could be busy in a parallel test's child.
    for (from_end, byte) in [(17, "\\177"), (9, "\\177"), (1, "\\177")] {
        let script =
            format!("printf '{byte}' | dd of=app bs=1 seek={} conv=notrunc", size - from_end);
        run(Command::new("sh").args(["-c", &script]).current_dir(built.path("")), "").success();
        start(&built, &[], "").fails(2, &["is damaged"]);
    }
}
