//! `crsn lsp`: a language server on the standard streams.

mod completion;
mod cursor;
mod diagnostics;
mod document;
mod formatting;
mod hover;
mod navigation;
mod outline;
mod position;
mod program;
mod rename;
mod server;
mod transport;
mod uri;
mod workspace;

use std::io::{self, BufRead, Write};

use crsn::Registry;
use lsp_server::{ErrorCode, Message};

use crate::Toolchain;
use crate::failure::{Failure, Status};
use server::Server;
use transport::Incoming;

/// Why a request has no result.
struct Refusal {
    code: ErrorCode,
    message: String,
}

impl Refusal {
    fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    /// The request is well formed, and the editor should show why it cannot be done.
    fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::RequestFailed, message)
    }
}

type Answer<T> = Result<T, Refusal>;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Some editors pass this to every server
    #[arg(long, hide = true)]
    stdio: bool,
}

pub(crate) fn run(toolchain: &Toolchain) -> Result<Status, Failure> {
    match serve(&toolchain.registry, io::stdin().lock(), io::BufWriter::new(io::stdout().lock())) {
        Ok(was_shut_down) => Ok(if was_shut_down { Status::SUCCESS } else { Status::FAULT }),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::ClosedOutput),
        Err(error) => Err(Failure::fault(format!("cannot talk to the editor: {error}"))),
    }
}

/// Serves until `exit` or the end of the input, and tells whether the editor asked to shut down first.
fn serve(registry: &Registry, mut input: impl BufRead, mut output: impl Write) -> io::Result<bool> {
    let mut server = Server::new(registry);
    loop {
        match transport::read(&mut input)? {
            Incoming::End => break,
            Incoming::Malformed(id, refusal) => transport::refuse(&mut output, &id, &refusal)?,
            Incoming::Message(Message::Request(request)) => {
                Message::from(server.answer(request)).write(&mut output)?
            }
            Incoming::Message(Message::Notification(notification))
                if notification.method == "exit" =>
            {
                break;
            }
            Incoming::Message(Message::Notification(notification)) => {
                server
                    .notice(notification)
                    .into_iter()
                    .try_for_each(|reply| Message::from(reply).write(&mut output))?;
            }
            Incoming::Message(Message::Response(_)) => {}
        }
    }
    Ok(server.is_shut_down())
}
