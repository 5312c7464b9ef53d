//! The Rust examples, run as programs.

use std::env::consts::EXE_SUFFIX;
use std::path::Path;
use std::process::Command;

use crate::harness::{ENGINES, Ran, Scratch, repository, run};

fn example(name: &str) -> Command {
    let path = Path::new(env!("CARGO_BIN_EXE_crsn"))
        .with_file_name("examples")
        .join(format!("{name}{EXE_SUFFIX}"));
    // `cargo test` builds the examples, unless it is told to run this target alone.
    if !path.exists() {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--example", name])
            .args((!cfg!(debug_assertions)).then_some("--release"));
        run(cargo.current_dir(repository("launcher")), "").success();
    }
    Command::new(path)
}

fn average(scratch: &Scratch, arguments: &[&str], input: &str) -> Ran {
    run(example("average").current_dir(scratch.path("")).args(arguments), input)
}

#[test]
fn a_launcher_says_that_a_page_lacks_its_extension() {
    let lack = "the page's machine lacks the extension `average`";
    let build = ["build", "main.csn", "-o", "page.html"];
    let uses_it = Scratch::with_main("(mkavg r0 2)");
    average(&uses_it, &build, "").fails(2, &[lack, "main.csn:1:2", "--machine"]);
    assert!(!uses_it.path("page.html").exists());

    let plain = Scratch::with_main("(nop)");
    for command in [&build[..], &["playground", "-o", "play.html"]] {
        let ran = average(&plain, command, "");
        assert!(ran.err.contains(lack), "{}", ran.err);
        ran.success();
    }
}

const AVERAGES: &str = r#"(mkavg r0 2)
(ld r1 @r0 (empty? (print "none")))
(lds @r0 (100 -10 -20))
(print @r0)
(mkavg r0 AVG_WIDEST (ok? (print "widest")))
(mkavg r0 (=add AVG_WIDEST 1) (inval? (print "too wide")))
;; out: none
;; out: -15
;; out: widest
;; out: too wide
"#;

#[test]
fn a_private_extension_runs_on_every_engine() {
    let scratch = Scratch::with_main(AVERAGES);
    for engine in ENGINES {
        let output = average(&scratch, &[engine, &["main.csn"][..]].concat(), "").success();
        assert_eq!(output, "none\n-15\nwidest\ntoo wide\n");
    }
    run(scratch.crsn().arg("main.csn"), "").fails(2, &["mkavg"]);
}

#[test]
fn a_private_extension_gets_the_tools() {
    let scratch = Scratch::with_main(AVERAGES);
    average(&scratch, &["test", "main.csn"], "").success();
    assert!(average(&scratch, &["asm", "main.csn"], "").success().contains("(mkavg r0 60)"));
    assert!(average(&scratch, &["doc", "mkavg"], "").success().contains("Makes a moving average."));
    assert!(
        average(&scratch, &["debug", "main.csn"], "step\nprint @r0\n")
            .success()
            .contains("@r0 = moving average")
    );
    average(&scratch, &["check", "-"], "(mkavh r0 1)").fails(2, &["`mkavg`"]);
}

#[test]
fn a_private_extension_gets_the_language_server() {
    let document = r#""textDocument":{"uri":"file:///main.csn""#;
    let messages = [
        r#""id":1,"method":"initialize","params":{"capabilities":{}}"#.to_owned(),
        r#""method":"initialized","params":{}"#.to_owned(),
        format!(
            r#""method":"textDocument/didOpen","params":{{{document},
                "languageId":"croissant","version":1,"text":"(mkavg r0 2)"}}}}"#
        ),
        format!(
            r#""id":2,"method":"textDocument/hover","params":{{{document}}},
                "position":{{"line":0,"character":2}}}}"#
        ),
        r#""id":3,"method":"shutdown""#.to_owned(),
        r#""method":"exit""#.to_owned(),
    ];
    let frame = |fields: String| {
        let body = format!(r#"{{"jsonrpc":"2.0",{fields}}}"#);
        format!("Content-Length: {}\r\n\r\n{body}", body.len())
    };
    let answers = average(&Scratch::new(), &["lsp"], &messages.map(frame).concat()).success();
    assert!(answers.contains("Makes a moving average."), "{answers}");
}

#[test]
fn the_host_wires_its_guests_and_outlives_the_bad_ones() {
    let output = run(&mut example("pipeline"), "").success();
    for line in [
        "clumsy is out: clumsy:1:1: 0 is not the handle of an object",
        "hog is out: hog:1:7: the memory limit of 64 KiB is exceeded",
        "totals: [1, 10, 35, 84, 165]",
        "count: 5, mean: 33",
        "spinner has run 5000 cycles",
    ] {
        assert!(output.contains(line), "{line:?} is missing from:\n{output}");
    }
}

#[test]
fn a_front_end_of_ones_own_has_timers_coroutines_and_the_library() {
    let output = run(&mut example("timers"), "").success();
    assert_eq!(output, "ding\nding\nding\nbaked\nthe readings add up to 42\n");
}

const LEDS: &str = r#"(led 0 0 1 (ov? (print "unplugged")))
(led-init 8 3)
; 1,001 sweeps over the panel and a column beyond it. Each adds its column to an LED.
(loop
    (mod r1 r0 9)
    (div r2 r0 9)
    (mod r2 3)
    (led-get r3 r1 r2 (ov? (add g0 1)))
    (add r3 r1)
    (led r1 r2 r3)
    (add r0 1)
    (cmp r0 (=mul 27 1001) (eq? (break))))
(led 0 1 15)
(led-row r0 0)
(led-row r1 1)
(print (str @r0) " " (str @r1) " " g0)
"#;

#[test]
fn a_private_device_runs_on_every_engine() {
    let scratch = Scratch::with_main(LEDS);
    for engine in ENGINES.iter().chain([&&["--engine=reference"][..]]) {
        let output = run(example("leds").args(*engine).arg(scratch.path("main.csn")), "").success();
        assert_eq!(output, "unplugged\n.:-=+*%# #:-=+*%# 3003\n", "{engine:?}");
    }
    let limited = ["--max-memory=30K", "-"];
    run(example("leds").args(limited), "(led-init 100 100) (led-init 100 100)").success();
    run(example("leds").args(limited), "(led-init 200 200)").fails(1, &["memory limit"]);
}

#[test]
fn the_examples_of_a_private_device_pass() {
    let scratch = Scratch::new();
    for name in ["led-init", "led", "led-get", "led-row"] {
        let text = run(example("leds").args(["doc", name]), "").success();
        let lines = text.split_once("Example:\n").unwrap().1.lines();
        let source: String = lines.map(|line| format!("{}\n", line.trim())).collect();
        assert!(source.contains(";; out: "), "{text}");
        scratch.write(&format!("{name}.csn"), source);
    }
    let report = run(example("leds").arg("test").arg(scratch.path("")), "").success();
    assert_eq!(report, "4 passed, 0 failed\n");
}
