//! Each limit, at it and one past it.

use std::process::Command;

use crate::collector::on_every_engine;
use crate::harness::{ENGINES, Ran, Scratch, run, run_source};

/// Runs `main.csn` in a process that may map only so much.
fn run_capped(scratch: &Scratch, mebibytes: usize, options: &[&str]) -> Ran {
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        &format!("ulimit -v {} && exec \"$0\" \"$@\" main.csn", mebibytes << 10),
        env!("CARGO_BIN_EXE_crsn"),
    ]);
    let ran = run(shell.args(options).current_dir(scratch.path("")), "");
    assert!(ran.err.len() < 3000, "the refusal is short:\n{}", ran.err);
    ran
}

#[test]
fn source_size() {
    let of_size = |size: usize| format!("(print 1);{}", "x".repeat(size - 10));
    assert_eq!(run_source(&[], of_size(64 << 20)).success(), "1\n");
    run_capped(&Scratch::with_main(of_size((64 << 20) + 1)), 64, &[]).fails(2, &["64 MiB"]);
    run(crate::harness::crsn().arg("/dev/zero"), "").fails(2, &["64 MiB"]);

    let scratch = Scratch::with_main("(include \"a\")");
    scratch.write("a.csn", of_size((64 << 20) - 13));
    run(scratch.crsn().arg("main.csn"), "").success();
    scratch.write("a.csn", of_size((64 << 20) - 12));
    run(scratch.crsn().arg("main.csn"), "").fails(2, &["main.csn:1:1", "64 MiB"]);
}

#[test]
fn nesting() {
    let loops =
        |depth: usize| format!("{}(halt 5){}", "(loop ".repeat(depth - 1), ")".repeat(depth - 1));
    run_source(&[], loops(256)).fails(5, &[]);
    run_source(&[], loops(257)).fails(2, &["limit of 256"]);
    run_capped(&Scratch::with_main("(".repeat(30 << 20)), 256, &[])
        .fails(2, &["main.csn:1:257", "limit of 256"]);
    assert_eq!(
        run_source(&[], format!("(print {}0{})", "(=add 1 ".repeat(255), ")".repeat(255)))
            .success(),
        "255\n"
    );
}

#[test]
fn macro_depth_with_the_deepest_nesting_at_each_level() {
    let chain = |depth: usize| {
        let nested = |inner: String| format!("{}{inner}{}", "(loop ".repeat(250), ")".repeat(250));
        let body = |level: usize| {
            nested(if level == 1 { "(halt 5)".into() } else { format!("(m{})", level - 1) })
        };
        (1..=depth)
            .map(|level| format!("(macro m{level} () {})\n", body(level)))
            .collect::<String>()
            + &format!("(m{depth})")
    };
    run_source(&[], chain(64)).fails(5, &[]);
    run_source(&[], chain(65)).fails(2, &["limit of 64"]);
}

#[test]
fn an_explosion_of_macros_is_refused_before_it_takes_memory() {
    let doubling: String = (1..40)
        .map(|level| format!("(macro m{level} () (m{0}) (tst r0 (z? (m{0}))))\n", level - 1))
        .collect();
    let scratch =
        Scratch::with_main(format!("(macro m0 () (add r0 1) (add r1 1))\n{doubling}(m39)"));
    run_capped(&scratch, 64, &[]).fails(2, &["main.csn:41:1", "4,000,000 forms"]);

    let doubling: String = (1..60)
        .map(|level| format!("(macro m{level} (x) (m{} (=add x x)))\n", level - 1))
        .collect();
    let scratch = Scratch::with_main(format!("(macro m0 (x) (print x))\n{doubling}(m59 1)"));
    run_capped(&scratch, 64, &[]).fails(2, &["32,000,000 operands"]);
}

