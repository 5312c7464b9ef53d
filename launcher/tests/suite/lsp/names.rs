//! Variables, namespaces and embedded files in the editor.

use std::fs;

use serde_json::{Value, json};

use super::client::{Client, places, span};

const MAIN: &str = "\
(include \"part\" as p)
(print p.count TITLE)
(p.bump.nz) ; allow
(for (i 0 3) (ld r0 (at @TITLE i)))
(def TITLE \"rye\")
(embed MENU \"menu.txt\")
";

fn client() -> Client {
    let mut client = Client::new();
    fs::write(client.path("part.csn"), "(var count)\n(macro bump () (add count 1))").unwrap();
    fs::write(client.path("menu.txt"), "crêpe").unwrap();
    client.open("main.csn", MAIN);
    client
}

#[test]
fn hover_tells_what_each_name_is() {
    let mut client = client();
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);
    for (line, column, expected) in [
        (1, 7, "namespace"),
        (1, 10, "variable"),
        (1, 16, "string \"rye\""),
        (2, 4, "(macro bump"),
        (2, 9, "`z` is clear"),
        (3, 2, "Counts, signed"),
        (3, 22, "(at @Obj Rd [Rd])"),
        (3, 31, "local"),
        (5, 8, "buffer of 5 items"),
    ] {
        let text = client.ask("hover", line, column)["contents"]["value"].to_string();
        assert!(text.replace("\\\"", "\"").contains(expected), "{line}:{column}: {text}");
    }
}

#[test]
fn definitions_are_found_in_namespaces_and_further_down() {
    let mut client = client();
    assert_eq!(places(&client.ask("definition", 1, 10)), ["part.csn 0:5-0:10"]);
    assert_eq!(places(&client.ask("definition", 3, 26)), ["main.csn 4:5-4:10"]);
    assert_eq!(places(&client.ask("definition", 5, 15)), ["menu.txt 0:0-0:0"]);
}

#[test]
fn a_namespace_and_a_name_in_it_are_renamed_apart() {
    let mut client = client();
    let mut edits = |column| -> Vec<String> {
        let mut params = client.position("main.csn", 1, column);
        params["newName"] = json!("other");
        let changes = client.request("textDocument/rename", params);
        let edits = changes["changes"][client.uri("main.csn")].as_array().unwrap();
        edits.iter().map(|edit| span(&edit["range"])).collect()
    };
    assert_eq!(edits(7), ["0:19-0:20", "1:7-1:8", "2:1-2:2"]);
    assert_eq!(edits(10), ["1:9-1:14"]);
}

#[test]
fn completion_offers_names_as_this_file_writes_them() {
    let mut client = client();
    let mut labels = |line, column| -> Vec<Value> {
        let items = client.ask("completion", line, column);
        items.as_array().unwrap().iter().map(|item| item["label"].clone()).collect()
    };
    let values = labels(1, 9);
    assert!(values.contains(&json!("p.count")) && !values.contains(&json!("count")));
    assert_eq!(labels(2, 3), ["p.bump"]);
    assert!(labels(2, 8).contains(&json!("nz")));
}

#[test]
fn a_missing_embedded_file_is_an_error_until_it_is_there() {
    let mut client = Client::with("(embed T \"t\")");
    assert!(client.diagnostics("main.csn")[0].contains("cannot embed"));
    fs::write(client.path("t"), "").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);
}
