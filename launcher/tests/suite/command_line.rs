//! Options, subcommands and exit statuses.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::harness::{ENGINES, Scratch, crsn, run, run_source};

const ECHO: &str =
    "(argc r0) (loop (cmp r1 r0 (eq? (break))) (argv r2 r1) (print (str @r2)) (add r1 1))";

#[test]
fn a_script_gets_all_its_arguments() {
    let scratch = Scratch::new();
    let script = scratch.write("echo", format!("#!/usr/bin/env crsn\n{ECHO}"));
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    let folder = Path::new(env!("CARGO_BIN_EXE_crsn")).parent().unwrap();
    let arguments = ["--help", "-C", "--", "check", "-v"];
    // Through a shell, which tries again if another test's child still has the file open.
    let mut shell = Command::new("sh");
    shell
        .args(["-c", "for try in 1 2 3 4 5; do \"$0\" \"$@\" && break; sleep 1; done"])
        .arg(&script)
        .args(arguments);
    let expected = arguments.join("\n") + "\n";
    assert_eq!(
        run(shell.env("PATH", format!("{}:/usr/bin:/bin", folder.display())), "").success(),
        expected
    );
    for before in [&["echo"][..], &["--seed", "1", "echo"], &["run", "echo"]] {
        assert_eq!(
            run(scratch.crsn().args(before).args(arguments), "").success(),
            expected,
            "{before:?}"
        );
    }
}

#[test]
fn a_program_can_come_from_standard_input_or_be_named_like_a_subcommand() {
    assert_eq!(run(crsn().arg("-"), "(print 7)").success(), "7\n");
    run(crsn().arg("-"), "(fault)").fails(1, &["<stdin>:1:1"]);
    let scratch = Scratch::new();
    scratch.write("check", "(print 8)");
    assert_eq!(run(scratch.crsn().args(["run", "check"]), "").success(), "8\n");
}

#[test]
fn a_wrong_command_line_or_file_is_status_2() {
    run(&mut crsn(), "").fails(2, &["Usage"]);
    run(crsn().arg("absent.csn"), "").fails(2, &["cannot read absent.csn"]);
    run(crsn().args(["chekc", "main.csn"]), "")
        .fails(2, &["no file or command `chekc`; did you mean `check`?"]);
    run(crsn().arg("."), "").fails(2, &["cannot read ."]);
    for options in [
        ["-C", "fast"],
        ["--engine", "steam"],
        ["--max-memory", "lots"],
        ["--max-steps", "1.5"],
        ["--seed", "x"],
    ] {
        run_source(&options, "").fails(2, &[options[1]]);
    }
}

#[test]
fn asm_prints_the_flat_list() {
    let source = "(sym n r0) (ld n 100) (:top) (sub n 1 (nz? (j :top))) (call f n) \
                  (ld8 @cout:4 'A') (proc f x (fmul x 2.5) (ret x))";
    let expected = "\
0000 : (ld r0 100)
0001 : (sub r0 1)
0002 : (s.z 2)
0003 : (s -2)
0004 : (call f/1 r0)
0005 : (ld8 @cout:4 65)
0006 : (barrier-open f)
0007 : (routine f/1)
0008 : (fmul arg0 2.5)
0009 : (ret arg0)
0010 : (barrier-close f)
";
    assert_eq!(run_source(&["asm"], source).success(), expected);
}

#[test]
fn only_check_warns() {
    let source = "(fmul r0 2)\n(add r0 2.0)\n(cmp r0 -1)\n(proc f (cmp g0 1 (eq? (ret))))\n\
        (fadd r0 0) (icmp r0 -1) (add r0 -1)";
    let checked = run_source(&["check"], source);
    checked
        .fails(0, &["main.csn:1:10", "main.csn:2:9", "main.csn:3:9", "`f/0` can run off its end"]);
    assert_eq!(checked.err.matches("warning").count(), 4, "{}", checked.err);
    assert_eq!(run_source(&[], source).err, "");
}

#[test]
fn check_goes_on_to_the_next_file_and_runs_none() {
    let scratch = Scratch::with_main("(print 1)");
    scratch.write("bad.csn", "(knead)");
    let ran = run(scratch.crsn().args(["check", "absent.csn", "bad.csn", "main.csn"]), "");
    ran.fails(2, &["absent.csn", "bad.csn:1:2"]);
    assert_eq!(ran.out, "");
}

/// The values are those of xoshiro256++ seeded by SplitMix64, worked out apart from this code.
#[test]
fn a_seed_gives_the_same_numbers_for_good() {
    let source = "(rng r0) (rng r1 999) (rng r2 -5 5) (frng r3 0.0 1.0) \
        (print (uint r0) \" \" r1 \" \" r2 \" \" (float r3))";
    for engine in ENGINES {
        assert_eq!(
            run_source(&[*engine, &["--seed=42"]].concat(), source).success(),
            "15021278609987233951 318 5 0.7011355981347556\n"
        );
    }
    assert_ne!(run_source(&[], source).success(), run_source(&[], source).success());
    assert_eq!(
        run_source(&["--headless"], source).success(),
        run_source(&["--headless"], source).success()
    );
}

#[test]
fn headless_cycles_and_sleeps_move_the_virtual_clock() {
    let source = "(nop) (nop) (sslp 3600) (time r0) (print r0)";
    assert_eq!(run_source(&["--headless"], source).success(), "3600000001\n");
    assert_eq!(run_source(&["--headless", "-C", "100Hz"], source).success(), "3600040001\n");
}

#[test]
fn a_clock_never_runs_ahead() {
    let source =
        "(loop (add r0 1) (cmp r0 20 (eq? (break)))) (time r0) (cmp r0 79_000 (lt? (fault early)))";
    run_source(&["-C", "1kHz"], source).success();
}

#[test]
fn an_option_after_the_file_gets_a_hint_unless_the_program_reads_arguments() {
    let scratch = Scratch::with_main("(print 1) (halt 3)");
    scratch.write("echo.csn", ECHO);
    let ran = |line: &str| run(scratch.crsn().args(line.split(' ')), "continue");
    for line in ["main.csn -C 1m", "run main.csn x --seed=1", "debug main.csn -v", "main.csn -h"] {
        let ran = ran(line);
        ran.fails(3, &["hint: `-", "before `main.csn`"]);
        assert!(ran.out.contains("1\n"));
    }
    for line in ["echo.csn -C 1m", "main.csn -5 --other", "main.csn -- -C", "-C 0 main.csn"] {
        assert_eq!(ran(line).err, "", "{line}");
    }
}

#[test]
fn an_option_before_a_subcommand_gets_a_hint_unless_that_is_a_file() {
    let scratch = Scratch::with_main("(print 1)");
    scratch.write("test/case.csn", "");
    let ran = |line: &str| run(scratch.crsn().args(line.split(' ')), "");
    ran("--sandbox check main.csn").fails(2, &["`crsn check --sandbox main.csn`"]);
    ran("--engine jit test test").fails(2, &["`crsn test --engine jit test`"]);
    ran("-o app build main.csn").fails(2, &["`crsn build -o app main.csn`"]);
    scratch.write("check", "(print 8)");
    assert_eq!(ran("--sandbox check main.csn").success(), "8\n");
}
