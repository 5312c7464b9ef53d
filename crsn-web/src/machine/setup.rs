//! From the page's order to a machine with its extensions connected.

use crsn::{Context, Hook, Program, Registry, Settings};
use crsn_host::{Clock, Host};
use crsn_screen::Replay;
use crsn_sys::MemoryStorage;

use super::messages::{Needs, Report, Start, Watch};
use super::motion::Driver;
use super::options::Options;
use super::origin::{Origin, Refusal};
use super::run::Run;
use super::screen::Screen;
use super::sound::Speakers;
use super::streams::{self, Streams};
use crate::page;

/// A module has 4 GiB in all, and a buffer that grows is there twice for a moment.
const MAX_MEMORY: usize = 1 << 30;
const MAX_CONFINED_MEMORY: usize = 128 << 20;
/// Code does not count as memory, and a few lines of macros can make gigabytes of it.
const MAX_CONFINED_INSTRUCTIONS: usize = 250_000;
/// How many steps Back can take.
const HISTORY: usize = 10_000;

pub(super) fn start(
    registry: &Registry,
    hooks: &[fn() -> Box<dyn Hook>],
    origin: Origin,
    start: &Start,
) -> Result<Run, Refusal> {
    let mut options = Options::parse(&start.options).map_err(Refusal::Message)?;
    for name in &options.unknown {
        streams::report(&format!("warning: `{name}` in the address is no option"));
    }
    let longest = if start.is_confined { MAX_CONFINED_INSTRUCTIONS } else { usize::MAX };
    let program = origin.assemble(registry, longest)?;
    let is_watched = match start.watch {
        Watch::Never | Watch::Roughly => false,
        Watch::UnlessDrawing => !uses(&program, "sc-init"),
        Watch::Always => true,
    };

    let settings = settings(&options, start, is_watched);
    let host_options = crsn_host::Options::new(page::now).clock(clock(&options));
    let mut host = Host::new(program.clone(), settings, host_options);

    let context = host.machine_mut().context();
    crsn_arith::seed(context, seed(&options, start));
    let streams = Streams::connect(context);
    connect_system(context, &options)?;
    origin.install(context);

    let screen = Screen::new(!options.is_headless);
    let mut screen_host = crsn_screen::Host::new(screen.clone());
    screen_host = options.frames.into_iter().fold(screen_host, crsn_screen::Host::frames);
    screen_host = options.replay.take().into_iter().fold(screen_host, crsn_screen::Host::replay);
    let speakers = Speakers::default();
    let sound_host = speakers.host(&options);
    hooks.iter().for_each(|create| host.add_hook(create()));
    host.add_hook(Box::new(screen_host));
    host.add_hook(Box::new(sound_host));

    let needs = Needs {
        pad: uses(&program, "sc-pad"),
        text: uses(&program, "sc-char"),
        wheel: uses(&program, "sc-wheel"),
        sound_rate: uses(&program, "snd-").then_some(crsn_sound::SAMPLE_RATE),
    };
    Report::Started { program_id: program.id(), needs, is_watched }.send();
    let driver = Driver::new(host, is_watched);
    Ok(Run::new(driver, streams, screen, speakers, start.watch != Watch::Never))
}

/// Whether the program has an instruction whose name starts so.
fn uses(program: &Program, start: &str) -> bool {
    program.instructions().any(|instruction| instruction.name().starts_with(start))
}

fn settings(options: &Options, start: &Start, is_watched: bool) -> Settings {
    let most_memory = if start.is_confined { MAX_CONFINED_MEMORY } else { MAX_MEMORY };
    let memory = options.max_memory.map_or(most_memory, |bytes| bytes.min(most_memory));
    let history = if is_watched { HISTORY } else { 0 };
    let mut settings = Settings::default().engine(options.engine);
    settings = settings.max_memory(memory).history(history);
    settings = options.compile_after.into_iter().fold(settings, Settings::compile_after);
    settings = options.max_steps.into_iter().fold(settings, Settings::max_steps);
    options.max_depth.into_iter().fold(settings, Settings::max_depth)
}

fn clock(options: &Options) -> Clock {
    match (options.is_headless, &options.replay) {
        (true, _) => Clock::Virtual,
        (false, Some(_)) => Clock::Throttled,
        (false, None) => Clock::Real,
    }
}

/// A headless or replayed run repeats exactly, its random numbers included.
fn seed(options: &Options, start: &Start) -> u64 {
    let repeats = options.is_headless || options.replay.is_some();
    let chosen = options.seed.or(options.replay.as_ref().and_then(Replay::seed));
    chosen.unwrap_or(if repeats { 0 } else { start.entropy })
}

/// This target has no files, processes or environment, so those instructions fail by themselves.
fn connect_system(context: &mut Context, options: &Options) -> Result<(), Refusal> {
    let config = crsn_sys::Config::default().arguments(&options.arguments);
    config.wall_clock(page::date).allow_system().install(context);
    MemoryStorage::of(context);
    let Some(replay) = &options.replay else { return Ok(()) };
    let recalled = replay.recalls().map(|(line, text)| {
        text.parse().map_err(|why| Refusal::Message(format!("replay:{line}: {why}")))
    });
    crsn_sys::replay_storage(context, recalled.collect::<Result<Vec<_>, _>>()?);
    Ok(())
}
