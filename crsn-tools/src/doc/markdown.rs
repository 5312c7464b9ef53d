//! Topics as Markdown: one for an editor's tooltip, or all as the reference page.

use std::fmt::{self, Display, Formatter};

use crsn::extension::{ITEM_FORMS, OPERAND_FORMS};
use crsn::{Condition, Registry};

use super::legend::{FLAG_SETS, NOTATION};
use super::topic::{Entry, Topic, extension_names, spellings, value_text, when};

pub(crate) struct Markdown<'a>(pub &'a Topic);

impl Display for Markdown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let entry = self.0.entry();
        write_entry(f, &entry, entry.explained_flags().as_deref())
    }
}

fn write_entry(f: &mut Formatter<'_>, entry: &Entry, flags: Option<&str>) -> fmt::Result {
    writeln!(f, "```text\n{}\n```\n\n{}", entry.forms.join("\n"), entry.text)?;
    flags.iter().try_for_each(|flags| writeln!(f, "\nFlags: {flags}"))?;
    entry.example.iter().try_for_each(|example| writeln!(f, "\n```crsn\n{example}\n```"))
}

pub(super) struct Reference<'a>(pub &'a Registry);

impl Display for Reference<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "<!-- Made from the instruction tables: crsn doc --markdown > docs/reference.md -->\n"
        )?;
        writeln!(f, "# Instruction reference\n")?;
        writeln!(
            f,
            "`crsn doc NAME` shows any entry of this page. The [language guide](language.md) has \
             the rules that"
        )?;
        writeln!(
            f,
            "all instructions share. Each example is a whole program, and `;; out:` is what it \
             prints.\n"
        )?;
        self.index(f)?;
        table(
            f,
            "## Notation",
            ["notation", "meaning"],
            NOTATION
                .iter()
                .chain(FLAG_SETS)
                .map(|(it, meaning)| [format!("`{it}`"), (*meaning).into()]),
        )?;
        table(f, "## Conditions", ["spellings", "holds"], conditions())?;
        let row = |&(form, help): &(&str, &str)| [format!("`{form}`"), help.into()];
        table(f, "## Operands", ["operand", "value"], OPERAND_FORMS.iter().map(row))?;
        table(f, "## Items", ["item", "text"], ITEM_FORMS.iter().map(row))?;
        extension_names(self.0).into_iter().try_for_each(|extension| self.extension(f, extension))
    }
}

impl Reference<'_> {
    fn index(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "| extension | instructions |\n|---|---|")?;
        for extension in extension_names(self.0) {
            write!(f, "| [{extension}](#extension-{extension}) |")?;
            for (_, opcode) in self.0.opcodes().filter(|&(owner, _)| owner == extension) {
                write!(f, " [{}](#{})", opcode.name(), opcode.name().to_lowercase())?;
            }
            writeln!(f, " |")?;
        }
        Ok(())
    }

    fn extension(&self, f: &mut Formatter<'_>, extension: &str) -> fmt::Result {
        writeln!(f, "\n## Extension {extension}")?;
        for (_, opcode) in self.0.opcodes().filter(|&(owner, _)| owner == extension) {
            writeln!(f, "\n### {}\n", opcode.name())?;
            let entry = Topic::Instruction(opcode).entry();
            write_entry(f, &entry, entry.flags)?;
        }
        let constants = self.0.constants().filter(|&(owner, ..)| owner == extension);
        let rows: Vec<_> =
            constants.map(|(_, name, value)| [format!("`{name}`"), value_text(value)]).collect();
        if rows.is_empty() {
            return Ok(());
        }
        table(f, &format!("### Constants of {extension}"), ["constant", "value"], rows)
    }
}

fn conditions() -> impl Iterator<Item = [String; 2]> {
    let mut conditions: Vec<_> = Condition::names().filter_map(Condition::from_name).collect();
    conditions.dedup();
    conditions
        .into_iter()
        .map(|condition| [format!("`{}`", spellings(condition).join("` `")), when(condition)])
}

fn table(
    f: &mut Formatter<'_>,
    heading: &str,
    [left, right]: [&str; 2],
    rows: impl IntoIterator<Item = [String; 2]>,
) -> fmt::Result {
    writeln!(f, "\n{heading}\n\n| {left} | {right} |\n|---|---|")?;
    rows.into_iter().try_for_each(|[left, right]| writeln!(f, "| {left} | {right} |"))
}
