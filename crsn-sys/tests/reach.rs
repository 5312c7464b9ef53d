//! What a guest can do when its host has given it nothing, or only some things.

use crsn::{Assembler, Event, Fault, Machine, Registry, Settings, Source};
use crsn_sys::Config;

fn run(config: Option<Config>, source: &str) -> Result<Event, Fault> {
    let registry = Registry::new([crsn_sys::extension()]).unwrap();
    let program = Assembler::new(&registry).assemble(Source::new("guest", source)).unwrap();
    let mut machine = Machine::new(program, Settings::default());
    if let Some(config) = config {
        config.install(machine.context());
    }
    machine.run()
}

fn is_refused(config: Option<Config>, source: &str) -> bool {
    run(config, source).is_err_and(|fault| fault.message().contains("not allowed"))
}

const SYSTEM: [&str; 3] =
    [r#"(open r0 "absent" FILE_READ)"#, r#"(exec r0 "")"#, r#"(getenv r0 "PATH")"#];
const STORAGE: [&str; 2] = [r#"(store "key" 1)"#, r#"(recall r0 "key")"#];

#[test]
fn by_default_a_guest_reaches_nothing() {
    for source in SYSTEM.into_iter().chain(STORAGE) {
        assert!(is_refused(None, source), "{source}");
    }
    assert_eq!(run(None, "(argc r0 (z? (clock r0 (z? (halt 7)))))"), Ok(Event::Exited(7)));
}

#[test]
fn the_system_and_storage_are_allowed_apart() {
    let folder = tempfile::tempdir().unwrap();
    let system = || Some(Config::default().allow_system());
    let storage = || Some(Config::default().storage_file(folder.path().join("new/folder/kept")));
    for source in SYSTEM {
        assert!(run(system(), source).is_ok() && is_refused(storage(), source), "{source}");
    }
    for source in STORAGE {
        assert!(run(storage(), source).is_ok() && is_refused(system(), source), "{source}");
    }
}
