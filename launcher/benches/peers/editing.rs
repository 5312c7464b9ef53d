//! How soon the language server answers an edit.

use std::io::BufReader;
use std::process::Stdio;
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::setup::{Build, Setup};

const URI: &str = "untitled:large.csn";
const EDITS: usize = 100;

fn ten_lines(n: usize) -> String {
    format!(
        "(def LIMIT_{n} {n})\n; Counts to its limit: é\n(proc count_{n} step\n(sym total r0)\n\
         (:again)\n(add total step)\n\
         (cmp total LIMIT_{n} (lt? (j :again)))\n(print \"total: \" total)\n\
         (ret total))\n(call count_{n} 1)\n"
    )
}

pub fn run(setup: &Setup) {
    let mut server = setup
        .crsn(Build::Current)
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = server.stdin.take().unwrap();
    let mut output = BufReader::new(server.stdout.take().unwrap());
    let notification =
        |method: &str, params: Value| Message::from(Notification::new(method.into(), params));
    let mut exchange = |messages: &[Message]| {
        let start = Instant::now();
        messages.iter().for_each(|message| message.write(&mut input).unwrap());
        (Message::read(&mut output).unwrap().unwrap(), start.elapsed().as_secs_f64() * 1e3)
    };

    let text: String = (0..500).map(ten_lines).collect();
    exchange(&[Request::new(1.into(), "initialize".into(), json!({"capabilities": {}})).into()]);
    let document =
        json!({"textDocument": {"uri": URI, "languageId": "crsn", "version": 0, "text": text}});
    exchange(&[
        notification("initialized", json!({})),
        notification("textDocument/didOpen", document),
    ]);
    let mut times: Vec<f64> = (1..=EDITS)
        .map(|version| {
            let changes = json!([{"text": format!("{text}(ld r0 unknown_{version})")}]);
            let document = json!({"uri": URI, "version": version});
            let edit = json!({"textDocument": document, "contentChanges": changes});
            let (answer, time) = exchange(&[notification("textDocument/didChange", edit)]);
            assert!(
                format!("{answer:?}").contains(&format!("unknown_{version}")),
                "the answer is about this edit"
            );
            time
        })
        .collect();
    drop(input);
    server.wait().unwrap();
    times.sort_by(f64::total_cmp);
    println!(
        "\nFrom an edit of a 5,000-line file to its diagnostics: \
         median {:.1} ms, slowest {:.1} ms.",
        times[EDITS / 2],
        times[EDITS - 1]
    );
}
