//! How storage, `fmt` and `build` replace a file: owners, permissions, and waiting for the disk.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::Command;

use rustix::process::{getegid, geteuid, getgroups};

use crate::harness::{Ran, Scratch, run};

const STORE: &str = "crsn --storage=in/file main.csn";
const FORMAT: &str = "crsn fmt in/file";
const BUILD: &str = "crsn build main.csn -o in/file";

/// Each command, with contents that it will change.
const REPLACERS: [(&str, &str); 3] = [(STORE, ""), (FORMAT, "(nop)(nop)"), (BUILD, "old")];

fn scratch_with(contents: &str, mode: u32) -> Scratch {
    let scratch = Scratch::with_main("(store \"k\" 1) (print 1)");
    scratch.write("in/file", contents);
    set_mode(&scratch, "in/file", mode);
    scratch
}

fn set_mode(scratch: &Scratch, name: &str, mode: u32) {
    fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
}

fn mode(scratch: &Scratch, name: &str) -> u32 {
    fs::metadata(scratch.path(name)).unwrap().mode() & 0o7777
}

fn shell(scratch: &Scratch, script: &str) -> Ran {
    run_with(Command::new("sh"), scratch, script)
}

/// As a user to whom permissions apply, which root is once it has no capabilities.
fn plain_shell(scratch: &Scratch, script: &str) -> Ran {
    if !geteuid().is_root() {
        return shell(scratch, script);
    }
    let mut command = Command::new("setpriv");
    command.args(["--bounding-set=-all", "--inh-caps=-all", "sh"]);
    run_with(command, scratch, script)
}

fn run_with(mut shell: Command, scratch: &Scratch, script: &str) -> Ran {
    shell.args(["-c", &script.replace("crsn ", "\"$CRSN\" ")]).current_dir(scratch.path(""));
    shell.env("CRSN", env!("CARGO_BIN_EXE_crsn")).env("XDG_DATA_HOME", scratch.path("data/home"));
    run(&mut shell, "")
}

#[test]
fn owner_group_and_mode_are_kept() {
    // The most foreign owners that whoever runs the tests can give a file.
    let owners = if geteuid().is_root() {
        (1234, 5678)
    } else {
        let other = getgroups().unwrap().into_iter().find(|&group| group != getegid());
        (geteuid().as_raw(), other.unwrap_or(getegid()).as_raw())
    };
    for (command, contents) in REPLACERS {
        let scratch = scratch_with(contents, 0o660);
        chown(scratch.path("in/file"), Some(owners.0), Some(owners.1)).unwrap();
        shell(&scratch, command).success();
        let new = fs::metadata(scratch.path("in/file")).unwrap();
        assert_ne!(new.len(), contents.len() as u64, "{command}");
        assert_eq!((new.uid(), new.gid()), owners, "{command}");
        assert_eq!(mode(&scratch, "in/file"), if command == BUILD { 0o770 } else { 0o660 });
    }
}

#[test]
fn a_read_only_file_is_refused() {
    for (command, contents) in REPLACERS {
        let scratch = scratch_with(contents, 0o444);
        let status = if command == STORE { 1 } else { 2 };
        plain_shell(&scratch, command).fails(status, &["in/file", "it is read-only"]);
        assert_eq!(fs::read_to_string(scratch.path("in/file")).unwrap(), contents);
    }
}

#[test]
fn a_folder_that_is_to_blame_is_named() {
    for (command, contents) in REPLACERS {
        let scratch = scratch_with(contents, 0o644);
        set_mode(&scratch, "in", 0o555);
        let ran = plain_shell(&scratch, command);
        set_mode(&scratch, "in", 0o755);
        ran.fails(if command == STORE { 1 } else { 2 }, &["the folder `in`: Permission denied"]);
    }
    let scratch = scratch_with("", 0o644);
    set_mode(&scratch, "in", 0o555);
    for (command, status, message) in [
        ("crsn --storage=in/new main.csn", 1, "make a file in the folder `in`: Permission denied"),
        ("crsn --storage=in/a/new main.csn", 1, "make a folder in the folder `in`: Permission"),
        ("crsn --storage=in/file/new main.csn", 1, "not a folder: `in/file`"),
        ("crsn --screenshot=in/new main.csn", 2, "the folder `in`: Permission denied"),
        ("crsn build main.csn -o none/app", 2, "no such folder: `none`"),
        ("crsn build main.csn -o in/file/app", 2, "not a folder: `in/file`"),
    ] {
        plain_shell(&scratch, command).fails(status, &[message]);
    }
    set_mode(&scratch, "in", 0o755);
}

