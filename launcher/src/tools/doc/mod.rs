//! `crsn doc`: looking a name up in the instruction tables and the standard library.

mod legend;
mod library;
mod markdown;
mod terminal;
mod topic;

use crsn::{Condition, Registry, near_miss};

use crate::failure::{self, Failure, Status};
use crate::toolchain::Toolchain;
use library::Module;
pub(crate) use markdown::Markdown;
use markdown::Reference;
pub(crate) use terminal::Plain;
use terminal::{Index, ModuleIndex, Notation};
use topic::extension_names;
pub(crate) use topic::{Topic, item_forms, value_text};

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print the whole reference, as Markdown
    #[arg(long, conflicts_with = "name")]
    markdown: bool,

    /// An instruction, constant, condition, extension, or a routine or module of the library.
    /// Without one, the index is printed
    name: Option<String>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let registry = &toolchain.registry;
    let index = |extension| Index { registry, extension }.to_string();
    let extensions = extension_names(registry).into_iter();
    let modules = library::modules();
    let module_index = |module| ModuleIndex(module).to_string();
    let parts: Vec<String> = match options.name.as_deref() {
        None if options.markdown => vec![Reference(registry).to_string()],
        None => extensions
            .map(index)
            .chain(modules.iter().map(module_index))
            .chain([Notation.to_string()])
            .collect(),
        Some(name) => {
            let routines = modules.iter().flat_map(|module| &module.routines);
            let mut topics = Topic::all_named(registry, name);
            topics.extend(routines.filter(|it| it.is_named(name)).cloned().map(Topic::Routine));
            (topics.iter().map(|topic| Plain(topic).to_string()))
                .chain(extensions.filter(|extension| *extension == name).map(index))
                .chain(modules.iter().filter(|module| module.is_named(name)).map(module_index))
                .collect()
        }
    };
    if let Some(name) = options.name.as_deref().filter(|_| parts.is_empty()) {
        return Err(unknown(registry, &modules, name));
    }
    failure::print(parts.join("\n"))?;
    Ok(Status::SUCCESS)
}

fn unknown(registry: &Registry, modules: &[Module], name: &str) -> Failure {
    let known = (registry.opcodes().map(|(_, opcode)| opcode.name()))
        .chain(registry.constants().map(|(_, name, _)| name))
        .chain(item_forms().map(|(name, ..)| name))
        .chain(Condition::names())
        .chain(extension_names(registry))
        .chain(modules.iter().map(|module| module.path));
    let mut known: Vec<&str> = known.collect();
    known.extend(modules.iter().flat_map(|module| &module.routines).map(|it| it.name.as_str()));
    Failure::usage(match near_miss(name, known) {
        Some(meant) => format!("nothing is called `{name}`; did you mean `{meant}`?"),
        None => format!("nothing is called `{name}`; `crsn doc` lists all instructions"),
    })
}
