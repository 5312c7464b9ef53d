//! Programs of several files.

use super::{assert_shows, check, debug};
use crate::harness::{Scratch, run};

#[test]
fn no_motion_ends_among_included_routines() {
    let source = "(include \"std/math\")\n(print 1)\n(include \"std/text\")\n(print 2)";
    let commands = "back, next, back, step, back 5";
    let at = ["main.csn:2:1", "main.csn:4:1"];
    check(
        source,
        commands,
        &[at[0], "Cannot go back", at[0], at[1], at[0], at[1], "only 1", at[0]],
    );
    assert!(!debug(source, commands).success().contains("std/"));
    check("(include \"std/math\") (call fract 1.5)", "step", &["main.csn:1:22", "std/math.csn"]);
}

#[test]
fn a_breakpoint_lands_in_the_file_that_is_meant() {
    let scratch = Scratch::new();
    let main = r#"(include "a/util") (include "util") (include "a/twin") (include "b/twin")"#;
    scratch.write("src/p.csn", format!("{main} (call h) (call g)"));
    scratch.write("src/a/util.csn", "(proc g (ret))");
    scratch.write("src/util.csn", "(proc h (ret))");
    scratch.write("src/a/twin.csn", "(nop)");
    scratch.write("src/b/twin.csn", "(nop)");
    let absolute = scratch.path("src/p.csn").display().to_string();
    for (folder, program) in
        [("src", "./p.csn"), ("src", "p.csn"), ("", "src/p.csn"), ("", &absolute)]
    {
        let session = |file: &str| {
            let mut command = scratch.crsn();
            command.current_dir(scratch.path(folder)).args(["debug", program]);
            run(&mut command, format!("break {file}:1\ncontinue"))
        };
        for (file, routine) in [
            ("util.csn", "in h/0"),
            ("./util.csn", "in h/0"),
            ("util", "in h/0"),
            ("a/../util.csn", "in h/0"),
            ("src/util.csn", "in h/0"),
            ("./a/util", "in g/0"),
        ] {
            assert_shows(&session(file).success(), &["Stopped at breakpoint 1", routine]);
        }
        assert_shows(&session("twin.csn").err, &["ambiguous", "a/twin.csn", "b/twin.csn"]);
    }
}

#[test]
fn the_trace_is_aligned_by_cells() {
    let scratch = Scratch::with_main("(mkbf r0 \"東京\")\n(mkbf r0 \"Oslo\")");
    let trace = run(scratch.crsn().args(["--trace", "main.csn"]), "").err;
    let gaps = trace.lines().map(|line| line.split_once("\")").unwrap().1.find(|c| c != ' '));
    let gaps: Vec<_> = gaps.flatten().collect();
    assert_eq!(gaps[0], gaps[1], "{trace}");
}

#[test]
fn piped_commands_may_have_any_line_end_and_encoding() {
    let scratch = Scratch::with_main("(sym año r0)\n(ld año 7)\n(nop)");
    let session = |commands: &[u8]| run(scratch.crsn().args(["debug", "main.csn"]), commands);
    let commands = "break 3\n\ncontinue\nprint año";
    let expected = session(commands.as_bytes()).success();
    assert_shows(&expected, &["Stopped at breakpoint 1", "año (r0) = 7"]);
    for line_end in ["\r", "\r\n"] {
        let text = format!("\u{feff}{}", commands.replace('\n', line_end));
        let wide: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(session(text.as_bytes()).success(), expected);
        assert_eq!(session(&wide).success(), expected);
    }
}
