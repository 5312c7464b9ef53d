//! Where a program and its files come from: a built page's bundle, or the playground.

use std::io;
use std::sync::Arc;

use crsn::{Assembler, AssemblyError, Context, Program, Registry};
use crsn_host::Bundle;

use crate::files::Files;

/// Why a program does not start.
pub(super) enum Refusal {
    Assembly(AssemblyError),
    Message(String),
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self::Message(error.to_string())
    }
}

pub(super) enum Origin {
    Bundle(Arc<Bundle>),
    Files { files: Files, main: String },
}

impl Origin {
    pub fn bundle(bytes: &[u8]) -> Result<Self, Refusal> {
        let damaged = || Refusal::Message("the program in this page is damaged".into());
        Bundle::from_bytes(bytes).map(|bundle| Self::Bundle(bundle.into())).ok_or_else(damaged)
    }

    /// `longest` caps the instructions of the playground's programs.
    pub fn assemble(&self, registry: &Registry, longest: usize) -> Result<Program, Refusal> {
        let assembled = match self {
            Self::Bundle(bundle) => bundle.assemble(registry),
            Self::Files { files, main } => {
                let assembler = Assembler::new(registry).loader(files).max_instructions(longest);
                assembler.assemble(files.main_source(main)?)
            }
        };
        assembled.map_err(Refusal::Assembly)
    }

    /// Gives a machine the files that its program loads as it runs, such as pictures.
    pub fn install(self, context: &mut Context) {
        context.set_asset_reader(move |name, _| match &self {
            Self::Bundle(bundle) => bundle.asset(name).map(Vec::from).ok_or_else(Files::missing),
            Self::Files { files, main } => files.read(main, name),
        });
    }
}

/// What `crsn build` would carry of one of the playground's programs.
pub(super) fn pack(registry: &Registry, files: &Files, main: &str) -> Result<Bundle, Refusal> {
    let (mut bundle, program) =
        Bundle::pack(registry, files.main_source(main)?, files).map_err(Refusal::Assembly)?;
    for name in program.assets() {
        let unreadable = |error| Refusal::Message(format!("cannot read {name}: {error}"));
        bundle.add_asset(name, files.read(main, name).map_err(unreadable)?);
    }
    for name in program.possible_assets().into_iter().flat_map(|(_, names)| names) {
        if let Ok(bytes) = files.read(main, &name) {
            bundle.add_asset(&name, bytes);
        }
    }
    Ok(bundle)
}
