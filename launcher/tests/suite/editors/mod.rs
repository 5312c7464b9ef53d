//! The files under `editors/`, and the server, in real clients.

use std::fs;
use std::process::Command;

use crsn::Condition;
use giallo::{HighlightOptions, ThemeVariant};
use serde_json::{Value, json};

use crate::harness::{Scratch, repository, run};

const SAMPLE: &str = include_str!("sample.csn");

/// Each token of the sample: its text, its Vim group and its TextMate scope.
const TOKENS: &[(&str, &str, &str)] = &[
    ("#!/usr/bin/env crsn", "Comment", "comment"),
    ("def", "Instruction", "support.function"),
    ("LIMIT", "Constant", "variable.other.constant"),
    ("0x2a", "Number", "constant.numeric"),
    ("; a \"comment\"", "Comment", "comment"),
    (":again", "Label", "entity.name.tag"),
    ("ld8", "Instruction", "support.function"),
    (".nz", "Suffix", "keyword.control.suffix"),
    ("r15", "Register", "variable.language"),
    ("8", "Number", "constant.numeric"),
    ("';'", "Character", "string.quoted.single"),
    ("cmp", "Instruction", "support.function"),
    ("@", "Object", "keyword.operator"),
    ("cin", "Name", "variable.other"),
    ("'\"'", "Character", "string.quoted.single"),
    (">=?", "Branch", "keyword.control.branch"),
    ("j", "Instruction", "support.function"),
    (":again", "Label", "entity.name.tag"),
    ("sc-init", "Instruction", "support.function"),
    ("#ff00ff", "Number", "constant.numeric"),
    ("-1.5e3", "Number", "constant.numeric"),
    ("print", "Instruction", "support.function"),
    ("\"two ", "String", "string.quoted.double"),
    ("\\\"", "Escape", "constant.character.escape"),
    (" ;", "String", "string.quoted.double"),
    ("lines", "String", "string.quoted.double"),
    ("\\u{1f950}", "Escape", "constant.character.escape"),
    ("\\q", "BadEscape", "invalid"),
    ("\"", "String", "string.quoted.double"),
    ("r16", "Name", "variable.other"),
    ("x2", "Name", "variable.other"),
    ("&twice", "Routine", "entity.name.function"),
    ("include", "Instruction", "support.function"),
    ("\"", "String", "string.quoted.double"),
    ("\\033", "Escape", "constant.character.escape"),
    ("\"", "String", "string.quoted.double"),
    ("as", "Keyword", "keyword.other"),
    ("map", "Name", "variable.other"),
    ("for", "Instruction", "support.function"),
    ("i", "Name", "variable.other"),
    ("0", "Number", "constant.numeric"),
    ("map.SIZE", "Constant", "variable.other.constant"),
    ("map.draw", "Instruction", "support.function"),
    ("map.draw", "Instruction", "support.function"),
    (".<=", "Suffix", "keyword.control.suffix"),
    ("rest...", "Name", "variable.other"),
];

/// Runs one of the Lua scripts beside this file in Neovim, with our Vim files installed.
fn neovim(scratch: &Scratch, script: &str, files: &[&str]) -> String {
    let mut command = Command::new("nvim");
    command
        .args(["--headless", "--clean", "-n", "--cmd", "let &runtimepath .= ',' . $PLUGIN"])
        .args(files);
    command.args(["-c", "lua dofile(vim.env.SCRIPT)", "-c", "cquit"]).current_dir(scratch.path(""));
    command
        .env("PLUGIN", repository("editors/vim"))
        .env("SCRIPT", repository("launcher/tests/suite/editors").join(script));
    run(command.env("CRSN", env!("CARGO_BIN_EXE_crsn")).env("HOME", scratch.path("")), "").success()
}

#[test]
fn neovim_highlights_by_extension_and_by_first_line() {
    let expected: String =
        TOKENS.iter().map(|(text, group, _)| format!("crsn{group} {text}\n")).collect();
    let scratch = Scratch::with_main("(nop)");
    scratch.write("script", SAMPLE);
    assert_eq!(neovim(&scratch, "tokens.lua", &["script"]), expected);
    assert_eq!(neovim(&scratch, "tokens.lua", &["main.csn"]), "crsnInstruction nop\n");
}

