//! The benchmarks. `bench/run` installs the peers and starts this; its arguments choose programs or
//! sections.

mod chart;
mod editing;
mod machines;
mod programs;
mod race;
mod scale;
mod timing;

use programs::Size;

fn main() {
    let (options, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let is_chosen = |name: &str| names.is_empty() || names.iter().any(|chosen| chosen == name);
    let scratch = tempfile::tempdir().unwrap();
    let scratch = scratch.path();

    let mut programs = programs::all(if options.iter().any(|option| option == "--small") {
        Size::Small
    } else {
        Size::Full
    });
    let is_complete = is_chosen("programs");
    programs.retain(|program| is_complete || is_chosen(&program.name));
    // First, while this process has little else in memory.
    if is_chosen("machines") {
        machines::run();
        println!();
    }
    if !programs.is_empty() {
        let rows = race::run(&programs, is_complete, scratch);
        if is_complete && options.iter().any(|option| option == "--chart") {
            std::fs::write(
                programs::folder().join("../docs/media/speed.svg"),
                chart::svg(&rows[..race::CORE]),
            )
            .unwrap();
        }
    }
    let sections: [(&str, &dyn Fn()); 5] = [
        ("start", &|| scale::start_up(scratch)),
        ("growth", &|| scale::growth(scratch)),
        ("awkward", &|| scale::awkward(scratch)),
        ("demos", &|| scale::demos(scratch)),
        ("lsp", &editing::run),
    ];
    sections.iter().filter(|(name, _)| is_chosen(name)).for_each(|(_, run)| run());
}
