//! A folder as a program, and a program's own path.

use std::process::Command;

use crate::harness::{Scratch, run, run_source};

const PATHS: &str = "(selfpath r0 r1) (print (str @r0)) (print (str @r1))";

fn with_game(source: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("game/main.csn", source);
    scratch
}

#[test]
fn a_folder_stands_for_its_main_file_in_every_command() {
    let scratch = with_game(r#"(include "part") (argv r0 0) (print PART (str @r0))"#);
    scratch.write("game/part.csn", "(def PART 7)");
    let crsn = |arguments: &[&str], input| run(scratch.crsn().args(arguments), input).success();
    assert_eq!(crsn(&["game", "a"], ""), "7a\n");
    assert_eq!(crsn(&["run", "--sandbox", "game/", "b"], ""), "7b\n");
    assert!(crsn(&["debug", "game", "c"], "continue\n").contains("7c\n"));
    assert_eq!(crsn(&["check", "game"], ""), "");
    assert_eq!(crsn(&["asm", "game"], ""), crsn(&["asm", "game/main.csn"], ""));
    crsn(&["build", "game", "-o", "app"], "");
    assert_eq!(run(Command::new(scratch.path("app")).arg("d"), "").success(), "7d\n");
}

#[test]
fn a_folder_shares_the_storage_of_its_main_file() {
    let scratch = with_game(r#"(recall r0 "runs") (add r0 1) (store "runs" r0) (print r0)"#);
    let runs = ["game", "game/main.csn"].map(|path| run(scratch.crsn().arg(path), "").success());
    assert_eq!(runs, ["1\n", "2\n"]);
}

#[test]
fn a_folder_without_one_is_an_error_that_names_it() {
    let scratch = Scratch::new();
    scratch.write("game/other.csn", "");
    for command in ["run", "check", "debug"] {
        run(scratch.crsn().args([command, "game"]), "").fails(2, &["game/main.csn"]);
    }
}

#[test]
fn selfpath_gives_absolute_paths() {
    let scratch = with_game(PATHS);
    let absolute = |name| scratch.path(name).canonicalize().unwrap().display().to_string();
    let crsn = absolute(env!("CARGO_BIN_EXE_crsn"));
    let out = run(scratch.crsn().arg("./game"), "").success();
    assert_eq!(out, format!("{}\n{crsn}\n", absolute("game/main.csn")));

    run(scratch.crsn().args(["build", "game", "-o", "app"]), "").success();
    let out = run(&mut Command::new(scratch.path("app")), "").success();
    assert_eq!(out, format!("{0}\n{0}\n", absolute("app")));

    let piped = r#"(selfpath r0 r1 (inval? (print r0 " " (str @r1))))"#;
    assert_eq!(run(scratch.crsn().arg("-"), piped).success(), format!("0 {crsn}\n"));
    run_source(&["--sandbox"], PATHS).fails(1, &["selfpath", "sandbox"]);
}
