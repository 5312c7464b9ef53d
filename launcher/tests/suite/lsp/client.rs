//! An editor's side of the protocol, over pipes.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only so that a server that hangs fails the test.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    server: Child,
    messages: Receiver<Value>,
    folder: TempDir,
    published: HashMap<String, Value>,
}

impl Client {
    pub fn uninitialized() -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_crsn"));
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while read(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Self { server, messages, folder: TempDir::new().unwrap(), published: HashMap::new() }
    }

    pub fn new() -> Self {
        let mut client = Self::uninitialized();
        let capabilities = json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
        client.request(
            "initialize",
            json!({ "rootUri": client.uri(""), "capabilities": capabilities }),
        );
        client.notify("initialized", json!({}));
        client
    }

    /// A client with `main.csn` open.
    pub fn with(text: &str) -> Self {
        let mut client = Self::new();
        client.open("main.csn", text);
        client
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.path(name).display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub fn send_raw(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_raw(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    pub fn next_response(&mut self) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).expect("the server answers");
            let params = &message["params"];
            match message["method"].as_str() {
                None => return message,
                Some("textDocument/publishDiagnostics") => {
                    self.published.insert(
                        params["uri"].as_str().unwrap().into(),
                        params["diagnostics"].clone(),
                    );
                }
                Some(_) => {}
            }
        }
    }

    pub fn respond(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({ "jsonrpc": "2.0", "id": 7, "method": method, "params": params }));
        let response = self.next_response();
        assert_eq!(response["id"], 7, "{response}");
        response
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let response = self.respond(method, params);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "crsn", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn change(&mut self, name: &str, change: Value) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
    }

    /// Parameters that do for any request about a position.
    pub fn position(&self, name: &str, line: usize, character: usize) -> Value {
        json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": line, "character": character },
            "context": { "includeDeclaration": true, "triggerKind": 1 },
            "options": { "tabSize": 8, "insertSpaces": false },
        })
    }

    /// Asks about a position in `main.csn`.
    pub fn ask(&mut self, method: &str, line: usize, character: usize) -> Value {
        self.request(&format!("textDocument/{method}"), self.position("main.csn", line, character))
    }

    /// What is shown for a file once all that was sent is dealt with, as `range message`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        self.respond("$/barrier", Value::Null);
        let shown = self
            .published
            .get(&self.uri(name))
            .expect("diagnostics were published")
            .as_array()
            .unwrap();
        shown
            .iter()
            .map(|found| {
                format!("{} {}", span(&found["range"]), found["message"].as_str().unwrap())
            })
            .collect()
    }

    /// Closes the server's input, and gives its exit status.
    pub fn finish(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let length = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    output.read_line(&mut header).ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

/// A range as `line:column-line:column`.
pub fn span(range: &Value) -> String {
    let (start, end) = (&range["start"], &range["end"]);
    format!("{}:{}-{}:{}", start["line"], start["character"], end["line"], end["character"])
}

/// Locations as `file range`.
pub fn places(locations: &Value) -> Vec<String> {
    let place = |it: &Value| {
        format!(
            "{} {}",
            it["uri"].as_str().unwrap().rsplit('/').next().unwrap(),
            span(&it["range"])
        )
    };
    locations.as_array().into_iter().flatten().map(place).collect()
}
