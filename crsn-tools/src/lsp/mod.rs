//! The language server.

mod capabilities;
mod completion;
mod cursor;
mod diagnostics;
mod document;
mod editor_process;
mod formatting;
mod hover;
mod navigation;
mod outline;
mod position;
mod program;
mod refusal;
mod rename;
mod server;
mod surrogates;
mod transport;
mod uri;
mod workspace;

use std::io::{self, Read, Write};
use std::sync::mpsc::RecvTimeoutError;

use lsp_server::Message;
use lsp_types::notification::{Exit, Notification as _};

pub use server::Server;
use transport::Incoming;
use uri::Spellings;

/// Serves until `exit`, the end of the input, or the end of the editor.
pub fn serve(
    server: &mut Server,
    input: Box<dyn Read + Send>,
    mut output: impl Write,
) -> io::Result<()> {
    let messages = transport::receive(input)?;
    let mut spellings = Spellings::default();
    loop {
        let incoming = match messages.recv_timeout(editor_process::CHECK_INTERVAL) {
            Ok(incoming) => incoming?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
            Err(RecvTimeoutError::Timeout) => match server.editor {
                Some(editor) if editor.has_ended() => return Ok(()),
                _ => continue,
            },
        };
        let replies = match incoming {
            Incoming::Malformed(id, refusal) => {
                transport::refuse(&mut output, &id, &refusal)?;
                continue;
            }
            Incoming::Request(mut request) => {
                spellings.mend(&mut request.params);
                server.answer(request)
            }
            Incoming::Notification(notice) if notice.method == Exit::METHOD => return Ok(()),
            Incoming::Notification(mut notice) => {
                spellings.mend(&mut notice.params);
                server.notice(notice)
            }
            Incoming::Response => continue,
        };
        for mut reply in replies {
            match &mut reply {
                Message::Notification(notice) => spellings.restore(&mut notice.params),
                Message::Response(response) => {
                    response.response_result.iter_mut().for_each(|it| spellings.restore(it));
                }
                Message::Request(_) => {}
            }
            reply.write(&mut output)?;
        }
    }
}
