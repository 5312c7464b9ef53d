//! `crsn lsp`: a language server.

mod capabilities;
mod channel;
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

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError};

use lsp_server::Message;
use lsp_types::notification::{Exit, Notification as _};

use crate::failure::{Failure, Status};
use crate::toolchain::Toolchain;
use channel::Channel;
use editor_process::EditorProcess;
use server::Server;
use transport::Incoming;
use uri::Spellings;

/// The options that the protocol recommends, in its own spelling.
#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    channel: channel::Options,

    /// End when this process, the editor, has ended
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<u32>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let Channel { input, output } = options.channel.open()?;
    let mut server = Server::new(&toolchain.registry);
    server.editor = options.client_process_id.and_then(EditorProcess::new);
    let served = transport::receive(input)
        .and_then(|messages| serve(&mut server, &messages, io::BufWriter::new(output)));
    match served {
        Ok(()) if server.is_shut_down() => Ok(Status::SUCCESS),
        Ok(()) => Ok(Status::FAULT),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::ClosedOutput),
        Err(error) => Err(Failure::fault(format!("cannot talk to the editor: {error}"))),
    }
}

/// Serves until `exit`, the end of the input, or the end of the editor.
fn serve(
    server: &mut Server,
    messages: &Receiver<io::Result<Incoming>>,
    mut output: impl Write,
) -> io::Result<()> {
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
