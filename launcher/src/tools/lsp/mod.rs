//! `crsn lsp`: the language server, on a channel to the editor and with the files on disk.

mod channel;

use std::io;
use std::path::Path;

use crsn::{DataFile, Loader, Source};
use crsn_tools::lsp::Server;

use crate::failure::{Failure, Status};
use crate::loader::Files;
use crate::toolchain::Toolchain;
use channel::Channel;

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
    let mut server = Server::new(&toolchain.registry, Box::new(Disk));
    server.end_with(options.client_process_id);
    match crsn_tools::lsp::serve(&mut server, input, io::BufWriter::new(output)) {
        Ok(()) if server.is_shut_down() => Ok(Status::SUCCESS),
        Ok(()) => Ok(Status::FAULT),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Failure::ClosedOutput),
        Err(error) => Err(Failure::fault(format!("cannot talk to the editor: {error}"))),
    }
}

/// Finds files as a run of the including one would.
struct Disk;

impl Loader for Disk {
    fn load(&self, from: &Source, path: &str) -> io::Result<Source> {
        files_of(from).load(from, path)
    }

    fn embed(&self, from: &Source, path: &str) -> io::Result<DataFile> {
        files_of(from).embed(from, path)
    }
}

/// Looks beside a file, though that may not have been saved yet.
fn files_of(source: &Source) -> Files {
    let path = Path::new(source.identity());
    Files::new(path, false).in_folder(path.parent().unwrap_or(path))
}
