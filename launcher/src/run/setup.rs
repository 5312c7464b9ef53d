//! From the options to a machine with its extensions connected.

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use crsn::{Engine, Machine, Program, Settings};
use crsn_screen::Replay;
use crsn_stdio::TerminalHook;

use super::pace::Pace;
use super::session::{Session, Timing};
use super::signals::Signals;
use super::tether::Tether;
use crate::Toolchain;
use crate::cli::RunOptions;
use crate::failure::Failure;

impl Session {
    /// `adjust` has the last word on the machine's settings.
    pub fn new(
        toolchain: &Toolchain,
        options: &RunOptions,
        program: Program,
        adjust: impl FnOnce(Settings) -> Settings,
    ) -> Result<Self, Failure> {
        let replay = options.screen.read_replay()?;
        let timing = match (options.headless, options.screen.is_repeatable()) {
            (true, _) => Timing::Virtual,
            (false, true) => Timing::Tethered,
            (false, false) => Timing::Real,
        };
        let (signals, start) = (Signals::catch()?, Instant::now());
        let mut settings = settings(options)?.interrupt(signals.interrupt.clone());
        if timing == Timing::Real {
            settings = settings.clock(move || start.elapsed());
        }
        let mut machine = Machine::new(program, adjust(settings));
        machine.context().set_cancel_flag(signals.flag());

        // A headless or replayed run repeats exactly, its random numbers included.
        let seed = options.seed.or(replay.as_ref().and_then(Replay::seed));
        let seed = seed.unwrap_or_else(|| {
            if options.headless || replay.is_some() { 0 } else { RandomState::new().hash_one(0) }
        });
        log::info!("the seed is {seed}");
        crsn_arith::seed(machine.context(), seed);
        crsn_stdio::connect_to_process(machine.context());
        crsn_stdio::set_log_level(machine.context(), super::logging::program_level());
        super::files::check_storage(options, machine.context())?;
        let outputs = super::files::install(options, system(options), machine.context())?;

        let mut hooks: Vec<_> = toolchain.hooks.iter().map(|create| create()).collect();
        hooks.push(Box::new(TerminalHook::default()));
        hooks.push(Box::new(crsn_sys::StorageHook::default()));
        hooks.push(super::screen::hook(options, replay, seed, machine.context())?);
        hooks.push(Box::new(outputs));
        let pace = options
            .clock
            .filter(|time| !time.is_zero() && timing != Timing::Virtual)
            .map(Pace::new);
        Ok(Self {
            machine,
            hooks,
            signals,
            timing,
            start,
            pace,
            tether: Tether::default(),
            ticker: None,
        })
    }
}

fn settings(options: &RunOptions) -> Result<Settings, Failure> {
    let engine = Engine::from(options.engine.engine);
    engine.check().map_err(|why| Failure::usage(format!("--engine jit: {why}")))?;
    let size = |value: u64| usize::try_from(value).unwrap_or(usize::MAX);
    let mut settings =
        Settings::default().engine(engine).cycle_time(options.clock.unwrap_or_default());
    settings = options.engine.compile_after.into_iter().fold(settings, Settings::compile_after);
    settings = options.max_steps.into_iter().fold(settings, Settings::max_steps);
    settings = options.max_memory.map(size).into_iter().fold(settings, Settings::max_memory);
    Ok(options.max_depth.map(size).into_iter().fold(settings, Settings::max_depth))
}

fn system(options: &RunOptions) -> crsn_sys::Config {
    let arguments =
        options.file_and_arguments.iter().skip(1).map(|argument| argument.to_string_lossy());
    let config = crsn_sys::Config::default().arguments(arguments).allow_wall_clock();
    match &options.storage {
        _ if options.sandbox => config,
        Some(file) => config.allow_system().storage_file(file),
        None => config.allow_system().storage_for_program(options.file()),
    }
}
