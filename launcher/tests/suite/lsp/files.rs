//! Includes, on disk and in unsaved buffers.

use std::fs;

use serde_json::json;

use super::client::{Client, places};

const MAIN: &str = "(include \"café lib\")\n(call greet)\n";
const LIBRARY: &str = "café lib.csn";

#[test]
fn an_open_buffer_counts_instead_of_the_file_on_disk() {
    let mut client = Client::new();
    fs::write(client.path(LIBRARY), "(proc greet (ret))").unwrap();
    client.open("main.csn", MAIN);
    assert_eq!(places(&client.ask("definition", 1, 7)), ["caf%C3%A9%20lib.csn 0:6-0:11"]);
    assert_eq!(places(&client.ask("definition", 0, 12)), ["caf%C3%A9%20lib.csn 0:0-0:0"]);

    client.open(LIBRARY, "(proc greet (ret))");
    client.change(LIBRARY, json!({ "text": "(proc wave (ret))" }));
    assert!(client.diagnostics("main.csn")[0].contains("greet"));
    client
        .notify("textDocument/didClose", json!({ "textDocument": { "uri": client.uri(LIBRARY) } }));
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);
}

#[test]
fn a_file_that_was_never_saved_can_be_included() {
    let mut client = Client::with(MAIN);
    assert!(client.diagnostics("main.csn")[0].contains("cannot include"));
    client.open(LIBRARY, "(proc greet (ret))");
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);
}

#[test]
fn an_error_in_an_included_file_shows_there_and_at_the_include() {
    let mut client = Client::new();
    fs::write(client.path(LIBRARY), "\n(proc greet (oops) (ret))").unwrap();
    client.open("main.csn", MAIN);
    assert!(client.diagnostics(LIBRARY)[0].starts_with("1:13-1:17 "));
    assert!(client.diagnostics("main.csn")[0].starts_with("0:9-0:19 in an included file"));

    fs::write(client.path(LIBRARY), "(proc greet (ret))").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.diagnostics(LIBRARY), [""; 0]);
}

#[test]
fn an_included_file_sees_the_names_of_the_file_that_includes_it() {
    let mut client = Client::with("(def N 1)\n(include \"part\")");
    client.open("part.csn", "(print N)");
    assert_eq!(client.diagnostics("part.csn"), [""; 0]);
    assert_eq!(
        places(&client.request("textDocument/definition", client.position("part.csn", 0, 7))),
        ["main.csn 0:5-0:6"]
    );
}

#[test]
fn files_that_include_each_other_still_get_diagnostics() {
    let mut client = Client::with("(include \"other\")\n(oops)");
    client.open("other.csn", "(include \"main\")");
    assert!(client.diagnostics("main.csn").iter().any(|found| found.starts_with("1:1-1:5 ")));
}

#[test]
fn rename_reaches_closed_files_of_the_folder() {
    let mut client = Client::new();
    fs::write(client.path("main.csn"), "(proc greet (ret))").unwrap();
    fs::create_dir(client.path("games")).unwrap();
    fs::write(client.path("games/user.csn"), "(include \"../main\")\n(call greet)").unwrap();
    fs::write(client.path("stranger.csn"), "(proc greet (ret))\n(call greet)").unwrap();
    client.open("main.csn", "(proc greet (ret))");
    let mut params = client.position("main.csn", 0, 7);
    params["newName"] = json!("wave");
    let edit = client.request("textDocument/rename", params);
    let files: Vec<_> = edit["changes"].as_object().unwrap().keys().cloned().collect();
    assert_eq!(files, [client.uri("games/user.csn"), client.uri("main.csn")]);
}

#[test]
fn the_standard_library_can_be_read_but_not_renamed() {
    let mut client = Client::with("(include \"std/stats\")\n(call sum r0)");
    let found = client.ask("definition", 1, 7);
    let text =
        fs::read_to_string(found[0]["uri"].as_str().unwrap().strip_prefix("file://").unwrap())
            .unwrap();
    let line =
        text.lines().nth(found[0]["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap();
    assert!(line.starts_with("(proc sum"), "{line}");
    let refusal = client.respond("textDocument/prepareRename", client.position("main.csn", 1, 7));
    assert!(refusal["error"]["message"].as_str().unwrap().contains("standard library"));
}

#[test]
fn a_buffer_with_no_file_is_served() {
    let mut client = Client::new();
    let document = json!({ "uri": "untitled:1", "languageId": "crsn", "version": 1, "text": "(def N 1) (print N)" });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let params = json!({ "textDocument": { "uri": "untitled:1" }, "position": { "line": 0, "character": 17 } });
    assert_eq!(places(&client.request("textDocument/definition", params)), ["untitled:1 0:5-0:6"]);
}

#[test]
fn a_uri_that_lacks_its_escapes_is_understood() {
    let mut client = Client::new();
    client.open("[ü].csn", "(def N 1) (print N)");
    let found = client.request("textDocument/definition", client.position("[ü].csn", 0, 17));
    assert_eq!(places(&found), ["%5B%C3%BC%5D.csn 0:5-0:6"]);
}

#[cfg(unix)]
#[test]
fn an_include_cannot_swallow_the_editors_messages() {
    let mut client = Client::with("(include \"/dev/stdin\")");
    assert!(client.diagnostics("main.csn")[0].contains("cannot include"));
}
