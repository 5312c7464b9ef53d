//! `crsn new`, and the page that starts from it.

use std::fs;

use crate::harness::{ENGINES, Ran, Scratch, repository, run};

fn crsn(scratch: &Scratch, arguments: &str) -> Ran {
    run(scratch.crsn().args(arguments.split_whitespace()), "")
}

fn with_game() -> Scratch {
    let scratch = Scratch::new();
    crsn(&scratch, "new game").success();
    scratch
}

fn names_in(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_game_is_tidy_and_passes_its_test_on_every_engine() {
    let scratch = with_game();
    crsn(&scratch, "fmt --check game").success();
    assert_eq!(crsn(&scratch, "check game/main.csn").err, "");
    for engine in ENGINES {
        let ran = crsn(&scratch, &format!("test {} game", engine.join(" ")));
        assert_eq!(ran.success(), "1 passed, 0 failed\n");
    }
}

#[test]
fn its_test_depends_on_the_replay() {
    let scratch = with_game();
    scratch.write("game/test.replay", "crsn-replay 1\n9 tap Escape");
    assert!(crsn(&scratch, "test game").out.contains("-Score: 1\n+Score: 0"));
    fs::remove_file(scratch.path("game/test.replay")).unwrap();
    let ran = crsn(&scratch, "test game");
    assert!(ran.status == Some(1) && ran.out.contains("game/test.replay"), "{ran:?}");
}

#[test]
fn a_round_ends_and_another_begins() {
    let scratch = with_game();
    let program = fs::read_to_string(scratch.path("game/main.csn")).unwrap();
    scratch.write("game/main.csn", program.replace("(def SECONDS 30)", "(def SECONDS 1)"));
    for (keys, score) in [("", 1), ("70 tap Enter", 0)] {
        let keys = format!("1 down Right\n24 up Right\n{keys}\n80 tap Escape");
        scratch.write("keys", format!("crsn-replay 1\nseed 2\n{keys}"));
        let ran = crsn(&scratch, "--headless --replay keys game/main.csn");
        assert_eq!(ran.success(), format!("Score: {score}\n"));
    }
}

#[cfg(feature = "window")]
#[test]
fn the_built_game_needs_none_of_its_files() {
    let scratch = with_game();
    let program = fs::read_to_string(scratch.path("game/main.csn")).unwrap();
    scratch.write("game/main.csn", program.replace("(sc-blit)", "(print \"drawn\") (halt)"));
    assert_eq!(crsn(&scratch, "build game -o app").err, "");
    fs::remove_dir_all(scratch.path("game")).unwrap();
    let x = crate::screen::xvfb::Xvfb::start();
    let ran = run(scratch.shell("sh", &["-c", "./app"]).env("DISPLAY", x.display()), "");
    assert_eq!(ran.success(), "drawn\n");
}

#[test]
fn it_overwrites_nothing() {
    for taken in names_in(&with_game(), "game") {
        let scratch = Scratch::new();
        let path = scratch.write(&format!("game/{taken}"), "mine");
        crsn(&scratch, "new game").fails(2, &[&taken, "already exists"]);
        assert_eq!(names_in(&scratch, "game"), [taken]);
        assert_eq!(fs::read(path).unwrap(), b"mine");
    }
    let scratch = Scratch::new();
    std::os::unix::fs::symlink("elsewhere", scratch.path("main.csn")).unwrap();
    crsn(&scratch, "new .").fails(2, &["main.csn already exists"]);
    assert_eq!(names_in(&scratch, ""), ["main.csn"]);
    scratch.write("file", "mine");
    crsn(&scratch, "new file").fails(2, &["cannot make file"]);
}

#[test]
fn any_folder_will_do_and_names_the_game() {
    let scratch = Scratch::new();
    scratch.write("old/notes.txt", "mine");
    let folders = [("old/.", "old"), ("a/b/né", "né"), ("-it's \"x\"", "-it's -x-"), (" ", "game")];
    for (folder, id) in folders {
        let said = run(scratch.crsn().args(["new", "--", folder]), "").success();
        let program = fs::read_to_string(scratch.path(folder).join("main.csn")).unwrap();
        assert!(program.contains(&format!("(program-id \"{id}\")")), "{folder}");
        let advice = said.lines().last().unwrap();
        run(&mut scratch.shell("sh", &["-c", advice]), "").success();
    }
}

#[test]
fn a_file_called_new_is_still_run() {
    let scratch = Scratch::new();
    scratch.write("new", "(argv r0 0) (print \"ran with \" (str @r0))");
    assert_eq!(crsn(&scratch, "new game").success(), "ran with game\n");
    assert_eq!(crsn(&scratch, "--seed 1 new game").success(), "ran with game\n");
    assert_eq!(names_in(&scratch, ""), ["new"]);

    let scratch = Scratch::new();
    crsn(&scratch, "new new").success();
    crsn(&scratch, "new game").success();
    assert_eq!(names_in(&scratch, ""), ["game", "new"]);
}

/// Each `diff` block of the page is one run of lines.
#[test]
fn the_changes_in_the_guide_apply_and_pass_the_test() {
    let scratch = with_game();
    let mut program = fs::read_to_string(scratch.path("game/main.csn")).unwrap();
    let page = fs::read_to_string(repository("docs/games.md")).unwrap();
    let blocks: Vec<_> = page.split("```diff\n").skip(1).collect();
    assert!(blocks.len() >= 3);
    for block in blocks {
        let lines = block.split("```").next().unwrap().split_inclusive('\n');
        let without = |sign| -> String {
            lines.clone().filter(|line| !line.starts_with(sign)).map(|line| &line[1..]).collect()
        };
        assert_eq!(program.matches(&without('+')).count(), 1, "{}", without('+'));
        program = program.replace(&without('+'), &without('-'));
    }
    scratch.write("game/main.csn", program);
    assert_eq!(crsn(&scratch, "check game/main.csn").err, "");
    crsn(&scratch, "test game").success();
}
