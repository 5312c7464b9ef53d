//! Includes, on disk and in unsaved buffers.

use std::fs;

use serde_json::{Value, json};

use super::client::{Client, places, span};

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
    client.open_uri("untitled:1", "(def N 1) (print N)");
    let mut params = client.position("", 0, 17);
    params["textDocument"]["uri"] = json!("untitled:1");
    assert_eq!(places(&client.request("textDocument/definition", params)), ["untitled:1 0:5-0:6"]);
}

#[test]
fn replies_spell_a_uri_as_the_editor_does() {
    let mut client = Client::new();
    for name in ["[ü].csn", "a%3Ab.csn", "%c3%bc.csn", "100%.csn", "c#?.csn", "a\\b.csn"] {
        client.open(name, "(def N 1) (print N) (oops)");
        assert_eq!(client.diagnostics(name).len(), 1, "{name}");
        let found = client.request("textDocument/definition", client.position(name, 0, 17));
        assert_eq!(places(&found), [format!("{name} 0:5-0:6")]);
        assert!(rename(&mut client, name, 0, 17)[client.uri(name)].is_array(), "{name}");
    }
}

#[test]
fn diagnostics_under_an_old_spelling_are_cleared_before_the_new_ones_come() {
    let mut client = Client::new();
    fs::write(client.path("a:b.csn"), "(oops)").unwrap();
    client.open("main.csn", "(include \"a:b\")");
    client.open("a%3Ab.csn", "(oops)");
    let published = client.heard("textDocument/publishDiagnostics");
    let last = published.iter().rfind(|it| it["uri"] != client.uri("main.csn")).unwrap();
    assert_eq!(last["uri"], client.uri("a%3Ab.csn"));
    assert_eq!(client.diagnostics("a%3Ab.csn").len(), 1);
    assert_eq!(client.diagnostics("a:b.csn"), [""; 0]);
}

/// The edits of each file.
fn rename(client: &mut Client, name: &str, line: usize, column: usize) -> Value {
    let mut params = client.position(name, line, column);
    params["newName"] = json!("wave");
    client.request("textDocument/rename", params)["changes"].take()
}

#[test]
fn a_folder_counts_however_it_is_given() {
    for way in ["rootUri", "rootPath", "workspaceFolders", "added"] {
        let mut client = Client::uninitialized();
        let folder = client.path("a[1] 5%#");
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("user.csn"), "(include \"lib\") (call f)").unwrap();
        let uri = format!("file://{}", folder.display());
        let folders = json!([{ "uri": uri, "name": "a" }]);
        let given = match way {
            "rootUri" => json!(uri),
            "rootPath" => json!(folder),
            _ => folders.clone(),
        };
        client.request("initialize", json!({ way: given }));
        let change = "workspace/didChangeWorkspaceFolders";
        client.notify(change, json!({ "event": { way: folders } }));
        client.open("a[1] 5%#/lib.csn", "(proc f (ret))");
        let edited = |client: &mut Client| {
            rename(client, "a[1] 5%#/lib.csn", 0, 6).as_object().unwrap().len()
        };
        assert_eq!(edited(&mut client), 2, "{way}");
        client.notify(change, json!({ "event": { "removed": folders } }));
        assert_eq!(edited(&mut client), 1, "{way}");
    }
}

#[test]
fn a_closed_file_is_named_by_way_of_the_editors_link() {
    let mut client = Client::uninitialized();
    fs::create_dir(client.path("real")).unwrap();
    fs::write(client.path("real/lib.csn"), "(proc f (ret))").unwrap();
    std::os::unix::fs::symlink("real", client.path("link")).unwrap();
    client.request("initialize", json!({ "rootUri": client.uri("link") }));
    client.open("link/main.csn", "(include \"lib\") (call f)");
    assert!(rename(&mut client, "link/main.csn", 0, 22)[client.uri("link/lib.csn")].is_array());
}

#[test]
fn a_closed_file_that_changes_unannounced_is_read_again() {
    let mut client = Client::with("(include \"lib\") (call f)");
    assert!(client.diagnostics("main.csn")[0].contains("cannot include"));
    for (text, place) in [("(proc f (ret))\n", "0:6-0:7"), ("\n(proc f (ret))", "1:6-1:7")] {
        fs::write(client.path("lib.csn"), text).unwrap();
        let edits = rename(&mut client, "main.csn", 0, 22);
        assert_eq!(span(&edits[client.uri("lib.csn")][0]["range"]), place);
        assert_eq!(client.diagnostics("main.csn"), [""; 0]);
    }
    fs::remove_file(client.path("lib.csn")).unwrap();
    assert!(client.diagnostics("main.csn")[0].contains("cannot include"));
}

#[test]
fn an_include_cannot_swallow_the_editors_messages() {
    let mut client = Client::with("(include \"/dev/stdin\")");
    assert!(client.diagnostics("main.csn")[0].contains("cannot include"));
}
