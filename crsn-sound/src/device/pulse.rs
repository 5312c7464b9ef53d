//! Playing through a PulseAudio server, or PipeWire in its place.
//!
//! The protocol is spoken over the server's socket, so no library is needed to build or to run.

use std::ffi::CString;
use std::io::{self, BufReader, Read};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::{env, fs};

use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, Command, CommandReply, ProtocolError};

use crate::output::Stream;
use crate::time::{Frame, SAMPLE_RATE, frames_in};

/// How much sound is on its way to the ear. More would be heard late, and less would run out
/// whenever this thread has to wait for its turn.
const LATENCY: u32 = bytes_in(32);
const LEAST_REQUEST: u32 = bytes_in(4);
const LARGEST_REQUEST: u32 = bytes_in(10_000);

const fn bytes_in(milliseconds: u32) -> u32 {
    frames_in(milliseconds) as u32 * size_of::<Frame>() as u32
}

/// Plays until the stream is over, or says why it cannot.
pub(super) fn play(mut stream: Stream) -> Result<(), String> {
    let socket = socket_paths().into_iter().find_map(|path| UnixStream::connect(path).ok());
    let socket =
        socket.ok_or("there is no sound device (no PulseAudio or PipeWire server answers)")?;
    let (mut playback, wanted) = Playback::open(socket)
        .map_err(|error| format!("the sound device cannot be opened ({})", plain(error)))?;
    playback
        .serve(&mut stream, wanted)
        .map_err(|error| format!("the sound device has gone away ({})", plain(error)))
}

/// Where a server may listen, as PulseAudio's own clients look for it. The crate's search misses
/// most of these.
fn socket_paths() -> Vec<PathBuf> {
    if let Some(servers) = env::var("PULSE_SERVER").ok().filter(|list| !list.is_empty()) {
        // One may start with the `{machine}` on which it counts.
        let servers = servers.split_whitespace().filter_map(|server| server.rsplit('}').next());
        let paths = servers.map(|server| PathBuf::from(server.trim_start_matches("unix:")));
        return paths.filter(|path| path.is_absolute()).collect();
    }
    let folder = |variable| env::var_os(variable).map(PathBuf::from);
    let in_home = || {
        let machine = fs::read_to_string("/etc/machine-id").ok()?;
        Some(folder("HOME")?.join(format!(".config/pulse/{}-runtime", machine.trim())))
    };
    let of_user = folder("PULSE_RUNTIME_PATH")
        .or_else(|| Some(folder("XDG_RUNTIME_DIR")?.join("pulse")))
        .or_else(in_home);
    of_user.into_iter().chain(["/run/pulse".into()]).map(|folder| folder.join("native")).collect()
}

fn plain(error: ProtocolError) -> String {
    match error {
        ProtocolError::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            "the server has hung up".into()
        }
        ProtocolError::Io(error) => error.to_string(),
        ProtocolError::ServerError(protocol::PulseError::NoEntity) => "the server has none".into(),
        error => error.to_string(),
    }
}

struct Playback {
    socket: BufReader<UnixStream>,
    version: u16,
    channel: u32,
}

impl Playback {
    /// Also gives the bytes that the server wants at first.
    fn open(socket: UnixStream) -> Result<(Self, u32), ProtocolError> {
        let socket = BufReader::new(socket);
        let mut playback = Self { socket, version: protocol::MAX_VERSION, channel: 0 };
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| fs::read(path).ok());
        let greeting: protocol::AuthReply = playback.ask(&Command::Auth(protocol::AuthParams {
            version: protocol::MAX_VERSION,
            supports_shm: false,
            supports_memfd: false,
            // A server that goes by the user's id still wants a cookie of the right length.
            cookie: cookie.unwrap_or_else(|| vec![0; 256]),
        }))?;
        playback.version = playback.version.min(greeting.version);

        let mut client = protocol::Props::new();
        client.set(protocol::Prop::ApplicationName, c"Croissant");
        let _: protocol::SetClientNameReply = playback.ask(&Command::SetClientName(client))?;

        let created: protocol::CreatePlaybackStreamReply =
            playback.ask(&Command::CreatePlaybackStream(parameters()))?;
        playback.channel = created.channel;
        Ok((playback, created.requested_bytes))
    }

    fn serve(&mut self, stream: &mut Stream, mut wanted: u32) -> Result<(), ProtocolError> {
        while !stream.is_over() {
            self.write(stream, wanted)?;
            wanted = match self.receive()? {
                Some(Command::Request(request)) => request.length,
                _ => 0,
            };
        }
        // A drain ends when the device has been given the last frame, not when it has played it.
        self.write(stream, LATENCY)?;
        self.send(&Command::DrainPlaybackStream(self.channel))?;
        while !matches!(self.receive()?, Some(Command::Reply | Command::Error(_))) {}
        Ok(())
    }

    fn write(&mut self, stream: &mut Stream, bytes: u32) -> Result<(), ProtocolError> {
        let count = bytes.min(LARGEST_REQUEST) as usize / size_of::<Frame>();
        let mut frames = vec![Frame::default(); count];
        stream.fill(&mut frames);
        for part in frames.as_flattened().chunks(LATENCY as usize) {
            let bytes: Vec<_> = part.iter().flat_map(|sample| sample.to_le_bytes()).collect();
            protocol::write_memblock(self.socket.get_mut(), self.channel, &bytes, 0)?;
        }
        Ok(())
    }

    fn send(&mut self, command: &Command) -> Result<(), ProtocolError> {
        // Only one question is ever open, so all can have the same number.
        protocol::write_command_message(self.socket.get_mut(), 0, command, self.version)
    }

    fn ask<T: CommandReply>(&mut self, command: &Command) -> Result<T, ProtocolError> {
        self.send(command)?;
        protocol::read_reply_message(&mut self.socket, self.version).map(|(_, reply)| reply)
    }

    /// The next message, or `None` for one that is not understood.
    fn receive(&mut self) -> Result<Option<Command>, ProtocolError> {
        let length = protocol::read_descriptor(&mut self.socket)?.length;
        let mut message = Vec::new();
        self.socket.by_ref().take(length.into()).read_to_end(&mut message)?;
        match Command::read_tag_prefixed(&mut &message[..], self.version) {
            Ok((_, Command::PlaybackStreamKilled(_))) => {
                Err(io::Error::other("the server has ended the stream").into())
            }
            parsed => Ok(parsed.ok().map(|(_, command)| command)),
        }
    }
}

fn parameters() -> protocol::PlaybackStreamParams {
    let format = protocol::SampleFormat::S16Le;
    let mut props = protocol::Props::new();
    props.set(protocol::Prop::MediaName, c"Sound");
    protocol::PlaybackStreamParams {
        sample_spec: protocol::SampleSpec { format, channels: 2, sample_rate: SAMPLE_RATE },
        channel_map: protocol::ChannelMap::stereo(),
        buffer_attr: BufferAttr {
            target_length: LATENCY,
            minimum_request_length: LEAST_REQUEST,
            ..BufferAttr::default()
        },
        flags: StreamFlags { adjust_latency: true, ..StreamFlags::default() },
        sink_name: env::var("PULSE_SINK").ok().and_then(|name| CString::new(name).ok()),
        props,
        ..Default::default()
    }
}
