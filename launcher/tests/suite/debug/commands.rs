//! Moving, looking and changing, from a pipe.

use super::*;

#[test]
fn it_starts_stopped_and_ends_with_its_input() {
    assert_eq!(
        debug("(print 1)", "").success(),
        "main.csn:1:1 in <root>: (print 1)\n    1 | (print 1)\n"
    );
    assert!(!debug("(print 123 456)", "quit, continue").success().contains("123456"));
    check("", "list, regs, bt", &["ended with status 0"]);
}

#[test]
fn step_goes_into_calls_and_next_over_them() {
    check(
        FIB,
        "step, step, step, print n",
        &["main.csn:6:5 in <root>", "main.csn:13:1 in fib/1", "15:5", "n (arg0) = 1"],
    );
    check(FIB, "next 2, print res0", &["main.csn:7:5 in <root>", "res0 = 1\n"]);
    check(
        FIB,
        "b 17 if n == 4, c, d, next, p n, p res0",
        &["18:5 in fib/1", "n (arg0) = 4", "res0 = 2\n"],
    );
}

#[test]
fn finish_leaves_the_selected_frame() {
    let stop = "b 17 if n == 4, c, d, b fib if n == 1, c, d";
    check(
        FIB,
        &format!("{stop}, finish, p n"),
        &["Returned with res0 = 1", "18:5", "n (arg0) = 2"],
    );
    check(
        FIB,
        &format!("{stop}, up 3, finish"),
        &["Returned with res0 = 3", "main.csn:7:5 in <root>"],
    );
    debug(FIB, "finish").fails(0, &["the root has no caller"]);
}

#[test]
fn next_stays_with_its_coroutine_and_step_follows_the_turn() {
    let source = "(proc other\n(yield)\n(ret))\n(spawn r0 other)\n(join @r0)\n(nop)";
    check(source, "step 2", &["1:1 in other/0, coroutine 1"]);
    check(source, "next 2, next", &["5:1 in <root>", "6:1 in <root>"]);
    check(source, "step 2, finish", &["coroutine 1", "6:1 in <root>"]);
}

#[test]
fn back_restores_registers_flags_buffers_and_maps() {
    let source = "(mkbf r0 (1 2))\n(mkmap r1)\n(mapwr @r1 \"a\" 1)\n(brk)\n(ld r2 @r0)\n\
        (maprm r3 @r1 \"a\")\n(del @r0)\n(print \"bye\")";
    let look = "regs, print @r0, print @r1";
    let before = debug(source, &format!("continue, {look}")).success();
    let after = debug(source, &format!("continue, continue, back 4, {look}")).success();
    assert_shows(
        &after,
        &["bye\n", "ended", "5:1", "flags = none", "buffer of 2: [1 2]", "map of 1: {\"a\": 1}"],
    );
    assert_eq!(before.rsplit_once("5 | ").unwrap().1, after.rsplit_once("5 | ").unwrap().1);
}

#[test]
fn back_goes_fifty_thousand_steps() {
    let source = "(mkbf r1)\n(loop (add r0 1) (ld @r1 r0))";
    check(
        source,
        "step 50000, back 50000, back",
        &["main.csn:1:1", "main.csn:1:1", "this is the start of the program"],
    );
    check(
        source,
        "step 50001, back 50001, p @r1",
        &["only 50000 steps", "goes back no further", "buffer of 0"],
    );
}

#[test]
fn back_goes_into_a_fault_that_was_caught() {
    let source = "(try outer)\n(call outer2)\n(brk)\n(proc outer (ld r0 5) (call inner))\n\
        (proc inner (fault))\n(proc outer2 (ret))";
    check(
        source,
        "continue, back 5, bt, up, print r0",
        &["#0 inner/0", "#1 outer/0", "#2 <root>", "r0 = 5"],
    );
}

#[test]
fn back_says_why_it_stops() {
    check(
        "(ld r0 @cin)\n(nop)\n(nop)",
        "step 2, back 2",
        &["only 1 step:", "because it read input", "main.csn:2:1"],
    );
}

#[test]
fn a_fault_keeps_its_frames_and_can_be_undone_and_mended() {
    let source = "(mkbf g0 (7))\n(ld r0 5)\n(call first 0)\n(print res0)\n(proc first buffer\n\
        (ret @buffer))";
    let ran = debug(source, "continue, bt, up, print r0, step");
    ran.fails(1, &["0 is not the handle", "main.csn:6:1", "cannot go on after a fault"]);
    assert_shows(
        &ran.out,
        &[
            "Stopped at a fault",
            "#0 first/1 (buffer = 0) at main.csn:6:1",
            "#1 <root> at main.csn:3:1",
            "r0 = 5",
        ],
    );
    assert_shows(
        &debug(source, "continue, back, set buffer g0, continue").success(),
        &["fault", "\n7\n", "status 0"],
    );
}

#[test]
fn the_status_is_the_programs() {
    debug("(halt 3)", "continue, step").fails(3, &["the program has ended"]);
    debug("(halt 3)", "continue, back").success();
    debug("(nopp)", "").fails(2, &["`nop`"]);
}

#[test]
fn a_deep_backtrace_is_shortened() {
    let source = "(call down 1000) (proc down n (sub n 1 (z? (brk))) (call down n))";
    check(
        source,
        "continue, bt, frame 500, print n",
        &["#39 ", "951 more frames", "#991 ", "#1000 <root>", "= 500 "],
    );
}

