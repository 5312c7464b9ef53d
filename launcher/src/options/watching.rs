//! The options that have a run watched: `--trace` and `--profile`.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};

#[derive(clap::Args, Default)]
#[group(id = "tracing")]
pub(crate) struct TraceOptions {
    /// Show each executed instruction and what it changed, on standard error
    #[arg(long, conflicts_with_all = ["profile", "watch"], help_heading = "Watching a run")]
    pub trace: bool,
}

#[derive(clap::Args, Default)]
#[group(id = "profiling")]
pub(crate) struct ProfileOptions {
    /// Show the cycles by routine and by line, on standard error; with a file, also draw a flame
    /// graph
    #[arg(
        long,
        value_name = "F.svg",
        require_equals = true,
        conflicts_with = "watch",
        value_parser = PathBufValueParser::new().try_map(svg_file),
        help_heading = "Watching a run"
    )]
    pub profile: Option<Option<PathBuf>>,
}

/// This also keeps a slip of the hand from overwriting the program.
fn svg_file(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_svg = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    if is_svg { Ok(path) } else { Err("the flame graph's name must end in .svg") }
}
