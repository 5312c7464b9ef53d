//! Between `file:` URIs and paths.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode,
};
use serde_json::Value;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// What some editors leave in a URI as it is, though it is not allowed there.
const ILLEGAL: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// A path may hold these too, and a file has no query or fragment that they could start.
const ILLEGAL_IN_FILE: &AsciiSet = &ILLEGAL.add(b'?').add(b'#');

/// Reads a URI that may lack some of its escapes.
pub(super) fn parse(text: &str) -> Option<Uri> {
    let is_file = text.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("file:"));
    let illegal = if is_file { ILLEGAL_IN_FILE } else { ILLEGAL };
    let mut escaped = String::new();
    for (index, part) in text.split('%').enumerate() {
        if index > 0 {
            let is_escape = part.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
            escaped += if is_escape { "%" } else { "%25" };
        }
        escaped.extend(utf8_percent_encode(part, illegal));
    }
    escaped.parse().ok()
}

/// The editor's own spelling of each URI that lacked escapes. [`Uri`] cannot hold that, and an
/// editor may know a document by no other.
#[derive(Default)]
pub(super) struct Spellings(HashMap<String, String>);

impl Spellings {
    /// Escapes the document's URI in a message's parameters, so that it parses.
    pub fn mend(&mut self, params: &mut Value) {
        let Some(Value::String(spelled)) = params.pointer_mut("/textDocument/uri") else { return };
        match parse(spelled).map(|uri| uri.as_str().to_owned()) {
            Some(mended) if mended != *spelled => {
                self.0.insert(mended.clone(), std::mem::replace(spelled, mended));
            }
            _ => _ = self.0.remove(spelled.as_str()),
        }
    }

    /// Undoes that in a reply, where a URI is a `uri` field or the key of a file's edits.
    pub fn restore(&self, reply: &mut Value) {
        if self.0.is_empty() {
            return;
        }
        match reply {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                let spelled = |text: String| self.0.get(&text).cloned().unwrap_or(text);
                for (key, mut value) in std::mem::take(fields) {
                    match &mut value {
                        Value::String(uri) if key == "uri" => *uri = spelled(std::mem::take(uri)),
                        other => self.restore(other),
                    }
                    fields.insert(spelled(key), value);
                }
            }
            _ => {}
        }
    }
}

pub(super) fn to_path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    Some(if cfg!(windows) { path.trim_start_matches('/') } else { &path }.into())
}

pub(super) fn from_path(path: &Path) -> Option<Uri> {
    let path = path.to_str()?;
    let path = if cfg!(windows) {
        format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"))
    } else {
        path.into()
    };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED)).parse().ok()
}

/// The URI of a file in a folder, which keeps the folder's spelling.
pub(super) fn join(folder: &Uri, inside: &Path) -> Option<Uri> {
    let mut uri = folder.as_str().strip_suffix('/').unwrap_or(folder.as_str()).to_owned();
    for name in inside {
        uri.push('/');
        uri.extend(utf8_percent_encode(name.to_str()?, ESCAPED));
    }
    uri.parse().ok()
}
