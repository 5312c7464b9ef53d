//! What the server knows of one file.

use serde_json::{Value, json};

use super::client::{Client, places, span};

const PROGRAM: &str = "\
(def LIMIT 10)
(sym count r0)
; Adds one
; to a number.
(proc next/1 count
    (:again)
    (add count 1 (z? (j :again)))
    (ret count))
(call next count)
(cmp res0 LIMIT)
(ld.lt @cout 'x')
(print (float PI))
";

fn hover(client: &mut Client, line: usize, column: usize) -> String {
    client.ask("hover", line, column)["contents"]["value"].as_str().unwrap_or_default().into()
}

/// The labels offered where `|` stands, and the range that they replace.
fn offered(text: &str) -> (Vec<String>, String) {
    let before = text.split('|').next().unwrap();
    let line = before.matches('\n').count();
    let column = before.rsplit('\n').next().unwrap().len();
    let items = Client::with(&text.replace('|', "")).ask("completion", line, column);
    let labels =
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_owned());
    (labels.collect(), span(&items[0]["textEdit"]["range"]))
}

fn rename(
    client: &mut Client,
    line: usize,
    column: usize,
    name: &str,
) -> Result<Vec<String>, String> {
    let mut params = client.position("main.csn", line, column);
    params["newName"] = json!(name);
    let response = client.respond("textDocument/rename", params);
    let edits = response["result"]["changes"][client.uri("main.csn")].as_array();
    let edits = edits.ok_or_else(|| response["error"]["message"].as_str().unwrap().to_owned())?;
    Ok(edits
        .iter()
        .map(|edit| format!("{} {}", span(&edit["range"]), edit["newText"].as_str().unwrap()))
        .collect())
}

#[test]
fn diagnostics_follow_the_edits() {
    let mut client = Client::with("(nop)\n(prnt 1)\n");
    let found = client.diagnostics("main.csn");
    assert!(
        matches!(&found[..], [only] if only.starts_with("1:1-1:5 ") && only.contains("`print`")),
        "{found:?}"
    );

    let at = json!({ "line": 1, "character": 3 });
    client.change("main.csn", json!({ "range": { "start": at, "end": at }, "text": "i" }));
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);

    client.change("main.csn", json!({ "text": "(fmul r0 2)" }));
    assert!(client.diagnostics("main.csn")[0].starts_with("0:9-0:10 "));
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("main.csn") } }),
    );
    assert_eq!(client.diagnostics("main.csn"), [""; 0]);
}

#[test]
fn positions_count_utf16_units_whatever_the_line_ends() {
    for (mark, end) in [("", "\n"), ("", "\r\n"), ("", "\r"), ("\u{feff}", "\n")] {
        let mut client =
            Client::with(&format!("{mark}(def é 1) ; 🥐{end}(print \"🥐é\" é oops){end}"));
        assert!(client.diagnostics("main.csn")[0].starts_with("1:15-1:19 "));
        let column = 5 + mark.chars().count();
        assert_eq!(
            places(&client.ask("definition", 1, 13)),
            [format!("main.csn 0:{column}-0:{}", column + 1)]
        );
        assert_eq!(
            span(&client.ask("hover", 0, column)["range"]),
            format!("0:{column}-0:{}", column + 1)
        );

        let at = |character| json!({ "line": 1, "character": character });
        let range = json!({ "start": at(15), "end": at(19) });
        client.change("main.csn", json!({ "range": range, "text": "é" }));
        assert_eq!(client.diagnostics("main.csn"), [""; 0]);
    }
}

#[test]
fn hover_explains_each_kind_of_word() {
    let mut client = Client::with(PROGRAM);
    for (line, column, expected) in [
        (6, 5, "(add RW Rd)"),
        (6, 10, "alias of arg0"),
        (6, 18, "when `z` is set"),
        (8, 7, "Adds one\nto a number."),
        (8, 12, "alias of r0"),
        (9, 6, "result register"),
        (9, 12, "constant 10"),
        (10, 1, "(ld Wr Rd)"),
        (10, 5, "when `lt` is set"),
        (10, 9, "cout ="),
        (11, 9, "(float Rd [DECIMALS [WIDTH]])"),
        (11, 15, "3.14159"),
    ] {
        let text = hover(&mut client, line, column);
        assert!(text.contains(expected), "{line}:{column}: {text}");
    }
    assert_eq!(client.ask("hover", 2, 4), Value::Null);
}

#[test]
fn definitions_and_references_respect_scope() {
    let mut client = Client::with(PROGRAM);
    assert_eq!(places(&client.ask("definition", 8, 7)), ["main.csn 4:6-4:10"]);
    assert_eq!(places(&client.ask("definition", 6, 24)), ["main.csn 5:6-5:11"]);
    assert_eq!(
        places(&client.ask("references", 1, 5)),
        ["main.csn 1:5-1:10", "main.csn 8:11-8:16"]
    );
    assert_eq!(client.ask("documentHighlight", 7, 10).as_array().unwrap().len(), 3);

    let mut params = client.position("main.csn", 7, 10);
    params["context"]["includeDeclaration"] = json!(false);
    assert_eq!(
        places(&client.request("textDocument/references", params)),
        ["main.csn 6:9-6:14", "main.csn 7:9-7:14"]
    );
}

