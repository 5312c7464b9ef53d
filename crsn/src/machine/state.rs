//! The machine itself. The other files of this module each add a group of its methods.

use std::sync::Arc;
use std::time::Duration;

use super::code::Code;
use super::fault::Fault;
use super::record::History;
use super::settings::Settings;
use super::tiering::Tiering;
use crate::lower::Strictness;
use crate::program::Program;
use crate::runtime::{Context, Makers};

pub(super) enum State {
    New,
    Running,
    /// The current task's turn has ended.
    Switching,
    /// As `Switching`, and the host has been told to wait until then.
    Idle(Duration),
    Faulted(Fault),
}

/// One running program. It does no I/O of its own and never blocks its thread: whenever the
/// program has to wait, a run returns an [`Event`](crate::Event).
pub struct Machine {
    pub(super) context: Box<Context>,
    pub(super) settings: Settings,
    pub(super) state: State,
    /// The exit status, once the program has ended.
    pub(super) status: Option<u8>,
    /// Chosen at the first run.
    pub(super) code: Option<Arc<Code>>,
    pub(super) tiering: Tiering,
    /// Frames may hold outdated copies of the globals.
    pub(super) globals_changed: bool,
    pub(super) history: Option<Box<History>>,
}

impl Machine {
    /// A machine at the start of a program.
    pub fn new(program: Program, settings: Settings) -> Self {
        let devices = program.registry().devices().iter().map(|device| (device.create)());
        let mut machine = Self {
            context: Context::new(
                Box::new(program.clone()),
                devices,
                program.0.initial_values(),
                &settings.limits,
            ),
            settings,
            state: State::New,
            status: None,
            code: None,
            tiering: Tiering::default(),
            globals_changed: false,
            history: None,
        };
        machine.context.create_map = program.registry().create_map();
        let created = program.0.presets.create(&mut machine.context);
        let is_strict = machine.settings.strictness == Strictness::Strict;
        machine.context.heap.makers = is_strict.then(Makers::default);
        machine.context.heap.is_traced = program.0.collects() || is_strict;
        machine.context.heap.holds_new = machine.context.heap.is_traced;
        if let Some(fault) = machine.fault_of(created) {
            machine.state = State::Faulted(fault);
        }
        machine
    }
}

/// The program.
impl Context {
    /// The program that the machine runs.
    pub fn program(&self) -> &Program {
        self.program.downcast_ref().expect("a machine gives its context its program")
    }
}
