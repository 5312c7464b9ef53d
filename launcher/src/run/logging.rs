//! What `-v` and `RUST_LOG` let through, of our own messages and of the program's `log`.

use std::io::Write;

use crsn_stdio::LogLevel;
use log::{Level, LevelFilter};

use crate::process::streams;

fn filters() -> String {
    std::env::var("RUST_LOG").unwrap_or_default().to_ascii_lowercase()
}

pub(crate) fn start_logging(verbosity: u8) {
    let mut builder = env_logger::Builder::new();
    builder.target(env_logger::Target::Pipe(Box::new(streams::stderr())));
    builder.filter_level(LevelFilter::Warn).parse_filters(&filters());
    // A warning is for the user, and the rest for whoever asked to see inside.
    builder.format(|out, record| match record.level() {
        Level::Warn => writeln!(out, "warning: {}", record.args()),
        level => writeln!(out, "[{level:<5} {}] {}", record.target(), record.args()),
    });
    if verbosity > 0 {
        let levels = [LevelFilter::Info, LevelFilter::Debug];
        builder.filter_module(
            "crsn",
            levels.get(usize::from(verbosity) - 1).copied().unwrap_or(LevelFilter::Trace),
        );
    }
    // This fails only if a custom launcher has set a logger of its own, which then serves.
    let _ = builder.try_init();
}

/// The logger knows no `notice`, so that goes along with warnings unless `RUST_LOG` asks for those
/// by name.
pub(super) fn program_level() -> LogLevel {
    let levels = [Level::Debug, Level::Info, Level::Warn, Level::Error];
    match levels.into_iter().find(|&level| log::log_enabled!(target: "crsn", level)) {
        Some(Level::Trace | Level::Debug) => LogLevel::Debug,
        Some(Level::Info) => LogLevel::Info,
        Some(Level::Warn)
            if filters().split(',').any(|filter| matches!(filter, "warn" | "crsn=warn")) =>
        {
            LogLevel::Warn
        }
        Some(Level::Warn) => LogLevel::Notice,
        Some(Level::Error) => LogLevel::Error,
        None => LogLevel::Off,
    }
}
