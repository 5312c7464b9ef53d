//! Looking a name up in the instruction tables and the standard library.

mod legend;
mod library;
mod markdown;
mod terminal;
mod topic;

use crsn::{Condition, Registry, near_miss};

use library::Module;
pub(crate) use markdown::Markdown;
use markdown::Reference;
pub(crate) use terminal::Plain;
use terminal::{Index, ModuleIndex, Notation};
use topic::extension_names;
pub(crate) use topic::{Topic, operand_lists, value_text};

/// The whole reference, as Markdown.
pub fn reference(registry: &Registry) -> String {
    Reference(registry).to_string()
}

/// A line for each instruction and each routine of the library.
pub fn index(registry: &Registry) -> String {
    let index = |extension| Index { registry, extension }.to_string();
    let parts: Vec<_> = (extension_names(registry).into_iter().map(index))
        .chain(library::modules().iter().map(|module| ModuleIndex(module).to_string()))
        .chain([Notation.to_string()])
        .collect();
    parts.join("\n")
}

/// All that has this name, or else a message that says that nothing has.
pub fn look_up(registry: &Registry, name: &str) -> Result<String, String> {
    let index = |extension| Index { registry, extension }.to_string();
    let extensions = extension_names(registry).into_iter();
    let modules = library::modules();
    let module_index = |module| ModuleIndex(module).to_string();
    let routines = modules.iter().flat_map(|module| &module.routines);
    let mut topics = Topic::all_named(registry, name);
    topics.extend(routines.filter(|it| it.is_named(name)).cloned().map(Topic::Routine));
    let parts: Vec<_> = (topics.iter().map(|topic| Plain(topic).to_string()))
        .chain(extensions.filter(|extension| *extension == name).map(index))
        .chain(modules.iter().filter(|module| module.is_named(name)).map(module_index))
        .collect();
    if parts.is_empty() { Err(unknown(registry, &modules, name)) } else { Ok(parts.join("\n")) }
}

fn unknown(registry: &Registry, modules: &[Module], name: &str) -> String {
    let known = (registry.opcodes().map(|(_, opcode)| opcode.name()))
        .chain(registry.constants().map(|(_, name, _)| name))
        .chain(operand_lists().map(|(name, ..)| name))
        .chain(Condition::names())
        .chain(extension_names(registry))
        .chain(modules.iter().map(|module| module.path));
    let mut known: Vec<&str> = known.collect();
    known.extend(modules.iter().flat_map(|module| &module.routines).map(|it| it.name.as_str()));
    match near_miss(name, known) {
        Some(meant) => format!("nothing is called `{name}`; did you mean `{meant}`?"),
        None => format!("nothing is called `{name}`; `crsn doc` lists all instructions"),
    }
}