#[test]
fn neovim_edits_with_the_server() {
    let scratch = Scratch::with_main("(sym count r0)\r\n(add count 1)(print \"🥐é\" cuont)\r\n");
    assert_eq!(neovim(&scratch, "client.lua", &[]), "error at cuont\ndefined at column 6\n");
    let saved = fs::read_to_string(scratch.path("main.csn")).unwrap();
    assert_eq!(saved, "(sym total r0)\r\n(add total 1)\r\n(print \"🥐é\" total)\r\n");
}

#[test]
fn both_grammars_tell_each_condition_from_a_name_in_a_namespace() {
    let source: String = Condition::names().map(|name| format!("(j.{name})\n")).collect();
    let expected: String =
        Condition::names().map(|name| format!("crsnInstruction j\ncrsnSuffix .{name}\n")).collect();
    assert_eq!(neovim(&Scratch::with_main(&source), "tokens.lua", &["main.csn"]), expected);
    let suffixes = textmate_tokens(&source).into_iter().filter(|(text, _)| text.starts_with('.'));
    assert_eq!(suffixes.count(), Condition::names().count());
}

fn vscode_json(name: &str) -> Value {
    serde_json::from_slice(&fs::read(repository("editors/vscode").join(name)).unwrap()).unwrap()
}

/// The tokenizer tells only colours, so each scope gets a colour of its own.
fn colour(scope: &str) -> String {
    format!("#{:06}", 1 + TOKENS.iter().position(|token| token.2 == scope).unwrap())
}

/// Each token's text and colour.
fn textmate_tokens(source: &str) -> Vec<(String, String)> {
    let rules: Vec<_> = TOKENS
        .iter()
        .map(|it| json!({ "scope": it.2, "settings": { "foreground": colour(it.2) } }))
        .collect();
    let plain = json!({ "foreground": "#000000", "background": "#FFFFFF" });
    let theme = json!({ "name": "scopes", "colors": plain, "tokenColors": rules });

    let grammar = &vscode_json("package.json")["contributes"]["grammars"][0];
    let mut tokenizer = giallo::Registry::default();
    tokenizer
        .add_grammar_from_path(repository("editors/vscode").join(grammar["path"].as_str().unwrap()))
        .unwrap();
    tokenizer.add_theme_from_path(Scratch::new().write("theme.json", theme.to_string())).unwrap();
    tokenizer.link_grammars();
    let options =
        HighlightOptions::new("crsn", ThemeVariant::Single("scopes")).merge_whitespace(false);
    let lines = tokenizer.highlight(source, &options).unwrap().tokens;

    let coloured = lines.into_iter().flatten().filter_map(|token| match token.style {
        ThemeVariant::Single(style) => {
            Some((token.text, style.foreground.as_hex())).filter(|(_, hex)| hex != "#000000")
        }
        ThemeVariant::Dual { .. } => None,
    });
    coloured.collect()
}

#[test]
fn the_textmate_grammar_gives_each_token_its_scope() {
    let expected: Vec<_> =
        TOKENS.iter().map(|&(text, _, scope)| (text.to_owned(), colour(scope))).collect();
    assert_eq!(textmate_tokens(SAMPLE), expected);
}

#[test]
fn the_vscode_package_agrees_with_its_files() {
    let package = vscode_json("package.json");
    let language = &package["contributes"]["languages"][0];
    let grammar = &package["contributes"]["grammars"][0];
    assert_eq!(grammar["language"], language["id"]);
    assert_eq!(vscode_json(grammar["path"].as_str().unwrap())["scopeName"], grammar["scopeName"]);
    assert_eq!(
        vscode_json(language["configuration"].as_str().unwrap())["comments"]["lineComment"],
        ";"
    );
    assert!(repository("editors/vscode").join(package["main"].as_str().unwrap()).is_file());
}
