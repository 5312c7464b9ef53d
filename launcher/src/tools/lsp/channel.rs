//! What carries the messages: the standard streams, or a connection to the editor.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::process::streams;

#[derive(clap::Args)]
#[group(id = "channel")]
pub(super) struct Options {
    /// Talk on the standard streams, which is the default
    #[arg(long, conflicts_with_all = ["pipe", "socket", "port"])]
    stdio: bool,

    /// Connect to the editor's socket file (Unix only)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["socket", "port"])]
    pipe: Option<PathBuf>,

    /// Connect to the editor's TCP port on this computer
    #[arg(long, value_name = "PORT")]
    socket: Option<Option<u16>>,

    /// The port, if it does not follow --socket
    #[arg(long, value_name = "PORT")]
    port: Option<u16>,
}

pub(super) struct Channel {
    pub input: Box<dyn Read + Send>,
    pub output: Box<dyn Write>,
}

impl Options {
    pub fn open(&self) -> Result<Channel, Failure> {
        if let Some(path) = &self.pipe {
            return pipe(path).map_err(|error| {
                Failure::usage(format!("cannot connect to {}: {error}", path.display()))
            });
        }
        match self.socket.flatten().or(self.port) {
            Some(port) => socket(port)
                .map_err(|error| Failure::usage(format!("cannot connect to port {port}: {error}"))),
            None if self.socket.is_some() => Err(Failure::usage("--socket needs a port")),
            None => Ok(Channel {
                input: Box::new(streams::stdin()),
                output: Box::new(streams::stdout()),
            }),
        }
    }
}

fn socket(port: u16) -> io::Result<Channel> {
    let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
    stream.set_nodelay(true)?;
    Ok(Channel { input: Box::new(stream.try_clone()?), output: Box::new(stream) })
}

#[cfg(unix)]
fn pipe(path: &Path) -> io::Result<Channel> {
    let stream = std::os::unix::net::UnixStream::connect(path)?;
    Ok(Channel { input: Box::new(stream.try_clone()?), output: Box::new(stream) })
}

/// A named pipe of Windows, opened as a file, cannot be written while another thread reads it.
#[cfg(not(unix))]
fn pipe(_: &Path) -> io::Result<Channel> {
    Err(io::Error::other("this system needs --stdio or --socket"))
}