#[test]
fn names_are_found_in_a_file_with_an_unclosed_list() {
    let mut client = Client::with("(def N 1)\n(proc f\n    (add r0 N)\n    (cmp r0 N (eq? (ret");
    assert_eq!(places(&client.ask("definition", 2, 12)), ["main.csn 0:5-0:6"]);
}

#[test]
fn rename_replaces_the_name_alone() {
    let mut client = Client::with(PROGRAM);
    assert_eq!(rename(&mut client, 8, 7, "succ").unwrap(), ["4:6-4:10 succ", "8:6-8:10 succ"]);
    assert_eq!(rename(&mut client, 5, 7, ":top").unwrap(), ["5:6-5:11 top", "6:25-6:30 top"]);
    assert_eq!(span(&client.ask("prepareRename", 9, 12)), "9:10-9:15");
}

#[test]
fn rename_reaches_into_a_macro_that_is_never_used() {
    let mut client = Client::with("(def N 1)\n(macro a (x) (add x N))\n(macro b (N) (add r0 N))");
    assert_eq!(rename(&mut client, 0, 5, "M").unwrap(), ["0:5-0:6 M", "1:20-1:21 M"]);
}

#[test]
fn rename_refuses_a_name_that_would_change_the_program() {
    let mut client = Client::with("(def A 1)\n(def B 2)\n(proc f x (print A x PI) (ret))");
    for name in ["", "two words", "a)", "a;b", "r0", "9", "@x", "a:b", "B", "x", "PI"] {
        assert!(rename(&mut client, 0, 5, name).is_err(), "{name}");
    }
    assert!(rename(&mut client, 2, 12, "say").unwrap_err().contains("defines"));
    assert!(rename(&mut client, 0, 5, "C").is_ok());
}

#[test]
fn completion_offers_what_fits_the_place() {
    const NAMES: &str = "(def N 1) (sym root r0) (sym all g0) (macro twice (x) (add x x))\n";
    for (text, wanted, unwanted) in [
        ("(|", &["add", "sc-init", "ld8", "twice"][..], &["r0", "eq?"][..]),
        ("(add |", &["r0", "N", "root", "PI"], &["add", "twice"]),
        ("(proc f mine (add |) (ret))", &["mine", "all", "N"], &["root", "x"]),
        ("(proc f mine (ret)) (add |)", &["root"], &["mine"]),
        ("(proc f (ret)) (call |)", &["f"], &["r0"]),
        ("(proc f (ret)) (ld r0 &|)", &["f"], &["r0"]),
        ("(:top) (proc f (:inner) (ret)) (j :|)", &["top"], &["inner"]),
        ("(:top) (j |)", &[":top"], &["r0"]),
        ("(j.|)", &["nz"], &["add"]),
        ("(cmp r0 1 (|", &["eq?", "else?"], &["r0"]),
        ("(print (|))", &["hex"], &["r0"]),
        ("(ld @c|", &["cout"], &["add"]),
        ("(nop) ; (|", &[], &["add", "r0"]),
        ("(print \"(|\")", &[], &["add", "r0"]),
    ] {
        let (labels, _) = offered(&format!("{NAMES}{text}"));
        assert!(
            wanted.iter().all(|word| labels.iter().any(|label| label == word)),
            "{text}: {labels:?}"
        );
        assert!(
            unwanted.iter().all(|word| labels.iter().all(|label| label != word)),
            "{text}: {labels:?}"
        );
    }
    assert!(offered("(|)").0.contains(&"add".to_owned()));
    assert_eq!(offered("(sc-i|").1, "0:1-0:5");
    assert_eq!(offered("(ld @co|").1, "0:5-0:7");
}

#[test]
fn symbols_nest_under_their_routine() {
    let mut client = Client::with(PROGRAM);
    let names = |list: &Value| {
        list.as_array().unwrap().iter().map(|it| it["name"].to_string()).collect::<String>()
    };
    let outline = client.ask("documentSymbol", 0, 0);
    assert_eq!(names(&outline), r#""LIMIT""count""next""#);
    assert_eq!(names(&outline[2]["children"]), r#""count""again""#);
    assert_eq!(span(&outline[2]["range"]), "4:0-7:16");
    assert_eq!(names(&client.request("workspace/symbol", json!({ "query": "lim" }))), r#""LIMIT""#);

    let mut plain = Client::uninitialized();
    plain.request("initialize", json!({ "capabilities": {} }));
    plain.open("main.csn", PROGRAM);
    assert_eq!(span(&plain.ask("documentSymbol", 0, 0)[2]["location"]["range"]), "4:6-4:10");
}

#[test]
fn formatting_replaces_the_text_unless_it_is_broken() {
    let mut client = Client::with("(nop)(nop)\r\n( print \"🥐\" )");
    let edits = client.ask("formatting", 0, 0);
    assert_eq!(span(&edits[0]["range"]), "0:0-1:14");
    assert_eq!(edits[0]["newText"], "(nop)\r\n(nop)\r\n(print \"🥐\")\r\n");
    client.change("main.csn", json!({ "text": "(nop)\n" }));
    assert_eq!(client.ask("formatting", 0, 0), json!([]));
    client.change("main.csn", json!({ "text": "(nop" }));
    assert_eq!(client.ask("formatting", 0, 0), Value::Null);
}
