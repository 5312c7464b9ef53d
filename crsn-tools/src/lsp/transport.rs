//! Frames messages. The reader of `lsp-server` stops at the first bad one, and believes any length.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver};

use lsp_server::{ErrorCode, Notification, Request};
use serde_json::{Value, json};

use super::refusal::Refusal;
use super::surrogates;

/// A larger message is skipped. This leaves room for the largest source with its escapes.
const MAX_MESSAGE_SIZE: u64 = 256 << 20;
const MAX_HEADER_LINE: u64 = 8 << 10;

pub(super) enum Incoming {
    Request(Request),
    Notification(Notification),
    /// Nothing waits for what the editor answers, and an answer is never answered.
    Response,
    /// With its `id`, or null.
    Malformed(Value, Refusal),
}

/// The messages, until the input ends. A thread reads them, so that waiting for one can time out.
pub(super) fn receive(input: Box<dyn Read + Send>) -> io::Result<Receiver<io::Result<Incoming>>> {
    let (sender, messages) = mpsc::sync_channel(0);
    std::thread::Builder::new().name("messages".into()).spawn(move || {
        let mut input = BufReader::new(input);
        std::iter::from_fn(|| read(&mut input).transpose()).try_for_each(|it| sender.send(it).ok())
    })?;
    Ok(messages)
}

fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let Some(length) = read_headers(input)? else { return Ok(None) };
    if length > MAX_MESSAGE_SIZE {
        // Its body, if there is one, is passed over in the search for the next header.
        let refusal = Refusal::new(
            ErrorCode::InvalidRequest,
            "the message is larger than the limit of 256 MiB",
        );
        return Ok(Some(Incoming::Malformed(Value::Null, refusal)));
    }
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body)? as u64 != length {
        return Ok(None);
    }
    let value = serde_json::from_slice(&body)
        .or_else(|_| serde_json::from_str(&surrogates::replace_lone(body)));
    Ok(Some(match value {
        Ok(value) => parse(value),
        Err(error) => {
            Incoming::Malformed(Value::Null, Refusal::new(ErrorCode::ParseError, error.to_string()))
        }
    }))
}

/// The length of the next body. What is no header is skipped, so a broken frame costs only itself.
fn read_headers(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_LINE).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok();
        } else if length.is_some() && line.trim().is_empty() {
            return Ok(length);
        }
    }
}

/// The fields decide what a message is. Serde would take a request with a bad `id` for a
/// notification, and refuse a response whose `id` is null.
fn parse(value: Value) -> Incoming {
    let id = value.get("id").cloned();
    let has = |field| value.get(field).is_some();
    let message = match (has("method"), &id) {
        (true, None) => serde_json::from_value(value).map(Incoming::Notification).ok(),
        (true, Some(_)) => serde_json::from_value(value).map(Incoming::Request).ok(),
        (false, _) => (has("result") || has("error")).then_some(Incoming::Response),
    };
    message.unwrap_or_else(|| {
        let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
        let why = "this is no request, response or notification";
        Incoming::Malformed(id, Refusal::new(ErrorCode::InvalidRequest, why))
    })
}

/// Answers a malformed message, whose `id` may be one that [`lsp_server::Response`] cannot hold.
pub(super) fn refuse(output: &mut impl Write, id: &Value, refusal: &Refusal) -> io::Result<()> {
    let error = json!({ "code": refusal.code as i32, "message": refusal.message });
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
