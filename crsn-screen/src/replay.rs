//! Replay files: a seed, what the storage held, and what the person did at each update.
//! `docs/screen.md` has the format.

use std::fmt;
use std::io::{self, Write};

use crsn::{DecodedText, MAX_SOURCE_SIZE};

use crate::controls::Control;
use crate::input::{Action, Point};

const MAGIC: &str = "crsn-replay";
const VERSION: &str = "1";
const RECALL: &str = "recall";

/// The contents of a replay file, for [`Host::replay`](crate::Host::replay).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Replay {
    seed: Option<u64>,
    /// Each with its update, counted from 1, in order.
    actions: Vec<(u64, Action)>,
    end: Option<End>,
    /// Each with its line. They are the business of the extension that has the storage.
    recalls: Vec<(usize, String)>,
}

/// The program is ended in place of this update, or of any frame after so many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct End {
    update: u64,
    frames: Option<u64>,
}

/// What is wrong with a replay file. It displays as `file:line: message`.
#[derive(Clone, Debug)]
pub struct ReplayError {
    file: String,
    line: usize,
    message: String,
}

impl fmt::Display for ReplayError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.file, self.line, self.message)
    }
}

impl std::error::Error for ReplayError {}

impl Replay {
    /// Reads a file's bytes: UTF-8, or UTF-16 with a byte-order mark. Messages call it `name`.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, ReplayError> {
        let error = |line, message| ReplayError { file: name.into(), line, message };
        if bytes.len() > MAX_SOURCE_SIZE {
            return Err(error(
                1,
                format!("a replay file may have at most {} MiB", MAX_SOURCE_SIZE >> 20),
            ));
        }
        let file = DecodedText::new(bytes);
        let mut end = 0;
        let mut lines = file.text().split_inclusive('\n').zip(1..).filter_map(|(line, number)| {
            let start = end;
            end += line.len();
            let code = without_comment(line);
            let is_decoded = file.is_decoded(start..start + code.len());
            Some((number, code.trim(), is_decoded)).filter(|(_, code, _)| !code.is_empty())
        });
        let (number, header, _) = lines.next().unwrap_or((1, "", true));
        check_header(&words(header)).map_err(|message| error(number, message))?;

        let mut replay = Self::default();
        for (number, code, is_decoded) in lines {
            let words = words(code);
            let words: Vec<_> = words.iter().map(String::as_str).collect();
            if !is_decoded {
                return Err(error(number, "this line has bytes that are not UTF-8".into()));
            } else if words[0] == RECALL {
                replay.recalls.push((number, code[RECALL.len()..].trim_start().into()));
            } else {
                replay.add_line(&words).map_err(|message| error(number, message))?;
            }
        }
        Ok(replay)
    }

    /// The seed of the recorded run's random numbers, if the file gives one.
    pub fn seed(&self) -> Option<u64> {
        self.seed
    }

    /// The `recall` lines, which say what the recorded run found in its storage: each one's number,
    /// and its text after that word.
    #[doc(hidden)]
    pub fn recalls(&self) -> impl Iterator<Item = (usize, &str)> {
        self.recalls.iter().map(|(line, text)| (*line, text.as_str()))
    }

    fn add_line(&mut self, words: &[&str]) -> Result<(), String> {
        let (update, rest) = match words {
            _ if self.end.is_some() => return Err("nothing may follow the `end` line".into()),
            ["seed", _] if self.seed.is_some() => return Err("the seed is given twice".into()),
            ["seed", seed] => return number(seed, "a seed").map(|seed| self.seed = Some(seed)),
            ["seed", ..] | [] => return Err("expected `seed NUMBER`".into()),
            [update, rest @ ..] => (number::<u64>(update, "an update's number or `seed`")?, rest),
        };
        if update == 0 {
            return Err("updates are counted from 1".into());
        }
        if let Some((previous, _)) = self.actions.last().filter(|&&(previous, _)| previous > update)
        {
            return Err(format!(
                "update {update} comes after update {previous}; they must be in order"
            ));
        }
        let mut add = |action| self.actions.push((update, action));
        match *rest {
            ["down", name] => add(Action::Down(control(name)?)),
            ["up", name] => add(Action::Up(control(name)?)),
            ["tap", name] => {
                [Action::Down(control(name)?), Action::Up(control(name)?)].into_iter().for_each(add)
            }
            ["mouse", "out"] => add(Action::Mouse(None)),
            ["mouse", x, y] => add(Action::Mouse(Some(Point {
                x: number(x, "a column")?,
                y: number(y, "a row")?,
            }))),
            ["char", code] => add(Action::Char(character(code)?)),
            ["wheel", notches] => add(Action::Wheel(number(notches, "a count of notches")?)),
            ["bind", key, "none"] => add(Action::Bind(only_key(key)?, None)),
            ["bind", key, button] => add(Action::Bind(only_key(key)?, Some(pad_button(button)?))),
            ["end"] => self.end = Some(End { update, frames: None }),
            ["end", frames] => {
                self.end = Some(End { update, frames: Some(number(frames, "a count of frames")?) })
            }
            _ => {
                let forms = "`down KEY`, `up KEY`, `tap KEY`, `mouse X Y`, `mouse out`, \
                             `char CODE`, `wheel NOTCHES`, `bind KEY BUTTON` or `end`";
                return Err(format!("expected {forms} after the update's number"));
            }
        }
        Ok(())
    }

    pub(crate) fn actions_at(&self, update: u64) -> impl Iterator<Item = Action> {
        let from_update = &self.actions[self.actions.partition_point(|&(at, _)| at < update)..];
        from_update.iter().take_while(move |&&(at, _)| at == update).map(|&(_, action)| action)
    }

    pub(crate) fn ends_at_update(&self, update: u64) -> bool {
        self.end.is_some_and(|end| update >= end.update)
    }

    pub(crate) fn ends_after_frames(&self, shown: u64) -> bool {
        self.end.and_then(|end| end.frames).is_some_and(|frames| shown >= frames)
    }
}