#[test]
fn an_endless_include_ends() {
    let scratch = Scratch::with_main("(include \"again/main\") (include \"/dev/zero\")");
    std::os::unix::fs::symlink(".", scratch.path("again")).unwrap();
    let ran = run_capped(&scratch, 64, &[]);
    ran.fails(2, &["not a regular file"]);
    assert_eq!(ran.err.matches("error:").count(), 1);
}

#[test]
fn repeated_includes() {
    let scratch = Scratch::new();
    scratch.write("a.csn", ";".repeat(32 << 20));
    let including = |count: usize| {
        (0..count)
            .map(|n| format!("(include \"{}a\")", "./".repeat(n)).repeat(1000))
            .collect::<String>()
    };
    run(scratch.crsn().arg("-"), including(9)).success();
    run(scratch.crsn().arg("-"), including(10)).fails(2, &["256 MiB"]);
}

#[test]
fn a_sandboxed_program_has_bounded_code() {
    run_source(&["--sandbox"], "(nop)".repeat(250_000)).success();
    run_source(&["--sandbox"], "(nop)".repeat(250_001)).fails(2, &["250000 instructions"]);
    let lists = format!("(macro m () (lds r0 ({}))) {}", "g0 ".repeat(8000), "(m)".repeat(250));
    run_source(&["--sandbox"], lists).fails(2, &["250000 instructions"]);
}

#[test]
fn long_names_count_toward_a_macros_expansion() {
    let name = "n".repeat(1 << 20);
    for form in [
        "(sym NAME r0)",
        "(:NAME)",
        "(barrier-open \"NAME\") (barrier-close \"NAME\")",
        "(j :NAME)",
    ] {
        let source =
            format!("(macro m () {}) {}", form.replace("NAME", &name), "(m)".repeat(10_000));
        run_capped(&Scratch::with_main(source), 1024, &[]).fails(2, &["32,000,000 operands"]);
    }
}

#[test]
fn text_counts_as_steps_even_if_none_comes_of_it() {
    let faulting =
        "(proc f b (fmt _ (str @b) (str @r9)) (ret)) (mkbf r0 64_000) (try f r0)".to_owned();
    for source in [faulting, format!("(fmt _ {})", "\"\" ".repeat(128_000))] {
        run_source(&["--max-steps=1500"], source).fails(1, &["--max-steps"]);
    }
}

#[test]
fn copies_of_text_are_freed_by_a_fault_and_by_del() {
    let waiting = "(proc never (loop (yield))) (proc f b (print (str @b) @g0) (ret)) \
        (spawn g0 never) (mkbf r0 1000)";
    for round in ["(ld g0 0) (try f r0) (del @res0)", "(spawn r2 f r0) (del @r2)"] {
        run_source(
            &["--max-memory=64K"],
            format!("{waiting} (loop {round} (add r1 1) (cmp r1 100 (eq? (break))))"),
        )
        .success();
    }
}

#[test]
fn the_sandbox_does_not_tell_what_exists_outside() {
    let scratch = Scratch::new();
    scratch.write("program/ok.csn", "");
    scratch.write("there/file", "");
    for folder in ["there", "absent"] {
        scratch.write("program/main.csn", format!("(include \"../{folder}/../program/ok\")"));
        run(scratch.crsn().args(["--sandbox", "program/main.csn"]), "")
            .fails(2, &["--sandbox allows only"]);
    }
}

#[test]
fn object_operands() {
    let printing =
        |count: usize| format!("(mkbf g0 300) (loop (print{}) (break))", " @g0".repeat(count));
    for engine in ENGINES {
        assert_eq!(run_source(engine, printing(256)).success(), "0".repeat(256) + "\n");
    }
    run_source(&[], printing(257)).fails(2, &["at most 256"]);
    assert_eq!(run_source(&[], "(print (int 7 1000))").success().len(), 1001);
    run_source(&[], "(print (int 7 1001))").fails(2, &["1,000"]);
}

