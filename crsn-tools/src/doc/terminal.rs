//! Topics as plain text.

use std::fmt::{self, Display, Formatter};

use crsn::Registry;
use unicode_width::UnicodeWidthStr;

use super::legend::NOTATION;
use super::library::Module;
use super::topic::Topic;
use crate::notation::padded;

const WIDTH: usize = 80;

pub(crate) struct Plain<'a>(pub &'a Topic);

impl Display for Plain<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let entry = self.0.entry();
        writeln!(f, "{}\n", entry.forms.join("\n"))?;
        wrapped(f, "", &entry.text)?;
        if let Some(flags) = entry.explained_flags() {
            writeln!(f)?;
            wrapped(f, "Flags: ", &flags)?;
        }
        if let Some(example) = entry.example {
            writeln!(f, "\nExample:")?;
            example
                .lines()
                .try_for_each(|line| writeln!(f, "{}", format!("    {line}").trim_end()))?;
        }
        Ok(())
    }
}

/// An extension's instructions, each with the first sentence of its help, and its constants.
pub(super) struct Index<'a> {
    pub registry: &'a Registry,
    pub extension: &'a str,
}

impl Display for Index<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.extension)?;
        for (_, opcode) in self.registry.opcodes().filter(|&(owner, _)| owner == self.extension) {
            index_row(f, opcode.name(), first_sentence(opcode.help_text()))?;
        }
        let constants = self.registry.constants().filter(|&(owner, ..)| owner == self.extension);
        let names: Vec<_> = constants.map(|(_, name, _)| name).collect();
        if names.is_empty() { Ok(()) } else { wrapped(f, "  Constants: ", &names.join(" ")) }
    }
}

/// A module of the library, with the first sentence on each of its routines.
pub(super) struct ModuleIndex<'a>(pub &'a Module);

impl Display for ModuleIndex<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.0.path)?;
        wrapped(f, "  ", &self.0.summary)?;
        self.0.routines.iter().try_for_each(|routine| {
            let name = format!("{}/{}", routine.name, routine.parameters.len());
            index_row(f, &name, first_sentence(&routine.help))
        })
    }
}

pub(super) struct Notation;

impl Display for Notation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Notation")?;
        NOTATION.iter().try_for_each(|(notation, meaning)| index_row(f, notation, meaning))?;
        writeln!(f, "\n`crsn doc NAME` shows an instruction's forms, flags and example.")
    }
}

fn first_sentence(text: &str) -> &str {
    text.split_inclusive(". ").next().unwrap_or_default()
}

fn index_row(f: &mut Formatter<'_>, name: &str, text: &str) -> fmt::Result {
    wrapped(f, &format!("  {} ", padded(name, 14)), text)
}

/// A paragraph that hangs beside its `label`.
fn wrapped(f: &mut Formatter<'_>, label: &str, text: &str) -> fmt::Result {
    let margin = label.width();
    let mut line = label.to_owned();
    for word in text.split_whitespace() {
        let length = line.width();
        if length > margin && length + word.width() > WIDTH {
            writeln!(f, "{}", line.trim_end())?;
            line = " ".repeat(margin);
        }
        line.extend([word, " "]);
    }
    writeln!(f, "{}", line.trim_end())
}
