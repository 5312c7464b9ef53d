//! The options in a page's address. They have the names of the command's.

use std::num::NonZeroU64;

use crsn::Engine;
use crsn::sexp::parse_integer;
use crsn_screen::Replay;
use crsn_tools::notation::clipped;

const NO_NUMBER: &str = "that is no whole number in the option's range";

#[derive(Default)]
pub(super) struct Options {
    pub arguments: Vec<String>,
    pub seed: Option<u64>,
    pub frames: Option<u64>,
    pub is_headless: bool,
    pub is_mute: bool,
    pub records_audio: bool,
    pub replay: Option<Replay>,
    pub engine: Engine,
    pub compile_after: Option<u32>,
    pub max_steps: Option<u64>,
    pub max_memory: Option<usize>,
    pub max_depth: Option<usize>,
    /// A link may have gained a fragment on its way, which is no reason not to run.
    pub unknown: Vec<String>,
}

impl Options {
    pub fn parse(pairs: &[(String, String)]) -> Result<Self, String> {
        let mut options = Self::default();
        for (name, value) in pairs {
            options.set(name, value).map_err(|expected| {
                format!("`{name}={}` in the address: {expected}", clipped(value))
            })?;
        }
        Ok(options)
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        match name {
            "arg" => self.arguments.push(value.into()),
            "seed" => self.seed = Some(parse_integer(value).ok_or(NO_NUMBER)?),
            "frames" => self.frames = Some(number::<NonZeroU64>(value)?.get()),
            "headless" => self.is_headless = true,
            "mute" => self.is_mute = true,
            "record-audio" => self.records_audio = true,
            "replay" => {
                let replay = Replay::parse("replay", value.as_bytes());
                self.replay = Some(replay.map_err(|error| error.to_string())?);
            }
            "engine" => self.engine = engine(value)?,
            "compile-after" => self.compile_after = Some(number(value)?),
            "max-steps" => self.max_steps = Some(number(value)?),
            "max-memory" => self.max_memory = Some(number(value)?),
            "max-depth" => self.max_depth = Some(number(value)?),
            _ => self.unknown.push(clipped(name).into()),
        }
        Ok(())
    }
}

fn number<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let number = parse_integer(text).filter(|_| !text.starts_with('-'));
    number.and_then(|number| number.try_into().ok()).ok_or(NO_NUMBER)
}

fn engine(name: &str) -> Result<Engine, String> {
    let engine = match name {
        "auto" => Engine::Auto,
        "interp" => Engine::Interp,
        "jit" => Engine::Jit,
        "reference" => Engine::Reference,
        _ => return Err("the engines are auto, interp, jit and reference".into()),
    };
    engine.check().map(|()| engine).map_err(|why| why.to_string())
}
