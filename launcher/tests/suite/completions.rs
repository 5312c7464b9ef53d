//! `crsn completions`, in the shells themselves.

use std::process::Command;

use crate::harness::{Scratch, crsn, run};

fn script(shell: &str) -> String {
    run(crsn().args(["completions", shell]), "").success()
}

/// What a shell prints for these commands, with its script as `script` in a folder of programs.
fn session(shell: &str, commands: &str) -> String {
    let scratch = Scratch::new();
    for name in ["p.csn", "p q.csn", "parts/a.csn", "photo.png", "chess.csn"] {
        scratch.write(name, "");
    }
    scratch.write("script", script(shell));
    let mut command = Command::new(shell);
    command.current_dir(scratch.path("")).env("HOME", scratch.path("home"));
    run(command.args(["-c", commands]), "").success()
}

#[test]
fn each_script_has_the_visible_options_and_offers_files() {
    for (shell, files) in [
        ("bash", "compgen -f"),
        ("elvish", "edit:complete-filename"),
        ("fish", "needs_command -F"),
        ("powershell", "CompleteFilename"),
        ("zsh", "*.csn"),
    ] {
        let script = script(shell);
        assert!(["max-memory", "fmt", files].iter().all(|it| script.contains(it)), "{shell}");
        assert!(!script.contains("compile-after"), "{shell}");
    }
    run(crsn().args(["completions", "dos"]), "").fails(2, &["bash"]);
}

#[test]
fn bash_completes_by_the_place() {
    for (words, expected) in [
        ("p", "p q.csn,p.csn,parts,playground"),
        ("ch", "check,chess.csn"),
        ("--seed 1 ch", "chess.csn"),
        ("--profile p", "p q.csn,p.csn,parts"),
        ("check p.csn ch", "chess.csn"),
        ("debug --engine = jit parts/", "parts/a.csn"),
        ("fmt --ch", "--check"),
        ("debug --tr", ""),
        ("--engine = j", "jit"),
        ("--screenshot ph", "photo.png"),
        ("completions z", "zsh"),
        ("help f", "fmt"),
        ("p.csn --s", ""),
    ] {
        let commands = format!(
            r#". ./script; COMP_WORDS=(crsn {words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
            _crsn; printf '%s\n' "${{COMPREPLY[@]}}" | LC_ALL=C sort"#
        );
        assert_eq!(session("bash", &commands).trim().replace('\n', ","), expected, "{words}");
    }
}

#[test]
fn fish_offers_files_beside_the_commands() {
    let offered = session("fish", "source script; complete -C 'crsn ch'");
    assert!(offered.contains("check\t") && offered.contains("chess.csn"), "{offered}");
}

/// Completion needs a line editor, so the line is typed into a second zsh, where `crsn` is `echo`.
#[test]
fn zsh_completes_programs_commands_and_arguments() {
    for (typed, expected) in [
        ("ches", "chess.csn"),
        ("--seed 1 parts/", "--seed 1 parts/a.csn"),
        ("fmt --ch", "fmt --check"),
        ("debug ches", "debug chess.csn"),
        ("p.csn pho", "p.csn photo.png"),
    ] {
        let commands = format!(
            r#"zmodload zsh/zpty; zpty inner zsh -fi
            zpty -w inner 'autoload compinit; compinit -uD; . ./script; crsn() echo $@ >typed'
            zpty -w inner $'crsn {typed}\t; exit'
            zpty -r inner >/dev/null; cat typed"#
        );
        assert_eq!(session("zsh", &commands).trim(), expected);
    }
}
