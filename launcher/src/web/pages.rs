//! The two kinds of page: each is its markup and code, and then its blocks.

use std::io::{self, Read, Write};
use std::path::Path;

use crsn_host::Bundle;
use crsn_sys::{FileKind, replace_file};
use flate2::read::GzDecoder;

use super::blocks;
use super::machine::{self, MachineOption};
use crate::failure::Failure;

const PAGE: &[u8] = include_bytes!("../../web/page.html.gz");
const PLAYGROUND: &[u8] = include_bytes!("../../web/playground.html.gz");
const EXAMPLES: &[u8] = include_bytes!("../../web/examples.json.gz");
const LANGUAGE_SERVER: &[u8] = include_bytes!("../../web/language_server.wasm.xz");

/// Whether that is a web page's name.
pub(crate) fn is_page(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["html", "htm"].iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// The page that runs one program, whose main file is at `main`.
pub(crate) fn program_page(
    main: &Path,
    bundle: &Bundle,
    machine: &MachineOption,
) -> Result<Vec<u8>, Failure> {
    let settings = serde_json::json!({ "name": program_name(main) }).to_string();
    let settings = blocks::gzip(settings.as_bytes()).map_err(Failure::fault)?;
    let program = blocks::gzip(&bundle.to_bytes()).map_err(Failure::fault)?;
    let machine = machine.compressed()?;
    join(PAGE, &[("settings", &settings), ("program", &program), ("machine", &machine)])
}

pub(crate) fn playground(
    machine: &MachineOption,
    language_server: Option<&Path>,
) -> Result<Vec<u8>, Failure> {
    let machine = machine.compressed()?;
    let server = machine::module(language_server, LANGUAGE_SERVER)?;
    let blocks = [
        ("examples", EXAMPLES),
        ("page", PAGE),
        ("machine", &machine),
        ("language-server", &server),
    ];
    join(PLAYGROUND, &blocks)
}

pub(crate) fn write(output: &Path, page: &[u8]) -> Result<(), Failure> {
    let failure =
        |error: io::Error| Failure::usage(format!("cannot write {}: {error}", output.display()));
    replace_file(output, FileKind::Data, |file| file.write_all(page)).map_err(failure)
}

fn join(gzipped_markup: &[u8], blocks: &[(&str, &[u8])]) -> Result<Vec<u8>, Failure> {
    let mut page = Vec::new();
    GzDecoder::new(gzipped_markup).read_to_end(&mut page).map_err(Failure::fault)?;
    blocks.iter().for_each(|(name, block)| blocks::append(&mut page, name, block));
    Ok(page)
}

/// What its title and its storage go by. Many programs are called `main.csn`.
fn program_name(main: &Path) -> String {
    let folder = || {
        let folder = std::path::absolute(main).ok()?.parent()?.canonicalize().ok()?;
        Some(folder.file_name()?.to_owned())
    };
    let stem = main.file_stem().unwrap_or_default();
    let name = if stem == "main" { folder() } else { None };
    name.as_deref().unwrap_or(stem).to_string_lossy().into_owned()
}
