//! An editor's side of the protocol, over pipes.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only so that a server that hangs fails the test.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    server: Child,
    messages: Receiver<Value>,
    folder: TempDir,
    /// The server's own requests and notifications.
    heard: Vec<Value>,
}

impl Client {
    pub fn uninitialized() -> Self {
        Self::started_with(&[])
    }

    pub fn started_with(options: &[&str]) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_crsn"));
        command.arg("lsp").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            while read(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Self { server, messages, folder: TempDir::new().unwrap(), heard: Vec::new() }
    }

    /// One that declares all that the server can make use of.
    pub fn new() -> Self {
        let kinds = json!({ "valueSet": Vec::from_iter(1..=25) });
        Self::declaring(json!({
            "textDocument": {
                "completion": {
                    "completionItem": { "documentationFormat": ["markdown"] },
                    "completionItemKind": kinds,
                },
                "documentSymbol": {
                    "hierarchicalDocumentSymbolSupport": true,
                    "symbolKind": kinds,
                },
                "hover": { "contentFormat": ["markdown", "plaintext"] },
                "publishDiagnostics": { "relatedInformation": true },
            },
            "workspace": {
                "didChangeWatchedFiles": { "dynamicRegistration": true },
                "symbol": { "symbolKind": kinds },
            },
        }))
    }

    pub fn declaring(capabilities: Value) -> Self {
        let mut client = Self::uninitialized();
        let params = json!({ "rootUri": client.uri(""), "capabilities": capabilities });
        client.request("initialize", params);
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
            if message.get("method").is_none() {
                return message;
            }
            self.heard.push(message);
        }
    }

    /// The parameters of each such message of the server's, once all that was sent is dealt with.
    pub fn heard(&mut self, method: &str) -> Vec<Value> {
        self.respond("$/barrier", Value::Null);
        let matching = self.heard.iter().filter(|message| message["method"] == method);
        matching.map(|message| message["params"].clone()).collect()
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
        self.open_uri(&self.uri(name), text);
    }

    pub fn open_uri(&mut self, uri: &str, text: &str) {
        let document = json!({ "uri": uri, "languageId": "crsn", "version": 1, "text": text });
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
        let uri = self.uri(name);
        let published = self.heard("textDocument/publishDiagnostics");
        let last = published.iter().rfind(|it| it["uri"] == uri).expect("some were published");
        last["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .map(|found| {
                format!("{} {}", span(&found["range"]), found["message"].as_str().unwrap())
            })
            .collect()
    }

    /// Waits, with the server's input open, until it ends by itself.
    pub fn await_end(self) -> Option<i32> {
        assert_eq!(self.messages.recv_timeout(PATIENCE), Err(RecvTimeoutError::Disconnected));
        self.finish()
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

pub fn read(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let length = header.strip_prefix("Content-Length: ")?.trim().parse().ok()?;
    output.read_line(&mut header).ok()?;
    serde_json::from_reader(output.take(length)).ok()
}

/// A range as `line:column-line:column`.
pub fn span(range: &Value) -> String {
    let start = &range["start"];
    let end = &range["end"];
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
