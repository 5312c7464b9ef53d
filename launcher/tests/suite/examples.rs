//! The terminal examples, and the programs in the scripting guide.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::harness::{ENGINES, Scratch, crsn, repository, run};
use crate::pty::Pty;
use crate::sound::wave::Wave;

fn example(name: &str) -> PathBuf {
    repository("examples").join(name)
}

/// Each example with its input. What it must print is in `launcher/tests/examples/`.
const INPUTS: &[(&str, &str)] = &[
    (
        "calculator",
        "2 * (3 + 4.5) ^ 2\nans / 2\n-2^2\n2^3^2\n1-2-3\n.5 + 1\n\n1/0\n(1\n1 2\nfoo\n3*\nq\n1\n",
    ),
    ("hanoi", ""),
    ("hello", ""),
    ("mandelbrot", ""),
    ("pipeline", ""),
    ("primes", ""),
    ("rot13", "Pebvffnag, f'vy ibhf cynîg\n"),
    ("snake", ""),
    ("wc", "two words\n\n  thrée more\twords"),
];

#[test]
fn every_example_prints_what_it_should_on_every_engine() {
    let files = fs::read_dir(example(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> =
        files.filter_map(|file| file.strip_suffix(".csn").map(String::from)).collect();
    names.sort();
    assert_eq!(names, INPUTS.iter().map(|&(name, _)| name).collect::<Vec<_>>());
    for (name, input) in INPUTS {
        let expected =
            fs::read_to_string(repository(&format!("launcher/tests/examples/{name}.txt"))).unwrap();
        for engine in ENGINES {
            let scratch = Scratch::new();
            let ran = run(
                scratch.crsn().arg("--headless").args(*engine).arg(example(&format!("{name}.csn"))),
                input,
            );
            assert_eq!(ran.success(), expected, "{name} on {engine:?}");
        }
    }
}

#[test]
fn wc_runs_as_a_script_and_counts_each_file() {
    let scratch = Scratch::new();
    scratch.write("a", "one two\nthree\n");
    scratch.write("b", "é");
    let folder = PathBuf::from(crsn().get_program()).with_file_name("");
    let ran = run(
        Command::new(example("wc.csn"))
            .args(["a", "absent", "b"])
            .env("PATH", folder)
            .current_dir(scratch.path("")),
        "",
    );
    ran.fails(1, &["wc: cannot open `absent`"]);
    assert_eq!(
        ran.out,
        "      2       3      14 a\n      0       1       2 b\n      2       4      16 total\n"
    );
}

#[test]
fn snake_is_steered_and_keeps_its_best_score() {
    let scratch = Scratch::new();
    // With this seed, the first food is straight ahead.
    let unsteered = run(
        scratch
            .crsn()
            .args(["--headless", "--seed=41", "--record-audio=out.wav"])
            .arg(example("snake.csn")),
        "",
    );
    assert!(unsteered.success().ends_with("Game over. 1 is a new best!\n"));
    // The start, the bite and the end.
    assert_eq!(Wave::read(scratch.path("out.wav")).sounds().len(), 3);

    let mut pty = Pty::spawn(scratch.crsn().arg("--seed=41").arg(example("snake.csn")));
    pty.expect("Best 1");
    pty.send("\x1b[Aq");
    // As the terminal counts, the snake starts in row 10.
    pty.expect("\x1b[9;");
    let (status, rest) = pty.finish();
    assert!(status == Some(0) && pty.is_restored() && rest.contains("Game over.\r\n"), "{rest:?}");
}

#[test]
fn the_guides_programs_print_what_they_show() {
    for (page, count) in
        [("docs/scripting", 11), ("docs/sound", 2), ("docs/storage", 2), ("README", 1)]
    {
        let scratch = Scratch::new();
        let text = fs::read_to_string(repository(&format!("{page}.md"))).unwrap();
        for (number, block) in text.split("```lisp\n").skip(1).enumerate() {
            scratch.write(&format!("{number}.csn"), block.split("```").next().unwrap());
        }
        assert_eq!(
            run(scratch.crsn().args(["test", "."]), "").success(),
            format!("{count} passed, 0 failed\n")
        );
    }
}
