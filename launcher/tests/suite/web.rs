//! Writing web pages. What they do in a browser is tested in `web/tests/`.

use std::fs;

use crate::harness::{Ran, Scratch, run};

fn crsn(scratch: &Scratch, line: &str) -> Ran {
    run(scratch.crsn().args(line.split(' ')), "")
}

#[test]
fn a_page_is_the_same_wherever_it_is_built() {
    let pages = ["page.html", "PAGE.HTM"].map(|name| {
        let scratch = Scratch::new();
        scratch.write("game.csn", "(include \"part\")");
        scratch.write("part.csn", "(print 1)");
        crsn(&scratch, &format!("build game.csn -o {name}")).success();
        fs::read_to_string(scratch.path(name)).unwrap()
    });
    assert!(pages[0].starts_with("<!doctype html>"));
    assert!(pages[0] == pages[1]);
}

#[test]
fn build_warns_once_of_each_instruction_that_needs_a_system() {
    let scratch = Scratch::with_main(
        "(open r0 \"a\" FILE_READ)\n(open r0 \"b\" FILE_READ)\n(exec r0 \"a\")\n(getenv r0 \"A\")",
    );
    let ran = crsn(&scratch, "build main.csn -o page.html");
    assert_eq!(ran.err.matches("warning:").count(), 3, "{}", ran.err);
    for text in ["`open`", "main.csn:1:1", "`exec`", "`getenv`", "`embed`"] {
        assert!(ran.err.contains(text), "{}", ran.err);
    }
    assert_eq!(ran.status, Some(0));
    assert_eq!(crsn(&scratch, "build main.csn -o app").err, "");
}

#[test]
fn a_refused_page_leaves_the_old_file() {
    let scratch = Scratch::with_main("(include \"part.html\")");
    scratch.write("part.html", "(nop)");
    scratch.write("bad.csn", "(lod)");
    for (line, message) in [
        ("build bad.csn -o part.html", "unknown instruction"),
        ("build main.csn -o part.html", "has to go into the page"),
        ("build main.csn -o nowhere/page.html", "cannot write nowhere/page.html"),
        ("build main.csn -o app --machine bad.csn", "has to end in .html"),
        ("playground -o main.csn", "has to end in .html"),
        ("playground -o part.html --machine bad.csn", "it is no WebAssembly module"),
        ("playground -o part.html --language-server none.wasm", "cannot use none.wasm"),
    ] {
        crsn(&scratch, line).fails(2, &[message]);
    }
    assert_eq!(fs::read_to_string(scratch.path("part.html")).unwrap(), "(nop)");
}
