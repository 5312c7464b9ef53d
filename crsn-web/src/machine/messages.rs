//! What the page and its machine tell each other. `web/src/messages.ts` mirrors this.

use serde::{Deserialize, Serialize};

use super::view::View;
use crate::page;

/// From the page.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Order {
    /// With the bytes of one of the playground's files.
    File { path: String },
    /// Assembles a program, and holds it at its start.
    Start(Start),
    /// Asks for the bundle of the program that has this main file.
    Pack { main: String },
    /// For the program that has been started.
    Run(Command),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Start {
    /// One of the files. Without it, the message's bytes are a bundle.
    pub main: Option<String>,
    /// Names and values, as in the page's address.
    pub options: Vec<(String, String)>,
    /// The seed, unless the options decide it.
    pub entropy: u64,
    /// Whether the program is a stranger's, and so has tighter limits.
    pub is_confined: bool,
    pub watch: Watch,
}

/// Whether a run keeps every register and can step, which rules compiling out.
#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "camelCase")]
pub(super) enum Watch {
    /// It does not, and nobody looks into it.
    Never,
    /// It does not, but the page is told what can be seen all the same.
    Roughly,
    /// `Roughly` for a program with a screen, which needs the speed, and else `Always`.
    UnlessDrawing,
    Always,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Command {
    /// Runs for a few milliseconds, and ends with [`Report::Rest`].
    Slice,
    /// Lets the program go, at so many instructions a second or with no limit.
    Go {
        hertz: Option<f64>,
    },
    Hold,
    Step,
    Back,
    /// With bytes for standard input.
    Input,
    EndInput,
    Act(Action),
    /// What the page's storage has under a key, as it is spelt in a storage file.
    Stored {
        key: String,
        value: Option<String>,
    },
}

/// Controls go by the names of their constants.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) enum Action {
    /// `place` is the key of a US keyboard that would be where this one is.
    Down {
        control: String,
        place: Option<String>,
    },
    Up(String),
    Mouse(Option<(u16, u16)>),
    Text(String),
    Wheel(i32),
}

/// What the page offers only to a program that has a use for it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Needs {
    pub pad: bool,
    pub text: bool,
    pub wheel: bool,
    pub sound_rate: Option<u32>,
}

/// To the page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(super) enum Report<'a> {
    Started {
        program_id: Option<&'a str>,
        needs: Needs,
        is_watched: bool,
    },
    /// With the bundle's bytes.
    Packed {},
    /// With bytes of standard output.
    Output {},
    /// With bytes of standard error.
    Errors {},
    /// Whether the program wants input that has not come.
    Asking(bool),
    /// The program has opened its screen. One that is live is for a person, and takes input.
    Screen {
        width: usize,
        height: usize,
        is_live: bool,
    },
    Title(&'a str),
    /// With four bytes for each pixel: red, green, blue and 255.
    Frame {
        width: usize,
        height: usize,
    },
    /// With what is to be heard next, as pairs of 16-bit samples.
    Sound {},
    /// With the bytes of the run's WAV file.
    Recording {},
    Store {
        key: &'a str,
        value: &'a str,
    },
    View(&'a View),
    /// The program stands still. A note says why, if that was not asked for.
    Held {
        note: Option<&'a str>,
        has_ended: bool,
    },
    Ended {
        status: u8,
    },
    /// How many milliseconds may pass before the next slice, if any is needed before an order.
    Rest(Option<f64>),
}

impl Report<'_> {
    pub fn send(&self) {
        self.send_with(&[]);
    }

    pub fn send_with(&self, bytes: &[u8]) {
        page::send(self, bytes);
    }
}
