//! What the standard library's conformance cases cannot see: its files, and what it leaves
//! allocated.

use std::fs;

use crsn::{Assembler, Event, Machine, Settings, Source};
use crsn_launcher::Launcher;

use crate::harness::{Scratch, repository, run};

#[test]
fn files_are_read_and_written_whole() {
    let scratch = Scratch::with_main(
        r#"(include "std/text") (mkbf r0 "in") (mkbf r1 "out") (mkbf r2 "no/such/folder")
        (call read-file r0) (call write-file r1 res0)
        (try write-file r1 0) (try write-file r2 r0) (print (str @res0))
        (mkbf r0 "latin-1") (try read-file r0) (print (str @res0))"#,
    );
    scratch.write("in", b"\xef\xbb\xbfcaf\xc3\xa9\r\nend");
    scratch.write("latin-1", b"tea\ncaf\xe9\n");
    let out = run(scratch.crsn().arg("main.csn"), "").success();
    assert_eq!(
        out,
        "cannot open `no/such/folder`: No such file or directory\n\
         `latin-1` is not UTF-8 text, at line 2\n"
    );
    assert_eq!(fs::read_to_string(scratch.path("out")).unwrap(), "café\r\nend");
}

/// The memory that a machine has in use after it has run `forms` so many times.
fn memory_after(rounds: usize, forms: &str, input: &str) -> usize {
    let scratch = Scratch::new();
    let source = format!(
        r#"(include "std/prompt") (include "std/text") (include "std/stats") (include "std/math")
        (mkbf r0 " a b ") (mkbf r1 " ") (mkbf r2 (r0 r1)) (mkbf r3 {:?})
        (macro del-all (list) (loop (bfpop r9 @list (empty? (break))) (del @r9)) (del @list))
        (proc handler (ret))
        {}"#,
        scratch.path("file"),
        forms.repeat(rounds),
    );
    let load = |_: &Source, path: &str| {
        Ok(Source::new(path, fs::read(repository(&format!("crsn-host/{path}.csn")))?))
    };
    let registry = Launcher::new().registry().unwrap();
    let program =
        Assembler::new(&registry).loader(&load).assemble(Source::new("main", source)).unwrap();
    let mut machine = Machine::new(program, Settings::default());
    crsn_sys::Config::default().allow_system().install(machine.context());
    crsn_stdio::set_input(machine.context(), std::io::Cursor::new(input.repeat(rounds)));
    assert_eq!(machine.run(), Ok(Event::Exited(0)), "{forms}");
    machine.context().memory_used()
}

#[test]
fn routines_free_what_they_do_not_return() {
    for (forms, input) in [
        ("(call ask r0) (del @res0)", " \nyes\n"),
        ("(call ask r0 r1) (del @res0)", "\n"),
        ("(call ask-int r0 1 3)", "x\n9\n2\n"),
        ("(call confirm r0)", "x\ny\n"),
        ("(call choose r0 r2)", "x\n1\n"),
        ("(call password r0) (del @res0)", "\nx\n"),
        (
            "(try ask r0) (del @res0) (try choose r0 r2) (del @res0) (try password r0) (del @res0)",
            "",
        ),
        ("(call columns r2)", ""),
        ("(call round-to 1.25 1) (call round-to 1.25 0.3)", ""),
        ("(call on-key 'a' &handler) (call dispatch-key) (call off-key 'a')", "a"),
        ("(call split r0 r1) (del-all res0) (call split r0) (del-all res0)", ""),
        (
            "(call join-text r2 r1) (del @res0) (call trim r0) (del @res0) \
             (call replace r0 r1 r0) (del @res0)",
            "",
        ),
        ("(call to-upper r0) (del @res0) (call to-lower r0) (del @res0)", ""),
        ("(call write-file r3 r0) (call read-file r3) (del @res0)", ""),
        ("(try read-file r0) (del @res0)", ""),
        (
            "(open r4 (str @r3) FILE_WRITE_RAW) (ld @r4 0xff) (del @r4) (try read-file r3) \
             (del @res0)",
            "",
        ),
        ("(call sum r0) (call min r0) (call max r0) (call mean r0) (call median r0)", ""),
        ("(call fsum r0) (call fmean r0) (call fmedian r0) (call flowest r0)", ""),
        ("(call fhighest r0) (call sort-by r2 &sum) (call find-text r2 r1)", ""),
    ] {
        assert_eq!(memory_after(1, forms, input), memory_after(3, forms, input), "{forms}");
    }
    assert_ne!(
        memory_after(1, "(call trim r0)", ""),
        memory_after(3, "(call trim r0)", ""),
        "a leak shows"
    );
}
