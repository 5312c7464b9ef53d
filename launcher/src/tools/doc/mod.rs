//! `crsn doc`

mod markdown;
mod terminal;
mod topic;

use crsn::{Condition, Registry, near_miss};

use crate::Toolchain;
use crate::failure::{self, Failure, Status};
pub(crate) use markdown::Markdown;
use markdown::Reference;
pub(crate) use terminal::Plain;
use terminal::{Index, Notation};
pub(crate) use topic::{Topic, item_forms, value_text};

/// How to read an instruction's forms.
const NOTATION: &[(&str, &str)] = &[
    ("Rd", "a value that is read: a register, an alias, a literal, a constant or `@object`"),
    ("Wr", "a destination: a register, an alias, `@object`, or `_` to discard"),
    ("RW", "a register, an alias or `@object` that is read and then written"),
    ("@Obj", "an object itself: nothing is taken out of it"),
    ("CONST", "a value that is known at assembly"),
    ("TEXT", "a string literal or `(str @Obj)`"),
    ("item", "anything that `print` takes: a string, a value, or a form such as `(hex Rd)`"),
    ("PROC", "a routine's name"),
    ("XX", "a number of bits, as in `ld8`"),
    (":offset", "an optional bit offset, as in `r0:8`"),
    ("Rd'count", "an operand with what it is for"),
    ("[x] x…", "an operand that may be left out; one that may stand any number of times"),
];

/// The two sets of flags that recur, as the tables write them.
const FLAG_SETS: &[(&str, &str)] = &[
    ("V(x)", "`z`, `pos` or `neg`, by x's sign as a signed integer"),
    (
        "F(x)",
        "`inval` if the float x is NaN; else `z`, `pos` or `neg`, and also `ov` if it is infinite",
    ),
];

#[derive(clap::Args)]
pub(crate) struct Options {
    /// Print the whole reference, as Markdown
    #[arg(long, conflicts_with = "name")]
    markdown: bool,

    /// An instruction, a constant, a condition or an extension. Without one, the index is printed
    name: Option<String>,
}

pub(crate) fn run(toolchain: &Toolchain, options: &Options) -> Result<Status, Failure> {
    let registry = &toolchain.registry;
    let index = |extension| Index { registry, extension }.to_string();
    let extensions = extension_names(registry).into_iter();
    let parts: Vec<String> = match options.name.as_deref() {
        None if options.markdown => vec![Reference(registry).to_string()],
        None => extensions.map(index).chain([Notation.to_string()]).collect(),
        Some(name) => {
            (Topic::all_named(registry, name).iter().map(|topic| Plain(topic).to_string()))
                .chain(extensions.filter(|extension| *extension == name).map(index))
                .collect()
        }
    };
    if let Some(name) = options.name.as_deref().filter(|_| parts.is_empty()) {
        return Err(unknown(registry, name));
    }
    failure::print(parts.join("\n"))?;
    Ok(Status::SUCCESS)
}

fn unknown(registry: &Registry, name: &str) -> Failure {
    let known = (registry.opcodes().map(|(_, opcode)| opcode.name()))
        .chain(registry.constants().map(|(_, name, _)| name))
        .chain(item_forms().map(|(name, ..)| name))
        .chain(Condition::names())
        .chain(extension_names(registry));
    Failure::usage(match near_miss(name, known) {
        Some(meant) => format!("nothing is called `{name}`; did you mean `{meant}`?"),
        None => format!("nothing is called `{name}`; `crsn doc` lists all instructions"),
    })
}

/// Those with instructions first, each in the order registered.
fn extension_names(registry: &Registry) -> Vec<&'static str> {
    let mut names = Vec::new();
    for name in
        registry.opcodes().map(|(name, _)| name).chain(registry.constants().map(|(name, ..)| name))
    {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