/// A `#` or `;` starts a comment, unless it is in a string.
fn without_comment(line: &str) -> &str {
    let mut is_in_string = false;
    let mut chars = line.char_indices();
    while let Some((at, c)) = chars.next() {
        match c {
            '#' | ';' if !is_in_string => return &line[..at],
            '"' => is_in_string = !is_in_string,
            '\\' if is_in_string => _ = chars.next(),
            _ => {}
        }
    }
    line
}

fn words(code: &str) -> Vec<String> {
    // No line has as many as five words, so a longer one is wrong whatever its others are.
    code.split_whitespace().take(5).map(str::to_ascii_lowercase).collect()
}

fn check_header(words: &[String]) -> Result<(), String> {
    match words {
        [magic, version] if magic == MAGIC && version == VERSION => Ok(()),
        [magic, version] if magic == MAGIC => Err(format!(
            "this replay file has version {}, and only version {VERSION} can be read",
            quoted(version)
        )),
        _ if words.iter().any(|word| word.contains('\0')) => {
            Err("this is not text, or it is UTF-16 without a byte-order mark; save it as UTF-8"
                .into())
        }
        _ => Err(format!("a replay file starts with the line `{MAGIC} {VERSION}`")),
    }
}

fn number<T: std::str::FromStr>(word: &str, wanted: &str) -> Result<T, String> {
    word.parse().map_err(|_| format!("expected {wanted}, found {}", quoted(word)))
}

fn control(name: &str) -> Result<Control, String> {
    Control::named(name).ok_or_else(|| {
        format!(
            "{} is not the name of a key or a button, such as KEY_Space, MBTN_LEFT or PAD_A",
            quoted(name)
        )
    })
}

fn only_key(name: &str) -> Result<Control, String> {
    let key = Control::named(name).filter(|control| control.is_key());
    key.ok_or_else(|| format!("expected a key such as KEY_Z, found {}", quoted(name)))
}

fn pad_button(name: &str) -> Result<Control, String> {
    let button = Control::named(name).filter(|control| control.is_of_pad());
    button.ok_or_else(|| format!("expected a button such as PAD_A, found {}", quoted(name)))
}

fn character(code: &str) -> Result<char, String> {
    let c = code.parse().ok().and_then(char::from_u32);
    c.ok_or_else(|| format!("expected a code point such as 233, found {}", quoted(code)))
}

fn quoted(word: &str) -> String {
    const SHOWN: usize = 40;
    if word.contains(char::REPLACEMENT_CHARACTER) {
        return "bytes that are not UTF-8".into();
    }
    let shown: String = word.chars().take(SHOWN).flat_map(char::escape_debug).collect();
    format!("`{shown}{}`", if word.chars().nth(SHOWN).is_some() { "…" } else { "" })
}

/// Writes a replay file as a run goes. Each update is flushed, so a killed run leaves a valid one.
pub(crate) struct ReplayWriter<W>(W);

impl<W: Write> ReplayWriter<W> {
    pub fn new(mut file: W, seed: u64) -> io::Result<Self> {
        writeln!(file, "{MAGIC} {VERSION}\nseed {seed}")?;
        file.flush()?;
        Ok(Self(file))
    }

    pub fn recalls(&mut self, recalls: &[String]) -> io::Result<()> {
        recalls.iter().try_for_each(|text| writeln!(self.0, "{RECALL} {text}"))
    }

    pub fn update(&mut self, update: u64, actions: &[Action]) -> io::Result<()> {
        for action in actions {
            match action {
                Action::Down(control) => writeln!(self.0, "{update} down {}", control.name()),
                Action::Up(control) => writeln!(self.0, "{update} up {}", control.name()),
                Action::Mouse(Some(Point { x, y })) => writeln!(self.0, "{update} mouse {x} {y}"),
                Action::Mouse(None) => writeln!(self.0, "{update} mouse out"),
                Action::Char(c) => writeln!(self.0, "{update} char {}", u32::from(*c)),
                Action::Wheel(notches) => writeln!(self.0, "{update} wheel {notches}"),
                Action::Bind(key, button) => {
                    let button = button.map_or("none", Control::name);
                    writeln!(self.0, "{update} bind {} {button}", key.name())
                }
            }?;
        }
        self.0.flush()
    }

    /// Ends the file of a run that made so many updates and frames.
    pub fn finish(mut self, updates: u64, frames: u64) -> io::Result<()> {
        writeln!(self.0, "{} end {frames}", updates + 1)?;
        self.0.flush()
    }
}
