//! `--watch`

use super::running::Running;
use crate::harness::{Scratch, run};
use crate::processes;

#[test]
fn each_change_starts_the_program_again() {
    let scratch =
        Scratch::with_main("(include \"lib/word\") (print \"first \" WORD) (mslp 1) (loop)");
    scratch.write("lib/word.csn", "(def WORD 1)");
    let mut running = Running::start(scratch.crsn().args(["--watch", "main.csn"]));
    running.expect("first 1");
    scratch.write("lib/word.csn", "(def WORD 22)");
    running.expect("first 22");

    scratch.write("main.csn", "(include \"later\") (sslp 1000)");
    running.expect("failed with status 2; waiting for a change");
    scratch.write("later.csn", "(print \"asleep\")");
    running.expect("asleep");
    scratch.write("later.csn", "(fault \"burnt to a crisp\")");
    running.expect("burnt to a crisp");
    running.expect("failed with status 1; waiting for a change");

    // As many editors save.
    std::fs::rename(scratch.write("main.new", "(print \"replaced\")"), scratch.path("main.csn"))
        .unwrap();
    running.expect("ended; waiting for a change");
    running.interrupt();
}

#[test]
fn a_picture_is_watched_and_ctrl_c_ends_a_running_program() {
    let scratch = Scratch::with_main(
        "(sc-init 4 4) (sc-load _ r0 _ \"a.png\") (print \"width \" r0) (sc-blit) (loop)",
    );
    let mut running = Running::start(scratch.crsn().args(["--watch", "--headless", "main.csn"]));
    running.expect("waiting for a change");
    std::fs::copy(
        crate::harness::repository("conformance/screen/pictures/rgb.png"),
        scratch.path("a.png"),
    )
    .unwrap();
    running.expect("width 2");
    running.interrupt();
}

#[test]
fn there_must_be_a_file_to_watch() {
    run(Scratch::new().crsn().args(["--watch", "-"]), "").fails(2, &["standard input"]);
    run(Scratch::new().crsn().args(["--watch", "absent.csn"]), "").fails(2, &["absent.csn"]);
}

#[test]
fn a_file_with_the_same_size_and_time_can_still_be_new() {
    let scratch = Scratch::with_main("(print 111)");
    let main = scratch.path("main.csn");
    let time = main.metadata().unwrap().modified().unwrap();
    let mut running = Running::start(scratch.crsn().args(["--watch", "main.csn"]));
    running.expect("111");
    for (name, number) in [("new", "222"), ("main.csn", "333")] {
        let path = scratch.write(name, format!("(print {number})"));
        std::fs::File::open(&path).unwrap().set_modified(time).unwrap();
        std::fs::rename(path, &main).unwrap();
        running.expect(number);
    }
    running.interrupt();
}

#[test]
fn a_restart_reaps_the_child_that_it_ends() {
    let scratch = Scratch::with_main(r#"(exec _ "sh" "-c" "echo $$ >pid; exec sleep 99")"#);
    let mut running = Running::start(scratch.crsn().args(["--watch", "main.csn"]));
    let child = processes::pid_in(&scratch.path("pid"));
    scratch.write("main.csn", "(print \"again\")");
    running.expect("again");
    processes::eventually("the reaping", || processes::state(child).is_none().then_some(()));
    running.interrupt();
}

#[test]
fn an_embedded_file_is_watched() {
    let scratch = Scratch::with_main("(embed TEXT \"t.txt\") (print (str @TEXT))");
    scratch.write("t.txt", "wheat");
    let mut running = Running::start(scratch.crsn().args(["--watch", "main.csn"]));
    running.expect("wheat");
    scratch.write("t.txt", "rye");
    running.expect("rye");
    running.interrupt();
}
