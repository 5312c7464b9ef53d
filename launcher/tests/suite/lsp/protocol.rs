//! The session's life, and bad messages.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use super::client::{Client, span};

#[test]
fn a_session_starts_with_initialize_and_ends_with_shutdown() {
    let mut client = Client::uninitialized();
    assert_eq!(client.respond("textDocument/hover", json!({}))["error"]["code"], -32002);
    assert_eq!(client.request("initialize", json!({}))["capabilities"]["hoverProvider"], true);
    assert_eq!(client.respond("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.respond("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Some(0));
}

#[test]
fn leaving_without_shutdown_is_status_1() {
    let mut client = Client::new();
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Some(1));

    let mut cut_off = Client::new();
    cut_off.send_raw(b"Content-Length: 100\r\n\r\n{");
    assert_eq!(cut_off.finish(), Some(1));
}

#[test]
fn a_malformed_message_gets_an_error_and_the_next_one_an_answer() {
    let mut client = Client::with("(add r0 1)");
    let too_deep = "[".repeat(100_000);
    for (body, id, code) in [
        ("{not json", Value::Null, -32700),
        ("", Value::Null, -32700),
        (too_deep.as_str(), Value::Null, -32700),
        (r#"[1, "shutdown"]"#, Value::Null, -32600),
        (r#"{"id": 3}"#, json!(3), -32600),
        (r#"{"id": 4, "method": 5}"#, json!(4), -32600),
        (r#"{"id": {}, "method": "shutdown"}"#, Value::Null, -32600),
        (r#"{"id": "a", "method": "bake"}"#, json!("a"), -32601),
        (
            r#"{"id": 5, "method": "textDocument/hover", "params": {"position": -1}}"#,
            json!(5),
            -32602,
        ),
    ] {
        client.send(body);
        let response = client.next_response();
        assert_eq!(
            (&response["id"], &response["error"]["code"]),
            (&id, &json!(code)),
            "{body:.40}"
        );
        assert!(client.ask("hover", 0, 1).is_object());
    }
}

#[test]
fn broken_frames_and_notifications_are_passed_over() {
    let mut client = Client::with("(add r0 1)");
    for bytes in [
        &b"garbage\r\n\r\n"[..],
        b"Content-Length: many\r\n\r\n{}",
        b"\xff\xfe\r\n",
        b"Content-Type: x\r\n\r\n{}",
    ] {
        client.send_raw(bytes);
        assert!(client.ask("hover", 0, 1).is_object());
    }
    client.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    client.change("never-opened.csn", json!({ "text": "(" }));
    assert_eq!(
        client.request("textDocument/hover", client.position("never-opened.csn", 0, 0)),
        Value::Null
    );
    assert_eq!(client.ask("hover", 4_000_000_000, 4_000_000_000), Value::Null);
    assert!(client.ask("hover", 0, 1).is_object());
}

#[test]
fn a_message_may_be_as_large_as_the_limit_and_no_larger() {
    const LIMIT: usize = 256 << 20;
    let mut client = Client::with("(add r0 1)");
    client.send_raw(format!("Content-Length: {}\r\n\r\n", LIMIT + 1).as_bytes());
    assert!(client.next_response()["error"]["message"].as_str().unwrap().contains("256 MiB"));

    let request = r#"{"id": 1, "method": "shutdown"}"#;
    client.send_raw(format!("Content-Length: {LIMIT}\r\n\r\n{request}").as_bytes());
    client.send_raw(&vec![b' '; LIMIT - request.len()]);
    assert_eq!(client.next_response().get("result"), Some(&Value::Null));
}

#[test]
fn every_request_is_answered_on_half_typed_code() {
    const PROGRAM: &str = "#!crsn\n(include \"std/math\")\n(def É '🥐') ; é\n\
        (macro m (x) (:l) (j.nz :l) (ld x É))\r\n\
        (proc f/1 a (m a) (ld8 @a:8 (=add 1 2) (z? (print \"é\\n\" (hex &f)))) (ret))\n(call f 1)";
    let chars: Vec<_> = PROGRAM.chars().collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut client = Client::with("");
    for length in 0..=chars.len() {
        let resumed = random.random_range(length..=chars.len());
        for text in [
            String::from_iter(&chars[..length]),
            chars[..length].iter().chain(&chars[resumed..]).collect(),
        ] {
            client.change("main.csn", json!({ "text": text }));
            let typed = String::from_iter(&chars[..length]);
            let line = typed.matches('\n').count();
            let column = typed.rsplit('\n').next().unwrap().encode_utf16().count();
            for method in [
                "hover",
                "completion",
                "definition",
                "references",
                "documentHighlight",
                "documentSymbol",
                "formatting",
            ] {
                client.ask(method, line, column);
            }
            let mut params = client.position("main.csn", line, column);
            params["newName"] = json!("a");
            let response = client.respond("textDocument/rename", params);
            assert!(
                response.get("result").is_some() || response["error"]["code"] == -32803,
                "{response}"
            );
        }
    }
}

#[test]
fn a_response_is_never_answered() {
    let mut client = Client::with("(add r0 1)");
    for body in [
        r#"{"id": null, "error": {"code": -32700, "message": "what?"}}"#,
        r#"{"error": 1}"#,
        r#"{"id": "watch-sources", "result": null}"#,
    ] {
        client.send(body);
        assert!(client.ask("hover", 0, 1).is_object());
    }
}

#[test]
fn half_a_surrogate_pair_is_one_unit() {
    let mut client = Client::with("(print \"🥐\" oops)");
    // The columns that are replaced, the JSON of the new text, and where `oops` is then.
    for (start, end, text, expected) in [
        (8, 8, &br"\ud83d"[..], "0:13-0:17"),
        (8, 8, br"\udc00\ud83d\ude00\\\\ud83d", "0:23-0:27"),
        (8, 19, b"\xed\xa0\xbd", "0:13-0:17"),
        (8, 10, b"", "0:11-0:15"),
    ] {
        let at = |character| json!({ "line": 0, "character": character });
        let change = json!({ "range": { "start": at(start), "end": at(end) }, "text": "TEXT" });
        let document = json!({ "uri": client.uri("main.csn"), "version": 2 });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        let body = json!({ "method": "textDocument/didChange", "params": params }).to_string();
        let (before, after) = body.split_once("TEXT").unwrap();
        let body = [before.as_bytes(), text, after.as_bytes()].concat();
        client.send_raw(format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes());
        client.send_raw(&body);
        let shown = client.diagnostics("main.csn");
        assert!(shown[0].starts_with(expected), "{shown:?}");
    }
    // The half that is left is the editor's to keep.
    let edits = client.ask("formatting", 0, 0);
    assert_eq!(span(&edits[0]["range"]), "0:9-0:16");
    assert_eq!(edits[0]["newText"], "\" oops)\n");
}
