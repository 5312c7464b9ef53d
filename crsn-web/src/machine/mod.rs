//! The page's machine. It is the launcher's counterpart: it joins the extensions to a host, and
//! leaves the waiting to the page.

mod budget;
mod messages;
mod motion;
mod options;
mod origin;
mod run;
mod screen;
mod setup;
mod sound;
mod streams;
mod view;

use crsn::{Extension, Hook, Registry};
use crsn_tools::report::Reporter;

use self::messages::{Order, Report, Start};
use self::origin::{Origin, Refusal};
use self::run::Run;
use crate::extensions;
use crate::files::Files;
use crate::page::{self, Receiver};

/// The exit status of a program that could not start, as on the desktop.
const REFUSED: u8 = 2;

/// The module that runs a page's program.
#[must_use]
pub struct Machine {
    registry: Registry,
    hooks: Vec<fn() -> Box<dyn Hook>>,
    files: Files,
    run: Option<Run>,
}

impl Machine {
    /// With the standard extensions and these.
    ///
    /// # Panics
    /// If [`Registry::new`] refuses them.
    pub fn new(extensions: impl IntoIterator<Item = Extension>) -> Self {
        page::offer_linker();
        let registry = extensions::registry(extensions);
        Self { registry, hooks: Vec::new(), files: Files::default(), run: None }
    }

    /// Adds an extension's part in the wait loop. `create` is called for each run of a program.
    pub fn hook(mut self, create: fn() -> Box<dyn Hook>) -> Self {
        self.hooks.push(create);
        self
    }

    fn start(&mut self, start: &Start, bytes: &[u8]) -> Result<(), Refusal> {
        self.run = None;
        let origin = match &start.main {
            Some(main) => Origin::Files { files: self.files.clone(), main: main.clone() },
            None => Origin::bundle(bytes)?,
        };
        self.run = Some(setup::start(&self.registry, &self.hooks, origin, start)?);
        Ok(())
    }
}

impl Receiver for Machine {
    fn receive(&mut self, json: &[u8], bytes: &[u8]) -> serde_json::Result<()> {
        match serde_json::from_slice(json)? {
            Order::File { path } => self.files.insert(path, bytes),
            Order::Start(start) => self.start(&start, bytes).unwrap_or_else(refuse),
            Order::Pack { main } => match origin::pack(&self.registry, &self.files, &main) {
                Ok(bundle) => Report::Packed {}.send_with(&bundle.to_bytes()),
                Err(refusal) => refuse(refusal),
            },
            Order::Run(command) => match &mut self.run {
                Some(run) => run.obey(command, bytes),
                None => Report::Rest(None).send(),
            },
        }
        Ok(())
    }
}

fn refuse(refusal: Refusal) {
    let reporter = Reporter::new(false);
    streams::report(&match refusal {
        Refusal::Assembly(error) => reporter.diagnostics(error.diagnostics()),
        Refusal::Message(message) => reporter.error(&message),
    });
    Report::Ended { status: REFUSED }.send();
}