#[test]
fn regs_shows_aliases_and_flags() {
    check(
        FIB,
        "break 16, continue, regs",
        &["r1 (sum) = 0\narg0 (n) = 2\ng0 (total) = 1\nflags = eq pos\n"],
    );
}

#[test]
fn print_reads_names_as_the_assembler_does() {
    let source = "(sym x r0) (def R1 7) (ld x -2) (ld r1 'A') (ld r2 2.5) (call f 9) (def LATE 3) \
        (proc f x (brk) (ret))";
    check(
        source,
        "c, p x, up, p x, p R1, p reg1, p R2, p LATE, p PI, p ' ', p #ff, p flags",
        &[
            "x (arg0) = 9\n",
            "x (r0) = -2 (0xfffffffffffffffe)",
            "R1 = 7\n",
            "reg1 = 65 (0x41, 'A')",
            "float 2.5)",
            "LATE = 3",
            "float 3.14159",
            "' ' = 32",
            "#ff = 255",
            "flags = pos",
        ],
    );
}

#[test]
fn print_shows_an_object_and_takes_nothing_out() {
    let source = "(mkbf r0 \"hi\") (mkbf r1 200) (bfwr @r1 199 5) (brk) (print @r0)";
    check(
        source,
        "c, p @r0, p @r1, p @r1 198, p @cin, c",
        &[
            "@r0 = buffer of 2: [104 105] \"hi\"",
            "0 0 …]",
            "of 200, from 198: [0 5]",
            "@cin = stream",
            "104\n",
        ],
    );
}

#[test]
fn set_changes_what_the_program_sees() {
    let source = "(sym x r0) (nop (lt? (print x \" \" g1 \" \" (float r2) \" \" (char r3))))";
    check(
        source,
        "set x = -5, set g1=0x10, set r2 1.5, set r3 ';', set flags lt, continue",
        &["-5 16 1.5 ;\n"],
    );
}

#[test]
fn list_marks_the_place_and_the_breakpoints() {
    check(
        FIB,
        "break 7, list, list fib, list 22",
        &[" >  5 |     (add round 1)", "*   7 |", "13 | (proc fib n", "22 |"],
    );
}

#[test]
fn a_bad_command_gets_a_hint_and_moves_nothing() {
    let long = "x".repeat(100_000);
    for (command, hint) in [
        ("stpe", "did you mean `step`?"),
        ("contin", "did you mean `continue`?"),
        ("bakc 3", "did you mean `back`?"),
        ("frobnicate", "`help` lists them"),
        (&long, "`help` lists them"),
        ("step -1", "usage: step [COUNT]"),
        ("next 0", "usage: next"),
        ("back many", "usage: back"),
        ("continue now", "usage: continue"),
        ("print", "usage: print"),
        ("print totl", "did you mean `total`?"),
        ("print r16", "is no register"),
        ("print '", "is no register"),
        ("print sum", "does not hold here"),
        ("print @round", "not the handle of an object"),
        ("set COUNT 1", "is a constant"),
        ("set round", "usage: set"),
        ("set round =", "usage: set"),
        ("set flags zz", "usage: set"),
        ("watch COUNT", "is a constant"),
        ("break fob", "did you mean `fib`?"),
        ("break 0", "counted from 1"),
        ("break 23", "no instruction at or after line 23"),
        ("break other.csn:3", "only main.csn"),
        ("break 5 if round", "usage: break"),
        ("break 5 if round =! 1", "usage: break"),
        ("break 5 if n == 1", "does not hold here"),
        ("delete 1", "no breakpoint or watch 1"),
        ("list 23", "only 22 line"),
        ("up", "no such frame"),
        ("down", "no such frame"),
    ] {
        let ran = debug(FIB, &format!("step, {command}, info, frame"));
        ran.fails(0, &[hint]);
        assert!(ran.err.len() < 300, "{}", ran.err);
        assert_shows(&ran.out, &["main.csn:6:5", "No breakpoints or watches", "main.csn:6:5"]);
    }
}

#[test]
fn commands_may_come_as_people_save_them() {
    let scratch = Scratch::with_main(FIB);
    let ran = run(
        scratch.crsn().args(["debug", "main.csn"]),
        b"\xef\xbb\xbfSTEP\r\n\r\n# caf\xe9\r\n\tp  round ; why\r\n",
    );
    assert_eq!(ran.err, "");
    assert_shows(&ran.success(), &["round (r0) = 1\n"]);
}

#[test]
fn the_program_reads_its_own_file_and_never_the_commands() {
    let scratch =
        Scratch::with_main("(argc r0) (fmt @cout r0 \"<\") (lds @cout @cin) (print \">\")");
    scratch.write("in.txt", "fed");
    let debug =
        |arguments: &[&str]| run(scratch.crsn().arg("debug").args(arguments), "continue\ninfo\n");
    assert_shows(&debug(&["main.csn", "-x"]).success(), &["1<>", "No breakpoints"]);
    assert_shows(&debug(&["--stdin", "in.txt", "main.csn"]).success(), &["0<fed>"]);
    assert_shows(&debug(&["main.csn", "--stdin", "in.txt", "a"]).success(), &["1<fed>"]);
    debug(&["--stdin", "missing.txt", "main.csn"]).fails(2, &["cannot read missing.txt"]);
    debug(&["--stdin", ".", "main.csn"]).fails(2, &["cannot read ."]);
    debug(&["--trace", "main.csn"]).fails(2, &["without the debugger"]);
}
