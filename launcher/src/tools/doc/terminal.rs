//! Topics as plain text.

use std::fmt::{self, Display, Formatter};

use crsn::Registry;

use super::NOTATION;
use super::topic::Topic;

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
            let first_sentence =
                opcode.help_text().split_inclusive(". ").next().unwrap_or_default();
            wrapped(f, &format!("  {:14} ", opcode.name()), first_sentence)?;
        }
        let constants = self.registry.constants().filter(|&(owner, ..)| owner == self.extension);
        let names: Vec<_> = constants.map(|(_, name, _)| name).collect();
        if names.is_empty() { Ok(()) } else { wrapped(f, "  Constants: ", &names.join(" ")) }
    }
}

pub(super) struct Notation;

impl Display for Notation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "Notation")?;
        NOTATION.iter().try_for_each(|(notation, meaning)| {
            wrapped(f, &format!("  {notation:14} "), meaning)
        })?;
        writeln!(f, "\n`crsn doc NAME` shows an instruction's forms, flags and example.")
    }
}

/// A paragraph that hangs beside its `label`.
fn wrapped(f: &mut Formatter<'_>, label: &str, text: &str) -> fmt::Result {
    let margin = label.chars().count();
    let mut line = label.to_owned();
    for word in text.split_whitespace() {
        let length = line.chars().count();
        if length > margin && length + word.chars().count() > WIDTH {
            writeln!(f, "{}", line.trim_end())?;
            line = " ".repeat(margin);
        }
        line.extend([word, " "]);
    }
    writeln!(f, "{}", line.trim_end())
}
