//! Which machine goes into a page, and what that machine cannot do.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use clap::ValueHint;
use crsn::{Program, Registry};
use crsn_host::Bundle;

use super::blocks;
use crate::failure::Failure;
use crate::report;
use crate::toolchain::Toolchain;

const STANDARD: &[u8] = include_bytes!("../../web/machine.wasm.xz");
const HOW_TO_ADD: &str = "docs/web.md shows how to build one for --machine";

#[derive(clap::Args)]
pub(crate) struct MachineOption {
    /// For a page: a WebAssembly machine of your own, with your extensions
    #[arg(long, value_name = "F.wasm", value_hint = ValueHint::FilePath)]
    machine: Option<PathBuf>,
}

impl MachineOption {
    pub fn file(&self) -> Option<&Path> {
        self.machine.as_deref()
    }

    pub(super) fn compressed(&self) -> Result<Cow<'static, [u8]>, Failure> {
        module(self.file(), STANDARD)
    }

    /// Refuses a program that needs an extension which the page's machine lacks, and else only
    /// tells of the lack.
    pub fn check(&self, toolchain: &Toolchain, bundle: Option<&Bundle>) -> Result<(), Failure> {
        let added = &toolchain.added_extensions;
        if added.is_empty() || self.machine.is_some() {
            return Ok(());
        }
        let lack = format!("the page's machine lacks the extension `{}`", added.join("` and `"));
        let standard = Registry::new(crsn_tools::standard_extensions()).map_err(Failure::usage)?;
        if let Some(Err(error)) = bundle.map(|bundle| bundle.assemble(&standard)) {
            report::diagnostics(error.diagnostics());
            return Err(Failure::usage(format!("{lack}, which this program uses; {HOW_TO_ADD}")));
        }
        report::write(&format!("note: {lack}; {HOW_TO_ADD}"));
        Ok(())
    }
}

/// The module in a file, or else the standard one. Either way it is compressed.
pub(super) fn module(
    file: Option<&Path>,
    standard: &'static [u8],
) -> Result<Cow<'static, [u8]>, Failure> {
    let Some(file) = file else { return Ok(standard.into()) };
    let refusal = |why: String| Failure::usage(format!("cannot use {}: {why}", file.display()));
    let bytes = fs::read(file).map_err(|error| refusal(error.to_string()))?;
    if !bytes.starts_with(b"\0asm") {
        return Err(refusal("it is no WebAssembly module".into()));
    }
    blocks::gzip(&bytes).map(Cow::from).map_err(|error| refusal(error.to_string()))
}

/// Points at the first use of each instruction that always fails in a page.
pub(crate) fn warn_of_missing_system(program: &Program) {
    let mut seen = BTreeSet::new();
    for instruction in program.instructions() {
        let name = instruction.name();
        if crsn_sys::SYSTEM_INSTRUCTIONS.contains(&name) && seen.insert(name) {
            report::warning(
                &format!("`{name}` always fails in a web page, with `inval`"),
                &instruction.location(),
                "a page has no files, processes or environment; `embed` puts a file in a program",
            );
        }
    }
}
