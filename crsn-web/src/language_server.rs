//! The server of `crsn lsp`, for the playground's editor.

use crsn::Extension;
use crsn_tools::lsp::Server;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::files::Files;
use crate::page::{self, Receiver};
use crate::{colours, extensions};

/// The module that helps the playground's editor.
pub struct LanguageServer {
    server: Server,
    files: Files,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
enum Message {
    /// With the bytes of a file that a program may include.
    File { path: String },
    /// With a text to highlight. It is answered as a request with this `id` would be.
    Colour { id: u64 },
    /// One of the protocol's own, in either direction.
    Lsp(Value),
}

impl LanguageServer {
    /// With the standard extensions and these.
    ///
    /// # Panics
    /// If [`Registry::new`](crsn::Registry::new) refuses them.
    pub fn new(extensions: impl IntoIterator<Item = Extension>) -> Self {
        let files = Files::default();
        let server = Server::new(&extensions::registry(extensions), Box::new(files.clone()));
        Self { server, files }
    }
}

impl Receiver for LanguageServer {
    fn receive(&mut self, json: &[u8], bytes: &[u8]) -> serde_json::Result<()> {
        match serde_json::from_slice(json)? {
            Message::File { path } => self.files.insert(path, bytes),
            Message::Colour { id } => {
                let reply = json!({ "id": id, "result": colours::tokens(bytes) });
                page::send(&Message::Lsp(reply), &[]);
            }
            Message::Lsp(message) => {
                for reply in self.server.replies_to(message)? {
                    page::send(&Message::Lsp(reply), &[]);
                }
            }
        }
        Ok(())
    }
}
