//! Frames messages. The reader of `lsp-server` stops at the first bad one, and believes any length.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::{Value, json};

use super::Refusal;

/// A larger message is skipped. This leaves room for the largest source with its escapes.
const MAX_MESSAGE_SIZE: u64 = 256 << 20;
const MAX_HEADER_LINE: u64 = 8 << 10;

pub(super) enum Incoming {
    Message(Message),
    /// With its `id`, or null.
    Malformed(Value, Refusal),
    End,
}

pub(super) fn read(input: &mut impl BufRead) -> io::Result<Incoming> {
    let Some(length) = read_headers(input)? else { return Ok(Incoming::End) };
    if length > MAX_MESSAGE_SIZE {
        // Its body, if there is one, is passed over in the search for the next header.
        let refusal = Refusal::new(
            ErrorCode::InvalidRequest,
            "the message is larger than the limit of 256 MiB",
        );
        return Ok(Incoming::Malformed(Value::Null, refusal));
    }
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body)? as u64 != length {
        return Ok(Incoming::End);
    }
    Ok(match serde_json::from_slice(&body) {
        Ok(value) => parse(value),
        Err(error) => {
            Incoming::Malformed(Value::Null, Refusal::new(ErrorCode::ParseError, error.to_string()))
        }
    })
}

/// The length of the next body. Whatever is no header is skipped, so a broken frame costs only itself.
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

fn parse(value: Value) -> Incoming {
    let id = value.get("id").cloned();
    let invalid = |id: Option<Value>| {
        let refusal =
            Refusal::new(ErrorCode::InvalidRequest, "this is no request, response or notification");
        Incoming::Malformed(
            id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default(),
            refusal,
        )
    };
    // Serde would take an array for a message's fields in order, and a request with a bad `id` for a notification.
    let message = match (value.is_object(), &id) {
        (false, _) => return invalid(None),
        (true, None) => serde_json::from_value::<Notification>(value).map(Message::from),
        (true, Some(_)) if value.get("method").is_some() => {
            serde_json::from_value(value).map(Message::Request)
        }
        (true, Some(_)) => serde_json::from_value(value).map(Message::Response),
    };
    message.map_or_else(|_| invalid(id), Incoming::Message)
}

/// Answers a malformed message, whose `id` may be one that [`lsp_server::Response`] cannot hold.
pub(super) fn refuse(output: &mut impl Write, id: &Value, refusal: &Refusal) -> io::Result<()> {
    let error = json!({ "code": refusal.code as i32, "message": refusal.message });
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
