//! From the options to a machine with its extensions connected.

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use crsn::{Engine, Program, Settings};
use crsn_host::{Clock, Host};
use crsn_screen::Replay;
use crsn_stdio::TerminalHook;

use super::session::Session;
use crate::color;
use crate::failure::Failure;
use crate::options::RunOptions;
use crate::process::signals;
use crate::toolchain::Toolchain;

impl Session {
    /// `adjust` has the last word on the machine's settings.
    pub fn new(
        toolchain: &Toolchain,
        options: &RunOptions,
        program: Program,
        adjust: impl FnOnce(Settings) -> Settings,
    ) -> Result<Self, Failure> {
        let replay = options.screen.read_replay()?;
        signals::catch();
        let settings = adjust(settings(options)?);
        let mut host = Host::new(program, settings, host_options(options));
        let machine = host.machine_mut();

        // A headless or replayed run repeats exactly, its random numbers included.
        let seed = options.seed.or(replay.as_ref().and_then(Replay::seed));
        let seed = seed.unwrap_or_else(|| {
            if options.headless || replay.is_some() { 0 } else { RandomState::new().hash_one(0) }
        });
        log::info!("the seed is {seed}");
        crsn_arith::seed(machine.context(), seed);
        crsn_stdio::connect_to_process(machine.context());
        crsn_stdio::set_color(machine.context(), color::choice());
        crsn_stdio::set_log_level(machine.context(), super::logging::program_level());
        super::files::check_storage(options, machine.context())?;
        let outputs = super::files::install(options, system(options), machine.context())?;
        super::assets::install(options, outputs.clone(), machine.context());

        // A run that is refused never began, so no hook is to hear of its end.
        let screen = super::screen::hook(options, replay, seed, machine.context())?;
        toolchain.hooks.iter().for_each(|create| host.add_hook(create()));
        host.add_hook(Box::new(TerminalHook::default()));
        host.add_hook(Box::new(crsn_sys::StorageHook::default()));
        host.add_hook(screen);
        host.add_hook(super::sound::hook(options, &outputs));
        host.add_hook(Box::new(outputs));
        Ok(host.into())
    }
}

fn host_options(options: &RunOptions) -> crsn_host::Options {
    let clock = match (options.headless, options.screen.is_repeatable()) {
        (true, _) => Clock::Virtual,
        (false, true) => Clock::Throttled,
        (false, false) => Clock::Real,
    };
    let start = Instant::now();
    crsn_host::Options::new(move || start.elapsed())
        .clock(clock)
        .cycle_time(options.clock.unwrap_or_default())
        .waker(signals::waker().clone())
}

fn settings(options: &RunOptions) -> Result<Settings, Failure> {
    let engine = Engine::from(options.engine.engine);
    engine.check().map_err(|why| Failure::usage(format!("--engine jit: {why}")))?;
    let size = |value: u64| usize::try_from(value).unwrap_or(usize::MAX);
    let mut settings = Settings::default().engine(engine);
    if options.strict {
        settings = settings.strict();
    }
    settings = options.engine.compile_after.into_iter().fold(settings, Settings::compile_after);
    settings = options.max_steps.into_iter().fold(settings, Settings::max_steps);
    settings = options.max_memory.map(size).into_iter().fold(settings, Settings::max_memory);
    Ok(options.max_depth.map(size).into_iter().fold(settings, Settings::max_depth))
}

fn system(options: &RunOptions) -> crsn_sys::Config {
    let arguments =
        options.file_and_arguments.iter().skip(1).map(|argument| argument.to_string_lossy());
    let mut config = crsn_sys::Config::default().arguments(arguments).allow_wall_clock();
    if options.file() != "-" {
        config = config.program_file(options.file());
    }
    match &options.storage {
        _ if options.sandbox => config,
        Some(file) => config.allow_system().storage_file(file),
        None => config.allow_system().storage_for_program(options.file()),
    }
}