#[test]
fn steps() {
    let source = "(nop) (nop.z)\n(print 1)";
    assert_eq!(run_source(&["--max-steps=3"], source).success(), "1\n");
    let ran = run_source(&["--max-steps=2"], source);
    ran.fails(1, &["main.csn:2:1", "--max-steps"]);
    assert_eq!(ran.out, "");
    for source in ["(mkbf r0 6400)", "(ldn r0 1 6400)"] {
        run_source(&["--max-steps=101"], source).success();
        run_source(&["--max-steps=100"], source).fails(1, &["--max-steps"]);
    }
    run_source(&["--max-steps=1000"], "(proc f (loop)) (try f)").fails(1, &["--max-steps"]);
}

#[test]
fn frames_count_toward_the_memory_limit() {
    let locals =
        |count| (0..count).map(|n| format!("(local v{n}) (ld v{n} n)")).collect::<String>();
    let down = |depth: usize, body: &str| {
        format!(
            "(proc down n {body} (ld g0 n) (sub n 1 (nz? (call down n))) (ret)) (call down {depth})"
        )
    };
    let limited = |source: &str| on_every_engine(&["--max-memory=2M"], source);
    limited(&down(30_000, "")).success();
    limited(&down(50_000, "")).fails(1, &["--max-memory"]);
    limited(&down(1000, &locals(200))).success();
    limited(&down(2000, &locals(200))).fails(1, &["--max-memory"]);
    // They share the limit with objects, and with the frames of other coroutines.
    limited(&(down(30_000, "") + "(mkbf r0 100_000)")).fails(1, &["--max-memory"]);
    let waiting = |count: usize| {
        format!(
            "(proc wait n {} (yield 1) (ret)) (for (i 0 {count}) (spawn _ wait 0))",
            locals(200)
        )
    };
    limited(&waiting(500)).success();
    limited(&waiting(2000)).fails(1, &["--max-memory"]);
}

#[test]
fn depth() {
    let down = |calls: usize| {
        format!(
            "(proc f n (sub n 1 (z? (ret 1))) (call f n) (add res0 1) (ret res0)) (try f {calls}) \
             (print res0)"
        )
    };
    for engine in ENGINES.iter().copied().chain([&[][..]]) {
        assert_eq!(run_source(engine, down(1_000_000)).success(), "1000000\n");
        run_source(engine, down(1_000_001)).fails(1, &["--max-depth", "999986 more frames"]);
        for limit in [1, 5, 100, 3_000_000] {
            let limit_option = format!("--max-depth={limit}");
            let options = [engine, &[&limit_option]].concat();
            assert_eq!(run_source(&options, down(limit)).success(), format!("{limit}\n"));
            run_source(&options, down(limit + 1)).fails(1, &["--max-depth"]);
        }
    }
    let coroutines =
        |count: usize| format!("(proc idle (loop (yield))) {}", "(spawn r0 idle)".repeat(count));
    run_source(&["--max-depth=10"], coroutines(10)).success();
    run_source(&["--max-depth=10"], coroutines(11)).fails(1, &["--max-depth"]);
}

#[test]
fn a_coroutine_that_is_one_too_many_faults_at_its_routine_on_every_engine() {
    let source = "(proc idle\n(add g0 1) (loop (yield)))\n(spawn r0 idle) (spawn r0 idle) (yield)";
    for engine in ENGINES {
        let options = [engine, &["--max-depth=1"][..]].concat();
        run_source(&options, source).fails(1, &["--max-depth", ":1:1"]);
    }
}

#[test]
fn memory() {
    // A buffer is 8 bytes an item, and any object 128 more.
    let items = ((1 << 20) - 128) / 8;
    for engine in ENGINES {
        let options = [*engine, &["--max-memory=1M"]].concat();
        run_source(
            &options,
            format!("(loop (mkbf r0 {items}) (del @r0) (add r1 1) (cmp r1 9 (eq? (break))))"),
        )
        .success();
        run_source(&options, format!("(mkbf r0 {})", items + 1))
            .fails(1, &["1 MiB", "--max-memory"]);
        for growth in ["(bfpush @r0 1)", "(bfrpush @r0 1)"] {
            let filling = |count| {
                format!("(mkbf r0) (loop {growth} (add r1 1) (cmp r1 {count} (eq? (break))))")
            };
            run_source(&options, filling(items * 9 / 10)).success();
            run_source(&options, filling(items + 1)).fails(1, &["--max-memory"]);
        }
    }
}