#[test]
fn new_files_follow_the_umask_and_the_data_folder_is_private() {
    for (umask, executable, data) in [("077", 0o700, 0o600), ("002", 0o775, 0o664)] {
        let scratch = scratch_with("", 0o644);
        let commands = "crsn build main.csn -o app && crsn --storage=own/s main.csn && ./app";
        shell(&scratch, &format!("umask {umask}; {commands}")).success();
        let modes = ["app", "own", "own/s"].map(|name| mode(&scratch, name));
        assert_eq!(modes, [executable, executable, data]);
        let modes = ["data", "data/home", "data/home/crsn"].map(|name| mode(&scratch, name));
        assert_eq!(modes, [0o700; 3]);
    }
}

#[test]
fn a_link_to_no_file_yet_and_the_longest_name_will_do() {
    for command in [STORE, BUILD] {
        let scratch = Scratch::with_main("(store \"k\" 1)");
        let name = "n".repeat(255);
        fs::create_dir(scratch.path("in")).unwrap();
        symlink(format!("../{name}"), scratch.path("in/file")).unwrap();
        shell(&scratch, command).success();
        assert!(scratch.path("in/file").is_symlink() && scratch.path(&name).is_file());
    }
}

#[test]
fn an_executable_that_cannot_read_itself_says_so_if_it_has_a_program() {
    let scratch = scratch_with("", 0o644);
    shell(&scratch, "crsn build main.csn -o app && cp \"$CRSN\" plain && chmod 111 app plain")
        .success();
    plain_shell(&scratch, "./app main.csn").fails(2, &["read itself", "Permission denied"]);
    assert_eq!(plain_shell(&scratch, "./plain main.csn").success(), "1\n");
    plain_shell(&scratch, "./plain build main.csn -o new").fails(2, &["cannot read crsn itself"]);
}

/// What a command does to the folder `in`, a letter for each call: `d` writes a draft and `D` syncs
/// it, `r` renames it, `F` syncs the folder, and `w` writes the file itself.
fn disk_steps(scratch: &Scratch, command: &str) -> String {
    let calls = "write,fsync,fdatasync,/rename.*";
    shell(scratch, &format!("strace -y -o trace -e 'trace={calls}' {command}")).success();
    let trace = fs::read_to_string(scratch.path("trace")).unwrap();
    let step = |call: &str| match (call.starts_with("write"), call.split(['>', ',']).next()?) {
        _ if call.starts_with("rename") => Some('r'),
        (true, file) if file.ends_with("-draft") => Some('d'),
        (true, file) if file.ends_with("/in/file") => Some('w'),
        (false, file) if file.ends_with("-draft") => Some('D'),
        (false, file) if file.ends_with("/in") => Some('F'),
        _ => None,
    };
    let mut steps: Vec<_> = trace.lines().filter_map(step).collect();
    steps.dedup();
    steps.into_iter().collect()
}

#[test]
fn a_draft_is_on_the_disk_before_it_is_renamed_and_its_name_before_the_exit() {
    for (command, contents) in REPLACERS {
        assert_eq!(disk_steps(&scratch_with(contents, 0o644), command), "dDrF", "{command}");
    }
}

#[test]
fn a_journal_is_on_the_disk_however_the_program_ends() {
    for ending in ["", "(halt 0)", "(exec _ \"sh\" \"-c\" \"kill $PPID\") (sslp 99)", "(fault)"] {
        let scratch = scratch_with("", 0o644);
        let stores = "(loop (add r0 1) (store \"k\" r0) (cmp r0 100) (break.eq))";
        scratch.write("main.csn", format!("{stores} {ending}"));
        let steps = disk_steps(&scratch, &format!("{STORE}; true"));
        assert_eq!(steps, format!("{}wdDrF", "dDrF".repeat(17)), "{ending}");
        let kept = fs::read_to_string(scratch.path("in/file")).unwrap();
        assert_eq!(kept, "crsn storage 1\n\"k\" = 100\nend\n");
    }
}
