//! The embedding and extension API, from outside the core.

mod budgets;
mod calls;
mod effects;
mod examples;
mod extensions;
mod faults;
mod history;
mod holding;
mod limits;
mod ports;
mod regions;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use crsn::{
    Assembler, Engine, Event, Extension, Machine, Port, Program, Registry, Settings, Source,
};

/// The standard instructions, the ports `in` and `out`, and these extensions.
fn registry(more: impl IntoIterator<Item = Extension>) -> Registry {
    let ports = Extension::new("ports").port("in").port("out");
    let standard = [crsn_arith::extension(), crsn_buf::extension(), crsn_stdio::extension(), ports];
    Registry::new(standard.into_iter().chain(more)).unwrap()
}

#[track_caller]
fn assemble(registry: &Registry, source: &str) -> Program {
    Assembler::new(registry)
        .assemble(Source::new("guest", source))
        .unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn machine_with(settings: Settings, source: &str) -> Machine {
    Machine::new(assemble(&registry([]), source), settings)
}

#[track_caller]
fn machine(source: &str) -> Machine {
    machine_with(Settings::default(), source)
}

/// The last changes engines as often as it can.
fn every_engine() -> impl Iterator<Item = Settings> {
    use Engine::*;
    let plain =
        [Reference, Observed, Counting, Interp, Jit].map(|it| Settings::default().engine(it));
    plain.into_iter().chain([Settings::default().compile_after(1)])
}

/// Gives `check` a new machine of each engine.
fn on_every_engine(extension: Extension, source: &str, check: impl Fn(&mut Machine)) {
    let registry = registry([extension]);
    for settings in every_engine() {
        // Machines of one program would share their native code.
        check(&mut Machine::new(assemble(&registry, source), settings));
    }
}

const ENDED: Result<Event, crsn::Fault> = Ok(Event::Exited(0));
const BLOCKED: Result<Event, crsn::Fault> = Ok(Event::Blocked(None));
const PAUSED: Result<Event, crsn::Fault> = Ok(Event::Paused);

fn drain(port: &Port) -> Vec<u64> {
    std::iter::from_fn(|| port.receive()).collect()
}

/// A writer whose clones share what has been written.
#[derive(Clone, Default)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    fn output_of(machine: &mut Machine) -> Self {
        let capture = Self::default();
        crsn_stdio::set_output(machine.context(), capture.clone());
        capture
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.0.lock().unwrap()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