#[test]
fn every_way_to_grow_meets_the_limit_or_the_systems_cap() {
    for growth in [
        "(mkbf r1 -1)",
        "(bfrsz @r0 -1)",
        "(mkbf r1 1000)",
        "(mkbf r1)",
        "(bfapp @r0 @r0)",
        "(bfprep @r0 @r0)",
        "(lds @r0 @r0)",
        "(ldn @r0 1 -1)",
        "(fmt @r0 (str @r0) (str @r0))",
        "(add r2 1) (mapwr @r3 r2 r2)",
        "(call deeper)",
    ] {
        let scratch = Scratch::with_main(format!(
            "(proc deeper (call deeper) (ret)) (mkbf r0 \"x\") (mkmap r3) (loop {growth})"
        ));
        run_capped(&scratch, 256, &["--max-memory=8M"]).fails(1, &["limit"]);
        run_capped(&scratch, 128, &["--max-depth=1000000000"]).fails(1, &["memory"]);
    }
}

#[test]
fn many_small_things_run_out_of_the_systems_memory_cleanly() {
    for growth in [
        "(mkmap r1)",
        "(mkmap r1) (mapwr @r1 1 1)",
        "(add r2 1) (bfwr @r0 0 r2) (mapwr @r3 (str @r0) r2)",
        "(spawn r1 idle 1)",
        "(every r1 1_000_000_000 tick)",
        "(try fail)",
    ] {
        let routines = "(proc idle n (sslp 1000) (ret)) (proc tick (ret)) (proc fail (fault no))";
        let scratch =
            Scratch::with_main(format!("{routines} (mkbf r0 20) (mkmap r3) (loop {growth})"));
        // Which allocation is the last depends on the cap.
        for mebibytes in [70, 83, 101] {
            run_capped(&scratch, mebibytes, &[]).fails(1, &["the system has no", "main.csn:1:"]);
        }
    }
}

#[test]
fn a_huge_program_runs_out_of_the_systems_memory_cleanly() {
    let each = |count, form: fn(usize) -> String| (0..count).map(form).collect::<String>();
    let hundred = |form: &str| form.repeat(100);
    for source in [
        "(add r0 1)\n".repeat(1_000_000),
        each(400_000, |n| format!("(proc p{n} (ret))\n")),
        each(500_000, |n| format!("(def C{n} {n}) (:l{n})\n")),
        format!("(mkbf r0 ({}))", "1 ".repeat(5_000_000)),
        format!(
            "(macro a () {}) (macro b () {}) {}",
            hundred("(print r0 r1 \"x\")"),
            hundred("(a)"),
            "(b)".repeat(50)
        ),
    ] {
        let scratch = Scratch::with_main(&source);
        // The cap decides whether the reader, the assembler or the lowering is the one to run out.
        for mebibytes in [70, 130, 190, 250] {
            let ran = run_capped(&scratch, mebibytes, &[]);
            let is_refused = matches!(ran.status, Some(1 | 2))
                && ran.err.contains("the system has no more memory")
                && ran.err.contains("main.csn:");
            assert!(is_refused, "{}… in {mebibytes} MiB: {ran:?}", &source[..20]);
        }
    }
}

#[test]
fn a_list_of_one_long_text_many_times_over_is_within_the_memory_limit() {
    let list =
        |count| format!("(mkbf r0 9000) (mkbf r1 {count}) (bffill @r1 r0) (fmt _ (list @r1 str))");
    run_source(&["--max-memory=4M"], list(10)).success();
    run_source(&["--max-memory=4M"], list(100_000)).fails(1, &["memory"]);
}
