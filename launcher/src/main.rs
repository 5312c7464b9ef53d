//! The `crsn` command.

fn main() -> std::process::ExitCode {
    crsn_launcher::Launcher::new().main()
}
