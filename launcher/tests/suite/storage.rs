//! `store` and `recall`, between real processes.

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::harness::{ENGINES, Ran, Scratch, run};

const COUNT_RUNS: &str = r#"(recall r0 "runs") (add r0 1) (store "runs" r0) (print r0)"#;

/// Runs source text with the file `kept` as its storage.
fn command(scratch: &Scratch, name: &str, source: &str) -> Command {
    scratch.write(name, source);
    let mut command = scratch.crsn();
    command.args(["--storage=kept", name]).stdout(Stdio::piped());
    command
}

fn run_stored(scratch: &Scratch, source: &str) -> Ran {
    run(&mut command(scratch, "main.csn", source), "")
}

fn kept(scratch: &Scratch) -> String {
    fs::read_to_string(scratch.path("kept")).unwrap()
}

#[test]
fn values_come_back_in_a_later_run_from_a_readable_file() {
    for engine in ENGINES {
        let scratch = Scratch::new();
        let run_on = |source| {
            run(scratch.crsn().args(*engine).args(["--storage=kept", "-"]), source).success()
        };
        assert_eq!(run_on(r#"(ld r0 9) (recall r0 "best" (inval? (print r0)))"#), "0\n");
        assert!(!scratch.path("kept").exists());
        run_on(
            r#"(mkbf r0 (0 -1 300)) (mkbf r1 "Zoë")
            (store "best" 1) (store "best" -120) (store (str @r1) (str @r0))
            (store "name" (str @r1)) (store "" "")"#,
        );
        let lines = [
            "crsn storage 1",
            r#""" = """#,
            r#""Zoë" = [0, -1, 300]"#,
            r#""best" = -120"#,
            r#""name" = "Zoë""#,
            "end\n",
        ];
        assert_eq!(kept(&scratch), lines.join("\n"));
        let out = run_on(
            r#"(recall r0 "best") (recall r1 "name") (recall r2 "Zoë")
            (print r0 (str @r1) @r2 @r2 @r2)"#,
        );
        assert_eq!(out, "-120Zoë0-1300\n");
    }
}

#[test]
fn each_program_has_a_file_in_the_data_folder_that_outlives_edits() {
    let scratch = Scratch::new();
    let count = |program| run(scratch.crsn().arg(program), "").success();
    let game = scratch.write("a/game.csn", COUNT_RUNS);
    scratch.write("b/game.csn", COUNT_RUNS);
    symlink(game, scratch.path("link.csn")).unwrap();
    assert_eq!(count("a/game.csn"), "1\n");
    scratch.write("a/game.csn", format!("(nop) {COUNT_RUNS}"));
    assert_eq!(
        [count("./b/../a/game.csn"), count("link.csn"), count("b/game.csn")],
        ["2\n", "3\n", "1\n"]
    );
    assert_eq!(fs::read_dir(scratch.path(".local/share/crsn")).unwrap().count(), 2);
}

#[test]
fn a_store_is_in_the_file_at_once_and_others_changes_are_seen() {
    let source = r#"(loop (add r0 1) (store "n" r0) (cmp r0 5000) (break.eq))
        (exec _ "grep" "5000" "kept") (exec _ "sed" "-i" "s/5000/7777/" "kept")
        (recall r0 "n") (print r0)"#;
    let scratch = Scratch::new();
    assert_eq!(run_stored(&scratch, source).success(), "\"n\" = 5000\n7777\n");
    assert!(kept(&scratch).len() <= 4096, "outdated lines are dropped");
}

#[test]
fn a_kill_leaves_the_old_or_the_new_contents() {
    // The list's length varies, so that lines are added and the file is replaced in turn.
    let writer = r#"(recall r0 "n") (mkbf r1)
        (loop (add r0 1) (mod r2 r0 150) (bfrsz @r1 r2) (bffill @r1 r0)
          (store "list" (str @r1)) (store "n" r0) (fmt @cerr r0 "\n"))"#;
    let reader = r#"(recall r0 "n") (recall r1 "list") (bfsz r2 @r1)
        (recall r3 "first") (print r0 " " r2 " " r3)"#;
    let scratch = Scratch::new();
    run_stored(&scratch, r#"(store "first" 42)"#).success();
    for round in 0..40 {
        let mut child =
            command(&scratch, "writer.csn", writer).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let seen = lines.nth(round).unwrap();
        child.kill().and_then(|()| child.wait()).unwrap();
        let confirmed: u64 = lines.last().unwrap_or(seen).parse().unwrap();

        let found = run_stored(&scratch, reader).success();
        let states = [(0, 0), (0, 1), (1, 1)]
            .map(|(n, list)| format!("{} {} 42\n", confirmed + n, (confirmed + list) % 150));
        assert!(states.contains(&found), "{found:?} after {confirmed}");
    }
    run_stored(&scratch, COUNT_RUNS).success();
    assert_eq!(
        fs::read_dir(scratch.path("")).unwrap().count(),
        3,
        "two programs and the storage, but no draft"
    );
}

#[test]
fn runs_at_once_lose_none_of_each_others_keys() {
    let writer = r#"(argv r0 0) (mkbf r1) (ld _ @cin)
        (loop (bfrsz @r1 0) (fmt @r1 (str @r0) r2) (store (str @r1) r2)
          (add r2 1) (cmp r2 300) (break.eq))"#;
    let scratch = Scratch::new();
    let mut children: Vec<Child> = ["a", "b", "c"]
        .map(|name| {
            command(&scratch, &format!("{name}.csn"), writer)
                .arg(name)
                .stdin(Stdio::piped())
                .spawn()
                .unwrap()
        })
        .into();
    // The end of their input starts them together.
    children.iter_mut().for_each(|child| drop(child.stdin.take()));
    assert!(children.iter_mut().all(|child| child.wait().unwrap().success()));
    let kept = kept(&scratch);
    for (name, number) in
        ["a", "b", "c"].into_iter().flat_map(|name| (0..300).map(move |number| (name, number)))
    {
        assert!(
            kept.contains(&format!("\"{name}{number}\" = {number}\n")),
            "{name}{number} is lost"
        );
    }
}

#[test]
fn a_run_waits_for_the_lock_and_ctrl_c_ends_the_wait() {
    let scratch = Scratch::new();
    let lock = File::create(scratch.path("kept")).unwrap();
    lock.lock().unwrap();
    let [mut interrupted, patient] = ["a.csn", "b.csn"].map(|name| {
        let mut child = command(&scratch, name, &format!("(print) {COUNT_RUNS}")).spawn().unwrap();
        // Output is flushed when the program starts to wait.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        child
    });
    kill_process(Pid::from_child(&interrupted), Signal::INT).unwrap();
    assert_eq!(crate::harness::shell_status(interrupted.wait().unwrap()), Some(130));
    assert_eq!(kept(&scratch), "");
    lock.unlock().unwrap();
    assert_eq!(Ran::from(patient.wait_with_output().unwrap()).success(), "1\n");
}

#[test]
fn a_damaged_file_is_reported_and_left_as_it_is() {
    for (contents, message) in [
        (&b"\0\xff\xfe junk"[..], "damaged at line 1"),
        (b"crsn storage 1\n\"runs\" = 1\n\"other\" = 12", "damaged at line 3"),
        (b"crsn storage 1\n\"runs\" = one\nend\n", "damaged at line 2"),
        (b"crsn storage 1\n\"runs\" = 1\nend\njunk", "damaged at line 4"),
        (b"crsn storage 3\nend\n", "version 3"),
    ] {
        for source in [r#"(store "runs" 5)"#, r#"(recall r0 "runs")"#] {
            let scratch = Scratch::new();
            scratch.write("kept", contents);
            run_stored(&scratch, source).fails(1, &["`kept`", message, "main.csn:1:"]);
            assert_eq!(fs::read(scratch.path("kept")).unwrap(), contents);
        }
    }
}

#[test]
fn a_file_that_an_editor_has_saved_again_keeps_its_values() {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let original = "crsn storage 1\n\"name\" = \"Zoë 🥐\"\n\"runs\" = 4\nend\n";
    for encode in encodings {
        for line_end in ["\n", "\r\n", "\r"] {
            let scratch = Scratch::new();
            scratch.write("kept", encode(&format!("\u{feff}{}", original.replace('\n', line_end))));
            assert_eq!(run_stored(&scratch, COUNT_RUNS).success(), "5\n");
            assert_eq!(kept(&scratch), original.replace('4', "5"));

            scratch.write("kept", encode(&format!("\u{feff}{line_end}")));
            assert_eq!(run_stored(&scratch, COUNT_RUNS).success(), "1\n", "an emptied file");
        }
    }
}

#[test]
fn a_journal_that_a_power_cut_has_torn_is_stored_to_again() {
    let scratch = Scratch::new();
    scratch.write("kept", "crsn storage 2\n\"runs\" = 1\njournal\n\"runs\" = 20\n\"runs\" = 3\0\0");
    assert_eq!(run_stored(&scratch, COUNT_RUNS).success(), "21\n");
    assert_eq!(kept(&scratch), "crsn storage 1\n\"runs\" = 21\nend\n");
}

#[test]
fn damage_during_a_run_is_noticed() {
    let scratch = Scratch::new();
    let source = r#"(loop (add r0 1) (store "n" r0) (cmp r0 50) (break.eq))
        (exec _ "sh" "-c" "echo junk > kept") (store "n" 0)"#;
    run_stored(&scratch, source).fails(1, &["damaged"]);
    assert_eq!(kept(&scratch), "junk\n");
}

#[test]
fn links_and_permissions_stay_and_only_a_regular_file_will_do() {
    let scratch = Scratch::new();
    let real = scratch.write("elsewhere/real", "");
    fs::set_permissions(&real, Permissions::from_mode(0o600)).unwrap();
    symlink(&real, scratch.path("kept")).unwrap();
    run_stored(&scratch, COUNT_RUNS).success();
    assert!(fs::read_to_string(&real).unwrap().contains("\"runs\" = 1"));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o600);

    run(scratch.crsn().args(["--storage=elsewhere", "main.csn"]), "")
        .fails(1, &["not a regular file"]);
}

#[test]
fn storage_counts_toward_the_memory_limit() {
    let scratch = Scratch::with_main(
        r#"(mkbf r0 10_000) (mkbf r1) (loop (ld @r1 'k') (store (str @r1) (str @r0)))"#,
    );
    let limited =
        || run(scratch.crsn().args(["--storage=kept", "--max-memory=256K", "main.csn"]), "");
    limited().fails(1, &["--max-memory"]);
    File::create(scratch.path("kept")).unwrap().set_len(1 << 30).unwrap();
    limited().fails(1, &["--max-memory"]);
}

#[test]
fn only_a_list_that_needs_it_keeps_the_file_at_version_2() {
    let scratch = Scratch::new();
    run_stored(&scratch, r#"(mkbf r0 "Hi") (store "a" (list @r0))"#).success();
    assert_eq!(kept(&scratch), "crsn storage 1\n\"a\" = [72, 105]\nend\n");

    let busy = r#"(store "a" 1)"#.repeat(20);
    let texts = r#"(unlist r0 "{5: \"é\"}" str) (store "b" (list @r0 str))"#;
    let during = run_stored(&scratch, &format!(r#"{busy} {texts} (exec _ "cat" "kept")"#));
    let entries = "crsn storage 2\n\"a\" = 1\n\"b\" = {5: \"é\"}\n";
    let during = during.success();
    assert!(during.contains("journal\n") && during.ends_with("{5: \"é\"}\n"), "{during}");
    assert_eq!(kept(&scratch), format!("{entries}end\n"));
    let recalled = run_stored(&scratch, r#"(recall r0 "b") (print (list @r0 str))"#);
    assert_eq!(recalled.success(), "{5: \"é\"}\n");
}
